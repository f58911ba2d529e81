/** Reading and searching tables of doubles, with no branch and no rounding. */
import * as s from "../scalar.js";

/**
 * A tournament over n values: they lie at n to 2n - 1, and each place j ≥ 1 before them holds the winner of 2j and
 * 2j + 1. So value i is among those that place ⌊(n + i) / 2^k⌋ has beaten, for each k.
 */
export function tournament(values: readonly number[], winner: (a: number, b: number) => number): Float64Array {
  const n = values.length;
  const places = new Float64Array(2 * n);
  places.set(values, n);
  for (let j = n - 1; j > 0; j--) places[j] = winner(places[2 * j], places[2 * j + 1]);
  places[0] = places[1];
  return places;
}

/**
 * Two places in a tournament over n values, which between them cover those from `from` to `to`, for whole numbers
 * 0 ≤ from ≤ to < n. For the least k with 2^k ≥ to - from, the quotients by 2^k of the numbers between two ends take
 * no value but those of the ends. One or two values are covered exactly, and d + 1 values by fewer than 4d.
 */
export function covering(n: number, from: s.Scalar, to: s.Scalar): s.Scalar[] {
  const level = s.exponent(s.max(1, s.sub(s.mul(2, s.sub(to, from)), 1)));
  const scale = s.twoTo(s.neg(s.assume(level, 0, 32)));
  return [from, to].map((end) => s.floor(s.mul(s.add(end, n), scale)));
}

/** How many of the sorted values are at most x, by binary search. A probe past the end reads the last value. */
export function countUpTo(sorted: Float64Array, x: s.Scalar): s.Scalar {
  let count: s.Scalar = 0;
  for (let step = 1 << (31 - Math.clz32(sorted.length)); step > 0; step >>= 1) {
    const isPassed = s.le(s.load(sorted, s.add(count, step - 1)), x);
    count = s.add(count, s.select(isPassed, step, 0));
  }
  return s.min(count, sorted.length);
}
