import { Output } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import { TAYLOR, THROTTLE } from "../../tuning.js";
import type { BoundingTest } from "../contractor.js";
import type { SearchNode } from "../node.js";
import { QuadraticModel } from "../quadratic-model.js";
import { boundByModel } from "./taylor.js";

/**
 * A convex quadratic that is below f on the box, which the kernel makes from the outer functions of f's terms. Its
 * coefficients take the place of those of Taylor's form, and the rest is the same.
 */
export const minorant: BoundingTest<"minorant" | "hessian"> = {
  needs: { kernels: ["minorant", "hessian"], boundsOnly: false, grade: Grade.SMOOTH, box: "bounded" },
  native: true,
  create(context) {
    const { memory, n, model, kernels, settings } = context;
    const quadratic = new QuadraticModel(memory, n, kernels.hessian.pattern);

    function writeInputs(node: SearchNode): void {
      context.centreAtMidpoint(node);
      node.hasCentre = false;
      for (let k = 0; k < 2 * n; k++) memory[node.box + 2 * n + k] = memory[node.centre + k];
      memory[node.box + 4 * n] = memory[node.box + 4 * n + 1] = settings.maximize ? -1 : 1;
    }

    return {
      // Its outputs go where the gradient at the centre and the Hessian would lie.
      admits: (node) => !node.hasHessian,
      cost: (model.costs.minorant ?? 0) + TAYLOR.factorings * quadratic.matrix.work + THROTTLE.variableOverhead * n,
      apply(batch): void {
        for (let k = 0; k < batch.count; k++) writeInputs(batch.nodes[k]);
        for (let k = 0; k < batch.count; k++) {
          const node = batch.nodes[k];
          if ((k & 1) === 0) kernels.minorant(node.box, node.atCentre, batch.partner(k).box, batch.partner(k).atCentre);
          if (memory[node.atCentre + Output.GRADE] === Grade.SMOOTH) boundByModel(context, quadratic, node);
        }
        context.count(batch.count, true);
      },
    };
  },
};
