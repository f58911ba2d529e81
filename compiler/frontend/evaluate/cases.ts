/** Counts and indices that branches on variables have left at one whole number or another. */
import type { Graph } from "../../graph/graph.js";
import type { Node } from "../../graph/node.js";
import { equal, less, select, within } from "../../ops/logic.js";
import { Real, type Value } from "./values.js";

const MOST_BRANCHES = 100;

/** Rebuilds such a value from its cases, or returns undefined for any other. */
export function foldCases<T>(
  g: Graph,
  value: Value,
  leaf: (whole: Node) => T,
  join: (condition: Node, yes: T, no: T) => T,
): T | undefined {
  if (!(value instanceof Real) || value.double !== undefined) return undefined;
  const done = new Map<Node, T | undefined>();
  const fold = (node: Node): T | undefined => {
    if (node.exact?.isInteger) return leaf(node);
    if (node.op === less || node.op === equal) return join(node, leaf(g.one), leaf(g.zero));
    if (node.op === within && node.args[0].exact?.isInteger) {
      return join(g.whereDefined(g.one, node.args[1]), leaf(node.args[0]), leaf(node.args[0]));
    }
    if (node.op !== select || done.has(node) || done.size > MOST_BRANCHES) return done.get(node);
    done.set(node, undefined);
    const yes = fold(node.args[1]);
    const no = yes === undefined ? undefined : fold(node.args[2]);
    if (no !== undefined) done.set(node, join(node.args[0], yes as T, no));
    return done.get(node);
  };
  return fold(value.node);
}
