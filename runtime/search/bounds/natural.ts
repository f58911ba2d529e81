import { Grade } from "../../module/problem.js";
import type { BoundingTest } from "../contractor.js";

/** The natural interval extension. The contractors after it read the grade and the gradient that it leaves. */
export const naturalExtension: BoundingTest = {
  needs: { kernels: [], boundsOnly: false },
  native: true,
  create: (context) => ({
    apply(batch): void {
      const { memory, kernels, incumbent } = context;
      for (let k = 0; k < batch.count; k += 2) {
        const a = batch.nodes[k];
        const b = batch.partner(k);
        kernels.gradient(a.box, a.value, b.box, b.value);
      }
      context.count(batch.count, true);
      for (let k = 0; k < batch.count; k++) {
        const node = batch.nodes[k];
        node.bound(memory[node.value], incumbent.value);
        if (memory[node.grade + 1] === Grade.UNDEFINED) node.alive = false;
      }
    },
  }),
};
