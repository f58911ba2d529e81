import type { BoundingTest } from "../contractor.js";

/**
 * A linear function that is below f wherever that is defined in the box. Its least value is a lower bound, and where it
 * is above the incumbent there is no minimizer. The kernel works out both, with all the rounding.
 */
export const linearUnderestimator: BoundingTest<"underestimate"> = {
  needs: { kernels: ["underestimate"], boundsOnly: false },
  native: true,
  create: (context) => ({
    cost: context.model.costs.underestimate,
    apply(batch): void {
      const { memory, n, scratch, incumbent, kernels, settings } = context;
      for (let k = 0; k < batch.count; k++) {
        const inputs = batch.nodes[k].box + 2 * n;
        memory[inputs] = memory[inputs + 1] = settings.maximize ? -1 : 1;
        memory[inputs + 2] = -Infinity;
        memory[inputs + 3] = incumbent.value;
      }
      for (let k = 0; k < batch.count; k++) {
        const node = batch.nodes[k];
        const outputs = scratch[k & 1];
        if ((k & 1) === 0) kernels.underestimate(node.box, outputs, batch.partner(k).box, scratch[1]);
        node.bound(memory[outputs + 2 * n], incumbent.value);
        if (node.alive) node.intersect(outputs);
      }
      context.count(batch.count, false);
    },
  }),
};
