import { Grade } from "../../module/problem.js";
import { TAYLOR, THROTTLE } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import type { BoundingTest } from "../contractor.js";
import type { SearchNode } from "../node.js";
import { QuadraticModel } from "../quadratic-model.js";

/**
 * Minimizes over the box the quadratic whose coefficients are at the node's `atCentre` and `hessian`, as a convex problem.
 * It removes only points where that is above the incumbent. A model that is not convex is made so by a shift, which lowers
 * the bound by up to shift·n/2. So a shift much above the model's height over the incumbent, divided by n, is of no use.
 */
export function boundByModel(
  { memory, n, incumbent }: SearchContext,
  quadratic: QuadraticModel,
  node: SearchNode,
): void {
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

/** The second-order Taylor form, which bounds f at every point of the box. */
export const taylor: BoundingTest<"hessian"> = {
  needs: { kernels: ["hessian"], boundsOnly: false, grade: Grade.SMOOTH, box: "bounded" },
  native: true,
  create(context) {
    const { memory, n, model, kernels } = context;
    const quadratic = new QuadraticModel(memory, n, kernels.hessian.pattern);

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
        for (let k = 0; k < batch.count; k++) boundByModel(context, quadratic, batch.nodes[k]);
      },
    };
  },
};
