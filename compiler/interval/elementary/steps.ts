/** Functions that jump. All are computed exactly. */
import { magnitude } from "../arithmetic.js";
import type { Interval } from "../rounding.js";
import * as s from "../scalar.js";
import { upper } from "./approximation.js";

export const sign = (x: s.Scalar): s.Scalar => s.select(s.lt(0, x), 1, s.select(s.lt(x, 0), -1, 0));
export const trunc = (x: s.Scalar): s.Scalar => s.select(s.lt(x, 0), s.ceil(x), s.floor(x));

/** Halves go up, as in `Math.round`. floor(x + 0.5) would be wrong just below 0.5, and for odd x above 2^52. */
export function round(x: s.Scalar): s.Scalar {
  const whole = s.floor(x);
  return s.select(s.le(0.5, s.sub(x, whole)), s.add(whole, 1), whole);
}

/** Veltkamp's split into two halves of 26 bits, whose products are exact. */
function halves(x: s.Scalar): [s.Scalar, s.Scalar] {
  const spread = s.mul(x, 134217729);
  const head = s.sub(spread, s.sub(spread, x));
  return [head, s.sub(x, head)];
}

/**
 * The whole quotient and the remainder of a ≥ 0 by b ≥ 0, both exact if `isExact`.
 *
 * Below 2^53, the floor n of the rounded quotient is right or 1 too large. Dekker's product gives n·b as a double and
 * its error; underflow loses nothing, as n is whole. That double is within a factor 2 of a, so their difference is
 * exact, and so is the rest, since a - n·b and the remainder are doubles.
 */
function divide(a: s.Scalar, b: s.Scalar): { whole: s.Scalar; rest: s.Scalar; isExact: s.Mask } {
  const n = s.floor(s.div(a, s.unsigned(b)));
  const [[nh, nl], [bh, bl]] = [halves(n), halves(b)];
  const near = s.mul(n, b);
  const error = [s.mul(nh, bl), s.mul(nl, bh), s.mul(nl, bl)].reduce(s.add, s.sub(s.mul(nh, bh), near));
  const rest = s.sub(s.sub(a, near), error);
  const [fits, over] = [s.lt(a, b), s.lt(rest, 0)];
  return {
    whole: s.select(fits, 0, s.select(over, s.sub(n, 1), n)),
    rest: s.select(fits, a, s.select(over, s.add(rest, b), rest)),
    isExact: s.or(fits, s.and(s.lt(n, 9e15), s.lt(a, 1e299))),
  };
}

/**
 * x % y has the sign of x, and the magnitude a - n·b, for a = |x|, b = |y| and the whole quotient n.
 *
 * If n is the same throughout, that rises with a and falls with b. Otherwise it reaches 0, and stays below b, and so
 * also below a / (n + 1) for the least n.
 */
export function remainder(x: Interval, y: Interval): Interval {
  const [a, b] = [magnitude(x), magnitude(y)];
  const [first, last] = [divide(a.lo, b.hi), divide(a.hi, b.lo)];
  const isOnePiece = s.and(s.and(first.isExact, last.isExact), s.eq(first.whole, last.whole));
  const share = s.div(a.hi, s.add(s.assume(s.select(first.isExact, first.whole, 0), 0, 9e15), 1));
  const peak = s.min(b.hi, upper(s.max(share, Number.MIN_VALUE), 1.01));
  const most = Math.min(s.most(a.hi), s.most(b.hi));
  const near = s.assume(s.select(isOnePiece, first.rest, 0), 0, most);
  const far = s.assume(s.select(isOnePiece, last.rest, peak), 0, Infinity);
  return {
    lo: s.select(s.lt(x.lo, 0), s.max(x.lo, s.neg(far)), near),
    hi: s.select(s.lt(0, x.hi), s.min(x.hi, far), s.neg(near)),
  };
}
