/** Sorts a kernel's nodes into kinds: those that apply one operation to operands of the same kinds. */

import { type Node, NodeTable } from "../graph/node.js";
import { variable } from "../graph/ops/leaves.js";
import { isOverRows } from "../graph/rows/operations.js";
import { carrier } from "../graph/schedule.js";
import { append } from "../graph/sums.js";
import { LOWERING } from "../tuning.js";
import type { Limits } from "./block.js";

export interface Kind {
  readonly id: number;
  readonly members: Node[];
  /** The kind of each operand, or undefined for constants. */
  readonly sources: readonly (Kind | undefined)[];
  /** The last kind that reads this one. */
  lastReader: number;
}

/** Limits are rounded outward to these, so that few versions of each loop are needed. */
const LADDER = [-Infinity, -1e30, -512, -1e-30, 0, 1e-30, 512, 1e30, Infinity];

/** Limits on the ladder. Equal ones have the same `code`, which is below 128. */
export interface Rungs extends Limits {
  readonly code: number;
}

const RUNGS = LADDER.map((lo, i) => LADDER.map((hi, j): Rungs => ({ lo, hi, code: i * LADDER.length + j })));

export const ANY: Rungs = RUNGS[0][LADDER.length - 1];

export function limitsOf(nodes: readonly Node[]): Rungs {
  let [low, high] = [LADDER.length - 1, 0];
  for (const { range } of nodes) {
    while (LADDER[low] > range.lo) low--;
    while (LADDER[high] < range.hi) high++;
  }
  return RUNGS[low][high];
}

/** The kinds come in an order that puts operands first. `nodes` is a schedule. */
export function classify(nodes: readonly Node[], outputs: readonly Node[]): Kind[] {
  const uses = new NodeTable<number>();
  for (const { args } of nodes) {
    for (const arg of args) if (arg.op === variable) uses.set(arg, (uses.get(arg) ?? 0) + 1);
  }
  const kinds: Kind[] = [];
  const sorted = new NodeTable<Kind>();
  const kindOf = (node: Node): Kind | undefined => sorted.get(carrier(node));
  // A kind is listed under its latest source, which few others share; a variable's, under a negative number.
  const listed = new Map<number, Kind[]>();
  for (const node of nodes) {
    const { op, args, parameter } = node;
    const sources = args.map(kindOf);
    const own = op === variable && (uses.get(node) ?? 0) > LOWERING.usesInPattern ? -2 - parameter : -1;
    const key = sources.reduce((latest, source) => Math.max(latest, source?.id ?? latest), own);
    const matches = ({ members: [first], sources: theirs }: Kind): boolean =>
      first.op === op &&
      (op === variable || first.parameter === parameter) &&
      theirs.every((source, k) => source === sources[k]);
    let kind = isOverRows(node) ? undefined : listed.get(key)?.find(matches);
    if (kind === undefined) {
      kind = { id: kinds.length, members: [], sources, lastReader: 0 };
      for (const source of sources) if (source) source.lastReader = kind.id;
      kinds.push(kind);
      append(listed, key, kind);
    }
    kind.members.push(node);
    sorted.set(node, kind);
  }
  for (const kind of outputs.map(kindOf)) if (kind) kind.lastReader = Infinity;
  return kinds;
}
