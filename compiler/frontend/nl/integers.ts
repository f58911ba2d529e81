/** What a model's integer and fixed variables make of an expression. */
import type { Graph } from "../../graph/graph.js";
import { type Node, NodeTable, reachable } from "../../graph/node.js";
import { variable } from "../../graph/ops/leaves.js";
import { round } from "../../graph/ops/steps.js";
import { isWholeNumber } from "../../graph/properties.js";
import type { Range } from "./segments.js";

export class Integers {
  private readonly images = new NodeTable<Node>();

  /** The bounds are the file's own, so that narrower ones change no expression's domain. */
  constructor(
    private readonly g: Graph,
    private readonly isInteger: readonly boolean[],
    private readonly bounds: readonly Range[],
  ) {}

  /**
   * The node with round(n) for each integer variable n, and its value for each fixed variable. At a feasible point
   * neither changes anything. But the graph then sees what is whole, or moves only in steps, by its form.
   */
  shownIn(root: Node): Node {
    const { images } = this;
    for (const node of reachable([root], (other) => images.has(other))) images.set(node, this.imageOf(node));
    return images.of(root);
  }

  /** Whether the node is a whole number at every feasible point where it is defined. */
  isWhole(node: Node): boolean {
    return isWholeNumber(this.shownIn(node));
  }

  private imageOf(node: Node): Node {
    const { g, images } = this;
    const { op, args, parameter } = node;
    if (op !== variable)
      return args.every((arg) => images.of(arg) === arg) ? node : g.apply(op, args.map(images.of), parameter);
    const { lo, hi } = this.bounds[parameter];
    if (lo === hi && Number.isFinite(lo)) return g.number(lo);
    return this.isInteger[parameter] ? g.apply(round, [node]) : node;
  }
}
