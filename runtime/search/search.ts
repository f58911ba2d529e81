import type { Interval } from "../module/problem.js";
import type { Optimizer, Reason, Stats } from "../result.js";

/**
 * A method, part of the way through its work. It always minimizes: to maximize, it is given -f (see `negated`).
 * Between two steps it can be stopped, and all that it reports is then valid.
 */
export interface Search {
  /** The counters. The driver keeps `seconds`. */
  readonly stats: Stats;
  /** The length of the work list. */
  readonly waiting: number;

  /**
   * Works on about one box, or for a few milliseconds, as far as `lastBox` in the count of boxes. Returns false once the method has finished, and is not called again.
   * `finish` then says how.
   */
  step(lastBox?: number): boolean;

  /** Encloses the infimum. It is [Infinity, Infinity] once f is proved to be defined nowhere. */
  optimum(): Interval;

  /** A point in the bounds at which f is defined and at most the upper end of `optimum`. */
  point(): number[] | null;

  /** Up to `limit` of the boxes not yet ruled out. */
  boxes(limit: number): Interval[][];

  /** Sums up. `interruption` is given if the driver stopped the search before it had finished. It may throw a `ContradictionError`. */
  finish(interruption?: Reason): Outcome;
}

export interface Outcome {
  /** Absent if the search is solved, or f is defined nowhere. */
  readonly reason?: Reason;
  /** Not read with `valueOnly`. */
  readonly optimizers: Optimizer[];
  readonly definedEverywhere: boolean;
  readonly hardestBox?: Interval[];
  /** With constraints: see `Result`. The sets have the indices of the problem's constraints. */
  readonly feasibleBox?: Interval[] | null;
  readonly active?: ReadonlySet<number>;
  readonly unproved?: ReadonlySet<number>;
}

export const newStats = (): Stats => ({ boxes: 0, nfe: 0, nde: 0, maxList: 0, bisections: 0, seconds: 0 });
