import { Grade } from "../../module/problem.js";
import { magnitudeUp } from "../../numeric/rounding.js";
import { COERCIVITY } from "../../tuning.js";
import type { Contractor } from "../contractor.js";
import type { SearchNode } from "../node.js";
import { QuadraticModel } from "../quadratic-model.js";

/**
 * A distance d past which height - norm·d + ½·λ·d² is above `incumbent`: the positive root is at most 2·norm/λ +
 * √(2·depth/λ). The second term has five roundings. Its roots are taken apart, so that none magnifies an underflow.
 */
export function escapeUp(height: number, norm: number, lambda: number, incumbent: number): number {
  const depth = Math.max(0, incumbent - height);
  return magnitudeUp((2 * norm) / lambda + Math.sqrt(2 * depth) / Math.sqrt(lambda), 5);
}

/**
 * Makes an unbounded box bounded, where f is uniformly convex on it. If the Hessian exceeds λ throughout, then at a
 * distance d from a point c of the box, f ≥ f(c) - ‖∇f(c)‖·d + ½·λ·d², which passes the incumbent at some d.
 */
export const coercivity: Contractor<"hessian"> = {
  needs: { kernels: ["hessian"], boundsOnly: false, grade: Grade.SMOOTH, box: "unbounded" },
  native: true,
  create(context) {
    const { memory, n, kernels, domain, incumbent } = context;
    if (domain.outer.every(Number.isFinite)) return undefined;
    const quadratic = new QuadraticModel(memory, n, kernels.hessian.pattern);
    for (let i = 0; i < n; i++) quadratic.radius[i] = domain.isFixed(i) ? 0 : 1;

    function contract(node: SearchNode): void {
      quadratic.expand(node);
      let lambda = -Infinity;
      for (const entry of quadratic.matrix.entries) lambda = Math.max(lambda, entry / 2);
      for (let tries = 0; !quadratic.exceeds(lambda); tries++) {
        if (tries === COERCIVITY.reductions) return;
        lambda /= COERCIVITY.reduction;
      }
      const reach = escapeUp(memory[node.atCentre], quadratic.gradientNormUp(), lambda, incumbent.value);
      for (let i = 0; i < n; i++) node.shrinkAround(i, -reach, reach);
    }

    return {
      apply(batch): void {
        context.evaluateHessians(batch);
        for (let k = 0; k < batch.count; k++) {
          contract(batch.nodes[k]);
          // That Hessian is of an unbounded box, and the other contractors' arguments are about bounded ones.
          batch.nodes[k].hasHessian = false;
        }
      },
    };
  },
};
