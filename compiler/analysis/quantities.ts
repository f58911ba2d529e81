/**
 * Finds subexpressions that depend on the variables only through one quantity, as a pair potential does on a distance.
 */
import type { Graph } from "../graph/graph.js";
import { type Node, NodeTable, reachable } from "../graph/node.js";
import { append, linearForm, sumOf } from "../graph/sums.js";

/** For each node that has one, the nearest node through which all its paths to the variables pass: its dominator. */
export function quantities(root: Node): Map<Node, Node> {
  const through = new Map<Node, Node>();
  // A recurrence makes one long chain of dominators. Leaps of skew-binary lengths go up it in logarithmic time.
  const leaps = new NodeTable<Node>();
  const depths = new NodeTable<number>();
  const leapOf = (node: Node): Node => leaps.get(node) ?? node;
  const lengthOf = (node: Node): number => (depths.get(node) ?? 0) - (depths.get(leapOf(node)) ?? 0);
  /** The next dominator of p to look at, which passes over none as early as q. */
  const towards = (p: Node, q: Node): Node | undefined =>
    (leaps.get(p)?.id ?? -1) >= q.id ? leapOf(p) : through.get(p);
  const common = (a: Node | undefined, b: Node | undefined): Node | undefined => {
    let [p, q] = [a, b];
    while (p !== undefined && q !== undefined && p !== q) {
      if (p.id > q.id) p = towards(p, q);
      else q = towards(q, p);
    }
    return p === q ? p : undefined;
  };
  for (const node of reachable([root], (other) => other.isConstant)) {
    const operands = node.args.filter((arg) => !arg.isConstant);
    const quantity = operands.reduce(common, operands[0]);
    if (quantity === undefined) continue;
    through.set(node, quantity);
    depths.set(node, (depths.get(quantity) ?? 0) + 1);
    leaps.set(node, lengthOf(quantity) === lengthOf(leapOf(quantity)) ? leapOf(leapOf(quantity)) : quantity);
  }
  return through;
}

/** The innermost quantity of which each node is a function: a variable, or a node that joins several. */
export function basesOf(root: Node): NodeTable<Node> {
  const bases = new NodeTable<Node>();
  for (const [node, quantity] of quantities(root)) bases.set(node, bases.get(quantity) ?? quantity);
  return bases;
}

/** The weighted terms of a sum, by the innermost quantity of which each is a function. That may be the term itself. */
export function termsByQuantity(g: Graph, root: Node): Map<Node, Node[]> {
  const bases = basesOf(root);
  const groups = new Map<Node, Node[]>();
  for (const [term, weight] of linearForm(g, root)) append(groups, bases.get(term) ?? term, g.mul(weight, term));
  return groups;
}

/**
 * The same sum, with the terms that are functions of one quantity added up first, so that each such group is a node.
 */
export function regrouped(g: Graph, root: Node): Node {
  const groups = termsByQuantity(g, root);
  if ([...groups.values()].every(({ length }) => length === 1)) return root;
  const sums = [...groups.values()].map((group) => sumOf(g, group));
  return sumOf(g, sums);
}
