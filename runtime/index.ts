/** `igoc/runtime`: proved global optima of compiled objectives. It has no dependencies. */
import { ContradictionError } from "./contradiction.js";
import { preload } from "./module/preload.js";
import type { Problem } from "./module/problem.js";
import { type Options, snapshotOf } from "./options.js";
import { BUILD } from "./parallel/build.js";
import type { Result } from "./result.js";
import { type AsyncOptions, type Host, solve, solveAsync } from "./solve.js";

export type { ParameterValues } from "./module/parameters.js";
export type { Box, Interval, Problem } from "./module/problem.js";
export type { Method, Options, Rule } from "./options.js";
export type { ConstraintState, Optimizer, Progress, Reason, Result, Start, Stats } from "./result.js";
export type { AsyncOptions } from "./solve.js";
export { ContradictionError };

/**
 * Only a long search, a fit, constraints or the option `verify` fetches this. It may be missing, or of another build. Vite and
 * webpack know the form of the URL, and copy the file.
 */
async function fetchWorker(): Promise<typeof import("./parallel/web-worker.js") | undefined> {
  try {
    const { href } = new URL("./igoc-worker.js", import.meta.url);
    const web = await import(/* @vite-ignore */ /* webpackIgnore: true */ href);
    return web.BUILD === BUILD ? web : undefined;
  } catch {
    return undefined;
  }
}

/** Web Workers, and no checkpoints. Under Node the package resolves to node.ts, which has a host of its own. */
const BROWSER: Host = {
  spawnPool: async (run) => (await fetchWorker())?.default(run),
  fetchExtras: async () => (await fetchWorker())?.extras(ContradictionError),
};

/** Each search holds one of a page's 125 or so memories. Those past this many wait for their turn. */
const MOST_SEARCHES = 100;
const waiting: (() => void)[] = [];
let searches = 0;

/** Encloses the global minimum and every minimizer. It blocks until the search ends, and uses one thread. */
export function minimize(problem: Problem, options?: Options): Result {
  return solve(BROWSER, problem, options);
}

export function maximize(problem: Problem, options?: Options): Result {
  return minimize(problem, { ...options, maximize: true });
}

/** Like `minimize`, but it leaves the event loop free, reports its progress, can be aborted and uses threads. */
export async function minimizeAsync(problem: Problem, given: AsyncOptions = {}): Promise<Result> {
  const options = snapshotOf(given);
  if (searches++ >= MOST_SEARCHES) await new Promise<void>((start) => waiting.push(start));
  try {
    await preload(Object(problem?.code));
    return await solveAsync(BROWSER, problem, options);
  } finally {
    searches--;
    waiting.shift()?.();
  }
}

export function maximizeAsync(problem: Problem, options?: AsyncOptions): Promise<Result> {
  return minimizeAsync(problem, { ...options, maximize: true });
}
