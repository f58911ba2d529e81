/** Finds that f is an increasing function of a sum of parts which share no variable. */
import { Grade } from "../../runtime/module/problem.js";
import { ownGrade } from "../graph/grades.js";
import type { Graph } from "../graph/graph.js";
import { isNegative, isPositive, type Node, reachable } from "../graph/node.js";
import { above, below } from "../graph/ops/sets.js";
import { declares, has, type Property } from "../graph/properties.js";
import { append, isLinear, linearForm, sumOf } from "../graph/sums.js";

/** Of a step that is peeled. Its own operation must also be continuous, whatever its operand does. */
const NEEDS: readonly Property[] = ["function", "quantity"];

/** The node's only operand that is not constant, and whether the node strictly rises (1) or falls (-1) with it. */
function monotoneStep(g: Graph, node: Node): readonly [Node, number] | undefined {
  const index = node.args.findIndex((arg) => !arg.isConstant);
  if (index < 0 || !node.args.every((arg, i) => i === index || (arg.isConstant && has(g, arg, ["total"]))))
    return undefined;
  if (!has(g, node, NEEDS) || declares(node.op, "guard")) return undefined;
  // An operand that skips 0 can carry 1 / u past its pole, or atan2 past its cut, and neither derivative nor grade
  // shows it.
  const { lo, hi, nonzero } = node.args[index].range;
  if (nonzero && lo < 0 && hi > 0) return undefined;
  const derivative = node.op.derivative?.(g, node, index);
  if (derivative === undefined || ownGrade(g, node).range.lo < Grade.CONTINUOUS) return undefined;
  return isPositive(derivative.range) || isNegative(derivative.range)
    ? [node.args[index], Math.sign(derivative.range.hi) || -1]
    : undefined;
}

/** x, held within a range that its values are known to have. */
function confined(g: Graph, x: Node, { lo, hi }: Node["range"]): Node {
  const raised = lo > -Infinity ? g.apply(above, [x, g.number(lo)]) : x;
  return hi < Infinity ? g.apply(below, [raised, g.number(hi)]) : raised;
}

/**
 * Writes f as outer(inner), with `outer` strictly increasing in its input 0. The two have the same minimizers, and the
 * inner one shows its structure: a root mean square is a sum of squares. Linear steps alone are not worth peeling.
 */
export function peel(g: Graph, root: Node): { inner: Node; outer?: Node } {
  let core: readonly [Node, number] | undefined;
  let [node, sign] = [root, 1];
  for (let step = monotoneStep(g, node); step !== undefined; step = monotoneStep(g, node)) {
    sign *= step[1];
    if (!isLinear(g, node)) core = [step[0], sign];
    node = step[0];
  }
  if (core === undefined) return { inner: root };
  const [inner, direction] = core;
  const input = confined(g, g.mul(g.number(direction), g.variable(0, -Infinity, Infinity)), inner.range);
  const [outer] = g.rewrite(
    [root],
    (other) => (other === inner ? input : undefined),
    (other) => other.id < inner.id,
  );
  return { inner: g.mul(g.number(direction), inner), outer };
}

/** A term of a sum, with the indices of the conditions on its variables. */
export interface Piece {
  readonly term: Node;
  readonly own: readonly number[];
}

/**
 * Sums that add up to the root, and that neither a variable nor a condition joins. Whatever is constant, term or
 * condition, goes with the first.
 */
export function separate(g: Graph, root: Node, conditions: readonly Node[]): Piece[] {
  const terms = linearForm(g, root);
  const leaders = new Map<Node, Node>();
  const leaderOf = (node: Node): Node => {
    let leader = node;
    for (let next = leaders.get(leader); next !== undefined; next = leaders.get(leader)) leader = next;
    if (leader !== node) leaders.set(node, leader);
    return leader;
  };
  for (const node of reachable([...terms.keys(), ...conditions], (other) => other.isConstant)) {
    for (const arg of node.args.filter((other) => !other.isConstant)) {
      const [a, b] = [leaderOf(node), leaderOf(arg)];
      if (a !== b) leaders.set(a.id > b.id ? a : b, a.id > b.id ? b : a);
    }
  }
  const groups = new Map<Node, Node[]>();
  const first = [...terms.keys(), ...conditions].find((node) => !node.isConstant) ?? g.one;
  const groupOf = (node: Node): Node => leaderOf(node.isConstant ? first : node);
  for (const [term, weight] of terms) append(groups, groupOf(term), g.mul(weight, term));
  const owners = new Map<Node, number[]>();
  for (const [index, condition] of conditions.entries()) {
    if (condition !== g.one) append(owners, groupOf(condition), index);
  }
  const all = [...new Set([...groups.keys(), ...owners.keys()])];
  const termOf = (leader: Node): Node => (all.length > 1 ? sumOf(g, groups.get(leader) ?? []) : root);
  return all.map((leader) => ({ term: termOf(leader), own: owners.get(leader) ?? [] }));
}
