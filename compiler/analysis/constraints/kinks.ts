/** The kinks that an epigraph can stand for: those in which a function only rises, or only falls. */
import { Grade } from "../../../runtime/module/problem.js";
import { ownGrade } from "../../graph/grades.js";
import type { Graph } from "../../graph/graph.js";
import { type Node, reachable } from "../../graph/node.js";
import { seam, select } from "../../graph/ops/logic.js";
import { abs, max, min } from "../../graph/ops/piecewise.js";
import { has } from "../../graph/properties.js";

/** A kink as the greatest of some pieces (`side` 1), or the least (-1). */
export interface Kink {
  readonly side: number;
  readonly pieces: readonly Node[];
}

/** The `side` of a kink, and 0 for any other node. */
export const sideOf = ({ op }: Node): number => (op === min ? -1 : Number(op === max || op === abs));

export function kinkOf(g: Graph, node: Node): Kink | undefined {
  const { op, args } = node;
  const side = sideOf(node);
  if (side === 0) return undefined;
  if (op === abs) return { side, pieces: [args[0], g.neg(args[0])] };
  const nested = reachable([node], (other) => other.op !== op);
  const pieces = nested.flatMap((each) => each.args).filter((arg) => arg.op !== op);
  return { side, pieces: [...new Set(pieces)] };
}

/**
 * Writes `u < v ? φ(v - u) : φ(0)` as φ(max(v - u, 0)), which is how a penalty shows its kink. The other side must be the
 * very node that φ gives for 0.
 */
export function asHinge(g: Graph, op: Node["op"], [condition, ...sides]: readonly Node[]): Node | undefined {
  if (op !== select || condition.op !== seam) return undefined;
  const [u, v] = condition.args;
  for (const [k, side] of sides.entries()) {
    for (const [gap, sign] of [[g.sub(v, u), 1] as const, [g.sub(u, v), -1] as const]) {
      const put = (value: Node): Node =>
        g.rewrite(
          [side],
          (node) => (node === gap ? value : undefined),
          (node) => node.id < gap.id,
        )[0];
      if (put(g.zero) === sides[1 - k]) return put(g.apply((k === 0) === sign > 0 ? max : min, [gap, g.zero]));
    }
  }
  return undefined;
}

/**
 * For each node under the root: 1 if the root never falls as that node alone rises through its range, -1 if it never
 * rises, and else 0. Each operation on the way has to be continuous on all of its operands' ranges.
 */
export function polarities(g: Graph, root: Node): Map<Node, number> {
  const signs = new Map<Node, number>([[root, 1]]);
  for (const node of reachable([root], (other) => other.isConstant).reverse()) {
    const own = signs.get(node) ?? 0;
    const skipsZero = node.args.some(({ range }) => range.nonzero && range.lo < 0 && range.hi > 0);
    const isPlain =
      own !== 0 &&
      !skipsZero &&
      has(g, node, ["function", "unguarded"]) &&
      ownGrade(g, node).range.lo >= Grade.CONTINUOUS;
    for (const [k, arg] of node.args.entries()) {
      if (arg.isConstant) continue;
      const { lo, hi } = (isPlain && node.op.derivative?.(g, node, k).range) || { lo: -1, hi: 1 };
      const local = node.op === max || node.op === min || (lo >= 0 && hi > 0) ? 1 : -Number(hi <= 0 && lo < 0);
      const sign = isPlain ? own * local : 0;
      signs.set(arg, (signs.get(arg) ?? sign) === sign ? sign : 0);
    }
  }
  return signs;
}
