/** e^x = 2^k·e^r, where k is the integer nearest x / ln 2 and |r| ≤ 0.3466. */
import { clip } from "../arithmetic.js";
import type { Interval } from "../rounding.js";
import * as s from "../scalar.js";
import { type Approximation, increasing, increasingWithSlack, nearest } from "./approximation.js";
import { EXP_SERIES, LN2_PARTS, LOG2_E } from "./constants.js";
import { evaluate } from "./polynomial.js";

/** Above this, e^x is a normal double even when divided by 8, as `scale` may do. */
const FLOOR = -706;

/** Here e^x / 2 has overflowed. */
const CEILING = 711;

/**
 * k, and p = e^r - 1, for the argument x + `rest`, where |x| ≤ 800 and |rest| ≤ 2^-15.
 *
 * The first part of ln 2 has 32 bits, so its product with k and the difference from x are exact. The second is below
 * 2^-32, so r is off by its last rounding alone: 0.35u. Then p = r + r²·q(r), with q ≤ 0.563 known to 3.4u. The
 * second term is off by 0.121·(3.4 + 2·0.563)u = 0.56u, and the sum by 0.42u more: 0.98u, absolute, given r.
 */
function reduce(x: s.Scalar, rest: s.Scalar = 0): [k: s.Scalar, p: s.Scalar] {
  const k = nearest(s.mul(s.add(x, rest), LOG2_E));
  const r = s.sub(s.sub(x, s.mul(k, LN2_PARTS[0])), s.sub(s.mul(k, LN2_PARTS[1]), rest));
  const q = evaluate(r, EXP_SERIES);
  return [k, s.assume(s.add(r, s.mul(s.mul(r, r), q)), -0.3, 0.42)];
}

/** value·2^k, for k from -1019 to 1026. It is exact, short of overflow, wherever it is used here. */
function scale(value: s.Scalar, k: s.Scalar): s.Scalar {
  return s.most(k) <= 1023 ? s.mul(value, s.twoTo(k)) : s.mul(s.mul(value, 8), s.twoTo(s.sub(k, 3)));
}

/** e^x / 2^halvings. With 1 + p ≥ 0.707, the error is 0.98u / 0.707 from p, 0.35u from r and u from the sum: 2.74u. */
export function scaledExp(x: s.Scalar, halvings: 0 | 1): s.Scalar {
  const [k, p] = reduce(s.clamp(x, FLOOR, CEILING));
  return scale(s.add(1, p), s.sub(k, halvings));
}

/** Below FLOOR it gives e^FLOOR, which serves as an upper bound only. */
export const EXP: Approximation = { at: (x) => scaledExp(x, 0), error: 2.8 };

export function exp(x: Interval): Interval {
  const result = increasingWithSlack(EXP, x);
  return { ...result, lo: s.select(s.lt(x.lo, FLOOR), 0, result.lo) };
}

/**
 * factor·e^(-a²), for a from 1/2 to 28 and a factor from 0.01 to 1. It adds 3.75u to the factor's error: 2.74u as in
 * `scaledExp`, and a product. Only the last step can underflow.
 *
 * Rounding a² would cost a² times u. So a is split into a head of 25 bits, whose square is exact, and the rest.
 */
export function timesGaussian(factor: s.Scalar, a: s.Scalar): s.Scalar {
  const head = nearest(a, 1 / 1048576);
  const rest = s.assume(s.mul(s.sub(head, a), s.add(head, a)), -3e-5, 3e-5);
  const [k, p] = reduce(s.neg(s.mul(head, head)), rest);
  return s.mul(s.mul(s.mul(factor, s.add(1, p)), s.twoTo(s.add(k, 200))), s.twoTo(-200));
}

/**
 * e^x - 1 = 2^k·(p + (1 - 2^-k)). With the error of r, p is off by 0.98u + 0.35u·1.415 = 1.48u.
 *
 *   k = 0    r is exact, and the result is p                 0.56u / 0.292 + u = 2.92u, and less for a smaller r
 *   k > 0    the bracket is at least 0.207                   1.48u / 0.207 + u = 8.15u
 *   k < 0    the bracket is at least 0.585 in magnitude      1.48u / 0.585 + u = 3.53u
 *
 * Past |k| = 53 the difference 1 - 2^-k is off by u too, but the bracket is then above 0.7 or 2^53. Stopping at -40
 * costs e^-40 = 0.04u.
 */
export const EXPM1: Approximation = {
  at(x) {
    const [k, p] = reduce(s.clamp(x, -40, CEILING));
    return scale(s.add(p, s.sub(1, s.twoTo(s.neg(s.min(k, 60))))), k);
  },
  error: 8.2,
};

export const expm1 = (x: Interval): Interval => clip(increasing(EXPM1, x), -1, Infinity);
