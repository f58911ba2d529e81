/** `igoc/runtime` under Node: the same exports, with worker threads and checkpoints. */
import { createRequire } from "node:module";
import { type Host, host } from "../host.js";
import { openCheckpoints } from "./checkpoint.js";

export * from "../index.js";

/** A short search needs none of these modules, and should not wait for them to load. */
const require = createRequire(process.execPath);

Object.assign(host, {
  cores: () => (require("node:os") as typeof import("node:os")).availableParallelism(),

  spawn(onMessage, onEnd) {
    const { Worker } = require("node:worker_threads") as typeof import("node:worker_threads");
    // Options such as --inspect and --input-type are meant for the user's program, and can keep a worker from starting.
    const worker = new Worker(new URL("./igoc-thread.js", import.meta.url), { execArgv: [] });
    worker.on("message", onMessage as (message: unknown) => void);
    worker.on("error", onEnd).on("exit", onEnd).unref();
    return { post: (message) => worker.postMessage(message), stop: () => void worker.terminate() };
  },

  openCheckpoints,
} satisfies Host);
