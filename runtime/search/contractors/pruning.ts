import { Grade } from "../../module/problem.js";
import { down, errorUp, sumDown, sumUp } from "../../numeric/rounding.js";
import { THROTTLE } from "../../tuning.js";
import { fall, totalFallUp } from "../bounds/mean-value.js";
import type { SearchContext } from "../context.js";
import type { Contractor } from "../contractor.js";
import type { SearchNode } from "../node.js";

function prune(context: SearchContext, node: SearchNode): void {
  const { memory, n, incumbent } = context;
  const height = memory[node.atCentre] - incumbent.value;
  if (!(height > 0 && memory[node.grade] >= Grade.CONTINUOUS)) return;
  // The difference above, the one here, and the sum that gives `excess`.
  const spare = height - errorUp(height, 3);
  const total = totalFallUp(context, node);
  for (let i = 0; i < n && node.alive; i++) {
    // Taking out a fall as it was computed leaves the others with all of the margin, which counts this difference.
    const excess = spare + (fall(memory, node, i) - total);
    if (!(excess > 0)) continue;
    const falls = Math.max(-memory[node.gradient + 2 * i], 0);
    const rises = Math.max(memory[node.gradient + 2 * i + 1], 0);
    const from = rises > 0 ? sumUp(memory[node.centre + 2 * i + 1], -down(excess / rises)) : -Infinity;
    const to = falls > 0 ? sumDown(memory[node.centre + 2 * i], down(excess / falls)) : Infinity;
    node.exclude(i, from, to);
  }
}

/**
 * The pruning step of Sotiropoulos and Grapsa, in n variables. Even with every other variable descending all that it
 * can, f is above the incumbent by `excess` where x_i = c_i. To lose that, x_i has to move excess / |F'_i| away.
 *
 * It needs f continuous on the box, and tests that itself: the throttle counts a box with a jump as a run without gain.
 */
export const pruning: Contractor = {
  needs: { kernels: [], boundsOnly: false, centre: true },
  native: true,
  create: (context) => ({
    cost: THROTTLE.variableOverhead * context.n,
    apply(batch): void {
      for (let k = 0; k < batch.count; k++) prune(context, batch.nodes[k]);
    },
  }),
};
