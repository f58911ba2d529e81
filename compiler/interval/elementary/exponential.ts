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
 * k, and p = e^r - 1, for x from FLOOR to CEILING.
 *
 * The first part of ln 2 has 32 bits, so its product with k and the difference from x are exact. The second is below
 * 2^-32, so r is off by its last rounding alone: 0.35u. Then p = r + r²·q(r), with q ≤ 0.563 known to 3.4u. The
 * second term is off by 0.121·(3.4 + 2·0.563)u = 0.56u, and the sum by 0.42u more: 0.98u, absolute, given r.
 */
function reduce(x: s.Scalar): [k: s.Scalar, p: s.Scalar] {
  const k = nearest(s.mul(x, LOG2_E));
  const r = LN2_PARTS.reduce((rest: s.Scalar, part) => s.sub(rest, s.mul(k, part)), x);
  const [q] = evaluate(r, EXP_SERIES);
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
