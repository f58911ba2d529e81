import { Output } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import { errorUp, TINY } from "../../numeric/rounding.js";
import { zeros } from "../../numeric/zeros.js";
import { MOST_NEWTON_VARIABLES, THROTTLE } from "../../tuning.js";
import type { Contractor } from "../contractor.js";
import type { SearchNode } from "../node.js";

/** Inverts the leading k × k block of `a` into `y` by Gauss-Jordan, in plain doubles. Both have rows of length n. */
function invert(a: Float64Array, y: Float64Array, k: number, n: number): void {
  for (let i = 0; i < k; i++) for (let j = 0; j < k; j++) y[i * n + j] = i === j ? 1 : 0;
  for (let column = 0; column < k; column++) {
    let pivot = column;
    for (let i = column + 1; i < k; i++) if (Math.abs(a[i * n + column]) > Math.abs(a[pivot * n + column])) pivot = i;
    const scale = 1 / a[pivot * n + column];
    for (let j = 0; j < k; j++) {
      const fromA = a[pivot * n + j] * scale;
      const fromY = y[pivot * n + j] * scale;
      a[pivot * n + j] = a[column * n + j];
      y[pivot * n + j] = y[column * n + j];
      a[column * n + j] = fromA;
      y[column * n + j] = fromY;
    }
    for (let i = 0; i < k; i++) {
      const factor = a[i * n + column];
      for (let j = 0; j < k && i !== column && factor !== 0; j++) {
        a[i * n + j] -= factor * a[column * n + j];
        y[i * n + j] -= factor * y[column * n + j];
      }
    }
  }
}

/**
 * Interval Newton on ∇f = 0, in the form of Hansen and Sengupta: one preconditioned Gauss-Seidel sweep. At a minimizer
 * x, the partial by each variable that is off its bounds is 0, and by the mean-value theorem it equals g + H·(x - c)
 * for some H in the enclosure. Any combination Y of those equations holds too; with Y near the inverse of H, equation i
 * is nearly x_i alone, and is solved for it.
 *
 * Intervals are held as middle and radius. Every rounding on the way to x_i - c_i acts as a relative change of the
 * entries of H and g, so each radius is widened once, by all that its entry can meet: 2 roundings as it is loaded, n in
 * the product with Y, 3 in the product with |x_j - c_j|, n + 1 in `spread`, and 2 in the quotient and its operand.
 */
export const newton: Contractor<"hessian"> = {
  needs: { kernels: ["hessian"], boundsOnly: true, grade: Grade.SMOOTH, box: "bounded" },
  native: true,
  create(context) {
    const { memory, n, model } = context;
    const { pattern } = context.kernels.hessian;
    if (n > MOST_NEWTON_VARIABLES) return undefined;
    // Column n holds g.
    const [middles, radii] = [zeros(n * (n + 1)), zeros(n * (n + 1))];
    const [block, inverse] = [zeros(n * n), zeros(n * n)];
    const free = new Int32Array(n);

    function load(entry: number, at: number): void {
      const lo = memory[at];
      const hi = memory[at + 1];
      const middle = lo / 2 + hi / 2;
      middles[entry] = middle;
      radii[entry] = Math.max(hi - middle, middle - lo) + errorUp(Math.max(-lo, hi), 2 * n + 8);
    }

    function gaussSeidelStep(node: SearchNode, equation: number, k: number): void {
      const i = free[equation];
      let constant = 0;
      let spread = 0;
      let diagonal = 0;
      let diagonalRadius = 0;
      for (let j = 0; j <= n; j++) {
        let middle = 0;
        let radius = 0;
        for (let r = 0; r < k; r++) {
          middle += inverse[equation * n + r] * middles[free[r] * (n + 1) + j];
          radius += Math.abs(inverse[equation * n + r]) * radii[free[r] * (n + 1) + j];
        }
        // For the underflows in these products. That of column n also covers those in `spread` and in the quotients.
        radius += TINY;
        if (j === n) {
          constant = -middle;
          spread += radius;
        } else if (j === i) {
          diagonal = middle;
          diagonalRadius = radius;
        } else {
          const side = node.box + 2 * j;
          const c = node.centre + 2 * j;
          spread += (Math.abs(middle) + radius) * Math.max(memory[c + 1] - memory[side], memory[side + 1] - memory[c]);
        }
      }
      // The diagonal is near 1 unless Y is no inverse. A large one would divide TINY away, and a sum that overflowed on
      // the way says nothing of its total.
      if (!(diagonalRadius < diagonal && diagonal < 2 && Math.abs(constant) < Infinity)) return;
      const small = diagonal - diagonalRadius;
      const large = diagonal + diagonalRadius;
      const lo = constant - spread;
      const hi = constant + spread;
      node.shrinkAround(i, lo / (lo < 0 ? small : large), hi / (hi > 0 ? small : large));
    }

    function contract(node: SearchNode): void {
      let k = 0;
      for (let i = 0; i < n; i++) {
        if (!context.onLowerBound(node, i) && !context.onUpperBound(node, i)) free[k++] = i;
        load(i * (n + 1) + n, node.atCentre + Output.PARTIALS + 2 * i);
      }
      for (let e = 0; e < pattern.length; e += 2) {
        load(pattern[e] * (n + 1) + pattern[e + 1], node.hessian + e);
        load(pattern[e + 1] * (n + 1) + pattern[e], node.hessian + e);
      }
      for (let r = 0; r < k; r++) for (let s = 0; s < k; s++) block[r * n + s] = middles[free[r] * (n + 1) + free[s]];
      invert(block, inverse, k, n);
      for (let equation = 0; equation < k && node.alive; equation++) gaussSeidelStep(node, equation, k);
    }

    return {
      cost:
        ((model.costs.hessian ?? 0) + (model.costs.gradient ?? 0)) / 2 + 2 * n * n * n + THROTTLE.variableOverhead * n,
      apply(batch): void {
        context.evaluateHessians(batch);
        for (let k = 0; k < batch.count; k++) contract(batch.nodes[k]);
      },
    };
  },
};
