/** Calls compiled kernels on plain arrays, and compares what they return. */
import { modelKernelName, type Role } from "../../../runtime/module/kernels.js";
import { type Tenant, visit } from "../../../runtime/module/machine.js";
import { type Code, FORMAT, type Kernel, type Machine } from "../../../runtime/module/problem.js";

/** Intervals side by side, as lo, hi. */
export type Intervals = readonly number[];

/** The point as a box. Here and below, a loop over an array of the right length is much quicker than `flatMap` or `concat`. */
export function thin(point: readonly number[]): number[] {
  const box = new Array<number>(2 * point.length);
  for (let i = 0; i < point.length; i++) box[2 * i] = box[2 * i + 1] = point[i];
  return box;
}

/** The intervals with these indices. */
export function pick(all: Intervals, indices: readonly number[]): number[] {
  const picked = new Array<number>(2 * indices.length);
  for (let k = 0; k < indices.length; k++) {
    picked[2 * k] = all[2 * indices[k]];
    picked[2 * k + 1] = all[2 * indices[k] + 1];
  }
  return picked;
}

/** The intervals of `a`, and then those of `b`. */
export function joined(a: Intervals, b: Intervals): Intervals {
  const both = new Array<number>(a.length + b.length);
  for (let k = 0; k < both.length; k++) both[k] = k < a.length ? a[k] : b[k - a.length];
  return both;
}

/** Whether no interval of `ends` lies outside its own in `kept`. An end that is NaN says nothing. */
export function keeps(kept: Intervals, ends: Intervals): boolean {
  for (let lo = 0; lo < ends.length; lo += 2) if (ends[lo + 1] < kept[lo] || ends[lo] > kept[lo + 1]) return false;
  return true;
}

/** Most kernels are small, and then a loop is quicker than `set`. */
function copyIn(memory: Float64Array, start: number, ends: Intervals): void {
  for (let k = 0; k < ends.length; k++) memory[start + k] = ends[k];
}

function copyOut(memory: Float64Array, start: number, length: number): Intervals {
  const ends = new Array<number>(length);
  for (let k = 0; k < length; k++) ends[k] = memory[start + k];
  return ends;
}

export class Probe {
  private tenant: Tenant;
  private readonly names = new Map<Role, string[]>();

  /** No kernel reads or writes more than `room` intervals. */
  constructor(
    code: Code,
    private readonly room: number,
    given?: Intervals,
  ) {
    this.tenant = { format: FORMAT, code, given };
  }

  private get machine(): Machine {
    return visit(this.tenant, 8 * this.room);
  }

  /** Gives the parameters other values than the probe was made with. */
  prepare(given: Intervals): void {
    this.tenant = { ...this.tenant, given };
  }

  /** A model's kernel. With thousands of models, making and hashing its name anew would cost more than the call. */
  nameOf(role: Role, model: number): string {
    const names = this.names.get(role) ?? [];
    this.names.set(role, names);
    names[model] ??= modelKernelName(role, model);
    return names[model];
  }

  has(name: string): boolean {
    return this.machine.kernels[name] !== undefined;
  }

  /** The first `count` outputs of a kernel, for two inputs. */
  call(name: string, count: number, a: Intervals, b: Intervals = a): [Intervals, Intervals] {
    const memory = this.run(name, a, b);
    return [copyOut(memory, 4 * this.room, 2 * count), copyOut(memory, 6 * this.room, 2 * count)];
  }

  /** The same for one input, where the outputs are too many to copy. They last until the next call of any probe. */
  view(name: string, count: number, input: Intervals): ArrayLike<number> {
    return this.run(name, input, input).subarray(4 * this.room, 4 * this.room + 2 * count);
  }

  /** Returns the memory, which holds the two inputs and then their outputs, each in `room` intervals. */
  private run(name: string, a: Intervals, b: Intervals): Float64Array {
    const { memory, kernels } = this.machine;
    const size = 2 * this.room;
    copyIn(memory, 0, a);
    copyIn(memory, size, b);
    (kernels[name] as Kernel)(0, 2 * size, size, 3 * size);
    return memory;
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
  add(intervals: ArrayLike<number>, k: number, factor = 1): this {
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
