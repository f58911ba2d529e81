/** The second proof's tests of a box where bounds are the only constraints: monotonicity, and the mean-value form. */
import { Grade } from "../../module/problem.js";
import { down, intervalProductDown, midpoint, up } from "../../numeric/rounding.js";
import type { PlainFunction } from "./plain.js";

/** What the width of a side is relative to. */
export const magnitude = (lo: number, hi: number): number => Math.min(Math.max(1, -lo, hi), Number.MAX_VALUE);

/**
 * Where f is continuous on a box X that holds c, f(x) lies in f(c) + F'(X)·(X - c). This is a lower bound of that, from
 * one of f(c). Each operation is rounded outward.
 */
export function meanValueBound(atCentre: number, partials: Float64Array, box: Float64Array, c: Float64Array): number {
  let sum = atCentre;
  for (let k = 0; k < box.length; k += 2) {
    if (c[k] < box[k] || c[k + 1] > box[k + 1]) return -Infinity;
    // An exact 0 is kept, since it cancels an unbounded partial.
    const left = box[k] < c[k + 1] ? down(box[k] - c[k + 1]) : 0;
    const right = box[k + 1] > c[k] ? up(box[k + 1] - c[k]) : 0;
    sum = down(sum + intervalProductDown(partials[k], partials[k + 1], left, right));
  }
  return Number.isNaN(sum) ? -Infinity : sum;
}

/** Each method reads the partials that f last gave, which have to be those on the box. */
export class UnconstrainedTests {
  readonly centre: Float64Array;

  constructor(
    private readonly f: PlainFunction,
    private readonly box: Float64Array,
  ) {
    this.centre = box.slice();
  }

  /**
   * f is defined on the box. Where a partial has one sign, f is least on the downhill face, and the box shrinks to that:
   * a jump would have made the partial unbounded. If f goes on past the face, continuous and within the bounds, then
   * every point of the box has a lower one beside it, and the test fails.
   */
  passesMonotonicity(grade: Grade): boolean {
    const { box } = this;
    const { partials, domain } = this.f;
    // A true bound lies between the outer and the inner one, so a face reaches in as far as the inner.
    const { inner } = domain;
    for (let k = 0; k < box.length; k += 2) {
      if (partials[k] > 0) {
        if (grade >= Grade.OPEN && box[k] > inner[k]) return false;
        box[k + 1] = Math.min(box[k + 1], Math.max(box[k], inner[k]));
      } else if (partials[k + 1] < 0) {
        if (grade >= Grade.OPEN && box[k + 1] < inner[k + 1]) return false;
        box[k] = Math.max(box[k], Math.min(box[k + 1], inner[k + 1]));
      }
    }
    return true;
  }

  /** Baumann's centre, at which the mean-value form has its greatest lower bound, or failing that the midpoint. */
  chooseCentre(): void {
    const { box, centre } = this;
    const { partials, domain } = this.f;
    for (let k = 0; k < box.length; k += 2) {
      const share = Math.min(Math.max(partials[k] / (partials[k] - partials[k + 1]), 0), 1);
      const c = box[k] + share * (box[k + 1] - box[k]);
      const isUsable = box[k] <= c && c <= box[k + 1] && Number.isFinite(c);
      domain.feasible(k / 2, isUsable ? c : midpoint(box[k], box[k + 1]), centre, k);
    }
  }

  /** How much f can change along each side. An unbounded partial says nothing of that, and then it is the relative width. */
  weigh(merits: Float64Array): void {
    const { box } = this;
    const { partials } = this.f;
    const areBounded = partials.every(Number.isFinite);
    for (let k = 0; k < box.length; k += 2) {
      const width = box[k + 1] - box[k];
      const steepness = Math.max(-partials[k], partials[k + 1]);
      merits[k / 2] = steepness > 0 ? (areBounded ? steepness * width : width / magnitude(box[k], box[k + 1])) : 0;
    }
  }
}
