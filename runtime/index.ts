/** `igoc/runtime`: proved global optima of compiled objectives. It has no dependencies. */
import { type AsyncOptions, searchInSlices } from "./async.js";
import { type Options, resolveOptions } from "./options.js";
import type { Problem } from "./problem.js";
import type { Result } from "./result.js";
import { Run } from "./run.js";
import { Verification } from "./verify/verification.js";

export type { AsyncOptions } from "./async.js";
export { ContradictionError } from "./contradiction.js";
export type { Method, Options, Rule } from "./options.js";
export type { Box, Interval, Problem } from "./problem.js";
export type { Optimizer, Progress, Reason, Result, Stats } from "./result.js";

/** Encloses the global minimum and every minimiser. It blocks until the search ends, and uses one thread. */
export function minimize(problem: Problem, options?: Options): Result {
  const run = new Run(problem, resolveOptions(options));
  run.advance(Infinity);
  if (!run.settings.verify) return run.result();
  const verification = new Verification(run, run.result());
  verification.advance(Infinity);
  return verification.result();
}

export function maximize(problem: Problem, options?: Options): Result {
  return minimize(problem, { ...options, maximize: true });
}

/** Like `minimize`, but it leaves the event loop free, reports its progress, can be aborted and uses threads. */
export function minimizeAsync(problem: Problem, options: AsyncOptions = {}): Promise<Result> {
  return searchInSlices(problem, options);
}

export function maximizeAsync(problem: Problem, options?: AsyncOptions): Promise<Result> {
  return minimizeAsync(problem, { ...options, maximize: true });
}
