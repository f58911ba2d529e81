import { GIVING_UP, NARROWING } from "../tuning.js";
import type { NodeQueue } from "./queue.js";

/** Notices when a search cannot reach the goal of its phase. `work` is always the count of nodes examined so far. */
export class Watchdog {
  /** The `work` at which the current phase gives up. */
  private deadline = Infinity;
  private lengthBeforeNarrowing = 0;
  /** While the search is depth first: the `work` at the next review, and the least `queue.taken` that passes it. */
  private review: { readonly due: number; readonly taken: number } | undefined;
  private hasFailedReview = false;

  constructor(private readonly queue: NodeQueue) {}

  /** A node that was set aside or merged can hold the gap open, and so can the lack of a proof. Only a better incumbent helps then, so it sets a deadline. */
  stopsCertifying(work: number, threshold: number, lacksProof: boolean): boolean {
    const { setAside, merged, isOverBudget } = this.queue;
    if (!(lacksProof || Math.min(setAside.leastKey, merged.leastKey) < threshold)) this.deadline = Infinity;
    else if (this.deadline === Infinity) this.deadline = 2 * work + GIVING_UP.extraNodes;
    return this.hasFailedReview || isOverBudget || work > this.deadline;
  }

  beginNarrowing(work: number): void {
    this.deadline = NARROWING.workFactor * work + NARROWING.extraWork;
    this.lengthBeforeNarrowing = this.queue.length;
  }

  /** The minimizers may be too many to be isolated points. */
  stopsNarrowing(work: number): boolean {
    const { queue } = this;
    const growth = -queue.waiting.leastKey < NARROWING.fineWidth ? NARROWING.mostFineNodes : NARROWING.mostNodes;
    return queue.depthFirst || queue.length > this.lengthBeforeNarrowing + growth || work > this.deadline;
  }

  isOutOfMemory(threshold: number): boolean {
    return this.hasFailedReview || this.queue.isOverBudget || this.queue.merged.leastKey < threshold;
  }

  /**
   * Depth first, a search can go on for ever in little memory, so it has to dispose of some waiting nodes between two
   * reviews. It goes back to best first once half of their room is free.
   */
  reviewDepthFirst(work: number, incumbent: number): void {
    const { queue, review } = this;
    const { waiting, taken } = queue;
    if (review === undefined || work > review.due) {
      // Nodes that a later incumbent has cut off are otherwise left for the end.
      const { length } = waiting;
      waiting.purge(incumbent);
      this.hasFailedReview = review !== undefined && taken + length - waiting.length <= review.taken;
      this.review = {
        due: work + GIVING_UP.reviewPeriod + 2 * waiting.capacity,
        taken: taken + GIVING_UP.leastProgress * waiting.length,
      };
    }
    if (2 * waiting.length < waiting.capacity && queue.stack.length === 0) {
      queue.depthFirst = false;
      this.review = undefined;
    }
  }
}
