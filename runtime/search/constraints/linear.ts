/** The bound and the contractor of the linear relaxation. `Relaxation` has their argument. */
import { RELAXATION } from "../../tuning.js";
import type { BoundingTest, Contractor } from "../contractor.js";
import type { Relaxation } from "./relaxation.js";

export const linearRelaxation: BoundingTest<"constraints"> = {
  needs: { kernels: ["constraints"], boundsOnly: false },
  create(context) {
    const relaxation = context.relaxation as Relaxation;
    return {
      apply({ nodes: [node] }, threshold): void {
        if (node.lower < threshold) relaxation.solve(node, threshold);
      },
    };
  },
};

export const boundTightening: Contractor<"constraints"> = {
  needs: { kernels: ["constraints"], boundsOnly: false },
  create(context) {
    const { n } = context;
    const relaxation = context.relaxation as Relaxation;
    // Only the bounds of an atom's variables make the relaxation any tighter.
    const operands = context.model.constraints?.atoms.flatMap((atom) => atom.operands) ?? [];
    const nonlinear = new Set(operands.flatMap((form) => [...relaxation.forms[form].columns]).filter((j) => j < n));
    const variables = Int32Array.from(nonlinear.size > 0 ? nonlinear : context.incumbent.point.keys());
    return {
      cost: RELAXATION.tighteningCost * variables.length * relaxation.cost,
      // It gains most from an incumbent, so it waits until the heuristics have had their first turn.
      admits: () => relaxation.isSolved && context.stats.boxes > 1,
      apply: ({ nodes: [node] }) => relaxation.tighten(node, variables),
    };
  },
};
