/** Finds that f is a sum of terms in two variables each, which join the variables into a tree, such as a chain. */
import type { Graph } from "../graph/graph.js";
import type { Node } from "../graph/node.js";
import { append, linearForm, sumOf } from "../graph/sums.js";
import { Support } from "../graph/support.js";

export interface Link {
  readonly parent: number;
  readonly child: number;
  readonly term: Node;
}

/** The links, each after the one that reaches its parent. Their terms add up to f, whose n variables are connected. */
export function asTree(g: Graph, f: Node, n: number): Link[] | undefined {
  const support = new Support(2);
  const terms = new Map<string, Node[]>();
  const neighbours = new Map<number, number[]>();
  for (const [term, weight] of linearForm(g, f)) {
    const indices = support.of(term)?.toSorted((a, b) => a - b);
    if (indices === undefined) return undefined;
    if (indices.length === 2 && !terms.has(`${indices}`)) {
      append(neighbours, indices[0], indices[1]);
      append(neighbours, indices[1], indices[0]);
    }
    append(terms, `${indices}`, g.mul(weight, term));
  }

  const take = (...indices: number[]): Node[] => {
    const key = `${indices.sort((a, b) => a - b)}`;
    const taken = terms.get(key) ?? [];
    terms.delete(key);
    return taken;
  };
  const links: Link[] = [];
  const reached = new Set([0]);
  for (const parent of reached) {
    for (const child of neighbours.get(parent) ?? []) {
      if (reached.has(child)) continue;
      reached.add(child);
      links.push({
        parent,
        child,
        term: sumOf(g, [...take(parent, child), ...take(parent), ...take(child), ...take()]),
      });
    }
  }
  // A term that is left over closes a cycle.
  return n > 2 && reached.size === n && terms.size === 0 ? links : undefined;
}
