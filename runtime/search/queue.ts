import { tabulate } from "../module/boxes.js";
import { Field, NoAxis, recordSize } from "../module/layout.js";
import type { Int } from "../numeric/arena.js";
import { RecordHeap } from "../numeric/heap.js";
import { zeros } from "../numeric/zeros.js";
import { MEMORY } from "../tuning.js";

/** The memory that the queues of one search share. The `reserve` is for going on once they may no longer grow freely. */
export interface MemoryBudget {
  bytes: number;
  readonly reserve: number;
}

/**
 * The nodes that are not yet ruled out, as records: a box, then each `Field`. Together they hold every global minimizer.
 *
 * While there is memory, waiting nodes are taken best first. Past that, new nodes go on a stack and are taken depth
 * first, so the queue stops growing. When the reserve runs low, nodes that need no more work for now are merged into
 * one, their hull.
 */
export class NodeQueue {
  readonly waiting: RecordHeap;
  readonly stack: RecordHeap;
  /** Nodes that dividing would not help, by lower bound. */
  readonly setAside: RecordHeap;
  /** At most one node: the hull. */
  readonly merged: RecordHeap;
  readonly heaps: readonly RecordHeap[];
  /** Records that other threads are working on, with their least lower bound. They stay here until they are answered. */
  readonly loans = new Map<Float64Array, number>();
  /** How many records those are. */
  lent = 0;
  /** The doubles in a record. */
  readonly width: Int;

  /** For want of memory. */
  depthFirst = false;
  /** New nodes go on the stack by choice, which leaves those that wait large enough to be worth lending. */
  dives = false;
  /** The stack has had to grow past the budget. */
  isOverBudget = false;
  /** How many records have left `waiting`. */
  taken = 0;

  private readonly record: Float64Array;
  /** Where a record's fields start. */
  private readonly fields: Int;

  constructor(
    n: number,
    readonly budget: MemoryBudget,
  ) {
    this.fields = 2 * n;
    this.width = recordSize(n);
    this.heaps = tabulate(4, () => new RecordHeap(this.width));
    [this.waiting, this.stack, this.setAside, this.merged] = this.heaps;
    this.record = zeros(this.width);
  }

  get length(): number {
    return this.waiting.length + this.stack.length + this.setAside.length + this.merged.length + this.lent;
  }

  /** The least lower bound of all, while `waiting` is ordered by it. */
  get lower(): number {
    let least = Math.min(this.waiting.leastKey, this.setAside.leastKey, this.merged.leastKey);
    if (this.loans.size > 0) for (const lower of this.loans.values()) least = Math.min(least, lower);
    this.stack.each((from, at) => {
      least = Math.min(least, this.lowerOf(from, at));
    });
    return least;
  }

  /** The lower bound in the record at `from[at]`. */
  lowerOf(from: Float64Array, at: Int): number {
    return from[at + this.fields + Field.LOWER];
  }

  /** Whether there is a record to take: any on the stack, or a waiting one whose key is below `threshold`. */
  hasWork(threshold: number): boolean {
    return this.stack.length > 0 || this.waiting.leastKey < threshold;
  }

  /** Adds the record at `from[at]`. It is `urgent` if the search cannot end before it is worked on. */
  add(key: number, from: Float64Array, at: Int, urgent: boolean): void {
    const fields = at + this.fields;
    const isSetAside = from[fields + Field.AXIS] === NoAxis.SET_ASIDE;
    // Half of the reserve is for the stack alone.
    const spare = this.budget.reserve / (urgent && !isSetAside ? 1 : 2);
    if (isSetAside) {
      if (this.makeRoom(this.setAside, spare)) this.setAside.push(from[fields + Field.LOWER], 0, from, at);
      else this.merge(from, at);
    } else if (!(urgent && (this.depthFirst || this.dives)) && this.makeRoom(this.waiting, spare)) {
      this.waiting.push(key, from[fields + Field.CENTRE_VALUE], from, at);
    } else if (urgent) {
      if (!this.dives) this.depthFirst = true;
      if (!this.isOverBudget && !this.makeRoom(this.stack, 0)) this.isOverBudget = true;
      this.stack.push(-from[fields + Field.DEPTH], key, from, at);
    } else this.merge(from, at);
  }

  /** Moves the next record to `to[at]`. */
  take(to: Float64Array, at: Int, heap = this.stack.length > 0 ? this.stack : this.waiting): void {
    if (heap === this.waiting) this.taken++;
    heap.pop(to, at);
  }

  /** Shows every record where it lies, lent ones too, until `visit` returns true. */
  each(visit: (from: Float64Array, at: Int) => unknown): void {
    if (this.heaps.some((heap) => heap.each(visit))) return;
    for (const records of this.loans.keys()) {
      for (let at = 0; at < records.length; at += this.width) if (visit(records, at) === true) return;
    }
  }

  clear(): void {
    for (const heap of this.heaps) heap.clear();
  }

  /** Whether the heap may have one more record and leave `spare` bytes. Room that it has used before is counted already. */
  makeRoom(heap: RecordHeap, spare: number): boolean {
    if (heap.length < Math.max(heap.capacity, MEMORY.freeRecords)) return true;
    if (this.budget.bytes - heap.bytesPerRecord < spare) return false;
    this.budget.bytes -= heap.bytesPerRecord;
    return true;
  }

  private merge(from: Float64Array, at: Int): void {
    const { record, fields } = this;
    if (this.merged.length > 0) this.merged.pop(record, 0);
    else for (let k = 0; k <= fields; k++) record[k] = from[at + k];
    // Lower ends and the lower bound are at even positions.
    for (let k = 0; k <= fields; k++)
      record[k] = k & 1 ? Math.max(record[k], from[at + k]) : Math.min(record[k], from[at + k]);
    record[fields + Field.AXIS] = NoAxis.WHOLE;
    this.merged.push(record[fields + Field.LOWER], 0, record, 0);
  }
}
