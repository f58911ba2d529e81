import { type Node, NodeSet } from "../../graph/node.js";
import { PROGRAMS } from "../../tuning.js";

/**
 * Counts the operations that a pass meets again, as it takes one row after another. Each row of a recurrence holds all
 * the steps before it, so work that is done row by row grows as the square of their number.
 */
export class Repeats {
  private readonly seen = new NodeSet();
  private count = 0;

  get areFew(): boolean {
    return this.count <= PROGRAMS.repeats;
  }

  add(nodes: readonly Node[]): this {
    for (const node of nodes) if (!node.isConstant && node.args.length > 0 && !this.seen.add(node)) this.count++;
    return this;
  }
}
