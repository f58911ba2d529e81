/** Taking sums apart and putting them together. */

import { LONGEST_SERIAL_SUM } from "../tuning.js";
import type { Graph } from "./graph.js";
import { countUses, type Node, NodeTable, reachable } from "./node.js";
import { add, neg, splitFactor, sub } from "./ops/arithmetic.js";

const isSum = (node: Node): boolean => !node.isConstant && (node.op === add || node.op === sub);

/** Whether the node is a sum or a constant multiple. */
export const isLinear = (g: Graph, node: Node): boolean =>
  isSum(node) || (!node.isConstant && splitFactor(g, node)[1] !== node);

/** The sum of the terms. In a long sum, terms of one shape are kept together so that they can run as one loop. */
export function sumOf(g: Graph, terms: readonly Node[]): Node {
  if (terms.length <= LONGEST_SERIAL_SUM) return terms.reduce((total, term) => g.add(total, term), g.zero);
  const shapes = new Map<number, Node[]>();
  for (const term of terms) append(shapes, term.shape, term);
  const total = (nodes: readonly Node[]): Node => inPairs(nodes, (a, b) => g.add(a, b));
  return total([...shapes.values()].map(total));
}

/** Combines neighbours, then neighbouring results, and so on. */
export function inPairs(nodes: readonly Node[], combine: (a: Node, b: Node) => Node): Node {
  let level = nodes;
  while (level.length > 1) {
    const next: Node[] = [];
    for (let i = 0; i < level.length; i += 2)
      next.push(i + 1 < level.length ? combine(level[i], level[i + 1]) : level[i]);
    level = next;
  }
  return level[0];
}

export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list === undefined) lists.set(key, [value]);
  else list.push(value);
}

/** The terms of `linearForm`, in no order. */
function weightsOf(g: Graph, root: Node): Map<Node, Node> {
  const weights = new Map<Node, Node>();
  const give = (node: Node, weight: Node): void => {
    const [term, share] = node.isConstant ? [g.one, g.mul(node, weight)] : [node, weight];
    weights.set(term, g.add(weights.get(term) ?? g.zero, share));
  };
  give(root, g.one);
  for (const node of reachable([root], (other) => !isLinear(g, other)).reverse()) {
    const weight = weights.get(node) ?? g.zero;
    weights.delete(node);
    if (isSum(node)) {
      give(node.args[0], weight);
      give(node.args[1], node.op === sub ? g.neg(weight) : weight);
    } else {
      const [factor, rest] = splitFactor(g, node);
      give(rest, g.mul(factor, weight));
    }
  }
  return weights;
}

/**
 * Writes a node as a sum of weight · term with constant weights, looking through sums and constant factors. Each
 * term appears once. A constant is a weight of the term 1.
 */
export const linearForm = (g: Graph, root: Node): Map<Node, Node> =>
  new Map([...weightsOf(g, root)].sort(([a], [b]) => a.id - b.id));

/**
 * The same function, with each run of additions of more than `longest` terms replaced by what `rebuild` makes of it,
 * if anything. That is given the terms that are added, those that are subtracted, and the node that they came from.
 */
export function withSums(
  g: Graph,
  root: Node,
  longest: number,
  rebuild: (sides: readonly (readonly Node[])[], head: Node) => Node | undefined,
): Node {
  const nodes = reachable([root], (node) => node.isConstant);
  const uses = countUses(nodes);
  const lengths = new NodeTable<number>();
  const inner = new NodeTable<true>();
  let isAnyLong = false;
  for (const node of nodes) {
    if (!isSum(node)) continue;
    let length = 0;
    for (const arg of node.args) {
      if (isSum(arg) && uses.get(arg) === 1) inner.set(arg, true);
      length += inner.has(arg) ? lengths.of(arg) : 1;
    }
    lengths.set(node, length);
    isAnyLong ||= length > longest;
  }
  if (!isAnyLong) return root;

  const images = new NodeTable<Node>();
  const image = (node: Node): Node => images.get(node) ?? node;
  const copy = (node: Node): Node =>
    node.args.some((arg) => images.has(arg)) ? g.apply(node.op, node.args.map(image), node.parameter) : node;
  const replace = (node: Node, result: Node): void => {
    if (result !== node) images.set(node, g.namedAs(result, node));
  };
  const rebuilt = (head: Node): Node => {
    const sides: Node[][] = [[], []];
    const run: Node[] = [];
    const stack = [{ node: head, side: 0 }];
    for (let top = stack.pop(); top !== undefined; top = stack.pop()) {
      const { node, side } = top;
      if (node === head || inner.has(node)) {
        run.push(node);
        stack.push({ node: node.args[1], side: node.op === sub ? 1 - side : side }, { node: node.args[0], side });
      } else {
        const term = image(node);
        if (term.op === neg) sides[1 - side].push(term.args[0]);
        else sides[side].push(term);
      }
    }
    const result = rebuild(sides, head);
    if (result === undefined) for (const node of run.slice(1).reverse()) replace(node, copy(node));
    return result ?? copy(head);
  };
  // An inner sum of a long run waits for the run's head.
  for (const node of nodes) {
    if ((lengths.get(node) ?? 0) <= longest) replace(node, copy(node));
    else if (!inner.has(node)) replace(node, rebuilt(node));
  }
  return image(root);
}

/** The same function, with each long run of additions rebuilt by `sumOf`. */
export const balanced = (g: Graph, root: Node): Node =>
  withSums(g, root, LONGEST_SERIAL_SUM, ([plus, minus]) => g.sub(sumOf(g, plus), sumOf(g, minus)));
