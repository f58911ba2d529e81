import { centres, meanValue, monotonicity, natural, pruning } from "./bounds/first-order.js";
import { leastSquares } from "./bounds/least-squares.js";
import { coercivity, concavity, taylor } from "./bounds/taylor.js";
import { chain } from "./bounds/tree.js";
import type { Landscape } from "./context.js";
import type { Device, DeviceMaker } from "./contractor.js";
import { newton } from "./contractors/newton.js";
import { belowBest, stationarity } from "./contractors/propagation.js";
import { Batch } from "./node.js";

/** In the order in which they run. A search needs `natural` and `centres`; each of the others is optional. */
export const DEVICES: Readonly<Record<string, DeviceMaker>> = {
  chain,
  belowBest,
  natural,
  monotonicity,
  centres,
  meanValue,
  pruning,
  coercivity,
  leastSquares,
  taylor,
  concavity,
  newton,
  stationarity,
};

/** How many plain examinations it is worth to be rid of a box: its halves, theirs, and so on. */
const WORTH = 6;
const LEVELS = 65;

/** Two levels for each time that all sides are halved: about -2·log2(size). */
function levelOf(size: number): number {
  const scaled = size * size * 4e9;
  return scaled >= 1 ? Math.clz32(scaled) : 32 + Math.clz32(scaled * 4e9);
}

/**
 * Runs a costly device only where it has been paying. What pays depends on the size of the box, a Hessian being useless
 * on a wide one, so each level of size keeps its own account. One that is overdrawn still earns a little for each box
 * that it lets pass, and so the device is tried again now and then.
 */
class Gate {
  private readonly balances: Float64Array;

  /** `price` is the gain that one use has to bring, where ruling out a box is 1. */
  constructor(private readonly price: number) {
    this.balances = new Float64Array(LEVELS).fill(3 * price);
  }

  opens(level: number): boolean {
    if (this.balances[level] > 0) return true;
    this.balances[level] += this.price / 60;
    return false;
  }

  settle(level: number, gain: number): void {
    this.balances[level] = Math.min(this.balances[level] + gain - this.price, 24 * this.price);
  }
}

export class Pipeline {
  private readonly devices: Device[];
  private readonly gates: (Gate | undefined)[];
  private readonly batch = new Batch();
  private readonly before: Float64Array;

  constructor(
    private readonly landscape: Landscape,
    makers: readonly DeviceMaker[],
  ) {
    const { costs } = landscape.model;
    const plain = (costs.gradient ?? 0) + (costs.value ?? 0) + 20 * landscape.n + 100;
    this.devices = makers.flatMap((make) => make(landscape) ?? []);
    this.gates = this.devices.map(({ cost }) =>
      cost === undefined ? undefined : new Gate(Math.min(0.6, cost / (WORTH * plain))),
    );
    this.before = new Float64Array(landscape.frames.length);
  }

  /** Examines the first `count` frames. A box whose lower bound is within `slack` of the best value needs no more. */
  examine(count: number, slack: number): void {
    const { landscape, batch, before } = this;
    for (let k = 0; k < count; k++) landscape.frames[k].level = levelOf(landscape.sizeOf(landscape.frames[k]));
    for (let d = 0; d < this.devices.length; d++) {
      const device = this.devices[d];
      const gate = this.gates[d];
      batch.count = 0;
      for (let k = 0; k < count; k++) {
        const frame = landscape.frames[k];
        if (!frame.alive || (gate && frame.lower >= landscape.best - slack)) continue;
        if (device.admits?.(frame) === false || gate?.opens(frame.level) === false) continue;
        before[batch.count] = frame.kept;
        frame.kept = 1;
        batch.add(frame);
      }
      if (batch.count > 0) device.apply(batch);
      for (let k = 0; k < batch.count; k++) {
        const frame = batch.frames[k];
        const isDone = !frame.alive || frame.lower >= landscape.best - slack;
        gate?.settle(frame.level, isDone ? 1 : 1 - frame.kept * (frame.gapAxis < 0 ? 1 : 0.7));
        frame.kept *= before[k];
      }
    }
  }
}
