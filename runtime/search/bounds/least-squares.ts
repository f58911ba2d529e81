import { Grade } from "../../module/problem.js";
import { errorUp, magnitudeUp, sumDown } from "../../numeric/rounding.js";
import type { DeviceMaker } from "../contractor.js";
import type { Frame } from "../node.js";
import { Quadratic } from "../quadratic-model.js";

/** AᵀA may be singular, so it is shifted by this many times the model's error, enough for Cholesky to succeed. */
const SHIFT = 8;

/** The residuals on a box as b + A·t + e, where x = centre + radius·t. */
export class Linearization {
  /** ½‖b + A·t‖² - ½·`squares`, to within its `error`. */
  readonly quadratic: Quadratic;
  /** About ‖b‖². */
  squares = 0;
  /** An upper bound of ‖e‖. */
  remainder = 0;

  private readonly a: Float64Array;

  constructor(
    private readonly memory: Float64Array,
    private readonly n: number,
    private readonly count: number,
  ) {
    this.quadratic = new Quadratic(memory, n);
    this.a = new Float64Array(n);
  }

  /** Reads the residuals at the centre, then the Jacobian on the box, from `memory[at]` on. */
  load(at: number): void {
    const { memory, n, count, quadratic, a } = this;
    const { radius, linear } = quadratic;
    const { entries, row } = quadratic.matrix;
    entries.fill(0);
    linear.fill(0);
    let squares = 0;
    let remainders = 0;
    let sizes = 0;
    for (let k = 0, partial = at + 2 * count; k < count; k++) {
      const b = memory[at + 2 * k] / 2 + memory[at + 2 * k + 1] / 2;
      let e = Math.max(memory[at + 2 * k + 1] - b, b - memory[at + 2 * k]);
      let size = Math.abs(b);
      for (let i = 0; i < n; i++, partial += 2) {
        const middle = memory[partial] / 2 + memory[partial + 1] / 2;
        a[i] = middle * radius[i];
        e += Math.max(memory[partial + 1] - middle, middle - memory[partial]) * radius[i];
        size += Math.abs(a[i]);
        linear[i] += b * a[i];
        for (let j = 0; j <= i; j++) entries[row[i] + j] += a[i] * a[j];
      }
      squares += b * b;
      remainders += e * e;
      sizes += size * size;
    }
    for (let i = 0; i < n; i++) if (radius[i] === 0) entries[row[i] + i] = 1;
    this.squares = squares;
    // Each e has n + 2 roundings, which its square doubles. The sum adds `count`, and the root counts as two under it.
    // An underflow in e, or below in a, is multiplied by no more than the greater of 1 and the sum that it goes into.
    this.remainder = Math.sqrt(magnitudeUp(remainders, 2 * n + count + 6));
    // Multiplied out, ‖b + A·t‖² has terms whose magnitudes add up to `sizes`. Each factor a has one rounding.
    quadratic.error = errorUp(sizes, count + 2) / 2;
  }
}

/**
 * A lower bound of offset + ‖r‖², where ‖r‖ ≥ √least - remainder. `least` may be off by one rounding. If the difference
 * is positive, it errs by under 3·u·√least, its square by 7·u·least, and taking off the margin is one more rounding.
 */
export function sumOfSquaresDown(offset: number, least: number, remainder: number): number {
  const norm = Math.sqrt(least) - remainder;
  return norm > 0 ? sumDown(offset, norm * norm - errorUp(least, 8)) : -Infinity;
}

/**
 * An upper bound of ½·(‖b + A·t‖² - least) where offset + ‖r‖² ≤ best, since there ‖b + A·t‖ ≤ √(best - offset) +
 * remainder. That has three roundings, so its square has seven, and two more follow.
 */
export function roomUp(offset: number, least: number, remainder: number, best: number): number {
  const norm = Math.sqrt(best - offset) + remainder;
  return (norm * norm - least + errorUp(norm * norm + Math.abs(least), 9)) / 2;
}

/**
 * For f = offset + ‖r‖², linearises the residuals, not f. By the mean-value theorem r(x) = b + A·t + e, where b is r at
 * the centre, A is the middle of the scaled Jacobian, and |e_k| is at most what the radii leave. So
 *
 *   ‖r‖ ≥ ‖b + A·t‖ - ‖e‖,
 *
 * and ‖b + A·t‖² is a convex quadratic in t. That solves for all the parameters that enter linearly at once, and its
 * error is in proportion to ‖r‖, which is small exactly where the search is hard.
 */
export const leastSquares: DeviceMaker = (landscape) => {
  const { memory, n, model, scratch } = landscape;
  const [residuals, jacobian] = [landscape.kernel("residuals"), landscape.kernel("jacobian")];
  if (!model.squares || !residuals || !jacobian || landscape.settings.maximize) return undefined;
  const { count, offset } = model.squares;
  const linearization = new Linearization(memory, n, count);
  const { quadratic } = linearization;

  function examine(frame: Frame, at: number): void {
    quadratic.scaleTo(frame);
    linearization.load(at);
    const shift = SHIFT * quadratic.error;
    if (!quadratic.minimize(shift)) return;
    const least = linearization.squares + 2 * quadratic.bound(shift);
    frame.bound(sumOfSquaresDown(offset[0], least, linearization.remainder), landscape.best);
    if (frame.alive) quadratic.contract(frame, roomUp(offset[0], least, linearization.remainder, landscape.best));
  }

  return {
    cost: (model.costs.residuals ?? 0) + (model.costs.jacobian ?? 0) + (count * n * n) / 2 + n * n * n + 20 * n,
    admits: (frame) => memory[frame.grade] >= Grade.CONTINUOUS && landscape.isBounded(frame) && !frame.hasCurvature,
    apply(batch): void {
      for (let k = 0; k < batch.count; k += 2) {
        const first = batch.frames[k];
        const second = batch.partner(k);
        const other = scratch[first === second ? 0 : 1];
        landscape.centreOf(first);
        landscape.centreOf(second);
        residuals(first.centre, scratch[0], second.centre, other);
        jacobian(first.box, scratch[0] + 2 * count, second.box, other + 2 * count);
        examine(first, scratch[0]);
        if (second !== first) examine(second, other);
      }
      landscape.count(batch.count, true);
    },
  };
};
