/** `igoc/runtime`: proved global optima of compiled objectives. It has no dependencies. */
import { ContradictionError } from "./contradiction.js";
import type { Problem } from "./module/problem.js";
import type { Options } from "./options.js";
import { BUILD } from "./parallel/build.js";
import type { Result } from "./result.js";
import { type AsyncOptions, type Host, solve, solveAsync } from "./solve.js";

export type { ParameterValues } from "./module/parameters.js";
export type { Box, Interval, Problem } from "./module/problem.js";
export type { Method, Options, Rule } from "./options.js";
export type { ConstraintState, Optimizer, Progress, Reason, Result, Stats } from "./result.js";
export type { AsyncOptions } from "./solve.js";
export { ContradictionError };

/**
 * Only a long search, or the option `verify`, fetches this. Vite and webpack know the form of the URL, and copy the
 * file.
 */
function fetchWorker(): Promise<typeof import("./parallel/web-worker.js")> {
  const { href } = new URL("./igoc-worker.js", import.meta.url);
  return import(/* @vite-ignore */ /* webpackIgnore: true */ href);
}

/** The other file has a class of its own for that error. */
function withOwnErrors<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, finding } = error as ContradictionError;
    throw code === "IGOC_CONTRADICTION" ? new ContradictionError(finding) : error;
  }
}

/** Web Workers, and no checkpoints. Under Node the package resolves to node.ts, which has a host of its own. */
const BROWSER: Host = {
  async spawnPool(run) {
    try {
      return (await fetchWorker()).default(run, BUILD);
    } catch {
      return undefined;
    }
  },

  verification: {
    async fetch() {
      const web = await fetchWorker().catch(() => undefined);
      if (web?.BUILD !== BUILD)
        throw new Error("The option verify needs this build's igoc-worker.js beside the bundle.");
      return (run, result) => {
        const verification = withOwnErrors(() => new web.Verification(run, result));
        return {
          advance: (seconds) => withOwnErrors(() => verification.advance(seconds)),
          progress: () => verification.progress(),
          result: () => withOwnErrors(() => verification.result()),
        };
      };
    },
  },
};

/** Encloses the global minimum and every minimiser. It blocks until the search ends, and uses one thread. */
export function minimize(problem: Problem, options?: Options): Result {
  return solve(BROWSER, problem, options);
}

export function maximize(problem: Problem, options?: Options): Result {
  return minimize(problem, { ...options, maximize: true });
}

/** Like `minimize`, but it leaves the event loop free, reports its progress, can be aborted and uses threads. */
export function minimizeAsync(problem: Problem, options: AsyncOptions = {}): Promise<Result> {
  return solveAsync(BROWSER, problem, options);
}

export function maximizeAsync(problem: Problem, options?: AsyncOptions): Promise<Result> {
  return minimizeAsync(problem, { ...options, maximize: true });
}
