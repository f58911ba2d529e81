import type { Interval } from "../../runtime/module/problem.js";
import type { Result } from "../../runtime/result.js";

/** Bounds around the best fit found, for a fit that had too few for a proof. */
export interface SuggestedBounds {
  /** For each variable that lacked a bound. */
  bounds: Record<string, Interval>;
  /** It is proved that no fit within them is better, by more than the tolerance. */
  proved: boolean;
}

export interface FitStatistics {
  /** How many rows were used. */
  rows: number;
  /** How many were left out for a missing value. */
  skipped: number;
  /**
   * For each variable, the usual statistical estimate, which is not proved. It is Infinity if the data do not determine
   * the variable, and null if a bound or a constraint holds it, or no degree of freedom is left.
   */
  standardErrors: (number | null)[];
  /** For each variable, whether its best value is one of its bounds. */
  onBound: boolean[];
  /** The rows, less the number of values that they determine. */
  degreesOfFreedom: number;
  /** Present if the proof failed and some variable lacks a bound. */
  suggested?: SuggestedBounds;
}

/** `optimum` encloses the least sum of squares, and `point` has the fitted values. */
export interface FitResult extends Result {
  fit: FitStatistics;
}
