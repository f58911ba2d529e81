/** The minimum and the maximum in one run. */
import type { Interval, Problem } from "../../runtime/module/problem.js";
import { snapshotOf } from "../../runtime/options.js";
import type { Result } from "../../runtime/result.js";
import type { AsyncOptions } from "../../runtime/solve.js";

/** What is proved of f at the feasible points. With `both`, it is below 0 at one and above 0 at another. */
export type Sign = "positive" | "nonnegative" | "zero" | "nonpositive" | "negative" | "both";

export interface Range {
  /** Contains every value of f at a feasible point. If there is none, it is [Infinity, -Infinity]. */
  range: Interval;
  /** Null if none of them is proved. */
  sign: Sign | null;
  minimum: Result;
  maximum: Result;
}

const LEFT_OUT = ["maximize", "start", "checkpoint", "resume"] as const;

/** `timeLimit` is for both searches together, and every other limit is for each. */
export type RangeOptions = Omit<AsyncOptions, (typeof LEFT_OUT)[number]>;

type Search = (problem: Problem, options: AsyncOptions) => Promise<Result>;

/** An infimum below 0 means a value below 0, and a supremum above 0 a value above it. */
function signOf([lo, leastSeen]: Interval, [mostSeen, hi]: Interval): Sign | null {
  if (lo > hi) return null;
  if (lo > 0 || hi < 0) return lo > 0 ? "positive" : "negative";
  if (lo === 0) return hi === 0 ? "zero" : "nonnegative";
  if (hi === 0) return "nonpositive";
  return leastSeen < 0 && mostSeen > 0 ? "both" : null;
}

export async function findRange(search: Search, problem: Problem, given: RangeOptions): Promise<Range> {
  const options = snapshotOf(given);
  for (const name of LEFT_OUT)
    if ((options as AsyncOptions)[name] !== undefined) throw new RangeError(`A range has no option ${name}.`);
  if (problem?.isSystem) throw new RangeError("This problem has only constraints, so there is no function to bound.");
  const { timeLimit } = options;
  const isLimited = typeof timeLimit === "number" && timeLimit > 0;
  const minimum = await search(problem, { ...options, timeLimit: isLimited ? timeLimit / 2 : timeLimit });
  const left = isLimited ? Math.max(timeLimit - minimum.stats.seconds, timeLimit / 2) : timeLimit;
  const maximum = await search(problem, { ...options, timeLimit: left, maximize: true });
  const isEmpty = minimum.status === "empty" || maximum.status === "empty";
  const range: Interval = isEmpty ? [Infinity, -Infinity] : [minimum.optimum[0], maximum.optimum[1]];
  return { range, sign: isEmpty ? null : signOf(minimum.optimum, maximum.optimum), minimum, maximum };
}
