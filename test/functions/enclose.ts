import { type Node, NodeTable, reachable } from "../../compiler/graph/node.js";
import { type Interval, settle } from "../../compiler/interval/rounding.js";
import type { Value } from "../oracle/mpfr.js";
import type { Box } from "./cases.js";

/** The length of a property test. `FUZZ_SCALE=100 npm test` runs them for 100 times as long. */
export const ROUNDS = 200 * Number(process.env.FUZZ_SCALE ?? 1);

/** A node's enclosure on a box, by the interval rules alone: no use is made of ranges. */
export function enclose(root: Node, box: Box): [number, number] {
  const values = new NodeTable<Interval>();
  for (const node of reachable([root])) {
    const { op, args, parameter, range } = node;
    const leaf = op.name === "variable" ? { lo: box[parameter][0], hi: box[parameter][1] } : range;
    const operands = args.map(values.of).map((x) => (op.takesSlack ? x : settle(x)));
    values.set(node, args.length === 0 ? leaf : op.enclose(operands, parameter));
  }
  const { lo, hi } = settle(values.of(root));
  return [Number(lo), Number(hi)];
}

export const isProper = ([lo, hi]: readonly number[]): boolean => lo <= hi && lo < Infinity && hi > -Infinity;
export const contains = ([lo, hi]: readonly number[], value: Value): boolean => lo <= value.lo && value.hi <= hi;

/** An assertion for loops of many thousand rounds, which builds its message only on failure. */
export function ensure(holds: boolean, claim: string, evidence: object): void {
  if (holds) return;
  const text = JSON.stringify(evidence, (_, x) => (typeof x === "number" && !Number.isFinite(x) ? String(x) : x));
  throw new Error(`It is not so that ${claim}: ${text}`);
}
