import { Grade } from "../../module/problem.js";
import type { Contractor } from "../contractor.js";

/**
 * The monotonicity test. Where a partial has one sign, f is least on the downhill face, as long as f is defined all the
 * way there; a jump on the way would have made the partial unbounded. If f also goes on past that face, continuous and
 * within the bounds, then every point of the box has a lower one beside it.
 */
export const monotonicity: Contractor = {
  needs: { kernels: [], boundsOnly: true, grade: Grade.DEFINED },
  native: true,
  create: (context) => ({
    apply(batch): void {
      const { memory, n, domain } = context;
      for (let k = 0; k < batch.count; k++) {
        const node = batch.nodes[k];
        const isOpen = memory[node.grade] >= Grade.OPEN;
        for (let i = 0; i < n && node.alive; i++) {
          if (memory[node.gradient + 2 * i] > 0) {
            if (isOpen && !context.onLowerBound(node, i)) node.alive = false;
            else node.shrink(i, -Infinity, Math.max(memory[node.box + 2 * i], domain.inner[2 * i]));
          } else if (memory[node.gradient + 2 * i + 1] < 0) {
            if (isOpen && !context.onUpperBound(node, i)) node.alive = false;
            else node.shrink(i, Math.min(memory[node.box + 2 * i + 1], domain.inner[2 * i + 1]), Infinity);
          }
        }
      }
    },
  }),
};
