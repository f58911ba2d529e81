/**
 * Finds the branches whose two sides meet, as those of Huber's loss or of a clamp do. Such a branch is a kink and not a
 * jump, so its derivatives stay bounded and the mean-value form holds across it.
 */

import { SEAMS } from "../tuning.js";
import type { Graph } from "./graph.js";
import { isExactly, type Node, NodeTable, reachable } from "./node.js";
import { add } from "./ops/arithmetic.js";
import { less, seam, select } from "./ops/logic.js";
import { abs } from "./ops/piecewise.js";
import { apart } from "./ops/sets.js";
import { declares, has, type Property } from "./properties.js";
import { folded, isOverRows } from "./rows/operations.js";

/** Of each side, and of the two things compared. */
const NEEDS: readonly Property[] = ["continuous"];

const isGuarded = ({ op }: Node): boolean => declares(op, "guard");

/** The same function, without what its guards told of its parts. */
export function withoutGuards(g: Graph, root: Node): Node {
  return g.rewrite([root], (node, args) => (isGuarded(node) ? args[0] : undefined))[0];
}

/** Rewrites only the top of the graph, so that a branch in each of many terms takes linear time. */
function rewriteTop(g: Graph, roots: readonly Node[], replace: Parameters<Graph["rewrite"]>[1]): Node[] {
  const top = new Set(roots);
  for (const node of top) for (const arg of node.args) if (top.size < SEAMS.nodes && !arg.isConstant) top.add(arg);
  return g.rewrite(roots, replace, (node) => !top.has(node));
}

/** Cases `[node, value]`, one of which holds wherever u = v. */
function solutions(g: Graph, u: Node, v: Node, depth = 0): (readonly [Node, Node])[] {
  if (!u.isConstant && !v.isConstant) return [u.id > v.id ? [u, v] : [v, u]];
  const [node, value] = u.isConstant ? [v, u] : [u, v];
  if (depth === SEAMS.depth) return [[node, value]];
  const [a, b] = node.args;
  const next = (operand: Node, equal: Node): (readonly [Node, Node])[] => solutions(g, operand, equal, depth + 1);
  switch (node.op.name) {
    case abs.name:
      return [value, g.neg(value)].flatMap((signed) => next(a, signed));
    case "add":
      return b.isConstant ? next(a, g.sub(value, b)) : [[node, value]];
    case "sub":
      if (isExactly(value, 0) || b.isConstant) return next(a, g.add(b, value));
      return a.isConstant ? next(b, g.sub(a, value)) : [[node, value]];
    default:
      return [[node, value]];
  }
}

/**
 * Whether the two sides are proved equal wherever u = v. Putting equals for equals is right even if only some are put.
 */
function sidesMeet(g: Graph, operands: readonly Node[]): boolean {
  const [u, v, ...sides] = rewriteTop(g, operands, (node, args) => (isGuarded(node) ? args[0] : undefined));
  return solutions(g, u, v).every(([unknown, value]) => {
    const [a, b] = rewriteTop(g, sides, (node) => (node === unknown ? value : undefined));
    return a === b;
  });
}

/** Whether a strict guard lies anywhere below the root. `known` keeps the answers. */
function hasStrictGuard(root: Node, known: NodeTable<boolean>): boolean {
  for (const node of reachable([root], (other) => known.has(other))) {
    known.set(node, node.op === apart || (isGuarded(node) && node.parameter === 1) || node.args.some(known.of));
  }
  return known.of(root);
}

export function withSeams(g: Graph, root: Node): Node {
  const strict = new NodeTable<boolean>();
  return g.rewrite([root], (node, args) => {
    if (isOverRows(node)) return folded(g, node.op.rows, add, withSeams(g, node.op.formulas[0]), args);
    if (node.op !== select || args[0].op !== less) return undefined;
    const [condition, ...sides] = args;
    // Both sides now count at the seam itself, so neither may rely on a strict guard to keep it away from there.
    const closed = rewriteTop(g, sides, (inner, own) =>
      isGuarded(inner) ? (inner.op === apart ? own[0] : g.apply(inner.op, own)) : undefined,
    );
    if (closed.some((side) => hasStrictGuard(side, strict))) return undefined;
    const operands = [...condition.args, ...closed];
    return operands.every((operand) => has(g, operand, NEEDS)) && sidesMeet(g, operands)
      ? g.select(g.apply(seam, condition.args), closed[0], closed[1])
      : undefined;
  })[0];
}
