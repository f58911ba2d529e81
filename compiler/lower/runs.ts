/** What a rolled kernel is made of. */
import { grown } from "../support/walk.js";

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

/** Where some consecutive calls lie on a tape. */
export interface Piece {
  readonly start: number;
  readonly end: number;
}

/** A call on a tape. Each source then has a slot and a stride. */
enum Field {
  LOOP,
  COUNT,
  TARGET,
  SOURCES,
  FIRST_SOURCE,
}

/** The calls of all a module's kernels, kept as plain numbers: a recurrence has hundreds of thousands. */
export class Tape {
  private numbers: Int32Array = new Int32Array(0);
  private length = 0;
  /** Where the latest call lies. */
  private latest = 0;
  /** Where each piece of the current kernel starts, and how many calls it has in all. */
  private starts: number[] = [];
  private calls = 0;

  add({ loop, count, target, sources }: Call): void {
    const at = this.begin(loop, count, target, sources.length);
    for (const [k, { slot, stride }] of sources.entries()) this.numbers.set([slot, stride], at + 2 * k);
  }

  /** Adds a call that makes one interval from those in `slots`. */
  addOne(loop: number, target: number, slots: readonly number[]): void {
    const at = this.begin(loop, 1, target, slots.length);
    for (let k = 0; k < slots.length; k++) this.numbers[at + 2 * k] = slots[k];
  }

  /** Has the latest call make the next interval too, if its strides lead to `slots`. A call of one takes any strides. */
  extend(slots: readonly number[]): boolean {
    const { numbers, latest } = this;
    const count = numbers[latest + Field.COUNT];
    for (let k = 0, at = latest + Field.FIRST_SOURCE; k < slots.length; k++, at += 2) {
      if (count === 1) numbers[at + 1] = slots[k] - numbers[at];
      else if (slots[k] !== numbers[at] + count * numbers[at + 1]) return false;
    }
    numbers[latest + Field.COUNT]++;
    return true;
  }

  /** Ends a kernel, and returns its calls. */
  cut(): Piece[] {
    const { starts, length } = this;
    this.starts = [];
    this.calls = 0;
    return starts.map((start, k) => ({ start, end: k + 1 < starts.length ? starts[k + 1] : length }));
  }

  /** Each call is an object only while it is visited. */
  read({ start, end }: Piece, visit: (call: Call) => void): void {
    const { numbers } = this;
    for (let at = start; at < end; ) {
      const sources = new Array<Stream>(numbers[at + Field.SOURCES]);
      const call = {
        loop: numbers[at + Field.LOOP],
        count: numbers[at + Field.COUNT],
        target: numbers[at + Field.TARGET],
        sources,
      };
      at += Field.FIRST_SOURCE;
      for (let k = 0; k < sources.length; k++, at += 2) sources[k] = { slot: numbers[at], stride: numbers[at + 1] };
      visit(call);
    }
  }

  /** Returns where the call's sources go. They are all zeros. */
  private begin(loop: number, count: number, target: number, sources: number): number {
    const at = this.length;
    this.latest = at;
    this.length += Field.FIRST_SOURCE + 2 * sources;
    if (this.length > this.numbers.length) this.numbers = grown(this.numbers, 2 * this.length);
    if (this.calls++ % CALLS_PER_PIECE === 0) this.starts.push(at);
    const { numbers } = this;
    numbers[at + Field.LOOP] = loop;
    numbers[at + Field.COUNT] = count;
    numbers[at + Field.TARGET] = target;
    numbers[at + Field.SOURCES] = sources;
    return at + Field.FIRST_SOURCE;
  }
}

export interface RolledKernel {
  /** Inputs are first copied to the slots from 0 on. */
  readonly inputs: number;
  readonly pieces: readonly Piece[];
  /** Copies from slots to outputs. */
  readonly outputs: readonly Run[];
}

/** Cuts a list of slots into stretches of constant strides, which fill the slots from `target` on. */
export function runsOf(slots: readonly number[], target: number): Run[] {
  const runs: Run[] = [];
  for (let start = 0, end = 1; start < slots.length; start = end++) {
    const stride = end < slots.length ? slots[end] - slots[start] : 0;
    while (end < slots.length && slots[end] - slots[end - 1] === stride) end++;
    runs.push({ count: end - start, target: target + start, sources: [{ slot: slots[start], stride }] });
  }
  return runs;
}
