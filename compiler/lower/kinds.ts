/** Sorts a kernel's nodes into kinds: those that apply one operation to operands of the same kinds. */

import { type Node, NodeTable } from "../graph/node.js";
import { variable } from "../graph/ops/leaves.js";
import { isOverRows } from "../graph/rows/operations.js";
import { carrier } from "../graph/schedule.js";
import { LOWERING } from "../tuning.js";
import type { Limits } from "./block.js";

export interface Kind {
  readonly id: number;
  readonly members: Node[];
  /** The kind of each operand, or undefined for constants. */
  readonly sources: readonly (Kind | undefined)[];
  /** The last kind that reads this one. */
  lastReader: number;
  /** A list of the kinds whose latest source this is: its head, and the link in the list that this kind is in. */
  reader: Kind | undefined;
  readonly next: Kind | undefined;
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
  let low = LADDER.length - 1;
  let high = 0;
  for (const { range } of nodes) {
    while (LADDER[low] > range.lo) low--;
    while (LADDER[high] < range.hi) high++;
  }
  return RUNGS[low][high];
}

function admits(kind: Kind, { op, parameter }: Node, sources: Kind["sources"]): boolean {
  const first = kind.members[0];
  if (first.op !== op || (op !== variable && first.parameter !== parameter)) return false;
  for (let k = 0; k < sources.length; k++) if (sources[k] !== kind.sources[k]) return false;
  return true;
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
  /** The kinds with no source. A variable's is under its index if it is a kind of its own, and all others under -1. */
  const firsts = new Map<number, Kind>();
  for (const node of nodes) {
    const { op, args, parameter } = node;
    const sources = args.map(kindOf);
    let latest: Kind | undefined;
    for (const source of sources) if (source && source.id > (latest?.id ?? -1)) latest = source;
    const key = op === variable && (uses.get(node) ?? 0) > LOWERING.usesInPattern ? parameter : -1;
    const next = latest ? latest.reader : firsts.get(key);
    let kind = isOverRows(node) ? undefined : next;
    while (kind && !admits(kind, node, sources)) kind = kind.next;
    if (kind) kind.members.push(node);
    else {
      kind = { id: kinds.length, members: [node], sources, lastReader: 0, reader: undefined, next };
      for (const source of sources) if (source) source.lastReader = kind.id;
      if (latest) latest.reader = kind;
      else firsts.set(key, kind);
      kinds.push(kind);
    }
    sorted.set(node, kind);
  }
  for (const kind of outputs.map(kindOf)) if (kind) kind.lastReader = kinds.length;
  return kinds;
}
