/**
 * Every rounding margin of the runtime comes from here. Other files count roundings, and name no constant.
 *
 * With u = 2^-53 and η = 2^-1074, an operation rounded to nearest errs by at most u times its result. A product or a
 * quotient that underflows errs by at most η/2 instead; a sum or a square root never does.
 *
 *   one sum                          sumDown, sumUp
 *   one other operation              down, up
 *   a formula of many operations     errorUp, or magnitudeUp if nothing in it cancels
 *
 * A formula gets one margin, not one for each step: margins in a row hide each other from the tests, and
 * scripts/check-margins.ts demands that a test fails without any one of them. NaN stays NaN, so write each test of a box
 * such that NaN keeps the box.
 */

/** u·(1 + 2u). */
const PHI = 1.1102230246251568e-16;

/** 2^-1022, the least normal double. It is 2^53 times what one underflow loses. */
export const TINY = 2.2250738585072014e-308;

/**
 * For code that multiplies an underflow by more than 1. It is over a thousand times η·10^200, and 10^200 is the fourth power
 * of any bounded side. Its own products with ordinary numbers are not subnormal, which would be slow.
 */
export const NEGLIGIBLE = 1e-120;

/**
 * A lower bound of the exact result of the one operation that gave c. A step of |c|·φ + η reaches the next double, or
 * near the underflow threshold the one after (Rump, Zimmermann, Boldo and Melquiond, "Computing predecessor and
 * successor in rounding to nearest"). A result that overflowed is above the largest double.
 */
export function down(c: number): number {
  return c === Infinity ? Number.MAX_VALUE : c - (Math.abs(c) * PHI + Number.MIN_VALUE);
}

export function up(c: number): number {
  return -down(-c);
}

/**
 * A lower bound of a + b, which is the sum itself if that is a double. Taking the larger operand from c is exact
 * (Dekker), so that comparison holds just if c is too high. Rounding keeps order, so the other holds only if it is.
 */
export function sumDown(a: number, b: number): number {
  const c = a + b;
  return c - a > b || c - b > a ? down(c) : c;
}

export function sumUp(a: number, b: number): number {
  return 0 - sumDown(-a, -b);
}

/**
 * An upper bound of the error of a sum of products, in any order. No term passes through more than k = `roundings`
 * operations, and `size` is the sum of the terms' magnitudes, computed likewise.
 *
 * 1. Without underflow, each term is off by a factor within 1 ± γ, where γ = k·u / (1 - k·u) (Higham, "Accuracy and
 *    Stability of Numerical Algorithms", Lemma 3.1). So the error is at most γ·S, for the exact sum of magnitudes S.
 * 2. By the same lemma S ≤ size / (1 - γ). For any k below 2^48, γ / (1 - γ) < 9/8·k·u.
 * 3. Each underflow adds at most η/2·(1 + γ). No run has time for 2^50 of them, so together they are below TINY / 4.
 *    That needs each to be the last product in its term. A caller that multiplies it by more than 1 has to say why it may.
 * 4. This returns 2·k·u·size + TINY, less two roundings and one underflow. So more than a third of it is to spare, which
 *    covers any error of second order: a margin's own roundings, or η times a factor that `size` or 1 exceeds.
 * 5. A term or a partial sum that overflows makes `size` infinite, and the bound with it.
 */
export function errorUp(size: number, roundings: number): number {
  return size * (roundings * Number.EPSILON) + TINY;
}

/** An upper bound of the exact value of such a sum, if no term is negative. Adding the margin is one more rounding. */
export function magnitudeUp(sum: number, roundings: number): number {
  return sum + errorUp(sum, roundings + 1);
}

/** a·b, where an infinite end stands for large finite numbers, so that 0 × ∞ is 0. */
export function times(a: number, b: number): number {
  return a === 0 || b === 0 ? 0 : a * b;
}

/** A lower bound of [a, b]·[c, d]. */
export function intervalProductDown(a: number, b: number, c: number, d: number): number {
  return down(Math.min(times(a, c), times(a, d), times(b, c), times(b, d)));
}

/** An upper bound of [a, b]·[c, d]. */
export function intervalProductUp(a: number, b: number, c: number, d: number): number {
  return up(Math.max(times(a, c), times(a, d), times(b, c), times(b, d)));
}

/** The middle of a bounded interval, and an upper bound of its distance from either end. */
export function middleOf(lo: number, hi: number): number {
  return lo / 2 + hi / 2;
}

export function radiusOf(lo: number, hi: number): number {
  return radiusAbout(middleOf(lo, hi), lo, hi);
}

/** An upper bound of the distance from c to any point of [lo, hi]. */
export function radiusAbout(c: number, lo: number, hi: number): number {
  return Math.max(sumUp(hi, -c), sumUp(c, -lo));
}

/**
 * A finite point of [lo, hi] at which to split it: the midpoint, or on an unbounded side a point that moves out fast
 * enough to reach the largest double in a few dozen steps. It is an end only if no double lies between the two.
 */
export function midpoint(lo: number, hi: number): number {
  if (hi === Infinity) return beyond(lo);
  if (lo === -Infinity) return hi > 0 ? 0 : -beyond(-hi);
  return Math.min(Math.max(lo / 2 + hi / 2, lo), hi);
}

function beyond(lo: number): number {
  return lo < 0 ? 0 : Math.min(lo < 1e6 ? 4 * lo + 1 : lo * Math.sqrt(lo), Number.MAX_VALUE);
}
