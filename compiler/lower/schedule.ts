/** What a kernel has to compute, and in which order. */
import type { Node } from "../graph/node.js";
import { within } from "../ops/logic.js";
import { apart } from "../ops/sets.js";

/** A kernel as a graph: variable k is its input k. */
export interface KernelGraph {
  readonly name: string;
  readonly outputs: readonly Node[];
}

/** Range analysis already has the node's enclosure, so it needs no code. */
export const isKnown = (node: Node): boolean => node.isConstant || node.range.lo === node.range.hi;

/** Looks through the operations that only carry a fact about their first operand. */
export function carrier(node: Node): Node {
  let inner = node;
  while (!isKnown(inner) && (inner.op === within || inner.op === apart)) inner = inner.args[0];
  return inner;
}

/** The nodes that need code, operands first. */
export function schedule(outputs: readonly Node[]): Node[] {
  const needed = new Set<Node>();
  const need = (node: Node): void => {
    const inner = carrier(node);
    if (!isKnown(inner)) needed.add(inner);
  };
  outputs.forEach(need);
  for (const node of needed) node.args.forEach(need);
  return [...needed].sort((a, b) => a.id - b.id);
}
