/** `igoc/runtime` under Node: the exports of index.ts, with worker threads, clusters and checkpoints. */
import { openCheckpoints } from "./checkpoint/file.js";
import type { Problem } from "./module/problem.js";
import { type Options, snapshotOf } from "./options.js";
import { threadSpawner } from "./parallel/node-threads.js";
import { WorkerPool } from "./parallel/pool.js";
import type { Result } from "./result.js";
import type { Run } from "./run.js";
import { WITH_EXTRAS } from "./search/extras.js";
import { Verification } from "./search/verify/verification.js";
import { type AsyncOptions, type Host, solve, solveAsync } from "./solve.js";
import { TIMING } from "./tuning.js";

export { ContradictionError } from "./contradiction.js";
export type * from "./index.js";

async function spawnThreads(run: Run): Promise<WorkerPool> {
  const [{ availableParallelism }, spawn] = await Promise.all([import("node:os"), threadSpawner(run)]);
  return new WorkerPool(run, availableParallelism(), spawn);
}

const NODE: Host = {
  openCheckpoints,
  strategy: WITH_EXTRAS,
  startVerification: (run, result) => new Verification(run, result),
  spawnPool: spawnThreads,
};

export function minimize(problem: Problem, options?: Options): Result {
  return solve(NODE, problem, options);
}

export function maximize(problem: Problem, options?: Options): Result {
  return minimize(problem, { ...options, maximize: true });
}

export async function minimizeAsync(problem: Problem, given: AsyncOptions = {}): Promise<Result> {
  const { cluster, ...options } = snapshotOf(given);
  if (cluster === undefined) return solveAsync(NODE, problem, options);
  if (typeof cluster?.lendTo !== "function") {
    throw new RangeError('The option cluster must be made by clusterAt("redis://…"), from igoc/cluster.');
  }
  return cluster.lendTo(problem, options, (join) => {
    const spawnPool = async (run: Run): Promise<WorkerPool> => {
      const pool = await spawnThreads(run);
      join(pool);
      return pool;
    };
    return solveAsync({ ...NODE, spawnPool, secondsAlone: TIMING.aloneWithThreads }, problem, options);
  });
}

export function maximizeAsync(problem: Problem, options?: AsyncOptions): Promise<Result> {
  return minimizeAsync(problem, { ...options, maximize: true });
}
