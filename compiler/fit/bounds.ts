/** Bounds to suggest, for the variables that lack them. */
import type { Interval, Problem } from "../../runtime/module/problem.js";
import { FITS } from "../tuning.js";
import { estimate } from "./errors.js";
import type { Tape } from "./tape.js";

/** x, rounded to the leading digit of `unit`. */
function roundTo(x: number, unit: number, round: (x: number) => number): number {
  const place = Math.floor(Math.log10(Math.abs(unit)));
  const rounded = Number(`${round(x / Number(`1e${place}`))}e${place}`);
  return Number.isFinite(rounded) ? rounded + 0 : Math.min(Math.max(x, -Number.MAX_VALUE), Number.MAX_VALUE);
}

/** `wide` bounds run from a tenth to ten times a value, which keeps out a pole at 0. `narrow` ones go by its error. */
export type Reach = "wide" | "narrow";

function around(x: number, error: number | null, reach: Reach): Interval {
  const spread = error !== null && error < Infinity ? Math.min(error, FITS.mostError * Math.max(Math.abs(x), 1)) : 0;
  if (reach === "narrow" && spread > 0) {
    const margin = Math.max(FITS.narrowErrors * spread, FITS.narrowShare * Math.abs(x));
    return [roundTo(x - margin, margin, Math.floor), roundTo(x + margin, margin, Math.ceil)];
  }
  const factor = reach === "wide" ? 10 : 2;
  const ends = [x / factor, x * factor, x - 3 * spread, x + 3 * spread];
  const [lo, hi] = [Math.min(...ends), Math.max(...ends)];
  return lo < hi ? [roundTo(lo, lo, Math.floor), roundTo(hi, hi, Math.ceil)] : [-1, 1];
}

/** Bounds that hold the points. An end that a variable has is kept. */
export function boundsAround(
  problem: Problem,
  tape: Tape,
  points: readonly Float64Array[],
  reach: Reach,
): Record<string, Interval> {
  const errors = points.map((x) => estimate(tape, x, []).standardErrors);
  const entries = problem.bounds.flatMap(([lo, hi], j) => {
    if (lo > -Infinity && hi < Infinity) return [];
    const ends = points.flatMap((x, k) => around(x[j], errors[k][j], reach));
    const [least, most] = problem.innerBounds[j];
    // Of a bound's two roundings, the one that prints shorter is the one that was written.
    const written = (outer: number, inner: number): number => (`${inner}`.length < `${outer}`.length ? inner : outer);
    const side = [
      lo > -Infinity ? written(lo, least) : Math.min(...ends),
      hi < Infinity ? written(hi, most) : Math.max(...ends),
    ];
    return [[problem.variables[j], side]];
  });
  return Object.fromEntries(entries);
}
