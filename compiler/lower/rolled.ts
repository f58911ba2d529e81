/**
 * Lowers a large kernel to loops. A model is large because it repeats itself, over data points or over variables.
 * Nodes that apply one operation to operands of the same *kinds* form a kind of their own, and lie side by side in
 * memory. A stretch of them whose operands advance by fixed strides is one call of a loop. So a fit to 5,000 points
 * is a few dozen calls and a table, and a graph with no pattern degrades to one call for each operation.
 */
import type { Node } from "../graph/node.js";
import { variable } from "../graph/ops/leaves.js";
import type { Operation } from "../graph/ops/operation.js";
import { carrier, inputCount, isKnown, isStored } from "../graph/schedule.js";
import { append } from "../graph/sums.js";
import { clip } from "../interval/arithmetic.js";
import { settle } from "../interval/rounding.js";
import { blockOf, input, type Limits } from "./block.js";
import { ANY, classify, limitsOf, type Rungs } from "./kinds.js";
import type { Procedure } from "./routines.js";

/** Intervals at `slot`, `slot + stride`, and so on. Constant k lies just below the others, in slot -1 - k. */
export interface Stream {
  readonly slot: number;
  readonly stride: number;
}

/** `count` consecutive intervals from `target` on, each made from the next interval of every source. */
export interface Run {
  readonly count: number;
  readonly target: number;
  readonly sources: readonly Stream[];
}

export interface RolledKernel {
  /** Inputs are first copied to the slots from 0 on. */
  readonly inputs: number;
  readonly runs: readonly (Run & { readonly loop: number })[];
  /** Copies from slots to outputs. */
  readonly outputs: readonly Run[];
}

/** Cuts `columns[operand][member]`, a table of slots, into stretches of constant strides. */
function runsOf(columns: readonly (readonly number[])[], target: number): Run[] {
  const runs: Run[] = [];
  const { length } = columns[0];
  for (let start = 0, end = 1; start < length; start = end++) {
    const sources = columns.map((slots) => ({
      slot: slots[start],
      stride: (slots[end] ?? slots[start]) - slots[start],
    }));
    while (end < length && columns.every((slots, k) => slots[end] - slots[end - 1] === sources[k].stride)) end++;
    runs.push({ count: end - start, target: target + start, sources });
  }
  return runs;
}

const copy: Operation = { name: "copy", enclose: ([x]) => x };

/** The loops, constants and scratch memory that a module's rolled kernels share. */
export class Loops {
  readonly procedures: Procedure[] = [];
  readonly constants: Limits[] = [];
  /** The most slots that a kernel needs. */
  slots = 0;

  private readonly versions = new Map<string, number>();
  private readonly columns = new Map<string, number>();
  /** The slots of the constants that the kernel `prepare` has to fill, in falling order. */
  private readonly stored: (readonly [slot: number, node: Node])[] = [];

  roll(nodes: readonly Node[], outputs: readonly Node[]): RolledKernel {
    const inputs = inputCount(nodes);
    const kinds = classify(nodes, outputs);
    const limits = kinds.map(({ members }) => limitsOf(members));
    const slots = new Int32Array((nodes.at(-1)?.id ?? 0) + 1);
    const slotOf = (node: Node): number => slots[node.id];
    /** Where the kinds that are no longer needed began, by their size. */
    const free = new Map<number, number[]>();
    let top = inputs;

    const runs = kinds.flatMap(({ id, members, sources }) => {
      const [{ op, parameter }] = members;
      if (op === variable) {
        for (const member of members) slots[member.id] = member.parameter;
        return [];
      }
      const target = free.get(members.length)?.pop() ?? top;
      top = Math.max(top, target + members.length);
      for (let i = 0; i < members.length; i++) slots[members[i].id] = target + i;
      for (const source of new Set(sources)) {
        const isSpent = source?.lastReader === id && source.members[0].op !== variable;
        if (isSpent) append(free, source.members.length, slotOf(source.members[0]));
      }

      const operands = sources.map((_, k) => members.map((member) => carrier(member.args[k])));
      const operandLimits = sources.map((source, k) => (source ? limits[source.id] : limitsOf(operands[k])));
      const loop = this.loop(op, parameter, operandLimits, limits[id]);
      const columns = operands.map((column, k) => (sources[k] ? column.map(slotOf) : this.column(column)));
      return runsOf(columns, target).map((run) => ({ ...run, loop }));
    });

    this.slots = Math.max(this.slots, top);
    const results = outputs.map(carrier).map((node) => (isKnown(node) ? this.column([node])[0] : slotOf(node)));
    return { inputs, runs, outputs: runsOf([results], 0) };
  }

  /**
   * The kernel `prepare`, from one whose outputs are the values of `stores`. It copies those to all their slots instead,
   * clipped to the limits on which the kernels that read them rely.
   */
  storing({ inputs, runs, outputs }: RolledKernel, stores: readonly Node[]): RolledKernel {
    const results = outputs.flatMap(({ count, sources: [{ slot, stride }] }) =>
      Array.from({ length: count }, (_, k) => slot + k * stride),
    );
    const sourceOf = new Map(stores.map((node, k) => [node, results[k]]));
    const stretches: { target: number; limits: Rungs; sources: number[] }[] = [];
    for (const [slot, node] of this.stored.toReversed()) {
      const [last, limits, source] = [stretches.at(-1), limitsOf([node]), sourceOf.get(node) as number];
      if (last?.limits === limits && last.target + last.sources.length === slot) last.sources.push(source);
      else stretches.push({ target: slot, limits, sources: [source] });
    }
    const copies = stretches.flatMap(({ target, limits, sources }) => {
      const loop = this.loop(copy, 0, [ANY], limits);
      return runsOf([sources], target).map((run) => ({ ...run, loop }));
    });
    return { inputs, runs: [...runs, ...copies], outputs: [] };
  }

  /** The slots of a column of constants. Equal columns are stored once. */
  column(nodes: readonly Node[]): number[] {
    const stored = nodes.every((node) => node === nodes[0]) ? [nodes[0]] : nodes;
    const key = stored.map((node) => node.id).join();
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
    const key = `${op.name} ${parameter} ${operands.reduce((all, { code }) => 128 * all + code, result.code)}`;
    let index = this.versions.get(key);
    if (index === undefined) {
      index = this.procedures.length;
      this.versions.set(key, index);
      const args = operands.map((limits, k) => input(k, limits));
      const block = blockOf([clip(settle(op.enclose(args, parameter)), result.lo, result.hi)]);
      this.procedures.push({ name: `${op.name}Each${index}`, operands: args.length, block });
    }
    return index;
  }
}
