/** Sorts a kernel's nodes into kinds: those that apply one operation to operands of the same kinds. */

import { type Node, NodeTable } from "../graph/node.js";
import { variable } from "../graph/ops/leaves.js";
import { isOverRows } from "../graph/rows/operations.js";
import { carrier } from "../graph/schedule.js";
import { LOWERING } from "../tuning.js";
import type { Limits } from "./block.js";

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

/** The kind of a constant, and the end of a list. */
export const NONE = -1;

/** A row of the table. All but the last are of the kind with that number; that one is of the node in that place. */
enum Field {
  FIRST_MEMBER,
  LAST_MEMBER,
  SIZE,
  LAST_READER,
  /** The kinds whose latest source is this one form a list. Few others share a source, so it is short. */
  FIRST_READER,
  NEXT_IN_LIST,
  NEXT_MEMBER,
}

const FIELDS = Field.NEXT_MEMBER + 1;

/** Kinds are numbered in an order that puts operands first. A recurrence has one for each node, so they are no objects. */
export class Kinds {
  count = 0;
  private readonly table: Int32Array;
  private readonly kinds = new NodeTable<number>();
  /** How often each variable is an operand. */
  private readonly uses = new NodeTable<number>();
  /** The lists of kinds with no source. A variable that is a kind of its own has one, and all others share one. */
  private readonly lists = new Map<number, number>();

  /** `nodes` is a schedule. */
  constructor(
    private readonly nodes: readonly Node[],
    outputs: readonly Node[],
  ) {
    this.table = new Int32Array(FIELDS * nodes.length).fill(NONE);
    nodes.forEach(this.countUses, this);
    nodes.forEach(this.classify, this);
    for (const output of outputs) this.read(output, this.count);
  }

  readonly of = (node: Node): number => this.kinds.get(carrier(node)) ?? NONE;

  firstOf(kind: number): Node {
    return this.nodes[this.get(kind, Field.FIRST_MEMBER)];
  }

  membersOf(kind: number): Node[] {
    let place = this.get(kind, Field.FIRST_MEMBER);
    const members = new Array<Node>(this.sizeOf(kind));
    for (let k = 0; k < members.length; k++, place = this.get(place, Field.NEXT_MEMBER)) members[k] = this.nodes[place];
    return members;
  }

  sizeOf(kind: number): number {
    return this.get(kind, Field.SIZE);
  }

  /** The last kind that reads this one. It is `count` for a kind with an output. */
  lastReaderOf(kind: number): number {
    return this.get(kind, Field.LAST_READER);
  }

  private countUses({ args }: Node): void {
    const { uses } = this;
    for (const arg of args) if (arg.op === variable) uses.set(arg, (uses.get(arg) ?? 0) + 1);
  }

  private classify(node: Node, place: number): void {
    let latest = NONE;
    for (const arg of node.args) latest = Math.max(latest, this.of(arg));
    const key = node.op === variable && (this.uses.get(node) ?? 0) > LOWERING.usesInPattern ? node.parameter : NONE;
    const head = latest === NONE ? (this.lists.get(key) ?? NONE) : this.get(latest, Field.FIRST_READER);
    let kind = isOverRows(node) ? NONE : head;
    while (kind !== NONE && !this.admits(kind, node)) kind = this.get(kind, Field.NEXT_IN_LIST);
    if (kind === NONE) {
      kind = this.count++;
      this.set(kind, Field.FIRST_MEMBER, place).set(kind, Field.SIZE, 0).set(kind, Field.NEXT_IN_LIST, head);
      if (latest === NONE) this.lists.set(key, kind);
      else this.set(latest, Field.FIRST_READER, kind);
      for (const arg of node.args) this.read(arg, kind);
    } else this.set(this.get(kind, Field.LAST_MEMBER), Field.NEXT_MEMBER, place);
    this.set(kind, Field.LAST_MEMBER, place).set(kind, Field.SIZE, this.sizeOf(kind) + 1);
    this.kinds.set(node, kind);
  }

  private admits(kind: number, { op, args, parameter }: Node): boolean {
    const first = this.firstOf(kind);
    if (first.op !== op || (op !== variable && first.parameter !== parameter)) return false;
    for (let k = 0; k < args.length; k++) if (this.of(args[k]) !== this.of(first.args[k])) return false;
    return true;
  }

  private read(node: Node, reader: number): void {
    const source = this.of(node);
    if (source !== NONE) this.set(source, Field.LAST_READER, reader);
  }

  private get(row: number, field: Field): number {
    return this.table[FIELDS * row + field];
  }

  private set(row: number, field: Field, value: number): this {
    this.table[FIELDS * row + field] = value;
    return this;
  }
}
