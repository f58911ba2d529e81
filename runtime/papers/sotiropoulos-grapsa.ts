/**
 * Sotiropoulos and Grapsa, "An interval branch-and-bound algorithm for global optimization using pruning steps":
 * Algorithm 3 (method `prune`, their P), and the same with the midpoint and plain bisection (`bisect`, their M).
 * docs/sotiropoulos-grapsa.md lists where this departs from print.
 */

import { Grade, type Problem } from "../module/problem.js";
import { midpoint, times } from "../numeric/rounding.js";
import type { Settings } from "../options.js";
import type { Domain } from "../search/domain.js";
import { PAPERS } from "../tuning.js";
import { PaperMethod } from "./method.js";
import { AT, adjustCenter, meanValueDown, optimalCenter, pruningSteps } from "./pruning.js";

/** Two subintervals in memory, then the one that they came from. */
const Y1 = 0;
const Y2 = AT.SIZE;
const Y = 2 * AT.SIZE;

/** d_rel: the width over the least magnitude, or the width itself if the interval holds 0. */
function relativeWidth(lo: number, hi: number): number {
  return lo > 0 ? (hi - lo) / lo : hi < 0 ? (lo - hi) / hi : hi - lo;
}

export class SotiropoulosGrapsa extends PaperMethod {
  private readonly prunes: boolean;

  /** Lines 1 to 6. The outer pruning of line 4 is left to the first `pruningSteps`, which has the same data. */
  constructor(problem: Problem, domain: Domain, settings: Settings) {
    if (domain.size !== 1) {
      throw new RangeError(
        `The method ${settings.method} is for one variable, and this objective has ${domain.size}. Use auto or csendes-ratz.`,
      );
    }
    super(problem, domain, settings, AT.SIZE - AT.CENTER);
    this.prunes = settings.method !== "bisect";
    const { memory } = this;
    const { outer, inner } = domain;

    // An end of X is a thin face, as it may be no double.
    memory.set([outer[0], inner[0]], Y1);
    memory.set([inner[1], outer[1]], Y2);
    this.value(Y1, Y1 + AT.F, Y2, Y2 + AT.F);
    this.stats.nfe += 2;
    this.lowerLevel(Y1);
    this.lowerLevel(Y2);
    memory[Y1 + AT.F_LEFT] = memory[Y1 + AT.F];
    memory[Y1 + AT.F_RIGHT] = memory[Y2 + AT.F];
    memory.set(outer, Y1);
    this.examine(true, false);
  }

  /** Lines 7 to 25. The cut-off test of lines 24 and 27 is applied whenever f̃ falls. */
  protected iterate(): boolean {
    const { memory } = this;
    this.remove(Y);
    for (let k = 0; k < AT.SIZE; k++) memory[Y1 + k] = memory[Y2 + k] = memory[Y + k];
    if (!this.prunes) memory[Y1 + AT.HI] = memory[Y2 + AT.LO] = memory[Y + AT.CENTER];
    if (!this.prunes || pruningSteps(memory, Y, this.level, Y1, Y2)) this.stats.bisections++;
    this.examine(memory[Y1 + AT.LO] <= memory[Y1 + AT.HI], memory[Y2 + AT.LO] <= memory[Y2 + AT.HI]);
    return true;
  }

  /** Lines 11 to 23, for those of Y1 and Y2 that are not empty. They share each call of a kernel. */
  private examine(has1: boolean, has2: boolean): void {
    if (!has1 && !has2) return;
    let a = has1 ? Y1 : Y2;
    let b = has2 ? Y2 : Y1;
    // F(Y) comes with F'(Y), as in the paper's automatic differentiation, and is counted where line 17 uses it.
    this.gradient(a, a + AT.F, b, b + AT.F);
    const keep1 = has1 && this.center(Y1);
    const keep2 = has2 && this.center(Y2);
    if (!keep1 && !keep2) return;
    a = (keep1 ? Y1 : Y2) + AT.CENTER;
    b = (keep2 ? Y2 : Y1) + AT.CENTER;
    this.value(a, a + AT.F, b, b + AT.F);
    if (keep1) this.enlist(Y1);
    if (keep2) this.enlist(Y2);
  }

  /** Lines 13 to 15. Returns false if the interval is discarded. */
  private center(X: number): boolean {
    const { memory } = this;
    this.stats.nde++;
    if (!this.admit(X) || !this.passesMonotonicity(X, 0)) return false;
    if (memory[X + AT.D] > 0 || memory[X + AT.D + 1] < 0) {
      // X may have shrunk to a face, and then what was known of f at its ends is no longer true.
      memory[X + AT.F_LEFT] = memory[X + AT.F_RIGHT] = -Infinity;
    }
    if (memory[X + AT.GRADE] < Grade.CONTINUOUS) {
      // The mean-value theorem fails. With an unbounded F' nothing is pruned.
      memory[X + AT.D] = -Infinity;
      memory[X + AT.D + 1] = Infinity;
    }
    const lo = memory[X + AT.LO];
    const hi = memory[X + AT.HI];
    let c = midpoint(lo, hi);
    if (this.prunes) {
      const optimal = optimalCenter(lo, hi, memory[X + AT.D], memory[X + AT.D + 1]);
      const adjusted = adjustCenter(lo, hi, Math.max(this.settings.tolerance, PAPERS.centerShare * (hi - lo)), optimal);
      if (lo < adjusted && adjusted < hi) c = adjusted;
    }
    memory[X + AT.CENTER] = memory[X + AT.CENTER + 1] = c;
    return true;
  }

  /** Lines 16 to 22. */
  private enlist(X: number): void {
    const { memory, stats } = this;
    const { tolerance } = this.settings;
    const lo = memory[X + AT.LO];
    const hi = memory[X + AT.HI];
    const c = memory[X + AT.CENTER];
    stats.nfe += 2;
    this.lowerLevel(X + AT.CENTER);

    // F_Y = (f(c) + F'(Y) (Y - c)) ∩ F(Y)
    let lower = memory[X + AT.F];
    let upper = memory[X + AT.F + 1];
    if (memory[X + AT.GRADE] >= Grade.CONTINUOUS) {
      lower = Math.max(lower, meanValueDown(memory, X));
      // The upper end only decides whether to divide further, so it is not rounded.
      const rise = Math.max(times(memory[X + AT.D], lo - c), times(memory[X + AT.D + 1], hi - c));
      upper = Math.min(upper, memory[X + AT.F_CENTER + 1] + rise);
    }
    if (lower > this.level) return;

    const accepted = relativeWidth(lower, upper) <= tolerance || relativeWidth(lo, hi) <= tolerance;
    const divisible = lo < c && c < hi;
    if (!accepted && !divisible) this.unresolved++;
    // In a tie the newest interval leads, so that a plateau is not spread over the list.
    (accepted || !divisible ? this.kept : this.list).push(lower, -stats.boxes, memory, X);
    stats.maxList = Math.max(stats.maxList, this.list.length);
  }

  /** The printed rule is that every interval left was accepted. Failing that, F* itself has to be narrow. */
  protected isSolved(lo: number, hi: number): boolean {
    return this.unresolved === 0 || relativeWidth(lo, hi) <= this.settings.tolerance;
  }
}
