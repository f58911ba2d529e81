/** The error function and its complement. Within 1/2 of 0 both come from a series for erf, and beyond from erfc |x|. */
import { clip, negate } from "../arithmetic.js";
import { HUGE, type Interval, settle } from "../rounding.js";
import * as s from "../scalar.js";
import { type Approximation, atEnds, increasing, increasingWithSlack, odd } from "./approximation.js";
import { ERF_SERIES, ERFC_SERIES } from "./constants.js";
import { timesGaussian } from "./exponential.js";
import { LOG } from "./logarithm.js";
import { evaluate } from "./polynomial.js";

/** Up to here erfc is a normal double: 4.4·10^-305. */
const LAST_NORMAL = 26.4;

/** Here erfc has underflowed to 0. */
const VANISHED = 28;

/**
 * erf x = x + x·q(x²), which is at least 1.04·|x| for |x| ≤ 1/2. There q ≤ 0.129 is off by 1.3u, by 0.1u from x² and
 * by 0.13u from the product. With the sum, that is 2.5u.
 */
function central(operand: s.Scalar): s.Scalar {
  const x = s.clamp(operand, -0.5, 0.5);
  const q = evaluate(s.mul(x, x), ERF_SERIES);
  return s.add(x, s.mul(x, q));
}

/**
 * erfc a = e^(-a²)·(5/8 + q(t)) / (a + 1/2) for a ≥ 1/2, where t = (a - 4.5) / (a + 3.5) runs from -1 to 1.
 *
 * The bracket is above 0.564. It is off by 1.5u from q, and by 1.08u from the 3u in t, since the coefficients of q'
 * add up to less than 0.36 in magnitude. So it is off by 4.58u, relative, and its sum, the divisor and the quotient
 * add u each. `timesGaussian` adds 3.75u: 11.33u.
 */
function tail(size: s.Scalar, limit: number): s.Scalar {
  const a = s.clamp(size, 0.5, limit);
  const q = evaluate(s.assume(s.div(s.sub(a, 4.5), s.add(a, 3.5)), -1, 1), ERFC_SERIES);
  return timesGaussian(s.div(s.add(0.625, q), s.add(a, 0.5)), a);
}

const isCentral = (x: s.Scalar): s.Mask => s.lt(s.abs(x), 0.5);

/** The tail is at most 0.922 of 1 - tail: 10.45u + u. Past 6 it is below 0.2u, and that difference rounds to 1. */
export const ERF: Approximation = {
  at: (x) => s.select(isCentral(x), central(x), odd((a) => s.sub(1, tail(a, 6)))(x)),
  error: 11.5,
};

/**
 * The tail is the worst case: 1 - erf x is off by 1.09·2.5u + u, and 2 - tail by 0.32·11.33u + u. Past `LAST_NORMAL`
 * it underflows gradually, in the end to 0, and so is no upper bound.
 */
export const ERFC: Approximation = {
  at(x) {
    const beyond = tail(s.abs(x), VANISHED);
    return s.select(isCentral(x), s.sub(1, central(x)), s.select(s.lt(x, 0), s.sub(2, beyond), beyond));
  },
  error: 11.4,
};

export const erf = (x: Interval): Interval => clip(increasing(ERF, x), -1, 1);

/** Below -6 it is within 0.1u of 2, and rounds to 2. Stopping there keeps subnormals, which can be slow, out of the tail. */
export function erfc(x: Interval): Interval {
  const mirrored: Approximation = { ...ERFC, at: (y) => ERFC.at(s.neg(y)) };
  const { lo, hi } = settle(increasingWithSlack(mirrored, negate(clip(x, -6, LAST_NORMAL))));
  return { lo: s.select(s.lt(LAST_NORMAL, x.hi), 0, lo), hi: s.min(hi, 2) };
}

/**
 * Encloses each x at which erfc x lies in y, to within 13%. That is enough to cut a wide box, and costs one logarithm.
 *
 * erf² x is the mass that the density e^(-r²) / π gives to a square of side 2|x|. That is more than it gives to the
 * inscribed disc, and less than to the disc of the same area: 1 - e^(-x²) ≤ erf² x ≤ 1 - e^(-4x²/π). So |x| lies between
 * √π/2 and 1 times √(-log(y·(2 - y))). The 2u in the product moves that root by at most √(2u) < 2·10^-8, and the two
 * factors leave room for the other roundings.
 */
export function erfcOperand(y: Interval): Interval {
  const within = clip(y, 0, 2);
  const [first, last] = atEnds(within, (end) => s.sqrt(s.max(0, s.neg(LOG.at(s.mul(end, s.sub(2, end)))))));
  const outward = (size: s.Scalar, isAway: s.Mask): s.Scalar =>
    s.max(s.add(s.mul(size, s.select(isAway, 1.001, -0.886)), 2e-8), -HUGE);
  return { lo: s.neg(outward(last, s.lt(1, within.hi))), hi: outward(first, s.lt(within.lo, 1)) };
}
