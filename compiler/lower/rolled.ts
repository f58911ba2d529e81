/**
 * Lowers a large kernel to loops. A model is large because it repeats itself, over data points or over variables.
 * Nodes that apply one operation to operands of the same *kinds* form a kind of their own, and lie side by side in
 * memory. A stretch of them whose operands advance by fixed strides is one call of a loop. So a fit to 5,000 points
 * is a few dozen calls and a table, and a graph with no pattern degrades to one call for each operation.
 */
import { countUses, type Node, NodeTable } from "../graph/node.js";
import { variable } from "../ops/leaves.js";
import type { Operation } from "../ops/operation.js";
import { clip } from "./arithmetic.js";
import { blockOf, input, type Limits } from "./block.js";
import { settle } from "./rounding.js";
import type { Procedure } from "./routines.js";
import { carrier, isKnown } from "./schedule.js";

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

interface Kind {
  readonly id: number;
  readonly members: Node[];
  limits: Limits;
  slot: number;
  /** The last kind that reads this one. */
  lastReader: number;
}

/** A variable used more often than this is a parameter of every term, and a kind of its own. */
const MOST_USES_IN_A_PATTERN = 24;

/** Limits are rounded outward to these, so that few versions of each loop are needed. */
const LADDER = [-Infinity, -1e30, -512, -1e-30, 0, 1e-30, 512, 1e30, Infinity];

function limitsOf(nodes: readonly Node[]): Limits {
  const lo = nodes.reduce((low, node) => Math.min(low, node.range.lo), Infinity);
  const hi = nodes.reduce((high, node) => Math.max(high, node.range.hi), -Infinity);
  return { lo: LADDER.findLast((rung) => rung <= lo) as number, hi: LADDER.find((rung) => rung >= hi) as number };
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

/** The loops, constants and scratch memory that a module's rolled kernels share. */
export class Loops {
  readonly procedures: Procedure[] = [];
  readonly constants: Limits[] = [];
  /** The most slots that a kernel needs. */
  slots = 0;

  private readonly versions = new Map<string, number>();
  private readonly columns = new Map<string, number>();

  roll(nodes: readonly Node[], outputs: readonly Node[]): RolledKernel {
    const inputs = nodes.reduce((n, node) => (node.op === variable ? Math.max(n, node.parameter + 1) : n), 0);
    const { kinds, kindOf } = classify(nodes, outputs);
    const slotOf = new NodeTable<number>();
    const free = new Map<number, number[]>();
    let top = inputs;

    const runs = kinds.flatMap((kind) => {
      const { members } = kind;
      const [{ op, args, parameter }] = members;
      if (op === variable) {
        for (const member of members) slotOf.set(member, member.parameter);
        return [];
      }
      kind.slot = free.get(members.length)?.pop() ?? top;
      top = Math.max(top, kind.slot + members.length);
      for (const [i, member] of members.entries()) slotOf.set(member, kind.slot + i);

      const operands = args.map((_, k) => members.map((member) => carrier(member.args[k])));
      const sources = operands.map(([first]) => kindOf.get(first));
      for (const source of new Set(sources)) {
        if (source?.lastReader !== kind.id || source.members[0].op === variable) continue;
        free.set(source.members.length, [...(free.get(source.members.length) ?? []), source.slot]);
      }
      const limits = operands.map((column, k) => sources[k]?.limits ?? limitsOf(column));
      const loop = this.loop(op, parameter, limits, kind.limits);
      const columns = operands.map((column, k) => (sources[k] ? column.map(slotOf.of) : this.column(column)));
      return runsOf(columns, kind.slot).map((run) => ({ ...run, loop }));
    });

    this.slots = Math.max(this.slots, top);
    const results = outputs.map(carrier).map((node) => (isKnown(node) ? this.column([node])[0] : slotOf.of(node)));
    return { inputs, runs, outputs: runsOf([results], 0) };
  }

  /** The slots of a column of constants. Equal columns are stored once. */
  private column(nodes: readonly Node[]): number[] {
    const stored = nodes.every((node) => node === nodes[0]) ? [nodes[0]] : nodes;
    const key = stored.map((node) => node.id).join();
    let start = this.columns.get(key);
    if (start === undefined) {
      start = this.constants.length;
      this.columns.set(key, start);
      for (const node of stored) this.constants.push(node.range);
    }
    return nodes.map((_, i) => -1 - start - (i % stored.length));
  }

  /** Each loop clips its result to its kind's limits, which is what lets the loops that read it rely on them. */
  private loop(op: Operation, parameter: number, operands: readonly Limits[], result: Limits): number {
    const key = `${op.name} ${parameter} ${[...operands, result].map(({ lo, hi }) => [lo, hi])}`;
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

function classify(nodes: readonly Node[], outputs: readonly Node[]): { kinds: Kind[]; kindOf: NodeTable<Kind> } {
  const uses = countUses(nodes);
  const byKey = new Map<string, Kind>();
  const kindOf = new NodeTable<Kind>();
  for (const node of nodes) {
    const sources = node.args.map((arg) => kindOf.get(carrier(arg)));
    const inPattern = node.op === variable && (uses.get(node) ?? 0) <= MOST_USES_IN_A_PATTERN;
    const key = `${node.op.name} ${inPattern ? "" : node.parameter} ${sources.map((source) => source?.id)}`;
    const kind = byKey.get(key) ?? { id: byKey.size, members: [], limits: node.range, slot: 0, lastReader: 0 };
    byKey.set(key, kind);
    kindOf.set(node, kind);
    kind.members.push(node);
    for (const source of sources) if (source) source.lastReader = Math.max(source.lastReader, kind.id);
  }
  for (const kind of byKey.values()) kind.limits = limitsOf(kind.members);
  for (const output of outputs.map(carrier)) if (!isKnown(output)) kindOf.of(output).lastReader = Infinity;
  return { kinds: [...byKey.values()], kindOf };
}
