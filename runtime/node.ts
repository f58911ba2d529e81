/** `igoc/runtime` under Node: the exports of index.ts, with worker threads and checkpoints. */
import { openCheckpoints } from "./checkpoint/file.js";
import type { Problem } from "./module/problem.js";
import type { Options } from "./options.js";
import { threadSpawner } from "./parallel/node-threads.js";
import { WorkerPool } from "./parallel/pool.js";
import type { Result } from "./result.js";
import { WITH_EXTRAS } from "./search/extras.js";
import { Verification } from "./search/verify/verification.js";
import { type AsyncOptions, type Host, solve, solveAsync } from "./solve.js";

export { ContradictionError } from "./contradiction.js";
export type * from "./index.js";

const NODE: Host = {
  openCheckpoints,
  strategy: WITH_EXTRAS,
  startVerification: (run, result) => new Verification(run, result),

  async spawnPool(run) {
    const [{ availableParallelism }, spawn] = await Promise.all([import("node:os"), threadSpawner(run)]);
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
