/**
 * Forward-backward propagation (HC4), compiled: each kernel returns the part of a box on which some condition can hold.
 */
import { Grade, type Kernel } from "../../module/problem.js";
import type { SearchContext } from "../context.js";
import type { Contractor } from "../contractor.js";
import type { Batch, SearchNode } from "../node.js";

function propagate({ scratch }: SearchContext, kernel: Kernel, batch: Batch): void {
  for (let k = 0; k < batch.count; k += 2) {
    const a = batch.nodes[k];
    const b = batch.partner(k);
    kernel(a.box, scratch[0], b.box, scratch[a === b ? 0 : 1]);
    a.intersect(scratch[0]);
    if (a !== b) b.intersect(scratch[1]);
  }
}

/** Sets further input `index` of a node's box, given for the context's function, which may be -f. */
function setTarget(context: SearchContext, node: SearchNode, index: number, lo: number, hi: number): void {
  const { memory, n, settings } = context;
  memory[node.box + 2 * (n + index)] = settings.maximize ? -hi : lo;
  memory[node.box + 2 * (n + index) + 1] = settings.maximize ? -lo : hi;
}

/** At a global minimizer, and on the way to the infimum, f is defined and no higher than the incumbent. */
export const belowIncumbent: Contractor<"propagateValue"> = {
  needs: { kernels: ["propagateValue"], boundsOnly: false },
  native: true,
  create: (context) => ({
    cost: context.model.costs.narrow,
    apply(batch): void {
      for (let k = 0; k < batch.count; k++) setTarget(context, batch.nodes[k], 0, -Infinity, context.incumbent.value);
      propagate(context, context.kernels.propagateValue, batch);
      context.count(batch.count, false);
    },
  }),
};

/**
 * At a minimizer of a smooth f, a partial is 0, except that it may be positive on a lower bound or negative on an
 * upper.
 *
 * That still holds if f is undefined on some faces of the bounds, and smooth elsewhere. Move those faces in by ε. On what
 * is left f is smooth, so its minimizers there meet these conditions, and for a small ε only a box on a bound reaches a
 * moved face. Their values tend to the infimum with ε, and they include any global minimizer. No other test loses them
 * either, since on a box where f is defined it cannot tell the two problems apart.
 */
export const stationarity: Contractor<"propagateGradient"> = {
  needs: { kernels: ["propagateGradient"], boundsOnly: true, grade: Grade.SMOOTH, takesPoles: true, box: "bounded" },
  native: true,
  create: (context) => ({
    cost: context.model.costs.stationary,
    apply(batch): void {
      for (let k = 0; k < batch.count; k++) {
        const node = batch.nodes[k];
        for (let i = 0; i < context.n; i++) {
          const lo = context.onUpperBound(node, i) ? -Infinity : 0;
          setTarget(context, node, i, lo, context.onLowerBound(node, i) ? Infinity : 0);
        }
      }
      propagate(context, context.kernels.propagateGradient, batch);
      context.count(batch.count, true);
    },
  }),
};
