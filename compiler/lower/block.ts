/** A block is a straight-line program on doubles: the one form that both targets and the interpreter print. */
import type { Node } from "../graph/node.js";
import { HUGE, type Interval } from "../interval/rounding.js";
import { type Instruction, instruction, type Operand } from "../interval/scalar.js";

export interface Limits {
  readonly lo: number;
  readonly hi: number;
}

/** The instructions of one interval operation. */
export interface Step {
  readonly node: Node | undefined;
  readonly value: Interval | undefined;
  readonly instructions: readonly Instruction[];
}

export interface Block {
  readonly steps: readonly Step[];
  /** lo, hi of each output. */
  readonly outputs: readonly Operand[];
  /** How many steps, instructions and outputs use each instruction. */
  readonly uses: ReadonlyMap<Instruction, number>;
  /** The instructions whose value outlives their step. */
  readonly shared: ReadonlySet<Instruction>;
}

/** Where a step's instructions end, among those recorded. */
export interface Mark extends Pick<Step, "node" | "value"> {
  readonly end: number;
}

/** Input interval number `index`, which will lie within the limits. In a kernel, a negative index is a constant's slot. */
export function input(index: number, { lo, hi }: Limits): Interval {
  return {
    lo: instruction("read", [], lo, Math.min(hi, HUGE), false, 2 * index),
    hi: instruction("read", [], Math.max(lo, -HUGE), hi, false, 2 * index + 1),
  };
}

/** Looks through `assume`, which is no instruction of any target. */
export function actual(operand: Operand): Operand {
  let inner = operand;
  while (typeof inner === "object" && inner.code === "assume") inner = inner.args[0];
  return inner;
}

/** The tables that the blocks load from. */
export function tablesOf(blocks: readonly Block[]): Float64Array[] {
  const tables = new Set<Float64Array>();
  for (const { uses } of blocks) for (const { table } of uses.keys()) if (table) tables.add(table);
  return [...tables];
}

/** Collects the instructions that the outputs need, in the order of recording, and divides them into steps. */
export function blockOf(results: readonly Interval[], marks: readonly Mark[] = []): Block {
  const outputs = results.flatMap(({ lo, hi }) => [actual(lo), actual(hi)]);
  const uses = new Map<Instruction, number>();
  const use = (operand: Operand): void => {
    if (typeof operand === "object") uses.set(operand, (uses.get(operand) ?? 0) + 1);
  };
  outputs.forEach(use);
  for (const { args } of uses.keys()) for (const arg of args) use(actual(arg));

  const live = [...uses.keys()].sort((a, b) => a.id - b.id);
  const shared = new Set(outputs.filter((output) => typeof output === "object") as Instruction[]);
  const steps: Step[] = [];
  let next = 0;
  for (const { node, value, end } of [...marks, { node: undefined, value: undefined, end: Infinity }]) {
    const instructions: Instruction[] = [];
    while (next < live.length && live[next].id < end) instructions.push(live[next++]);
    if (instructions.length === 0) continue;
    for (const { args } of instructions) {
      for (const arg of args.map(actual)) if (typeof arg === "object" && arg.id < instructions[0].id) shared.add(arg);
    }
    steps.push({ node, value, instructions });
  }
  return { steps, outputs, uses, shared };
}
