import type { Batch } from "./engine.js";

/** Short, so that some rounds escape the other work of a busy machine. */
export const ROUND_MS = 2;

export const geometricMean = (xs: readonly number[]): number =>
  Math.exp(xs.reduce((sum, x) => sum + Math.log(x), 0) / xs.length);

/** Nanoseconds a box, over whole passes that last a round. */
function round(batch: Batch, count: number): number {
  const start = performance.now();
  for (let passes = 1; ; passes++) {
    batch.run(count);
    const elapsed = performance.now() - start;
    if (elapsed >= ROUND_MS) return (1e6 * elapsed) / (passes * count);
  }
}

/**
 * Each batch's best time in nanoseconds a box, after about `seconds` for each. The rounds take turns, so that a slow
 * spell falls on all alike and the ratios hold. The early ones warm the code up, and lose to the later.
 */
export function race(batches: readonly Batch[], count: number, seconds: number): number[] {
  const best = batches.map(() => Infinity);
  const spent = batches.map(() => 0);
  const slices = 20;
  for (let slice = 1; slice <= slices; slice++) {
    batches.forEach((batch, k) => {
      while (spent[k] < (1000 * seconds * slice) / slices) {
        const start = performance.now();
        best[k] = Math.min(best[k], round(batch, count));
        spent[k] += performance.now() - start;
      }
    });
  }
  return best;
}
