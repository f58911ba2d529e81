import { Grade } from "../../module/problem.js";
import { TAYLOR, THROTTLE } from "../../tuning.js";
import type { BoundingTest } from "../contractor.js";
import type { SearchNode } from "../node.js";
import { QuadraticModel } from "../quadratic-model.js";

/**
 * The second-order Taylor form, minimised over the box as a convex problem. It bounds f at every point of the box, and
 * removes only points where that bound is above the incumbent. A model that is not convex is made so by a shift, which
 * lowers the bound by up to shift·n/2. So a shift much above f's height over the incumbent, divided by n, is of no use.
 */
export const taylor: BoundingTest<"hessian"> = {
  needs: { kernels: ["hessian"], boundsOnly: false, grade: Grade.SMOOTH, box: "bounded" },
  native: true,
  create(context) {
    const { memory, n, model, kernels, incumbent } = context;
    const quadratic = new QuadraticModel(memory, n, kernels.hessian.pattern);

    function bound(node: SearchNode): void {
      quadratic.scaleTo(node);
      quadratic.expand(node);
      const usefulShift = (memory[node.atCentre] - incumbent.value) / n;
      let shift = 0;
      for (let tries = 0; !quadratic.minimize(shift); tries++) {
        if (tries === TAYLOR.shifts || !(usefulShift > 0)) return;
        shift = tries === 0 ? TAYLOR.firstShift * usefulShift : TAYLOR.shiftGrowth * shift;
      }
      quadratic.applyTo(node, memory[node.atCentre], shift, incumbent.value);
    }

    return {
      // Where a constraint may bind, the Lagrangian's form takes its place.
      admits: context.rows && ((node) => node.isFeasible),
      cost:
        (model.costs.hessian ?? 0) +
        (model.costs.gradient ?? 0) +
        TAYLOR.factorings * quadratic.matrix.work +
        THROTTLE.variableOverhead * n,
      apply(batch): void {
        context.evaluateHessians(batch);
        for (let k = 0; k < batch.count; k++) bound(batch.nodes[k]);
      },
    };
  },
};
