/** The arctangent, and the inverse functions that reduce to it. It never magnifies a relative error in its operand. */
import { clip, negate } from "../arithmetic.js";
import { type Interval, TINY } from "../rounding.js";
import * as s from "../scalar.js";
import { type Approximation, increasing, odd, rising, upper } from "./approximation.js";
import { ATAN_SERIES, PI } from "./constants.js";
import { evaluate } from "./polynomial.js";

/**
 * atan a = base + atan t, with |t| ≤ 0.4143:
 *
 *   a ≤ √2 - 1    t = a                     base 0
 *   between       t = (a - 1) / (a + 1)     base π/4
 *   a > √2 + 1    t = -1 / a                base π/2
 *
 * atan t = t + t³·q(t²), where the second term is at most 0.055 of the result. It is off by 3.1u from t² and two
 * products, and by 6.7u from q (2u in 0.302), so atan t is off by 1.54u. The middle case is the worst: t is off by
 * 3u, atan t may be as large as the result, and the base (off by 0.36u) twice as large. With the sum, that is 6.3u.
 */
export const ATAN: Approximation = {
  at: odd((a) => {
    const [small, large] = [s.le(a, 0.4142), s.lt(2.4142, a)];
    const pick = (first: s.Scalar, second: s.Scalar, third: s.Scalar): s.Scalar =>
      s.select(small, first, s.select(large, third, second));
    const t = s.assume(s.div(pick(a, s.sub(a, 1), -1), pick(1, s.add(a, 1), a)), -0.4143, 0.4143);
    const square = s.mul(t, t);
    const q = evaluate(square, ATAN_SERIES);
    return s.add(pick(0, PI / 4, PI / 2), s.add(t, s.mul(s.mul(t, square), q)));
  }),
  error: 6.4,
};

/** atan(x / √((1 - x)(1 + x))). The product is off by 3u, its root by 2.5u and the quotient by 3.5u. */
export const ASIN: Approximation = {
  at: (x) => ATAN.at(s.div(x, s.sqrt(s.mul(s.sub(1, x), s.add(1, x))))),
  error: 9.9,
};

/** acos(-x), which increases: 2·atan √((1 + x) / (1 - x)). The quotient is off by 3u and its root by 2.5u. */
export const ACOS_OF_NEGATIVE: Approximation = {
  at: (x) => s.mul(2, ATAN.at(s.sqrt(s.div(s.add(1, x), s.sub(1, x))))),
  error: 8.9,
};

export const atan = (x: Interval): Interval => increasing(ATAN, x);
export const asin = (x: Interval): Interval => increasing(ASIN, clip(x, -1, 1));
export const acos = (x: Interval): Interval => increasing(ACOS_OF_NEGATIVE, clip(negate(x), -1, 1));

/** The quotient adds u to the arctangent's error. On the left, π (off by 0.36u) may be twice the result: 9.1u. */
export const BEARING_ERROR = 9.2;

/** The angle from 0 to π of (x, |y|), which are not both infinite. The origin gets π. It may underflow to 0. */
export function bearing(y: s.Scalar, x: s.Scalar): s.Scalar {
  const slope = s.select(s.eq(y, 0), 0, s.div(s.unsigned(y), s.unsigned(x)));
  const acute = rising(ATAN, s.assume(slope, 0, Infinity));
  return s.select(s.le(x, 0), s.sub(PI, acute), acute);
}

/**
 * The greatest angle in a box. If the box `isAbove`, meaning that it has a point of positive angle, that is on its
 * left side, and otherwise on its right:
 *
 *   above        x.lo < 0: at the least y ≥ 0      else at y.hi
 *   not above    x.hi > 0: at y.hi                 else at y.lo
 */
function greatestAngle(y: Interval, x: Interval, isAbove: s.Mask): s.Scalar {
  const onLeft = s.select(s.lt(x.lo, 0), s.max(y.lo, 0), y.hi);
  const onRight = s.select(s.lt(0, x.hi), y.hi, y.lo);
  const size = bearing(s.select(isAbove, onLeft, onRight), s.select(isAbove, x.lo, x.hi));
  return upper(s.select(isAbove, s.max(size, TINY), s.neg(size)), BEARING_ERROR);
}

/** The negative x-axis has the angle π, so it counts as above, and its mirror image does not. */
export function atan2(y: Interval, x: Interval): Interval {
  const hi = greatestAngle(y, x, s.or(s.lt(0, y.hi), s.and(s.le(0, y.hi), s.lt(x.lo, 0))));
  const lo = s.neg(greatestAngle(negate(y), x, s.lt(y.lo, 0)));
  // The ends cross only for the origin alone, where there is no value.
  return { lo, hi: s.max(hi, lo) };
}
