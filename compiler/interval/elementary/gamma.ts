/** The logarithm of the gamma function and its first two derivatives, for x > 0. */
import { clip, negate } from "../arithmetic.js";
import { type Interval, rounded, settle, UNIT } from "../rounding.js";
import * as s from "../scalar.js";
import { type Approximation, atEnds, increasing, lower, upper } from "./approximation.js";
import { DIGAMMA_SERIES, LGAMMA_SERIES, STIRLING_CONSTANT, STIRLING_SERIES, TRIGAMMA_SERIES } from "./constants.js";
import { LOG } from "./logarithm.js";
import { evaluate } from "./polynomial.js";

/** From here on, Stirling's series is accurate enough. */
const LARGE = 6.25;

/**
 * Below `LARGE`, x = n + z with z from -3/4 to 1/4, and Γ(x + 1) = x·Γ(x) leads to G = lgamma(2 + z). That is
 * z·(1 + z)·(7/16 + q(z)), so the zeros at 1 and 2 are factors, and the error is relative even beside them. The bracket
 * is above 0.399 and q is off by 0.9u. With a sum and two products, G is off by 5.3u.
 *
 * The logarithm L is off by 3.6u, or by 1.96u between √½ and √2. The sum adds u.
 *
 *                   lgamma x                       |G|, |L| over the result     error
 *   n = 0           G - log(x·(1 + x))             0.1, 1                       6.8u, with 2u in the product, u in 1 + z
 *   n = 1, x < √½   G - log x                      0.38, 1.38                   8.2u, with u/2 in z
 *   n = 1, x ≥ √½   G - log x                      1.28, 2.28                   12.26u
 *   n = 2           G                                                           5.3u
 *   n = 3           G + log(x - 1)                 0.79, 1.79                   11.7u
 *   n = 4, 5, 6     G + log((x - 1)…(x - n + 2))   0.11, 1.11                   8.8u, with 3u in the product
 *
 * From `LARGE` on it is (x - 1/2)·(log x - 1) + c + q(1/x²) / x. The difference magnifies the logarithm's error to
 * 7.93u, so the product is off by 10.93u. The rest is off by 1.7u in a result above 5.2. With the sum, that is 12.26u.
 */
export const LGAMMA: Approximation = {
  at(x) {
    const isLarge = s.le(LARGE, x);
    const small = s.min(x, LARGE);
    const n = s.floor(s.add(small, 0.75));
    const z = s.assume(s.sub(small, n), -0.7501, 0.2501);
    const G = s.mul(s.mul(z, s.add(1, z)), s.add(0.4375, evaluate(z, LGAMMA_SERIES)));

    const isBelow = s.lt(n, 2);
    const below = s.mul(small, s.select(s.lt(n, 1), s.add(1, small), 1));
    const above = [1, 2, 3, 4].map((j) => s.select(s.lt(j + 1, n), s.sub(small, j), 1)).reduce(s.mul);
    const L = LOG.at(s.select(isLarge, x, s.select(isBelow, below, above)));

    const t = s.div(1, s.max(x, LARGE));
    const rest = s.add(STIRLING_CONSTANT, s.mul(t, evaluate(s.mul(t, t), STIRLING_SERIES)));
    const stirling = s.add(s.mul(s.sub(x, 0.5), s.sub(L, 1)), rest);
    return s.select(isLarge, stirling, s.select(isBelow, s.sub(G, L), s.add(G, L)));
  },
  error: 12.3,
};

/** The zero of digamma, to a few ulps. Within 10^-10 of it, lgamma differs from its minimum by less than 0.001u. */
const TURN = 1.4616321449683622;

/** It is convex: it falls from ∞ at 0 to its minimum, and then rises. */
export function lgamma(operand: Interval): Interval {
  const x = clip(operand, 0, Infinity);
  const [a, b] = atEnds(x, (end) => s.assume(LGAMMA.at(end), -1, Infinity));
  const turns = s.and(s.le(x.lo, TURN + 1e-10), s.le(TURN - 1e-10, x.hi));
  const least = s.select(turns, LGAMMA.at(TURN), s.min(a, b));
  return { lo: lower(least, LGAMMA.error), hi: upper(s.max(a, b), LGAMMA.error) };
}

/** 1 / (x + k) for k from 0 to 7, each off by 2u. The recurrence takes seven steps, and the last is for a series. */
const reciprocals = (x: s.Scalar): s.Scalar[] => [0, 1, 2, 3, 4, 5, 6, 7].map((k) => s.div(1, s.add(s.unsigned(x), k)));

/** A sum of up to eight terms of one sign, in pairs, which adds 3u. */
function total(terms: readonly s.Scalar[]): s.Scalar {
  const half = terms.length >> 1;
  return half === 0 ? terms[0] : s.add(total(terms.slice(0, half)), total(terms.slice(half)));
}

/** The error of digamma is relative to its magnitude plus this, since its terms cancel at its zero. */
export const DIGAMMA_FLOOR = 3.3;

/**
 * ψ(x) = A - B, where B = 1/x + … + 1/(x + 6) is off by 5u, and A = ψ(y) = log y - t/2 - t²·q(t²), with y = x + 7 = 1/t.
 *
 * A is above 1.87, and the logarithm at most 1.04·A. The rounding of y costs 1.08u and the terms in t 0.65u, absolute,
 * so with the difference A is off by 5.7u. The lesser of A and B is below 2.08, and the other exceeds it by |ψ|.
 * So the result is off by 10.7u·2.08 + 6.7u·|ψ|.
 */
export const DIGAMMA: Approximation = {
  at(x) {
    const terms = reciprocals(x);
    const t = terms[7];
    const correction = s.mul(t, s.add(0.5, s.mul(t, evaluate(s.mul(t, t), DIGAMMA_SERIES))));
    return s.sub(s.sub(LOG.at(s.add(x, 7)), correction), total(terms.slice(0, 7)));
  },
  error: 6.8,
};

export function digamma(x: Interval): Interval {
  const [lo, hi] = atEnds(clip(x, 0, Infinity), (end) => s.assume(DIGAMMA.at(end), -Infinity, Infinity));
  const rel = DIGAMMA.error * UNIT;
  return settle(rounded(lo, hi, { rel, abs: rel * DIGAMMA_FLOOR }));
}

/**
 * ψ'(x) = 1/x² + … + 1/(x + 6)² + ψ'(y), where ψ'(y) = t + t²/2 + t³·q(t²), with y = x + 7 = 1/t. Each square is off
 * by 5u, the last term by 3.7u, and their sum by 8u.
 */
export const TRIGAMMA: Approximation = {
  at(x) {
    const terms = reciprocals(x);
    const [t, squares] = [terms[7], terms.map((term) => s.mul(term, term))];
    const last = s.add(t, s.mul(squares[7], s.add(0.5, s.mul(t, evaluate(squares[7], TRIGAMMA_SERIES)))));
    return total(squares.with(7, last));
  },
  error: 8.1,
};

const TRIGAMMA_OF_NEGATIVE: Approximation = { ...TRIGAMMA, at: (x) => TRIGAMMA.at(s.neg(x)) };

export const trigamma = (x: Interval): Interval => increasing(TRIGAMMA_OF_NEGATIVE, negate(clip(x, 0, Infinity)));
