/** Conditions, which are nodes with the values 0 and 1. */

import { equation } from "../../graph/conditions.js";
import type { Graph } from "../../graph/graph.js";
import type { Node } from "../../graph/node.js";
import { both } from "../../graph/ops/logic.js";
import { has } from "../../graph/properties.js";

/** Whole numbers, such as counts, are compared halfway between two of them, where rounding cannot leave a tie in doubt. */
export class Comparisons {
  constructor(
    private readonly g: Graph,
    private readonly isWhole: (node: Node) => boolean,
  ) {}

  below(a: Node, b: Node): Node {
    const { g } = this;
    return g.less(a, this.areWhole(a, b) ? g.sub(b, g.number(0.5)) : b);
  }

  atMost(a: Node, b: Node): Node {
    return this.g.not(this.below(b, a));
  }

  /** a = b, exactly. */
  same(a: Node, b: Node): Node {
    return this.areWhole(a, b) ? both(this.g, this.atMost(a, b), this.atMost(b, a)) : this.g.equal(a, b);
  }

  /** a = b, which `equalityTolerance` may loosen. */
  equation(a: Node, b: Node): Node {
    return this.areWhole(a, b) ? this.same(a, b) : equation(this.g, this.same(a, b), a, b);
  }

  /** A number may stand for a condition, and is true unless it is 0. */
  truthOf(node: Node): Node {
    const { g } = this;
    return has(g, node, ["quantity"]) ? g.not(this.same(node, g.zero)) : node;
  }

  private areWhole(a: Node, b: Node): boolean {
    return this.isWhole(a) && this.isWhole(b);
  }
}
