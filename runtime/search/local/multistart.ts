import { MULTISTART } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import type { SearchNode } from "../node.js";
import { LocalSearch } from "./local-search.js";

/**
 * Decides when to search locally, and from where: from each new incumbent, from the context's suggestion, and at
 * growing intervals from the leading node.
 */
export class Multistart {
  private readonly localSearch: LocalSearch;
  /** The steps that all local searches have taken. */
  private steps = 0;
  /** The count of nodes at which the leading one is next used. */
  private due = 0;

  constructor(private readonly context: SearchContext) {
    this.localSearch = new LocalSearch(context);
  }

  /** `work` is the count of nodes examined so far. */
  runIfDue(leading: SearchNode, work: number): void {
    const { context } = this;
    const { incumbent } = context;
    if (this.steps > MULTISTART.freeSteps + work / MULTISTART.nodesPerStep) return;
    if (incumbent.value < incumbent.polished - MULTISTART.leastImprovement * Math.abs(incumbent.value)) {
      this.run(incumbent.point, work);
      return;
    }
    if (!context.suggestion && work >= this.due) context.suggest(leading);
    if (context.suggestion) this.run(context.suggestion, work);
    context.suggestion = undefined;
  }

  private run(start: Float64Array, work: number): void {
    const { incumbent } = this.context;
    this.steps += this.localSearch.from(start);
    incumbent.polished = incumbent.value;
    this.due = MULTISTART.periodGrowth * work + MULTISTART.leastPeriod;
  }
}
