import type { Graph } from "../graph/graph.js";
import { type Node, reachable } from "../graph/node.js";
import { meet } from "../graph/ops/sets.js";
import { append, inPairs, isLinear } from "../graph/sums.js";

/** An inverse rule for nodes that need one of their own: what the node's `result` allows of other nodes. */
export type Inverse = (node: Node, result: Node) => (readonly [Node, Node])[] | undefined;

/**
 * Backward propagation (HC4-Revise, on a graph). Given that each goal's node is defined and lies in its target, it
 * returns a narrower enclosure of each of the `wanted` nodes.
 *
 * From the goals down, a node's enclosure is met with what each operation that uses it allows, and then passed through
 * its own inverse rule. Operations with no inverse rule pass nothing on. In particular a `select` does not, so nothing
 * is asked of a side that may not be taken.
 */
export function propagate(
  g: Graph,
  goals: readonly (readonly [Node, Node])[],
  wanted: readonly Node[],
  inverse?: Inverse,
): Node[] {
  const allowed = new Map<Node, Node[]>();
  for (const [node, target] of goals) append(allowed, node, target);
  const narrowed = (node: Node): Node => {
    const limits = allowed.get(node) ?? [];
    // Meeting an intermediate sum tells its terms nothing that their own meets will not.
    return isLinear(g, node) && limits.length === 1
      ? limits[0]
      : inPairs([node, ...limits], (a, b) => g.apply(meet, [a, b]));
  };

  for (const node of reachable(allowed.keys(), (other) => other.isConstant).reverse()) {
    if (!allowed.has(node)) continue;
    if (node.op.invert === undefined) {
      for (const [other, limit] of inverse?.(node, narrowed(node)) ?? []) append(allowed, other, limit);
      continue;
    }
    const result = narrowed(node);
    for (const [index, arg] of node.args.entries()) {
      const limit = arg.isConstant ? undefined : node.op.invert(g, result, node.args, index, node.parameter);
      if (limit !== undefined) append(allowed, arg, limit);
    }
  }
  return wanted.map(narrowed);
}
