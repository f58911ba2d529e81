/**
 * From a function computed to nearest, with a bound on its error, to an interval rule.
 *
 * The derivations in this folder count in u = 2^-53 and to first order. Each bound is then rounded up by at least
 * 0.01u, which covers the products of errors (below 10^-12·u), and lets it be relative to either value.
 */
import { HUGE, type Interval, rounded, TINY, UNIT } from "../rounding.js";
import * as s from "../scalar.js";

export interface Approximation {
  /** For any x in the closure of the domain. At a pole or at ±∞ it gives the limit. */
  at(x: s.Scalar): s.Scalar;
  /**
   * Bounds the relative error, in units of u. A result below 2^-1022 need only have the right sign and be at least
   * half of the true value, so 0 is exact. An overflow means that the true value is within the bound of overflowing.
   */
  readonly error: number;
}

/** Adding 1.5·2^52 leaves no bits for a fraction. */
const ROUNDER = 6755399441055744;

/** The nearest multiple of a power of two, for |x| up to 2^51 times that power. */
export function nearest(x: s.Scalar, multiple = 1): s.Scalar {
  const result = s.sub(s.add(x, ROUNDER * multiple), ROUNDER * multiple);
  return s.least(result) === s.most(result) ? s.least(result) : result;
}

/** Extends a function of |x| to an odd one. */
export const odd =
  (at: (size: s.Scalar) => s.Scalar) =>
  (x: s.Scalar): s.Scalar => {
    const value = at(s.unsigned(x));
    return s.select(s.lt(x, 0), s.neg(value), value);
  };

/** How far a result may be from the true value, and one u more, for the addition that applies it. At most |value|. */
function margin(value: s.Scalar, error: number): s.Scalar {
  const size = s.abs(value);
  const relative = s.mul(size, (error + 1.01) * UNIT);
  return s.least(size) > 1e-280 ? relative : s.max(relative, s.min(size, TINY));
}

/** A double at or below every number that an approximation's result may stand for. It never crosses 0. */
export function lower(value: s.Scalar, error: number): s.Scalar {
  const finite = s.min(value, HUGE);
  const result = s.sub(finite, margin(finite, error));
  return typeof finite === "number"
    ? result
    : s.assume(result, s.least(lower(finite.least, 2 * error + 4)), finite.most);
}

/** The mirror image of `lower`. */
export function upper(value: s.Scalar, error: number): s.Scalar {
  const finite = s.max(value, -HUGE);
  const result = s.add(finite, margin(finite, error));
  return typeof finite === "number"
    ? result
    : s.assume(result, finite.least, s.most(upper(finite.most, 2 * error + 4)));
}

/** f(x) for an increasing f, with the limits that the builder cannot see through a range reduction. */
export function rising(f: Approximation, x: s.Scalar): s.Scalar {
  if (typeof x === "number") return f.at(x);
  const [low, high] = [lower(f.at(x.least), 3 * f.error), upper(f.at(x.most), 3 * f.error)];
  return s.assume(f.at(x), s.least(low), s.most(high));
}

/** The results at both ends, computed once if x is a point. */
export function atEnds<T>(x: Interval, at: (end: s.Scalar) => T): [T, T] {
  const first = at(x.lo);
  return [first, x.lo === x.hi ? first : at(x.hi)];
}

/** The rule of an increasing function, for an x within its domain. */
export function increasing(f: Approximation, x: Interval): Interval {
  const [lo, hi] = atEnds(x, (end) => rising(f, end));
  return { lo: lower(lo, f.error), hi: upper(hi, f.error) };
}

/** As `increasing`, but leaving the error as slack. That needs a function with no subnormal values. */
export function increasingWithSlack(f: Approximation, x: Interval): Interval {
  const [lo, hi] = atEnds(x, (end) => rising(f, end));
  return rounded(lo, hi, { rel: f.error * UNIT, abs: 0 });
}
