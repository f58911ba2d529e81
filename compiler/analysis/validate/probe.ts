/** Calls compiled kernels on plain arrays, and compares what they return. */
import { instantiate, prepare } from "../../../runtime/module/machine.js";
import { type Code, FORMAT, type Kernel, type Machine } from "../../../runtime/module/problem.js";

/** Intervals side by side, as lo, hi. */
export type Intervals = readonly number[];

/** The point as a box. Here and in `pick`, a loop is much quicker than `flatMap`. */
export function thin(point: readonly number[]): number[] {
  const box: number[] = [];
  for (const x of point) box.push(x, x);
  return box;
}

/** The intervals with these indices. */
export function pick(all: Intervals, indices: readonly number[]): number[] {
  const picked: number[] = [];
  for (const i of indices) picked.push(all[2 * i], all[2 * i + 1]);
  return picked;
}

export class Probe {
  private readonly machine: Machine;

  /** No kernel reads or writes more than `room` intervals. */
  constructor(
    code: Code,
    private readonly room: number,
    given?: Intervals,
  ) {
    this.machine = instantiate({ format: FORMAT, code, given }, 8 * room);
  }

  /** Gives the parameters other values than the probe was made with. */
  prepare(given: Intervals): void {
    prepare(this.machine, given);
  }

  has(name: string): boolean {
    return this.machine.kernels[name] !== undefined;
  }

  /** The first `count` outputs of a kernel, for two inputs. */
  call(name: string, count: number, a: Intervals, b: Intervals = a): [Intervals, Intervals] {
    const { memory, kernels } = this.machine;
    const size = 2 * this.room;
    memory.set(a, 0);
    memory.set(b, size);
    (kernels[name] as Kernel)(0, 2 * size, size, 3 * size);
    const [first, second] = [new Array<number>(2 * count), new Array<number>(2 * count)];
    for (let k = 0; k < 2 * count; k++) {
      first[k] = memory[2 * size + k];
      second[k] = memory[3 * size + k];
    }
    return [first, second];
  }
}

/** Whether interval i of `a` and interval j of `b` can enclose the same number. One with crossed ends encloses none. */
export const overlap = (a: Intervals, i: number, b: Intervals, j = i): boolean =>
  Math.max(a[2 * i], b[2 * j]) <= Math.min(a[2 * i + 1], b[2 * j + 1]);

/**
 * A sum of intervals in plain doubles. It proves nothing: it only has to raise no false alarm. So it is widened by far
 * more than a million roundings could move it, and once it has overflowed or met 0 × ∞ it excludes nothing.
 */
export class Sum {
  private lo = 0;
  private hi = 0;
  private size = 0;

  /** Adds `factor` times interval k. */
  add(intervals: Intervals, k: number, factor = 1): this {
    const a = factor * intervals[2 * k];
    const b = factor * intervals[2 * k + 1];
    this.lo += Math.min(a, b);
    this.hi += Math.max(a, b);
    this.size += Math.abs(a) + Math.abs(b);
    return this;
  }

  get enclosure(): Intervals {
    const margin = 1e-9 * this.size + 1e-290;
    return margin < Infinity ? [this.lo - margin, this.hi + margin] : [-Infinity, Infinity];
  }

  canBeZero(): boolean {
    return overlap(this.enclosure, 0, [0, 0]);
  }
}
