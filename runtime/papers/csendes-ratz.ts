/**
 * The model algorithm of Csendes and Ratz, "Subdivision direction selection in interval methods for global
 * optimization", section 2. Where the paper leaves a choice (ties, the order of the tests, what is counted), this
 * takes the one that reproduces its tables. docs/csendes-ratz.md lists them.
 */

import { Grade, type Problem } from "../module/problem.js";
import { midpoint } from "../numeric/rounding.js";
import type { Settings } from "../options.js";
import type { Domain } from "../search/domain.js";
import { direction } from "../search/rules.js";
import { PAPERS } from "../tuning.js";
import { PaperMethod } from "./method.js";

/** Where the lower half lies in memory. The upper half, and the leading box, follow it. */
const V1 = 0;

export class CsendesRatz extends PaperMethod {
  /** Step 0. */
  constructor(problem: Problem, domain: Domain, settings: Settings) {
    super(problem, domain, settings, 0);
    const { memory, F } = this;
    memory.set(domain.outer, V1);
    this.gradient(V1, V1 + F, V1, V1 + F);
    // The tables count three evaluations outside the loop, as if for y, for z, and for the F(Y) that Step 9 prints.
    this.stats.nfe = 3;
    this.stats.nde = domain.size;
    this.lowerLevel(V1);
    if (this.admit(V1)) this.list.push(memory[V1 + F], 0, memory, V1);
  }

  protected iterate(): boolean {
    const { memory, F, list, stats, width } = this;
    const { rule, tolerance } = this.settings;
    const V2 = width;
    const Y = 2 * width;

    // Step 8: the leading box.
    const y = list.read(0, memory, Y);
    const spread = memory[Y + F + 1] - y;
    const continuous = memory[Y + this.GRADE] >= Grade.CONTINUOUS;

    // Step 9. On the paper's problems w(F(Y)) < ε implies z - y < ε. Here Y may have given no upper bound, and across
    // a jump F(Y) never narrows.
    if ((spread < tolerance || !continuous) && this.isSolved(this.least, this.level)) return false;

    // Step 1: the direction.
    const k = direction(rule, memory, Y, Y + this.GRADIENT, this.domain.size);
    if (k < 0 || spread < PAPERS.flatShare * tolerance) {
      this.setAside(Y, V2);
      return true;
    }

    // Step 2: bisect.
    for (let i = 0; i < F; i++) memory[V1 + i] = memory[V2 + i] = memory[Y + i];
    memory[V1 + 2 * k + 1] = memory[V2 + 2 * k] = midpoint(memory[Y + 2 * k], memory[Y + 2 * k + 1]);
    stats.bisections++;

    // Step 4 comes first, while Y is still the head of the list.
    this.remove(Y);

    // Step 3: F(V1), F(V2) and z. A large model has no single partials, and gets its whole gradient here.
    const joint = this.partials.length === 0;
    (joint ? this.gradient : this.value)(V1, V1 + F, V2, V2 + F);
    stats.nfe += 2;
    if (joint) stats.nde += 2 * this.domain.size;
    this.lowerLevel(V1);
    this.lowerLevel(V2);

    // Step 6: the monotonicity test, a partial at a time, for as long as either half remains.
    let keep1 = this.admit(V1);
    let keep2 = this.admit(V2);
    for (let j = 0; j < this.domain.size && (keep1 || keep2); j++) {
      if (!joint) {
        const a = keep1 ? V1 : V2;
        const b = keep2 ? V2 : V1;
        this.partials[j](a, a + this.GRADIENT + 2 * j, b, b + this.GRADIENT + 2 * j);
        stats.nde += a === b ? 1 : 2;
      }
      keep1 &&= this.passesMonotonicity(V1, j);
      keep2 &&= this.passesMonotonicity(V2, j);
    }

    // Step 5: the cut-off test. The tables count the partials of a half that it discards, so it comes second.
    const v1 = memory[V1 + F];
    const v2 = memory[V2 + F];
    keep1 &&= v1 <= this.level;
    keep2 &&= v2 <= this.level;

    // Step 7. In a tie for the lead a new half wins, the lower one first, and otherwise the oldest box.
    const leads1 = keep1 && v1 <= list.leastKey && !(keep2 && v2 < v1);
    if (keep1) list.push(v1, leads1 ? -1 : stats.boxes - 1, memory, V1);
    if (keep2) list.push(v2, !leads1 && v2 <= list.leastKey ? -1 : stats.boxes, memory, V2);
    // Table 4 leaves the leading box out.
    stats.maxList = Math.max(stats.maxList, list.length - 1);

    // Step 10.
    return true;
  }

  /**
   * Not in the paper: Y fails Step 9, although its lower bound is as good as it can be, or need be. What is missing is
   * an upper bound, as where the domain of f ends inside Y. If f is least there, it is defined uphill, so that corner
   * is tried. Where a derivative points neither way, as at a jump, the two lanes try an end each.
   */
  private setAside(Y: number, V2: number): void {
    const { memory, domain, F } = this;
    this.kept.push(this.list.pop(memory, Y), 0, memory, Y);
    this.unresolved++;
    for (let k = 0; k < F; k += 2) {
      const derivative = memory[Y + this.GRADIENT + k] + memory[Y + this.GRADIENT + k + 1];
      domain.feasible(k / 2, memory[Y + k + (derivative > 0 ? 1 : 0)], memory, V1 + k);
      domain.feasible(k / 2, memory[Y + k + (derivative < 0 ? 0 : 1)], memory, V2 + k);
    }
    this.value(V1, V1 + F, V2, V2 + F);
    this.stats.nfe += 2;
    this.lowerLevel(V1);
    this.lowerLevel(V2);
  }

  protected isSolved(lo: number, hi: number): boolean {
    return hi - lo < this.settings.tolerance || lo === hi;
  }
}
