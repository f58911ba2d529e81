/** Whole numbers that branches choose among constants, as the index of a least cost is. There may be thousands. */
import type { Graph } from "../graph.js";
import { type Node, NodeTable } from "../node.js";
import { equal, less, select, within } from "../ops/logic.js";
import { isWholeNumber } from "../properties.js";

/**
 * `[condition, if true, if false]`, for a branch. The graph keeps `c ? 1 : 0` as c itself, and `c ? a : a` as a
 * `within`.
 */
export function branchOf(g: Graph, node: Node): readonly Node[] | undefined {
  if (node.op === less || node.op === equal) return [node, g.one, g.zero];
  if (node.op === within) return [g.whereDefined(g.one, node.args[1]), node.args[0], node.args[0]];
  return node.op === select ? node.args : undefined;
}

/** `known` keeps the answers. */
export function isChosen(g: Graph, root: Node, known = new NodeTable<boolean>()): boolean {
  const pending = [root];
  while (pending.length > 0) {
    const node = pending[pending.length - 1];
    const sides = isWholeNumber(node) && !known.has(node) ? branchOf(g, node)?.slice(1) : undefined;
    const open = sides?.filter((side) => !known.has(side)) ?? [];
    if (open.length > 0) pending.push(...open);
    else if (known.has(node)) pending.pop();
    else known.set(node, sides ? sides.every(known.of) : node.exact?.isInteger === true);
  }
  return known.of(root);
}

/** The same branches as those of a node that `isChosen`, with other values at their ends. `done` keeps the results. */
export function mapChosen<T>(
  g: Graph,
  root: Node,
  leaf: (index: number) => T,
  join: (condition: Node, yes: T, no: T) => T,
  done = new Map<Node, T>(),
): T {
  const pending = [root];
  while (pending.length > 0) {
    const node = pending[pending.length - 1];
    const [condition, ...sides] = branchOf(g, node) ?? [];
    const open = done.has(node) ? [] : sides.filter((side) => !done.has(side));
    if (open.length > 0) pending.push(...open);
    else if (done.has(node)) pending.pop();
    else if (node.exact) done.set(node, leaf(node.range.lo));
    else done.set(node, join(condition, done.get(sides[0]) as T, done.get(sides[1]) as T));
  }
  return done.get(root) as T;
}
