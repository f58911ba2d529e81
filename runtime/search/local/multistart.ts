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
    if (this.steps > MULTISTART.freeSteps + work / MULTISTART.nodesPerStep) return;
    if (this.isImproved || this.context.suggestion || work >= this.due) this.run(leading, work);
  }

  private get isImproved(): boolean {
    const { value, polished } = this.context.incumbent;
    return value < polished - MULTISTART.leastImprovement * Math.abs(value);
  }

  /** @host */
  private run(leading: SearchNode, work: number): void {
    const { context, isImproved } = this;
    const { incumbent } = context;
    if (!isImproved && !context.suggestion) context.suggest(leading);
    const start = (!isImproved && context.suggestion) || incumbent.point;
    if (!isImproved) context.suggestion = undefined;
    this.steps += this.localSearch.from(start);
    incumbent.polished = incumbent.value;
    this.due = MULTISTART.periodGrowth * work + MULTISTART.leastPeriod;
  }
}
