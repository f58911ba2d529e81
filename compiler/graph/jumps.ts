import { Grade } from "../../runtime/module/problem.js";
import { JUMPS } from "../tuning.js";
import { combineGrades, ownGrade } from "./grades.js";
import type { Graph } from "./graph.js";
import { type Node, reachable } from "./node.js";
import { possibly } from "./ops/logic.js";
import { Support } from "./support.js";

/**
 * Makes each of the partials, which are given by variable, unbounded on a box where f may jump as that variable moves,
 * within the box or out of it.
 *
 * For each variable it builds a grade that counts only the jumping operations that depend on that variable. So
 * floor(x) + y² keeps its derivative in y.
 */
export function acrossJumps(g: Graph, root: Node, partials: ReadonlyMap<number, Node>): Node[] {
  const smooth = g.number(Grade.SMOOTH);
  const grades = new Map<Node, ReadonlyMap<number, Node>>();
  const unless = (grade: Node, partial: Node): Node =>
    g.decide(g.less(grade, g.number(Grade.CONTINUOUS)), g.interval(-Infinity, Infinity), partial);
  const support = new Support(JUMPS.variables);
  let entries = 0;
  for (const node of reachable([root], (other) => other.isConstant || other.op === possibly)) {
    const operands = node.args.map((arg) => grades.get(arg));
    if (!node.op.jumps && operands.every((operand) => operand === undefined)) continue;
    const movers = node.op.jumpsIn?.map((k) => node.args[k]) ?? (node.op.jumps ? [node] : []);
    const own = new Set(movers.flatMap((mover) => support.of(mover) ?? [...partials.keys()]));
    const grade = own.size > 0 ? ownGrade(g, node) : smooth;
    const byVariable = new Map<number, Node>();
    for (const i of new Set([...own, ...operands.flatMap((operand) => [...(operand?.keys() ?? [])])])) {
      const inherited = operands.map((operand) => operand?.get(i) ?? smooth);
      byVariable.set(i, combineGrades(g, node, own.has(i) ? grade : smooth, inherited));
    }
    grades.set(node, byVariable);
    entries += byVariable.size;
    if (entries > JUMPS.entries + JUMPS.entriesPerNode * grades.size)
      return [...partials.values()].map((partial) => unless(g.grade(root), partial));
  }
  return [...partials].map(([i, partial]) => unless(grades.get(root)?.get(i) ?? smooth, partial));
}
