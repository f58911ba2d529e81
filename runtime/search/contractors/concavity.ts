import { Grade } from "../../module/problem.js";
import type { Int } from "../../numeric/arena.js";
import type { Contractor } from "../contractor.js";

/**
 * The concavity test. Where ∂²f/∂x_i² < 0, no minimizer has x_i strictly between its bounds. It runs only where another
 * contractor has evaluated the Hessian.
 */
export const concavity: Contractor<"hessian"> = {
  needs: { kernels: ["hessian"], boundsOnly: true, grade: Grade.SMOOTH, box: "bounded" },
  native: true,
  create: (context) => ({
    admits: (node) => node.hasHessian,
    apply(batch): void {
      const { memory, domain } = context;
      const { pattern } = context.kernels.hessian;
      for (let k = 0; k < batch.count; k++) {
        const node = batch.nodes[k];
        for (let e = 0; e < pattern.length; e += 2) {
          const i: Int = pattern[e];
          if (i !== pattern[e + 1] || !(memory[node.hessian + e + 1] < 0)) continue;
          const lo = context.onLowerBound(node, i) ? domain.inner[2 * i] : -Infinity;
          node.exclude(i, lo, context.onUpperBound(node, i) ? domain.inner[2 * i + 1] : Infinity);
        }
      }
    },
  }),
};
