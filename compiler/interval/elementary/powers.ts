/** Real powers, roots and the hypotenuse. */
import { clip, magnitude, negate, product } from "../arithmetic.js";
import { HUGE, type Interval, settle, TINY } from "../rounding.js";
import * as s from "../scalar.js";
import { type Approximation, increasing, lower, odd, upper } from "./approximation.js";
import { EXP, exp } from "./exponential.js";
import { LOG, log } from "./logarithm.js";

/**
 * e^(y·log x), in intervals, so at x = 0 it covers the limits: 0, 1 or ∞, by the sign of y. The exponent is widened by
 * 8u, and is at most 710 where the result is finite, so that costs at most 6.4·10^-13.
 */
export const powWithLimits = (x: Interval, y: Interval): Interval => exp(settle(product(y, log(x))));

/** The power itself, from the above. Only a base that has no positive point makes a difference. */
export function withoutLimits(x: Interval, power: Interval): Interval {
  const isZero = s.le(x.hi, 0);
  return { ...power, lo: s.select(isZero, 0, power.lo), hi: s.select(isZero, 0, power.hi) };
}

/** An odd root from its values at the positive finite numbers. */
const oddRoot = (at: (a: s.Scalar) => s.Scalar): Approximation["at"] =>
  odd((a) => s.select(s.or(s.le(a, 0), s.lt(HUGE, a)), a, at(a)));

const roughRoot = (a: s.Scalar, degree: number): s.Scalar => EXP.at(s.div(LOG.at(a), degree));

/**
 * Newton's step y + (a / y² - y) / 3 squares the error of the rough root, which leaves nothing of it. The quotient is
 * off by 2u, of which a third counts. The difference is exact, and the sum adds u.
 */
export const CBRT: Approximation = {
  at: oddRoot((a) => {
    const y = roughRoot(a, 3);
    return s.add(y, s.div(s.sub(s.div(a, s.mul(y, y)), y), 3));
  }),
  error: 1.7,
};

/** |log a| is below 745, and its relative error, with the quotient's, is an absolute one in the exponent. */
export function rootOfDegree(degree: number): Approximation {
  if (degree === 3) return CBRT;
  return { at: oddRoot((a) => roughRoot(a, degree)), error: (745 * (LOG.error + 1)) / degree + EXP.error };
}

export const root = (x: Interval, degree: number): Interval =>
  increasing(rootOfDegree(degree), degree % 2 === 0 ? clip(x, 0, Infinity) : x);

/** The square of the ratio is off by 3u and is at most half of its sum with 1. The root is off by 2.25u. */
export const HYPOT_ERROR = 3.3;

/** The longer of two lengths, and the factor from 1 to √2 by which their hypotenuse exceeds it. */
function legs(a: s.Scalar, b: s.Scalar): [longer: s.Scalar, stretch: s.Scalar] {
  const longer = s.max(a, b);
  // `min` turns the NaN of 0/0 and ∞/∞ into 1.
  const ratio = s.assume(s.min(1, s.div(s.min(a, b), longer)), 0, 1);
  return [longer, s.sqrt(s.add(1, s.mul(ratio, ratio)))];
}

export const hypotenuse = (a: s.Scalar, b: s.Scalar): s.Scalar => s.mul(...legs(a, b));

export function hypot(x: Interval, y: Interval): Interval {
  const [a, b] = [magnitude(x), magnitude(y)];
  return { lo: lower(hypotenuse(a.lo, b.lo), HYPOT_ERROR), hi: upper(hypotenuse(a.hi, b.hi), HYPOT_ERROR) };
}

/** The greatest x / hypot(x, y), given |y|. It rises with x, and moves towards 0 as |y| grows. Two quotients: 4.25u. */
function greatestDirection(x: s.Scalar, size: Interval): s.Scalar {
  const isPositive = s.lt(0, x);
  const a = s.unsigned(x);
  const [longer, stretch] = legs(a, s.unsigned(s.select(isPositive, size.lo, size.hi)));
  const cosine = s.div(s.assume(s.min(1, s.div(a, longer)), 0, 1), stretch);
  const bound = upper(s.select(isPositive, s.max(cosine, TINY), s.neg(cosine)), 4.3);
  return s.select(s.and(s.le(0, x), s.le(size.lo, 0)), 1, s.min(bound, 1));
}

/** x / hypot(x, y), which at the origin is anything from -1 to 1. */
export function direction(x: Interval, y: Interval): Interval {
  const size = magnitude(y);
  return { lo: s.neg(greatestDirection(negate(x).hi, size)), hi: greatestDirection(x.hi, size) };
}
