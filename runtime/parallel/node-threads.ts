/** Node's worker threads, for a pool. */
import type { Run } from "../run.js";
import { CODE_MIB, freeAddresses, MEMORY_BYTES, THREAD_BYTES } from "./addresses.js";
import { lossOfWorker } from "./messages.js";
import type { Spawn } from "./pool.js";

export async function threadSpawner({ problem, settings }: Run): Promise<Spawn> {
  const { Worker } = await import("node:worker_threads");
  const free = freeAddresses();
  // The boxes keep their room, or half of what there is.
  let room = free - Math.min(settings.maxMemory * 2 ** 20, free / 2);
  const resourceLimits = free < Infinity ? { codeRangeSizeMb: CODE_MIB } : undefined;
  let hasWarned = false;
  const warn = (message: string): void => {
    if (!hasWarned) process.emitWarning(message);
    hasWarned = true;
  };

  return (onMessage, onEnd) => {
    room -= THREAD_BYTES + ("wasm" in problem.code ? MEMORY_BYTES : 0);
    if (room < 0) {
      warn("The limit of ulimit -v has no room for all the threads, so the search goes on with fewer.");
      throw new RangeError("There are no addresses for another thread.");
    }
    // Options such as --inspect and --input-type are meant for the user's program, and can keep a worker from starting.
    const worker = new Worker(new URL("./igoc-thread.js", import.meta.url), { execArgv: [], resourceLimits });
    // A bundle may do without the workers' file.
    worker.on(
      "error",
      (error: NodeJS.ErrnoException) => /MODULE_NOT_FOUND/.test(`${error.code}`) || warn(lossOfWorker(error)),
    );
    worker.on("message", onMessage).on("error", onEnd).on("exit", onEnd).unref();
    return { post: (message) => worker.postMessage(message), stop: () => void worker.terminate() };
  };
}
