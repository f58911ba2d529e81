/** The bound and the contractor of the linear relaxation. `Relaxation` has their argument. */
import { RELAXATION } from "../../tuning.js";
import type { BoundingTest, Contractor } from "../contractor.js";
import type { Relaxation } from "./relaxation.js";

export const linearRelaxation: BoundingTest<"constraints"> = {
  needs: { kernels: ["constraints"], boundsOnly: false },
  create(context) {
    const relaxation = context.relaxation as Relaxation;
    return { apply: ({ nodes: [node] }, threshold) => relaxation.solve(node, threshold) };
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
      admits: () => relaxation.isSolved,
      apply: ({ nodes: [node] }) => relaxation.tighten(node, variables),
    };
  },
};
