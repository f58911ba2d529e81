/** log x = e·ln 2 + log(1 + f), where x = 2^e·(1 + f) and 1 + f lies between √½ and √2. */
import { clip } from "../arithmetic.js";
import { HUGE, type Interval } from "../rounding.js";
import * as s from "../scalar.js";
import { type Approximation, atEnds, increasing, increasingWithSlack, lower, rising, upper } from "./approximation.js";
import { INVERSE_E, LN2, LOG_SERIES, LOG2_E, LOG10_E, SQRT2 } from "./constants.js";
import { evaluate } from "./polynomial.js";

/** e and f, both exact, for a positive finite x. Extreme values are first moved to where 2^-e is a normal double. */
function split(x: s.Scalar): [e: s.Scalar, f: s.Scalar] {
  const shift = s.select(s.lt(x, 1e-300), 200, s.select(s.lt(1e300, x), -200, 0));
  const moderate = s.mul(x, s.twoTo(shift));
  const e = s.assume(s.exponent(s.mul(moderate, SQRT2)), -1000, 1000);
  return [s.sub(e, shift), s.assume(s.sub(s.mul(moderate, s.twoTo(s.neg(e))), 1), -0.3, 0.42)];
}

/**
 * With t = f / (2 + f), log(1 + f) = 2·atanh t = 2t + t³·q(t²), and since 2t = f - t·f, that is f - t·(f - t²·q).
 *
 * t is off by 2u. The term t²·q is off by 6u from t² and the product, and by 7.5u from q (5u in 0.666); it is at
 * most 0.064 of the bracket. So the product with t is off by 2u + 0.87u + 2u, and is at most 0.196 of log(1 + f),
 * which is then off by 0.96u + u = 1.96u.
 *
 * LN2 is off by 0.31u. For |e| = 1 or 2 its multiple is exact, and the terms are at most 2 and 1 times the result:
 * 0.62u + 1.96u + u = 3.58u. For a larger e they are at most 1.2 and 0.2 times it: 1.58u + 0.4u + u.
 */
function join(e: s.Scalar, f: s.Scalar): s.Scalar {
  const t = s.div(f, s.add(2, f));
  const square = s.mul(t, t);
  const q = evaluate(square, LOG_SERIES);
  return s.add(s.mul(e, LN2), s.sub(f, s.mul(t, s.sub(f, s.mul(square, q)))));
}

/** Extends a logarithm of the positive finite numbers to 0 and ∞. */
function withLimits(x: s.Scalar, finite: (x: s.Scalar) => s.Scalar): s.Scalar {
  const isZero = s.le(x, 0);
  const value = finite(s.min(s.assume(s.select(isZero, 1, x), Number.MIN_VALUE, Infinity), HUGE));
  return s.select(isZero, -Infinity, s.select(s.lt(HUGE, x), Infinity, value));
}

/** Exactly 0 at 1, and at least 2^-53 in magnitude elsewhere. */
export const LOG: Approximation = { at: (x) => withLimits(x, (y) => join(...split(y))), error: 3.6 };

/** The factor adds its own rounding (0.13u and 0.23u) and the product's. */
export const LOG2: Approximation = { at: (x) => s.mul(LOG.at(x), LOG2_E), error: 4.8 };
export const LOG10: Approximation = { at: (x) => s.mul(LOG.at(x), LOG10_E), error: 4.9 };

/**
 * log(1 + x) + doublings·ln 2. Where e is 0, f is x itself and nothing is lost. Elsewhere the rounding of 1 + x moves
 * a result of at least 0.3465 by u, which adds 2.89u to the 3.58u of `join`.
 */
export function shiftedLog1p(x: s.Scalar, doublings: s.Scalar): s.Scalar {
  return withLimits(s.add(1, x), (y) => {
    const [e, f] = split(y);
    return join(s.add(e, doublings), s.select(s.eq(e, 0), x, f));
  });
}

export const LOG1P: Approximation = { at: (x) => shiftedLog1p(x, 0), error: 6.5 };

export const log = (x: Interval): Interval => increasingWithSlack(LOG, clip(x, 0, Infinity));
export const log2 = (x: Interval): Interval => increasingWithSlack(LOG2, clip(x, 0, Infinity));
export const log10 = (x: Interval): Interval => increasingWithSlack(LOG10, clip(x, 0, Infinity));
export const log1p = (x: Interval): Interval => increasing(LOG1P, clip(x, -1, Infinity));

/** x·log x, with the limit 0 at 0: the error of the logarithm, and one product. */
export const XLOGX: Approximation = { at: (x) => s.mul(x, rising(LOG, s.select(s.le(x, 0), 1, x))), error: 4.7 };

/** It falls to -1/e at 1/e and then rises. A box that ends within 10^-9 of there is within 10^-17 of that value. */
export function xlogx(operand: Interval): Interval {
  const x = clip(operand, 0, Infinity);
  const [a, b] = atEnds(x, (end) => s.assume(XLOGX.at(end), -1, Infinity));
  const turns = s.and(s.le(x.lo, INVERSE_E + 1e-9), s.le(INVERSE_E - 1e-9, x.hi));
  return { lo: lower(s.select(turns, -INVERSE_E, s.min(a, b)), XLOGX.error), hi: upper(s.max(a, b), XLOGX.error) };
}
