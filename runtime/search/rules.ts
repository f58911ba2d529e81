/** The subdivision rules of Csendes and Ratz, "Subdivision direction selection in interval methods for global optimization". */

import { midpoint, times } from "../numeric/rounding.js";
import type { Rule } from "../options.js";

/** D(i), from a side [lo, hi] and the enclosure [dLo, dHi] of the partial. It only steers, so it is not rounded. */
type Merit = (lo: number, hi: number, dLo: number, dHi: number) => number;

export const MERITS: Record<Rule, Merit> = {
  /** (4) The width. */
  A: (lo, hi) => hi - lo,
  /** (5) Hansen and Walster: w(F'_i) w(X_i). */
  B: (lo, hi, dLo, dHi) => times(dHi - dLo, hi - lo),
  /** (6) Ratz: w(F'_i (X_i - m(X_i))), which is |F'_i| w(X_i). */
  C: (lo, hi, dLo, dHi) => times(Math.max(-dLo, dHi), hi - lo),
  /** (7) The relative width. */
  D: (lo, hi) => (lo <= 0 && 0 <= hi ? hi - lo : (hi - lo) / Math.min(Math.abs(lo), Math.abs(hi))),
};

/**
 * (3) The first direction of greatest merit, for the box at `memory[box]` with the gradient at `memory[gradient]`.
 * It is -1 if no side can be split. Merits that are all 0, or infinite, say nothing, so there the widest side wins.
 */
export function direction(rule: Rule, memory: Float64Array, box: number, gradient: number, n: number): number {
  const merit = MERITS[rule];
  let best = -1;
  let bestMerit = -1;
  let bestWidth = 0;
  for (let i = 0; i < n; i++) {
    const lo = memory[box + 2 * i];
    const hi = memory[box + 2 * i + 1];
    const cut = midpoint(lo, hi);
    if (!(lo < cut && cut < hi)) continue;
    const value = merit(lo, hi, memory[gradient + 2 * i], memory[gradient + 2 * i + 1]);
    const uninformed = value === bestMerit && (value === 0 || value === Infinity);
    if (best < 0 || value > bestMerit || (uninformed && hi - lo > bestWidth)) {
      best = i;
      bestMerit = value;
      bestWidth = hi - lo;
    }
  }
  return best;
}
