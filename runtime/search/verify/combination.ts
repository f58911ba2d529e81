import { down, intervalProductDown, sumDown, sumUp, times, up } from "../../numeric/rounding.js";
import type { PlainRows } from "./rows.js";

/** An upper bound of start + change / rate, for a rate above 0. */
export const reachFrom = (start: number, change: number, rate: number): number => sumUp(start, up(change / rate));

/**
 * The mean-value form of a weighted sum of rows: Σ y·g(x) lies in Σ y·g(c) + (Σ y·G'(X))·(x - c). Each row has to be
 * defined on the box X that was evaluated, which holds c; a jump has made its partial unbounded. The weights may be
 * anything. Each operation is rounded outward.
 */
export class Combination {
  /** After `narrow`: a lower bound of the sum on the box as it was, and an upper bound of the ceiling less that. */
  lower = -Infinity;
  room = Infinity;

  private constant = 0;
  private readonly partials: Float64Array;
  /** After `narrow`: a lower bound of each variable's term. */
  private readonly terms: Float64Array;

  /** `box` may have shrunk since the rows were evaluated. `centre` is a point, as a box. */
  constructor(
    private readonly rows: PlainRows,
    private readonly box: Float64Array,
    private readonly centre: Float64Array,
  ) {
    this.partials = new Float64Array(box.length);
    this.terms = new Float64Array(box.length / 2);
  }

  clear(): void {
    this.constant = 0;
    this.partials.fill(0);
  }

  /** Adds weight·(g - level), for the row g. */
  add(r: number, weight: number, level: number): void {
    const { partials } = this;
    const { onBox, atCentre, list } = this.rows;
    const offset = weight > 0 ? sumDown(atCentre.lo(r), -level) : sumUp(atCentre.hi(r), -level);
    this.constant = sumDown(this.constant, down(times(weight, offset)));
    const { variables } = list[r];
    for (let k = 0, at = onBox.partials(r); k < variables.length; k++, at += 2) {
      const a = times(weight, onBox.memory[at]);
      const b = times(weight, onBox.memory[at + 1]);
      const i = 2 * variables[k];
      partials[i] = sumDown(partials[i], down(Math.min(a, b)));
      partials[i + 1] = sumUp(partials[i + 1], up(Math.max(a, b)));
    }
  }

  /** About how much the form loses in each variable: the width of its partial times that of its side. */
  losses(out: Float64Array): void {
    const { box, partials } = this;
    for (let k = 0; k < box.length; k += 2) out[k / 2] = times(partials[k + 1] - partials[k], box[k + 1] - box[k]);
  }

  private least(): number {
    const { box, centre, partials, terms } = this;
    let sum = this.constant;
    for (let k = 0; k < box.length; k += 2) {
      terms[k / 2] = intervalProductDown(
        partials[k],
        partials[k + 1],
        sumDown(box[k], -centre[k]),
        sumUp(box[k + 1], -centre[k]),
      );
      sum = sumDown(sum, terms[k / 2]);
    }
    return Number.isNaN(sum) ? -Infinity : sum;
  }

  /**
   * Shrinks the box to where the sum can be at most `ceiling`. No term can there be further than `room` above its own
   * bound. Returns false if nothing is left.
   */
  narrow(ceiling: number): boolean {
    this.lower = this.least();
    this.room = sumUp(ceiling, -this.lower);
    const { room } = this;
    if (!(room < Infinity)) return true;
    if (room < 0) return false;
    const { box, centre, partials, terms } = this;
    for (let k = 0; k < box.length; k += 2) {
      const rises = partials[k] > 0;
      if (!rises && !(partials[k + 1] < 0)) continue;
      const most = sumUp(terms[k / 2], room);
      // p·d ≤ most for some p of the partial's magnitudes, where d is the step uphill.
      const reach = reachFrom(
        rises ? centre[k] : -centre[k],
        most,
        Math.abs(partials[rises === most >= 0 ? k : k + 1]),
      );
      if (Number.isNaN(reach)) continue;
      if (rises) box[k + 1] = Math.min(box[k + 1], reach);
      else box[k] = Math.max(box[k], -reach);
      if (box[k] > box[k + 1]) return false;
    }
    return true;
  }
}
