/** The subdivision rules of Csendes and Ratz, "Subdivision direction selection in interval methods for global optimization". */

import { midpoint, times } from "../numeric/rounding.js";
import type { Rule } from "../options.js";

/** D(i), from a side [lo, hi] and the enclosure [dLo, dHi] of the partial. It only steers, so it is not rounded. */
export function merit(rule: Rule, lo: number, hi: number, dLo: number, dHi: number): number {
  // (6) Ratz: w(F'_i (X_i - m(X_i))), which is |F'_i| w(X_i).
  if (rule === "C") return times(Math.max(-dLo, dHi), hi - lo);
  // (5) Hansen and Walster: w(F'_i) w(X_i).
  if (rule === "B") return times(dHi - dLo, hi - lo);
  // (4) The width, and (7) the relative width.
  return rule === "A" || (lo <= 0 && 0 <= hi) ? hi - lo : (hi - lo) / Math.min(Math.abs(lo), Math.abs(hi));
}

/**
 * (3) The first direction of greatest merit, for the box at `memory[box]` with the gradient at `memory[gradient]`.
 * It is -1 if no side can be split. Merits that are all 0, or infinite, say nothing, so there the widest side wins.
 */
export function direction(rule: Rule, memory: Float64Array, box: number, gradient: number, n: number): number {
  let best = -1;
  let bestMerit = -1;
  let bestWidth = 0;
  for (let i = 0; i < n; i++) {
    const lo = memory[box + 2 * i];
    const hi = memory[box + 2 * i + 1];
    const cut = midpoint(lo, hi);
    if (!(lo < cut && cut < hi)) continue;
    const value = merit(rule, lo, hi, memory[gradient + 2 * i], memory[gradient + 2 * i + 1]);
    const uninformed = value === bestMerit && (value === 0 || value === Infinity);
    if (best < 0 || value > bestMerit || (uninformed && hi - lo > bestWidth)) {
      best = i;
      bestMerit = value;
      bestWidth = hi - lo;
    }
  }
  return best;
}
