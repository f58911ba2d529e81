/** The kernel `margins`: by how much each constraint holds. It is for people to read, and no search uses it. */
import type { Graph } from "../graph/graph.js";
import { type Node, reachable } from "../graph/node.js";
import type { Constraint } from "../graph/objective.js";
import { equal, less, select, within } from "../graph/ops/logic.js";
import { abs, max, min } from "../graph/ops/piecewise.js";
import { isWhole, round } from "../graph/ops/steps.js";
import type { KernelGraph } from "../graph/schedule.js";

/**
 * A function that is at least 0 where the condition holds, and at most 0 where it fails. The second part of `&&` or `||`
 * counts only where it is evaluated, since it need not be defined elsewhere.
 */
function marginOf(g: Graph, { op, args }: Node, known: ReadonlyMap<Node, Node | undefined>): Node | undefined {
  const distance = (a: Node, b: Node): Node => g.neg(g.apply(abs, [g.sub(a, b)]));
  if (op === less) return g.sub(args[1], args[0]);
  if (op === equal) return distance(args[0], args[1]);
  if (op === isWhole) return distance(args[0], g.apply(round, args));
  const [test, a, b] = args.map((arg) => known.get(arg));
  if (op === within || op !== select || test === undefined) return op === within ? test : undefined;
  const side = (result: Node, own: Node | undefined, other: Node, taken: Node): Node | undefined => {
    if (result === g.one || result === g.zero) return result === g.one ? taken : g.neg(taken);
    if (other === g.zero) return own && g.apply(min, [taken, own]);
    return other === g.one ? own && g.apply(max, [g.neg(taken), own]) : own;
  };
  const [ifTrue, ifFalse] = [side(args[1], a, args[2], test), side(args[2], b, args[1], g.neg(test))];
  if (ifTrue === undefined || ifFalse === undefined) return undefined;
  return [args[1], args[2]].every((each) => each.exact) ? ifTrue : g.select(args[0], ifTrue, ifFalse);
}

export function marginsKernel(g: Graph, constraints: readonly Constraint[]): KernelGraph {
  const roots = constraints.map(({ holds }) => holds);
  const margins = new Map<Node, Node | undefined>();
  const logic = new Set(roots);
  for (const { op, args } of logic)
    for (const arg of op === select ? args : op === within ? [args[0]] : []) logic.add(arg);
  for (const node of reachable(roots)) if (logic.has(node)) margins.set(node, marginOf(g, node, margins));
  const outputs = roots.flatMap((root) => {
    const margin = margins.get(root);
    return margin ? [margin, g.grade(margin)] : [g.zero, g.zero];
  });
  return { name: "margins", outputs };
}
