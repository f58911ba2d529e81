/** Lowers a kernel to one block, with every operation written out and specialised for its own ranges. */
import { type Node, NodeTable } from "../graph/node.js";
import { variable } from "../graph/ops/leaves.js";
import { carrier, isKnown, isStored } from "../graph/schedule.js";
import { clip } from "../interval/arithmetic.js";
import { type Interval, isNonnegative, isNonpositive, reach, settle } from "../interval/rounding.js";
import { nextId } from "../interval/scalar.js";
import { type Block, blockOf, input, type Limits, type Mark } from "./block.js";
import { callKey, inOrder } from "./order.js";
import type { Loops } from "./rolled.js";
import type { Routines } from "./routines.js";

/** Pays the slack, without letting that carry an end across 0 where the values are known not to cross it. */
export function settleWithin(x: Interval, { lo, hi }: Limits): Interval {
  return clip(settle(x), lo >= 0 ? 0 : -Infinity, hi <= 0 ? 0 : Infinity);
}

/** Whether range analysis knows a sign or a bound that the instructions' own limits have lost. */
function knowsMore({ lo, hi }: Limits, x: Interval): boolean {
  const sign = (lo >= 0 && !isNonnegative(x)) || (hi <= 0 && !isNonpositive(x));
  return sign || (reach(x) === Infinity && hi - lo < Infinity);
}

export function lowerStraight(
  nodes: readonly Node[],
  outputs: readonly Node[],
  routines: Routines,
  loops: Loops,
): Block {
  const values = new NodeTable<Interval>();
  const settled = new NodeTable<Interval>();
  const calls = new Map<string, readonly Interval[]>();

  const withSlack = (operand: Node): Interval => {
    const node = carrier(operand);
    if (isStored(node) && !values.has(node)) values.set(node, input(loops.column([node]).slot, node.range));
    return isKnown(node) && !isStored(node) ? { lo: node.range.lo, hi: node.range.hi } : values.of(node);
  };
  const withoutSlack = (node: Node): Interval => {
    const value = settled.get(node) ?? settleWithin(withSlack(node), node.range);
    settled.set(node, value);
    return value;
  };

  const enclose = (node: Node, group: readonly Node[]): Interval => {
    const { op, args, parameter } = node;
    const operands = args.map(op.takesSlack ? withSlack : withoutSlack);
    if (op.routine === undefined) return op.enclose(operands, parameter);
    const key = callKey(node);
    if (!calls.has(key)) {
      const wanted = group.flatMap((other) => (callKey(other) === key ? (other.op.routine?.[1] as number) : []));
      calls.set(key, routines.call(op.routine[0], parameter, operands, wanted));
    }
    return (calls.get(key) as Interval[])[op.routine[1]];
  };

  const lower = (node: Node, group: readonly Node[]): Interval => {
    const { op, parameter, range } = node;
    if (op === variable) return input(parameter, range);
    const value = enclose(node, group);
    return knowsMore(range, value) ? clip(settle(value), range.lo, range.hi) : value;
  };

  const results = new Set(outputs);
  const marks: Mark[] = [];
  for (const group of inOrder(nodes)) {
    // All the operands of a group of calls are ready before the first.
    if (group.length > 1) for (const { args } of group) args.forEach(withoutSlack);
    for (const node of group) {
      const value = lower(node, group);
      values.set(node, value);
      marks.push({ node, value: results.has(node) ? withoutSlack(node) : value, end: nextId() });
    }
  }
  return blockOf(outputs.map(withoutSlack), marks);
}
