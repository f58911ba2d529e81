import { Grade } from "../../module/problem.js";
import { errorUp, magnitudeUp, sumDown } from "../../numeric/rounding.js";
import { LEAST_SQUARES_SHIFT, THROTTLE } from "../../tuning.js";
import type { BoundingTest } from "../contractor.js";
import type { SearchNode } from "../node.js";
import { QuadraticModel } from "../quadratic-model.js";

/** The residuals on a box as b + A·t + e, where x = centre + radius·t. */
export class Linearization {
  /** ½‖b + A·t‖² - ½·`squares`, to within its `error`. */
  readonly quadratic: QuadraticModel;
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
    this.quadratic = new QuadraticModel(memory, n);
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
 * An upper bound of ½·(‖b + A·t‖² - least) where offset + ‖r‖² ≤ incumbent, since there ‖b + A·t‖ ≤ √(incumbent -
 * offset) + remainder. That has three roundings, so its square has seven, and two more follow.
 */
export function roomUp(offset: number, least: number, remainder: number, incumbent: number): number {
  const norm = Math.sqrt(incumbent - offset) + remainder;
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
export const leastSquares: BoundingTest<"squares"> = {
  needs: { kernels: ["squares"], boundsOnly: false, grade: Grade.CONTINUOUS, box: "bounded" },
  create(context) {
    const { memory, n, model, scratch, incumbent } = context;
    const { residuals, jacobian, count, offset } = context.kernels.squares;
    const linearization = new Linearization(memory, n, count);
    const { quadratic } = linearization;

    function bound(node: SearchNode, at: number): void {
      quadratic.scaleTo(node);
      linearization.load(at);
      const shift = LEAST_SQUARES_SHIFT * quadratic.error;
      if (!quadratic.minimize(shift)) return;
      const least = linearization.squares + 2 * quadratic.bound(shift);
      node.bound(sumOfSquaresDown(offset[0], least, linearization.remainder), incumbent.value);
      if (node.alive) quadratic.contract(node, roomUp(offset[0], least, linearization.remainder, incumbent.value));
    }

    return {
      cost:
        (model.costs.residuals ?? 0) +
        (model.costs.jacobian ?? 0) +
        (count * n * n) / 2 +
        n * n * n +
        THROTTLE.variableOverhead * n,
      // It would move the centre, at which a node with a Hessian has its gradient.
      admits: (node) => !node.hasHessian,
      apply(batch): void {
        for (let k = 0; k < batch.count; k += 2) {
          const first = batch.nodes[k];
          const second = batch.partner(k);
          const other = scratch[first === second ? 0 : 1];
          context.centreAtMidpoint(first);
          context.centreAtMidpoint(second);
          residuals(first.centre, scratch[0], second.centre, other);
          jacobian(first.box, scratch[0] + 2 * count, second.box, other + 2 * count);
          bound(first, scratch[0]);
          if (second !== first) bound(second, other);
        }
        context.count(batch.count, true);
      },
    };
  },
};
