/** `igoc/runtime` under Node: the exports of index.ts, with worker threads and checkpoints. */
import { openCheckpoints } from "./checkpoint/file.js";
import { release } from "./module/machine.js";
import type { Problem } from "./module/problem.js";
import type { Options } from "./options.js";
import { type Spawn, WorkerPool } from "./parallel/pool.js";
import type { Result } from "./result.js";
import { WITH_EXTRAS } from "./search/extras.js";
import { Verification } from "./search/verify/verification.js";
import { type AsyncOptions, type Host, solve, solveAsync } from "./solve.js";

export { ContradictionError } from "./contradiction.js";
export type * from "./index.js";

const NODE: Host = {
  openCheckpoints,
  retire: ({ auto, problem }) => auto && release(problem.code, auto.machine),
  strategy: WITH_EXTRAS,
  startVerification: (run, result) => new Verification(run, result),

  async spawnPool(run) {
    const [{ availableParallelism }, { Worker }] = await Promise.all([
      import("node:os"),
      import("node:worker_threads"),
    ]);
    const spawn: Spawn = (onMessage, onEnd) => {
      // Options such as --inspect and --input-type are meant for the user's program, and can keep a worker from starting.
      const worker = new Worker(new URL("./igoc-thread.js", import.meta.url), { execArgv: [] });
      worker.on("message", onMessage).on("error", onEnd).on("exit", onEnd).unref();
      return { post: (message) => worker.postMessage(message), stop: () => void worker.terminate() };
    };
    return new WorkerPool(run, availableParallelism(), spawn);
  },
};

export function minimize(problem: Problem, options?: Options): Result {
  return solve(NODE, problem, options);
}

export function maximize(problem: Problem, options?: Options): Result {
  return minimize(problem, { ...options, maximize: true });
}

export function minimizeAsync(problem: Problem, options: AsyncOptions = {}): Promise<Result> {
  return solveAsync(NODE, problem, options);
}

export function maximizeAsync(problem: Problem, options?: AsyncOptions): Promise<Result> {
  return minimizeAsync(problem, { ...options, maximize: true });
}
