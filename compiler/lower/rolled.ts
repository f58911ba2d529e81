/**
 * Lowers a large kernel to loops. A model is large because it repeats itself, over data points or over variables.
 * Nodes that apply one operation to operands of the same *kinds* form a kind of their own, and lie side by side in
 * memory. A stretch of them whose operands advance by fixed strides is one call of a loop. So a fit to 5,000 points
 * is a few dozen calls and a table, and a graph with no pattern degrades to one call for each operation.
 */
import { type Node, NodeTable } from "../graph/node.js";
import { variable } from "../graph/ops/leaves.js";
import type { Operation } from "../graph/ops/operation.js";
import { isOverRows, type Rows, type RowsNode, sweepsOf, widthOf } from "../graph/rows/operations.js";
import { carrier, inputCount, isKnown, isStored } from "../graph/schedule.js";
import { append } from "../graph/sums.js";
import { clip } from "../interval/arithmetic.js";
import { settle } from "../interval/rounding.js";
import { type Block, blockOf, input, type Limits } from "./block.js";
import { ANY, Kinds, limitsOf, NONE, type Rungs } from "./kinds.js";
import type { Procedure } from "./routines.js";
import { type RolledKernel, runsOf, type Stream, Tape } from "./runs.js";
import { sweep, type Workshop } from "./sweeps.js";

const copy: Operation = { name: "copy", enclose: ([x]) => x };

/** Operand k of each of the nodes. */
const operandsOf = (nodes: readonly Node[], k: number): Node[] => nodes.map(({ args }) => carrier(args[k]));

/** Gives the nodes of one kernel their slots, kind after kind, and puts the calls that fill those on the tape. */
class Roller {
  readonly inputs: number;
  /** The first slot that holds no result, and the first that is not used at all. */
  private top: number;
  end: number;

  private readonly kinds: Kinds;
  private readonly limits: Rungs[] = [];
  private readonly slots = new NodeTable<number>();
  /** The nodes over rows that one loop computes with each. */
  private readonly sweeps = new NodeTable<RowsNode[]>();
  /** Where the kinds that are no longer needed began, by their size. */
  private readonly free = new Map<number, number[]>();

  constructor(
    private readonly loops: Loops,
    nodes: readonly Node[],
    outputs: readonly Node[],
  ) {
    this.inputs = this.top = this.end = inputCount(nodes);
    this.kinds = new Kinds(nodes, outputs);
    for (const together of sweepsOf(nodes)) for (const node of together) this.sweeps.set(node, together);
    for (let kind = 0; kind < this.kinds.count; kind++) this.place(kind);
  }

  /** One slot for each value that the nodes stand for. */
  slotsOf(nodes: readonly Node[]): number[] {
    const slots: number[] = [];
    for (const node of nodes.map(carrier)) {
      const slot = isKnown(node) ? this.loops.column([node]).slot : this.slots.of(node);
      for (let k = 0; k < widthOf(node); k++) slots.push(slot + k);
    }
    return slots;
  }

  private place(kind: number): void {
    const members = this.kinds.membersOf(kind);
    const first = members[0];
    this.limits.push(limitsOf(members));
    if (first.op === variable) for (const member of members) this.slots.set(member, member.parameter);
    else if (isOverRows(first)) this.sweep(first, this.limits[kind]);
    else this.compute(kind, members);
  }

  private sweep(node: RowsNode, limits: Rungs): void {
    const { loops, slots } = this;
    if (!slots.has(node)) {
      const together = this.sweeps.of(node);
      const swept = sweep(together, this.slotsOf(node.args), this.top, loops.workshop);
      for (const call of swept.calls) loops.tape.add(call);
      for (const [k, each] of together.entries()) slots.set(each, swept.results[k]);
      this.top = swept.top;
      this.end = Math.max(this.end, swept.top, swept.end);
    }
    const [target, loop] = [slots.of(node), loops.loop(copy, 0, [ANY], limits)];
    if (node.op.fold) loops.tape.addOne(loop, target, [target]);
  }

  private compute(kind: number, members: readonly Node[]): void {
    const { kinds, loops } = this;
    const { op, parameter, args } = members[0];
    const target = this.allocate(members);
    const limits = new Array<Rungs>(args.length);
    const columns = new Array<Stream | undefined>(args.length);
    for (let k = 0; k < args.length; k++) {
      const source = kinds.of(args[k]);
      const constants = source === NONE ? operandsOf(members, k) : undefined;
      limits[k] = constants ? limitsOf(constants) : this.limits[source];
      columns[k] = constants && loops.column(constants);
      if (source !== NONE && kinds.lastReaderOf(source) === kind && this.isFirstUse(args, k)) this.release(source);
    }
    this.call(loops.loop(op, parameter, limits, this.limits[kind]), target, members, columns);
  }

  /** Whether no earlier operand is of the same kind. */
  private isFirstUse(args: readonly Node[], k: number): boolean {
    for (let j = 0; j < k; j++) if (this.kinds.of(args[j]) === this.kinds.of(args[k])) return false;
    return true;
  }

  /** Makes the members in as few calls as their operands' slots allow. An operand that is constant has a column. */
  private call(loop: number, target: number, members: readonly Node[], columns: readonly (Stream | undefined)[]): void {
    const { tape } = this.loops;
    const slots = new Array<number>(columns.length);
    for (let i = 0; i < members.length; i++) {
      for (let k = 0; k < columns.length; k++) {
        const column = columns[k];
        slots[k] = column ? column.slot + i * column.stride : this.slots.of(carrier(members[i].args[k]));
      }
      if (i === 0 || !tape.extend(slots)) tape.addOne(loop, target + i, slots);
    }
  }

  /** Puts the members of a kind side by side, and returns the first slot. */
  private allocate(members: readonly Node[]): number {
    const target = this.free.get(members.length)?.pop() ?? this.top;
    this.top = Math.max(this.top, target + members.length);
    this.end = Math.max(this.end, this.top);
    for (let i = 0; i < members.length; i++) this.slots.set(members[i], target + i);
    return target;
  }

  private release(kind: number): void {
    const first = this.kinds.firstOf(kind);
    if (first.op !== variable) append(this.free, this.kinds.sizeOf(kind), this.slots.of(first));
  }
}

/** The loops, constants and scratch memory that a module's rolled kernels share. */
export class Loops {
  readonly procedures: Procedure[] = [];
  readonly constants: Limits[] = [];
  readonly tape = new Tape();
  /** The most slots that a kernel needs. */
  slots = 0;

  private readonly versions = new Map<string, Map<number | string, number>>();
  private readonly columns = new Map<number | string, number>();
  /** The slots of the constants that the kernel `prepare` has to fill, in falling order. */
  private readonly stored: (readonly [slot: number, node: Node])[] = [];

  private readonly tables = new Map<Rows, readonly Stream[]>();

  /** `lower` makes one block of formulas. */
  constructor(private readonly lower: (formulas: readonly Node[]) => Block) {}

  roll(nodes: readonly Node[], outputs: readonly Node[]): RolledKernel {
    const kernel = new Roller(this, nodes, outputs);
    this.slots = Math.max(this.slots, kernel.end);
    return { inputs: kernel.inputs, pieces: this.tape.cut(), outputs: runsOf(kernel.slotsOf(outputs), 0) };
  }

  readonly workshop: Workshop = {
    formulas: (formulas, operands) =>
      this.procedure("row", `${operands} ${formulas.map(({ id }) => id)}`, operands, () => this.lower(formulas)),
    fold: (op) => this.loop(op, 0, [ANY, ANY], ANY),
    clip: ({ lo, hi }) => this.procedure("clip", `${lo} ${hi}`, 1, () => blockOf([clip(input(0, ANY), lo, hi)])),
    columns: (rows) => {
      const streams = this.tables.get(rows) ?? rows.columns.map((column) => this.column(column));
      this.tables.set(rows, streams);
      return streams;
    },
  };

  /** The kernel `prepare`, whose outputs are the values of `stores`. It copies those to all their slots instead. */
  rollStoring(nodes: readonly Node[], outputs: readonly Node[], stores: readonly Node[]): RolledKernel {
    const kernel = new Roller(this, nodes, outputs);
    this.slots = Math.max(this.slots, kernel.end);
    const results = kernel.slotsOf(outputs);
    const sourceOf = new Map(stores.map((node, k) => [node, results[k]]));
    const stretches: { target: number; sources: number[] }[] = [];
    for (const [slot, node] of this.stored.toReversed()) {
      const [last, source] = [stretches.at(-1), sourceOf.get(node) as number];
      if (last && last.target + last.sources.length === slot) last.sources.push(source);
      else stretches.push({ target: slot, sources: [source] });
    }
    const loop = this.loop(copy, 0, [ANY], ANY);
    for (const { target, sources } of stretches)
      for (const run of runsOf(sources, target)) this.tape.add({ ...run, loop });
    return { inputs: kernel.inputs, pieces: this.tape.cut(), outputs: [] };
  }

  /** Where a column of constants lies. Equal columns are stored once. */
  column(nodes: readonly Node[]): Stream {
    const stored = nodes.every((node) => node === nodes[0]) ? [nodes[0]] : nodes;
    const key = stored.length === 1 ? stored[0].id : stored.map((node) => node.id).join();
    let start = this.columns.get(key);
    if (start === undefined) {
      start = this.constants.length;
      this.columns.set(key, start);
      for (const node of stored) {
        this.constants.push(node.range);
        if (isStored(node)) this.stored.push([-this.constants.length, node]);
      }
    }
    return { slot: -1 - start, stride: stored.length > 1 ? -1 : 0 };
  }

  /** Each loop clips its result to its kind's limits, which is what lets the loops that read it rely on them. */
  loop(op: Operation, parameter: number, operands: readonly Rungs[], result: Rungs): number {
    let codes = result.code;
    for (const { code } of operands) codes = 128 * codes + code;
    return this.procedure(op.name, parameter === 0 ? codes : `${parameter} ${codes}`, operands.length, () => {
      const args = operands.map((limits, k) => input(k, limits));
      return blockOf([clip(settle(op.enclose(args, parameter)), result.lo, result.hi)]);
    });
  }

  private procedure(name: string, detail: number | string, operands: number, lower: () => Block): number {
    const versions = this.versions.get(name) ?? new Map<number | string, number>();
    let index = versions.get(detail);
    if (index === undefined) {
      index = this.procedures.length;
      this.versions.set(name, versions.set(detail, index));
      this.procedures.push({ name: `${name}Each${index}`, operands, block: lower() });
    }
    return index;
  }
}
