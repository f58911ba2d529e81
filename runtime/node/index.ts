/** `igoc/runtime` under Node: the same exports, with worker threads and checkpoints. */
import { host } from "../host.js";
import { Crew, type Spawn } from "../threads/crew.js";
import { openCheckpoints } from "./checkpoint.js";

export * from "../index.js";

host.openCheckpoints = openCheckpoints;

host.hire = async (run) => {
  const [{ availableParallelism }, { Worker }] = await Promise.all([import("node:os"), import("node:worker_threads")]);
  const spawn: Spawn = (onMessage, onEnd) => {
    // Options such as --inspect and --input-type are meant for the user's program, and can keep a worker from starting.
    const worker = new Worker(new URL("./igoc-thread.js", import.meta.url), { execArgv: [] });
    worker.on("message", onMessage).on("error", onEnd).on("exit", onEnd).unref();
    return { post: (message) => worker.postMessage(message), stop: () => void worker.terminate() };
  };
  return new Crew(run, availableParallelism(), spawn);
};
