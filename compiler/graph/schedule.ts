/** What a kernel has to compute, and in which order. */
import { type Node, reachable } from "./node.js";
import { variable } from "./ops/leaves.js";
import { within } from "./ops/logic.js";
import { apart } from "./ops/sets.js";
import { isParametric } from "./properties.js";

/** A kernel as a graph: variable k is its input k. */
export interface KernelGraph {
  readonly name: string;
  readonly outputs: readonly Node[];
  /** Its outputs are constants, which are also wanted as fractions. */
  readonly isExact?: true;
  /** Of the kernel `prepare`, which comes last: it writes no outputs, but stores each as the value of one of these. */
  readonly stores?: readonly Node[];
}

/** The node needs no code: its enclosure is its range, unless it `isStored`. */
export const isKnown = (node: Node): boolean => node.isConstant || node.range.lo === node.range.hi;

/** A constant that depends on parameters. Kernels read it from where the kernel `prepare` has stored it. */
export const isStored = (node: Node): boolean => node.isConstant && isParametric(node) && node.range.lo < node.range.hi;

/** Looks through the operations that only carry a fact about their first operand. */
export function carrier(node: Node): Node {
  let inner = node;
  while ((inner.op === within || inner.op === apart) && !isKnown(inner)) inner = inner.args[0];
  return inner;
}

const schedules = new WeakMap<readonly Node[], readonly Node[]>();

/** The nodes that need code, operands first. Planning and lowering both ask, so the answer is kept. */
export function schedule(outputs: readonly Node[]): readonly Node[] {
  const needed = schedules.get(outputs) ?? reachable(outputs, isKnown, carrier);
  schedules.set(outputs, needed);
  return needed;
}

/** How many inputs a kernel reads, up to the last that it uses. */
export function inputCount(nodes: readonly Node[]): number {
  return nodes.reduce((n, node) => (node.op === variable ? Math.max(n, node.parameter + 1) : n), 0);
}
