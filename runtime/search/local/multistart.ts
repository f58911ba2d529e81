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
    const { context, localSearch } = this;
    const { incumbent, memory, n } = context;
    if (this.steps > MULTISTART.freeSteps + work / MULTISTART.nodesPerStep) return;
    if (context.suggestion) this.followSuggestion();
    if (incumbent.value < incumbent.polished - MULTISTART.leastImprovement * Math.abs(incumbent.value)) {
      localSearch.x.set(incumbent.point);
    } else if (work >= this.due) {
      context.centreAtMidpoint(leading);
      for (let i = 0; i < n; i++) localSearch.x[i] = memory[leading.centre + 2 * i];
    } else return;
    this.steps += localSearch.run();
    incumbent.polished = incumbent.value;
    const period = Math.min(MULTISTART.periodShare * work, MULTISTART.periodRoots * Math.sqrt(work));
    this.due = work + period + MULTISTART.leastPeriod;
  }

  /** @host */
  private followSuggestion(): void {
    this.localSearch.x.set(this.context.suggestion as Float64Array);
    this.context.suggestion = undefined;
    this.steps += this.localSearch.run();
  }
}
