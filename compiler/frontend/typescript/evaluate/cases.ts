/** Counts, indices and table entries that branches on variables have left at one constant or another. */
import type { Graph } from "../../../graph/graph.js";
import type { Node } from "../../../graph/node.js";
import { equal, less, select, within } from "../../../graph/ops/logic.js";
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

/** A node's values where a condition holds and where it does not, if they are plain to see. */
function sidesOf(g: Graph, node: Node, condition: Node): readonly Node[] | undefined {
  if (node.isConstant) return [node, node];
  if (node === condition) return [g.one, g.zero];
  return node.op === select && node.args[0] === condition ? node.args.slice(1) : undefined;
}

/**
 * Combines case by case two values that the same branches choose among constants, or returns undefined for any others.
 * Taken apart, the two ends of `xs[i + 1] - xs[i]` overlap, and a table's step could not be proved other than 0.
 */
export function zipCases(g: Graph, a: Node, b: Node, combine: (a: Node, b: Node) => Node): Node | undefined {
  let branches = 0;
  const zip = (p: Node, q: Node): Node | undefined => {
    if (p.isConstant && q.isConstant) return combine(p, q);
    for (const { op, args } of [p, q]) {
      const [left, right] = op === select ? [p, q].map((node) => sidesOf(g, node, args[0])) : [];
      if (!left || !right || ++branches > MOST_BRANCHES) continue;
      const yes = zip(left[0], right[0]);
      const no = yes && zip(left[1], right[1]);
      return yes && no && g.select(args[0], yes, no);
    }
    return undefined;
  };
  return a.isConstant || b.isConstant ? undefined : zip(a, b);
}
