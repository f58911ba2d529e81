/** Backward propagation, compiled: each kernel returns the part of a box on which some condition can hold. */
import type { Kernel } from "../../module/problem.js";
import type { Landscape } from "../context.js";
import type { DeviceMaker } from "../contractor.js";
import type { Batch, Frame } from "../node.js";

function contract({ scratch }: Landscape, kernel: Kernel, batch: Batch): void {
  for (let k = 0; k < batch.count; k += 2) {
    const a = batch.frames[k];
    const b = batch.partner(k);
    kernel(a.box, scratch[0], b.box, scratch[a === b ? 0 : 1]);
    a.intersect(scratch[0]);
    if (a !== b) b.intersect(scratch[1]);
  }
}

/** Sets further input `index` of a frame's box, given for the landscape's function, which may be -f. */
function aim({ memory, n, settings }: Landscape, frame: Frame, index: number, lo: number, hi: number): void {
  memory[frame.box + 2 * (n + index)] = settings.maximize ? -hi : lo;
  memory[frame.box + 2 * (n + index) + 1] = settings.maximize ? -lo : hi;
}

/** At a global minimiser, and on the way to the infimum, f is defined and no higher than the best value known. */
export const belowBest: DeviceMaker = (landscape) => {
  const kernel = landscape.kernel("narrow");
  return (
    kernel && {
      cost: landscape.model.costs.narrow,
      apply(batch): void {
        for (let k = 0; k < batch.count; k++) aim(landscape, batch.frames[k], 0, -Infinity, landscape.best);
        contract(landscape, kernel, batch);
        landscape.count(batch.count, false);
      },
    }
  );
};

/** At a minimiser of a smooth f, a partial is 0, except that it may be positive on a lower bound or negative on an upper. */
export const stationarity: DeviceMaker = (landscape) => {
  const kernel = landscape.kernel("stationary");
  return (
    kernel && {
      cost: landscape.model.costs.stationary,
      admits: (frame) => landscape.isSmoothAndBounded(frame),
      apply(batch): void {
        for (let k = 0; k < batch.count; k++) {
          const frame = batch.frames[k];
          for (let i = 0; i < landscape.n; i++) {
            const lo = landscape.onUpperBound(frame, i) ? -Infinity : 0;
            aim(landscape, frame, i, lo, landscape.onLowerBound(frame, i) ? Infinity : 0);
          }
        }
        contract(landscape, kernel, batch);
        landscape.count(batch.count, true);
      },
    }
  );
};
