/**
 * Outward rounding for the little arithmetic that the runtime does itself.
 *
 * `down(c)` and `up(c)` take the result c of *one* operation rounded to nearest, and bound the exact result. They
 * move by |c|·φ + η with φ = 2^-53·(1 + 2^-52), which always reaches the next double (Rump, Zimmermann, Boldo and
 * Melquiond, "Computing predecessor and successor in rounding to nearest"). NaN stays NaN, so write each test such
 * that NaN keeps the box.
 */

const PHI = 1.1102230246251568e-16;

/** 2^-1022, the least normal double: more than any underflow loses. */
export const TINY = 2.2250738585072014e-308;

/** 2^-52, twice the largest relative error of one operation. */
export const EPSILON = Number.EPSILON;

export function down(c: number): number {
  return c === Infinity ? Number.MAX_VALUE : c - (Math.abs(c) * PHI + TINY);
}

export function up(c: number): number {
  return c === -Infinity ? -Number.MAX_VALUE : c + (Math.abs(c) * PHI + TINY);
}

/** The double below c, or near the underflow threshold the one below that. */
export function nextDown(c: number): number {
  return c === Infinity ? Number.MAX_VALUE : c - (Math.abs(c) * PHI + Number.MIN_VALUE);
}

/** a·b, where an infinite end stands for large finite numbers, so that 0 × ∞ is 0. */
export function times(a: number, b: number): number {
  return a === 0 || b === 0 ? 0 : a * b;
}

/** A lower bound of [a, b]·[c, d]. */
export function productDown(a: number, b: number, c: number, d: number): number {
  return down(Math.min(times(a, c), times(a, d), times(b, c), times(b, d)));
}

/** An upper bound of [a, b]·[c, d]. */
export function productUp(a: number, b: number, c: number, d: number): number {
  return up(Math.max(times(a, c), times(a, d), times(b, c), times(b, d)));
}

/**
 * A finite point of [lo, hi] at which to split it: the midpoint, or on an unbounded side a point that moves out fast
 * enough to reach the largest double in a few dozen steps. It is an end only if no double lies between the two.
 */
export function midpoint(lo: number, hi: number): number {
  if (hi === Infinity) return lo < 0 ? 0 : Math.min(lo < 1e6 ? 4 * lo + 1 : lo * Math.sqrt(lo), Number.MAX_VALUE);
  if (lo === -Infinity) return hi > 0 ? 0 : -midpoint(-hi, Infinity);
  return Math.min(Math.max(lo / 2 + hi / 2, lo), hi);
}
