import { Grade } from "../../module/problem.js";
import { IntervalSystem } from "../../numeric/interval-system.js";
import { middleOf, radiusAbout } from "../../numeric/rounding.js";
import { VERIFICATION } from "../../tuning.js";
import type { Domain } from "../domain.js";
import type { PlainRows, RowValues } from "./rows.js";

/**
 * Looks for a box that is proved to hold a feasible point. Newton's method guesses, and the proof is this: the integers
 * are whole, the box is within the bounds, f is defined on it, and each row holds throughout it, except for equations
 * that have a common solution there by Miranda's theorem. That needs their gradients to be independent.
 */
export class Witness {
  /** After `prove`, the box. The rows have then been evaluated on it. */
  readonly box: Float64Array;

  private readonly point: Float64Array;
  private readonly system: IntervalSystem;
  private readonly required: readonly number[];
  private readonly mostEquations: number;

  constructor(
    private readonly rows: PlainRows,
    private readonly domain: Domain,
  ) {
    [this.box, this.point] = [0, 1].map(() => new Float64Array(2 * domain.size));
    this.required = [...rows.list.keys()].filter((r) => !rows.list[r].isImplied);
    this.mostEquations = Math.min(rows.list.length, domain.size, Math.floor(VERIFICATION.mostEntries / domain.size));
    this.system = new IntervalSystem(domain.size, this.mostEquations);
  }

  /** `alternatives` are implied rows at which to aim too, so as to meet the conditions that they are in. */
  prove(start: readonly number[], alternatives: readonly number[]): boolean {
    const { rows, point, domain } = this;
    const { inner } = domain;
    for (const [i, x] of start.entries()) {
      const whole = Math.min(Math.max(Math.round(x), Math.ceil(inner[2 * i])), Math.floor(inner[2 * i + 1])) + 0;
      if (rows.isInteger[i] && !(whole >= inner[2 * i])) return false;
      domain.feasible(i, rows.isInteger[i] ? whole : x, point, 2 * i);
    }
    const aimed = new Set(this.required.filter((r) => this.isEquation(r)));
    for (let step = 0; step < VERIFICATION.newtonSteps; step++) {
      rows.evaluate(point, point);
      this.box.set(point);
      const unmet = this.required.filter((r) => !rows.onBox.holds(r));
      if (unmet.length === 0) return true;
      for (const r of alternatives) if (!rows.onBox.holds(r)) aimed.add(r);
      if (unmet.every((r) => this.isEquation(r))) {
        const blocking = this.enclose(unmet);
        if (blocking?.length === 0) return true;
        for (const r of blocking ?? []) aimed.add(r);
      }
      for (const r of unmet) aimed.add(r);
      const comparisons = [...aimed].filter((r) => rows.upper[r] < Infinity);
      if (!this.newtonStep(comparisons, VERIFICATION.marginGrowth ** step)) return false;
    }
    return false;
  }

  private isEquation(r: number): boolean {
    return this.rows.list[r].relation === "=";
  }

  /** Loads rows less their targets, with these partials, and eliminates. Returns the rank, or -1. */
  private linearize(chosen: readonly number[], target: (r: number) => number, partials: RowValues): number {
    const { system, rows } = this;
    const { atCentre, list } = rows;
    if (chosen.length > this.mostEquations) return -1;
    system.clear();
    for (const r of chosen) {
      if (partials.grade(r) < Grade.DEFINED) return -1;
      // A proof has the target 0, so these are exact where it matters.
      system.add(atCentre.lo(r) - target(r), atCentre.hi(r) - target(r));
      for (const [k, i] of list[r].variables.entries()) {
        const at = partials.partials(r) + 2 * k;
        if (system.weights[i] > 0) system.set(i, partials.memory[at], partials.memory[at + 1]);
      }
    }
    return system.precondition();
  }

  /** Lets each real variable move, by as much as it has room. */
  private release(): void {
    const { system, point, rows } = this;
    const { inner } = this.domain;
    system.reach.fill(0);
    for (let k = 0; k < point.length; k += 2) {
      const room = Math.min(point[k] - inner[k], inner[k + 1] - point[k], Math.max(1, Math.abs(point[k])));
      system.weights[k / 2] = rows.isInteger[k / 2] ? 0 : Math.max(room, 0);
    }
  }

  /** Aims each row at its nearest limit, and inside that by `margin` times its rounding error if there is room. */
  private newtonStep(aimed: readonly number[], margin: number): boolean {
    const { system, point, rows } = this;
    const { atCentre, lower, upper } = rows;
    const target = (r: number): number => {
      const inside = margin * (atCentre.hi(r) - atCentre.lo(r) + VERIFICATION.leastMargin);
      const [least, most] = [lower[r] + inside, upper[r] - inside];
      return least < most ? Math.min(Math.max(atCentre.lo(r), least), most) : 0;
    };
    this.release();
    const rank = this.linearize(aimed, target, atCentre);
    for (let k = 0; k < rank; k++) {
      if (!system.solveFor(k)) return false;
      const i = system.pivots[k];
      this.domain.feasible(i, point[2 * i] + middleOf(system.lo, system.hi), point, 2 * i);
    }
    return rank > 0;
  }

  /**
   * Proves that the equations have a solution in a box around the point, and returns the other rows that may fail on
   * it. Only the pivots move. If each combination's solution lies strictly within its pivot's side, it has opposite
   * signs on those two faces; and the system is diagonally dominant, so the combinations vanish only where the equations do.
   */
  private enclose(equations: readonly number[]): number[] | undefined {
    const { system, point, box, rows } = this;
    const { inner } = this.domain;
    const { length } = equations;
    this.release();
    if (this.linearize(equations, () => 0, rows.atCentre) !== length) return undefined;
    for (let k = 0; k < length; k++) {
      if (!system.solveFor(k)) return undefined;
      const i = system.pivots[k];
      const x = point[2 * i];
      const radius = VERIFICATION.inflation * Math.max(-system.lo, system.hi) + Number.EPSILON * Math.abs(x);
      [box[2 * i], box[2 * i + 1]] = [x - radius, x + radius];
      const isTight = radius <= VERIFICATION.fineWidth * Math.max(1, Math.abs(x));
      if (!(isTight && inner[2 * i] <= box[2 * i] && box[2 * i + 1] <= inner[2 * i + 1])) return undefined;
    }
    system.weights.fill(0);
    for (const i of system.pivots.subarray(0, length)) {
      system.weights[i] = system.reach[i] = radiusAbout(point[2 * i], box[2 * i], box[2 * i + 1]);
    }

    rows.evaluate(box, point);
    // The partials by the pivots are bounded, or `solveFor` fails, so the equations are continuous in them.
    if (this.linearize(equations, () => 0, rows.onBox) !== length) return undefined;
    for (let k = 0; k < length; k++) {
      const i = 2 * system.pivots[k];
      // Rounding keeps order, so a sum that is strictly within the side was so before it was rounded.
      const isWithin = system.solveFor(k) && box[i] < point[i] + system.lo && point[i] + system.hi < box[i + 1];
      if (!isWithin) return undefined;
    }
    return this.required.filter((r) => !equations.includes(r) && !rows.onBox.holds(r));
  }
}
