/** What every front end does to state its constraints. */
import type { Graph } from "./graph.js";
import { type Node, NodeSet } from "./node.js";
import { equal, select, UNDECIDED, within } from "./ops/logic.js";
import { isLiteral, isWholeNumber } from "./properties.js";

/** `condition`, which is a = b, as a constraint. Though the bounds rule it out, `equalityTolerance` may not. */
export function equation(g: Graph, condition: Node, a: Node, b: Node): Node {
  const isSettled = [a, b].every(isLiteral) || [a, b].every(isWholeNumber);
  return condition.range.hi > 0 || isSettled ? condition : g.apply(equal, [a, b], UNDECIDED);
}

/**
 * Conditions that are all defined and 1 exactly where `condition` is. `a ? b : 0` is defined and 1 where a is, and b
 * is; what b does elsewhere does not matter, since a fails there.
 */
export function conjunctsOf(g: Graph, condition: Node): Node[] {
  const found = new Set<Node>();
  const seen = [new NodeSet(), new NodeSet()];
  const pending: [node: Node, wanted: boolean][] = [[condition, true]];
  for (let top = pending.pop(); top !== undefined; top = pending.pop()) {
    const [node, wanted] = top;
    const [passing, failing] = wanted ? [g.one, g.zero] : [g.zero, g.one];
    if (node === passing || !seen[Number(wanted)].add(node)) continue;
    const [test, a, b] = node.args;
    // `p &&= q` leaves `p ? q : p`, in whose last place p is 0.
    if (node.op === select && (b === test ? g.zero : b) === failing) pending.push([a, wanted], [test, true]);
    else if (node.op === select && (a === test ? g.one : a) === failing) pending.push([b, wanted], [test, false]);
    else if (node.op === within && test !== passing && test !== failing)
      pending.push([g.whereDefined(passing, a), wanted], [test, wanted]);
    else found.add(wanted ? node : g.not(node));
  }
  return found.size > 0 ? [...found] : [g.one];
}

/** Names that occur several times are numbered from 1. */
export function distinct(names: readonly string[]): string[] {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  const numbers = new Map<string, number>();
  return names.map((name) => {
    if (counts.get(name) === 1) return name;
    let number = (numbers.get(name) ?? 0) + 1;
    while (counts.has(`${name} #${number}`)) number++;
    numbers.set(name, number);
    return `${name} #${number}`;
  });
}
