/**
 * Domains and regularity. A node's `Grade` at a point is the least of its operation's own grade and its operands'.
 * That is itself a real function, so it is a node like any other. Its enclosure on a box says what holds at every
 * point (the lower end) and whether the node can be defined at any (the upper end); and where range analysis has
 * settled it, it is a constant and costs nothing.
 */
import { Grade } from "../../runtime/module/problem.js";
import type { Graph } from "./graph.js";
import { type Node, type NodeTable, reachable } from "./node.js";
import { equal, less, possibly, select } from "./ops/logic.js";
import { above, below, lesser } from "./ops/sets.js";
import { isParametric } from "./properties.js";

/** The lower of two grades. */
export function worse(g: Graph, a: Node, b: Node): Node {
  if (a === b || a.range.hi <= b.range.lo) return a;
  return b.range.hi <= a.range.lo ? b : g.apply(lesser, a.id < b.id ? [a, b] : [b, a]);
}

/**
 * A node's grade from its operands' and its own. Of a `select`, only the side taken counts. One that asks `possibly`
 * is its first side as a function: the second is only a narrower enclosure of that, for some boxes.
 */
export function combineGrades(g: Graph, node: Node, own: Node, operands: readonly Node[]): Node {
  if (node.op === select && node.args[0].op === possibly) return operands[1];
  if (node.op === select) return worse(g, operands[0], g.decide(node.args[0], operands[1], operands[2]));
  return operands.reduce((a, b) => worse(g, a, b), own);
}

export function ownGrade(g: Graph, node: Node): Node {
  const grade = node.op.grade?.(g, node) ?? g.number(Grade.SMOOTH);
  const [x] = node.args;
  const isGuarded = node.args.length === 1 && (x.op === above || x.op === below);
  if (!isGuarded || grade.range.lo >= Grade.DEFINED) return grade;
  // A range is closed, so it cannot say that a guard keeps x off the very end of a domain, as x > -1 does for log1p.
  const avoided = new Set<Node>();
  for (let inner = x; inner.op === above || inner.op === below; inner = inner.args[0]) {
    if (inner.parameter === 1) avoided.add(inner.args[1]);
  }
  const settled = ({ op }: Node, args: readonly Node[]): Node | undefined => {
    if (op === select) return g.decide(args[0], args[1], args[2]);
    if (op === lesser) return worse(g, args[0], args[1]);
    if (!args.includes(x) || !args.some((arg) => avoided.has(arg))) return undefined;
    return op === equal ? g.zero : op === less && args[0].range.hi <= args[1].range.lo ? g.one : undefined;
  };
  return g.rewrite([grade], settled, (other) => other === x || other.isConstant)[0];
}

const smoothWhereDefined = (g: Graph, grade: Node): Node =>
  g.decide(g.less(grade, g.number(Grade.DEFINED)), g.number(Grade.UNDEFINED), g.number(Grade.SMOOTH));

/** Adds the grades of `root`, and of all that it depends on, to `known`. */
export function gradeOf(g: Graph, root: Node, known: NodeTable<Node>): Node {
  const isSettled = (node: Node): boolean => {
    // It asks about the box, and has an answer whatever the domain of its operand.
    if (node.op === possibly) known.set(node, g.number(Grade.SMOOTH));
    return known.has(node);
  };
  for (const node of reachable([root], isSettled)) {
    if (known.has(node)) continue;
    const grade = combineGrades(g, node, ownGrade(g, node), node.args.map(known.of));
    const { lo, hi } = grade.range;
    // A constant that is defined is smooth, even at a kink or a jump of its operation.
    const settled = node.isConstant && lo >= Grade.DEFINED ? Grade.SMOOTH : lo === hi ? lo : undefined;
    if (settled !== undefined) known.set(node, g.number(settled));
    else known.set(node, node.isConstant && isParametric(node) ? smoothWhereDefined(g, grade) : grade);
  }
  return known.of(root);
}
