/** The hyperbolic functions and their inverses, in forms that neither cancel near 0 nor overflow early. */
import { clip, magnitude } from "../arithmetic.js";
import type { Interval } from "../rounding.js";
import * as s from "../scalar.js";
import { type Approximation, increasing, odd } from "./approximation.js";
import { EXPM1, scaledExp } from "./exponential.js";
import { LOG1P, shiftedLog1p } from "./logarithm.js";

/** 1 - e^(-2a), for a ≥ 0. It is off by 3.6u, as the operand of expm1 is negative. */
const saturation = (a: s.Scalar): s.Scalar => s.assume(s.neg(EXPM1.at(s.mul(a, -2))), 0, 1);

/** (e^a / 2)·(1 - e^(-2a)): 2.8u + 3.6u + u. */
export const SINH: Approximation = { at: odd((a) => s.mul(scaledExp(a, 1), saturation(a))), error: 7.5 };

/** h + 1/(4h) with h = e^a / 2, for a ≥ 0: 2.8u, u for the quotient, which is at most half, and u for the sum. */
export const COSH: Approximation = {
  at(a) {
    const half = scaledExp(a, 1);
    return s.add(half, s.div(0.25, half));
  },
  error: 4.4,
};

/** w / (2 - w) with w = 1 - e^(-2a) ≤ 1, which at most doubles the error of w: 7.2u + 2u. */
export const TANH: Approximation = {
  at: odd((a) => {
    const w = saturation(a);
    return s.div(w, s.sub(2, w));
  }),
  error: 9.3,
};

/**
 * log(1 + w), where w(a) tends to 2a and has a square in it. Past 10^18 it is log(1 + a) + ln 2, to within 0.001u.
 * For w ≥ 0, log(1 + w) never magnifies a relative error in w.
 */
function areaOf(a: s.Scalar, w: (a: s.Scalar) => s.Scalar): s.Scalar {
  const isLarge = s.lt(1e18, a);
  return shiftedLog1p(s.select(isLarge, a, w(s.min(a, 1e18))), s.select(isLarge, 1, 0));
}

/** w = a + a² / (1 + √(1 + a²)). The root is off by 2u, the divisor by 3u, the quotient by 5u and w by 6u. */
export const ASINH: Approximation = {
  at: odd((size) =>
    areaOf(size, (a) => {
      const square = s.mul(a, a);
      return s.add(a, s.div(square, s.add(1, s.sqrt(s.add(1, square)))));
    }),
  ),
  error: 12.5,
};

/** w = (a - 1) + √((a - 1)(a + 1)). The product is off by 3u, its root by 2.5u and w by 3.5u. */
export const ACOSH: Approximation = {
  at: (x) =>
    areaOf(x, (a) => {
      const excess = s.sub(a, 1);
      return s.add(excess, s.sqrt(s.mul(excess, s.add(a, 1))));
    }),
  error: 10,
};

/** log(1 + w) / 2 with w = 2a / (1 - a), which is off by 2u. */
export const ATANH: Approximation = {
  at: odd((a) => s.mul(0.5, LOG1P.at(s.div(s.mul(2, a), s.sub(1, a))))),
  error: 8.5,
};

export const sinh = (x: Interval): Interval => increasing(SINH, x);
export const cosh = (x: Interval): Interval => clip(increasing(COSH, magnitude(x)), 1, Infinity);
export const tanh = (x: Interval): Interval => clip(increasing(TANH, x), -1, 1);
export const asinh = (x: Interval): Interval => increasing(ASINH, x);
export const acosh = (x: Interval): Interval => increasing(ACOSH, clip(x, 1, Infinity));
export const atanh = (x: Interval): Interval => increasing(ATANH, clip(x, -1, 1));
