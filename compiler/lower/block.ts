/** A block is a straight-line program on doubles: the one form that both targets and the interpreter print. */
import type { Node } from "../graph/node.js";
import { HUGE, type Interval } from "../interval/rounding.js";
import { type Instruction, instruction, nextId, type Operand } from "../interval/scalar.js";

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
  /** How many instructions and outputs use each instruction. */
  readonly uses: InstructionTable<number>;
  /** Whether an instruction's value outlives its step. */
  readonly shared: InstructionTable<boolean>;
  /** What its instructions load from. */
  readonly tables: readonly Float64Array[];
}

/** A value for each instruction of a block. Those are recorded one after another, so an array by id holds them. */
export class InstructionTable<T> {
  /** From the last id down. */
  private readonly values: T[];

  /** No instruction has an id above `last`. Each has the value `initial` until it is given another. */
  constructor(
    private readonly last: number,
    private readonly initial: T,
    length = 0,
  ) {
    this.values = new Array<T>(length).fill(initial);
  }

  /** Another table for the same block. */
  blank<U>(initial: U): InstructionTable<U> {
    return new InstructionTable(this.last, initial, this.values.length);
  }

  get({ id }: Instruction): T {
    return this.last - id < this.values.length ? this.values[this.last - id] : this.initial;
  }

  set({ id }: Instruction, value: T): void {
    while (this.values.length <= this.last - id) this.values.push(this.initial);
    this.values[this.last - id] = value;
  }

  /** The values that were given, in the order of recording. */
  given(): T[] {
    return this.values.filter((value) => value !== this.initial).reverse();
  }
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
export const tablesOf = (blocks: readonly Block[]): Float64Array[] => [
  ...new Set(blocks.flatMap(({ tables }) => tables)),
];

/** Counts the uses of the instructions that the outputs need, and returns those, breadth first. */
function countUses(outputs: readonly Operand[], uses: InstructionTable<number>): Instruction[] {
  const needed: Instruction[] = [];
  const use = (operand: Operand): void => {
    if (typeof operand !== "object") return;
    const count = uses.get(operand);
    if (count === 0) needed.push(operand);
    uses.set(operand, count + 1);
  };
  outputs.forEach(use);
  for (let k = 0; k < needed.length; k++) {
    const { args } = needed[k];
    for (let i = 0; i < args.length; i++) use(actual(args[i]));
  }
  return needed;
}

/** Divides instructions, which come in the order of recording, at the marks. */
function stepsOf(live: readonly Instruction[], marks: readonly Mark[]): Step[] {
  const steps: Step[] = [];
  let next = 0;
  for (const { node, value, end } of [...marks, { node: undefined, value: undefined, end: nextId() }]) {
    const start = next;
    while (next < live.length && live[next].id < end) next++;
    if (next > start) steps.push({ node, value, instructions: live.slice(start, next) });
  }
  return steps;
}

/** Marks what a step takes from earlier ones. */
function markShared({ instructions }: Step, shared: InstructionTable<boolean>): void {
  for (const { args } of instructions) {
    for (let i = 0; i < args.length; i++) {
      const arg = actual(args[i]);
      if (typeof arg === "object" && arg.id < instructions[0].id) shared.set(arg, true);
    }
  }
}

/** Collects the instructions that the outputs need, in the order of recording, and divides them into steps. */
export function blockOf(results: readonly Interval[], marks: readonly Mark[] = []): Block {
  const outputs: Operand[] = [];
  for (const { lo, hi } of results) outputs.push(actual(lo), actual(hi));
  const uses = new InstructionTable(nextId(), 0);
  const needed = countUses(outputs, uses);

  const live = uses.blank<Instruction | undefined>(undefined);
  const tables: Float64Array[] = [];
  for (const each of needed) {
    live.set(each, each);
    if (each.table) tables.push(each.table);
  }
  const steps = stepsOf(live.given() as Instruction[], marks);

  const shared = uses.blank(false);
  for (const output of outputs) if (typeof output === "object") shared.set(output, true);
  for (const step of steps) markShared(step, shared);
  return { steps, outputs, uses, shared, tables };
}
