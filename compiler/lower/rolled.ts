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
import { Calls, type RolledKernel, runsOf, type Stream } from "./runs.js";
import { sweep, type Workshop } from "./sweeps.js";

const copy: Operation = { name: "copy", enclose: ([x]) => x };

/** The loops, constants and scratch memory that a module's rolled kernels share. */
export class Loops {
  readonly procedures: Procedure[] = [];
  readonly constants: Limits[] = [];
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
    const inputs = inputCount(nodes);
    const kinds = new Kinds(nodes, outputs);
    const limits = new Array<Rungs>(kinds.count);
    const slots = new NodeTable<number>();
    const slotOf = (node: Node): number => (isKnown(node) ? this.column([node])[0] : slots.of(node));
    const sweeps = new Map(sweepsOf(nodes).flatMap((all) => all.map((node) => [node as Node, all])));
    /** Where the kinds that are no longer needed began, by their size. */
    const free = new Map<number, number[]>();
    const runs = new Calls();
    let top = inputs;

    for (let id = 0; id < kinds.count; id++) {
      const members = kinds.membersOf(id);
      limits[id] = limitsOf(members);
      const first = members[0];
      if (first.op === variable) {
        for (const member of members) slots.set(member, member.parameter);
        continue;
      }
      if (isOverRows(first)) {
        if (!slots.has(first)) {
          const together = sweeps.get(first) as RowsNode[];
          const swept = sweep(together, first.args.map(carrier).map(slotOf), top, this.workshop);
          for (const call of swept.calls) runs.add(call.loop, call);
          for (const [k, node] of together.entries()) slots.set(node, swept.results[k]);
          top = swept.top;
          this.slots = Math.max(this.slots, swept.end);
        }
        const [target, loop] = [slots.of(first), this.loop(copy, 0, [ANY], limits[id])];
        if (first.op.fold) runs.add(loop, { count: 1, target, sources: [{ slot: target, stride: 0 }] });
        continue;
      }

      const target = free.get(members.length)?.pop() ?? top;
      top = Math.max(top, target + members.length);
      for (let i = 0; i < members.length; i++) slots.set(members[i], target + i);
      const sources = first.args.map(kinds.of);
      for (let k = 0; k < sources.length; k++) {
        const source = sources[k];
        const isSpent = source !== NONE && kinds.lastReaderOf(source) === id && sources.indexOf(source) === k;
        if (isSpent && kinds.firstOf(source).op !== variable)
          append(free, kinds.sizeOf(source), slots.of(kinds.firstOf(source)));
      }

      const operands = sources.map((_, k) => members.map((member) => carrier(member.args[k])));
      const operandLimits = sources.map((source, k) => (source === NONE ? limitsOf(operands[k]) : limits[source]));
      const loop = this.loop(first.op, first.parameter, operandLimits, limits[id]);
      const columns = operands.map((column, k) => (sources[k] === NONE ? this.column(column) : column.map(slots.of)));
      for (const run of runsOf(columns, target)) runs.add(loop, run);
    }

    this.slots = Math.max(this.slots, top);
    const results: number[] = [];
    for (const node of outputs.map(carrier)) {
      for (let k = 0, slot = slotOf(node); k < widthOf(node); k++) results.push(slot + k);
    }
    return { inputs, runs, outputs: runsOf([results], 0) };
  }

  private readonly workshop: Workshop = {
    formulas: (formulas, operands) =>
      this.procedure("row", `${operands} ${formulas.map(({ id }) => id)}`, operands, () => this.lower(formulas)),
    fold: (op) => this.loop(op, 0, [ANY, ANY], ANY),
    clip: ({ lo, hi }) => this.procedure("clip", `${lo} ${hi}`, 1, () => blockOf([clip(input(0, ANY), lo, hi)])),
    columns: (rows) => {
      const streams =
        this.tables.get(rows) ??
        rows.columns.map((column) => this.column(column)).map(([slot, next]) => ({ slot, stride: next - slot }));
      this.tables.set(rows, streams);
      return streams;
    },
  };

  /** The kernel `prepare`, from one whose outputs are the values of `stores`. It copies those to all their slots instead. */
  storing({ inputs, runs, outputs }: RolledKernel, stores: readonly Node[]): RolledKernel {
    const results = outputs.flatMap(({ count, sources: [{ slot, stride }] }) =>
      Array.from({ length: count }, (_, k) => slot + k * stride),
    );
    const sourceOf = new Map(stores.map((node, k) => [node, results[k]]));
    const stretches: { target: number; sources: number[] }[] = [];
    for (const [slot, node] of this.stored.toReversed()) {
      const [last, source] = [stretches.at(-1), sourceOf.get(node) as number];
      if (last && last.target + last.sources.length === slot) last.sources.push(source);
      else stretches.push({ target: slot, sources: [source] });
    }
    const loop = this.loop(copy, 0, [ANY], ANY);
    for (const { target, sources } of stretches) for (const run of runsOf([sources], target)) runs.add(loop, run);
    return { inputs, runs, outputs: [] };
  }

  /** The slots of a column of constants. Equal columns are stored once. */
  column(nodes: readonly Node[]): number[] {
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
    return nodes.map((_, i) => -1 - start - (i % stored.length));
  }

  /** Each loop clips its result to its kind's limits, which is what lets the loops that read it rely on them. */
  private loop(op: Operation, parameter: number, operands: readonly Rungs[], result: Rungs): number {
    const codes = operands.reduce((all, { code }) => 128 * all + code, result.code);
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
