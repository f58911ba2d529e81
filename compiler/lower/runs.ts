/** What a rolled kernel is made of. */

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

/** A run of a loop. One with several results writes them side by side, so it fills as many times `count` slots. */
export interface Call extends Run {
  readonly loop: number;
}

/** Keeps each function of either target small enough to be optimized, and quick to compile. */
export const CALLS_PER_PIECE = 500;

/** Some consecutive calls. Each is made an object only while it is visited. */
export type Piece = (visit: (call: Call) => void) => void;

function decode(tape: ArrayLike<number>, visit: (call: Call) => void): void {
  for (let at = 0; at < tape.length; at += 4 + 2 * tape[at + 3]) {
    const sources = new Array<Stream>(tape[at + 3]);
    for (let k = 0; k < sources.length; k++) sources[k] = { slot: tape[at + 4 + 2 * k], stride: tape[at + 5 + 2 * k] };
    visit({ loop: tape[at], count: tape[at + 1], target: tape[at + 2], sources });
  }
}

/** A list of calls, kept as plain numbers: a recurrence has hundreds of thousands. */
export class Calls {
  private readonly full: Int32Array[] = [];
  private tape: number[] = [];
  private length = 0;

  add(loop: number, { count, target, sources }: Run): void {
    this.tape.push(loop, count, target, sources.length);
    for (const { slot, stride } of sources) this.tape.push(slot, stride);
    if (++this.length % CALLS_PER_PIECE > 0) return;
    this.full.push(new Int32Array(this.tape));
    this.tape = [];
  }

  /** The calls in order, in pieces that are read only when they are wanted. */
  get pieces(): Piece[] {
    return [...this.full, this.tape].filter(({ length }) => length > 0).map((tape) => (visit) => decode(tape, visit));
  }
}

export interface RolledKernel {
  /** Inputs are first copied to the slots from 0 on. */
  readonly inputs: number;
  readonly runs: Calls;
  /** Copies from slots to outputs. */
  readonly outputs: readonly Run[];
}

const keepsStrides = (columns: readonly (readonly number[])[], member: number, sources: readonly Stream[]): boolean =>
  columns.every((slots, k) => slots[member] - slots[member - 1] === sources[k].stride);

/** Cuts `columns[operand][member]`, a table of slots, into stretches of constant strides. */
export function runsOf(columns: readonly (readonly number[])[], target: number): Run[] {
  const runs: Run[] = [];
  const { length } = columns[0];
  for (let start = 0, end = 1; start < length; start = end++) {
    const next = Math.min(end, length - 1);
    const sources = columns.map((slots) => ({ slot: slots[start], stride: slots[next] - slots[start] }));
    while (end < length && keepsStrides(columns, end, sources)) end++;
    runs.push({ count: end - start, target: target + start, sources });
  }
  return runs;
}
