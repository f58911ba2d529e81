import type { Int } from "../numeric/arena.js";
import { zeros } from "../numeric/zeros.js";
import { THROTTLE } from "../tuning.js";
import type { SearchContext } from "./context.js";

const SIZE_CLASSES = 65;

/** A little under 2^32, so that `clz32` is a logarithm on (0, 1]. */
const WORD = 4e9;

/** About -2·log2(size), up to 64: two classes for each time that all sides are halved. */
export function sizeClassOf(size: number): number {
  const scaled = size * size * WORD;
  return scaled >= 1 ? Math.clz32(scaled) : 32 + Math.clz32(scaled * WORD);
}

/**
 * Turns an expensive contractor off where it has not been effective. That depends on the size of the box, a Hessian
 * being useless on a wide one, so each size class has a score of its own: the capped running sum of the gains, less the
 * gain that the cost requires of each run. The contractor runs while the score is positive. A score that is not rises a
 * little with each node that is skipped, so the contractor is tried again now and then.
 *
 * It counts operations and reads no clock, so a search on one thread is deterministic.
 */
export class Throttle {
  private readonly scores: Float64Array;
  /** The mean gain at which the contractor saves as much work as it takes. */
  private readonly required: number;
  /** The nodes that are skipped for each run without gain. The longer a search, the less a late start costs. */
  private period: number = THROTTLE.retryPeriod;

  constructor(cost: number, { model, n, relaxation }: SearchContext) {
    const { gradient = 0, value = 0 } = model.costs;
    const plainCost =
      gradient + value + THROTTLE.variableOverhead * n + THROTTLE.nodeOverhead + (relaxation?.cost ?? 0);
    this.required = Math.min(THROTTLE.mostRequired, cost / (THROTTLE.savedNodes * plainCost));
    this.scores = zeros(SIZE_CLASSES).fill(THROTTLE.trialRuns * this.required);
  }

  allows(sizeClass: Int): boolean {
    if (this.scores[sizeClass] > 0) return true;
    this.scores[sizeClass] += this.required / this.period;
    if (this.period < THROTTLE.longestPeriod) this.period += THROTTLE.periodStep;
    return false;
  }

  /** `gain` is the share of a node that one run disposed of. */
  record(sizeClass: Int, gain: number): void {
    const { scores, required } = this;
    // Depth first, failures come in long streaks. So the longer the wait after them, the more of them it takes.
    const most = (THROTTLE.mostRuns / THROTTLE.retryPeriod) * this.period * required;
    scores[sizeClass] = Math.min(scores[sizeClass] + gain - required, most);
  }
}
