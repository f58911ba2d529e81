/**
 * Finds subexpressions that depend on the variables only through one quantity, as a pair potential does on a distance.
 */
import type { Graph } from "../graph/graph.js";
import { type Node, reachable } from "../graph/node.js";
import { append, linearForm, sumOf } from "../graph/sums.js";

/** For each node that has one, the nearest node through which all its paths to the variables pass: its dominator. */
export function quantities(root: Node): Map<Node, Node> {
  const through = new Map<Node, Node>();
  const common = (a: Node | undefined, b: Node | undefined): Node | undefined => {
    let [p, q] = [a, b];
    while (p !== undefined && q !== undefined && p !== q) {
      if (p.id > q.id) p = through.get(p);
      else q = through.get(q);
    }
    return p === q ? p : undefined;
  };
  for (const node of reachable([root], (other) => other.isConstant)) {
    const operands = node.args.filter((arg) => !arg.isConstant);
    const quantity = operands.reduce(common, operands[0]);
    if (quantity !== undefined) through.set(node, quantity);
  }
  return through;
}

/**
 * The same sum, with the terms that are functions of one quantity added up first, so that each such group is a node.
 */
export function regrouped(g: Graph, root: Node): Node {
  const through = quantities(root);
  const terms = linearForm(g, root);
  const groups = new Map<Node, Node[]>();
  for (const [term, weight] of terms) {
    let base = term;
    for (let next = through.get(base); next !== undefined; next = through.get(base)) base = next;
    append(groups, base, g.mul(weight, term));
  }
  if (groups.size === terms.size) return root;
  const sums = [...groups.values()].map((group) => sumOf(g, group));
  return sumOf(g, sums);
}
