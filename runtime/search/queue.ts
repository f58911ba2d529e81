import { WorkList } from "../numeric/heap.js";

/**
 * What follows the sides in a record. A box is divided along `AXIS` into [lo, CUT_LO] and [CUT_HI, hi]. `PROMISE`
 * breaks ties between equal keys.
 */
export const [LOWER, DEPTH, AXIS, CUT_LO, CUT_HI, PROMISE, EXTRA] = [0, 1, 2, 3, 4, 5, 6];

/** The `AXIS` of a box that is to be examined again as it is, and of one that dividing would not help. */
export const [WHOLE, RESTING] = [-1, -2];

/** So many records cost a list nothing, so that every part can start, whatever the others have used. */
const FREE_RECORDS = 64;

/** The memory that the lists of one search share. The `reserve` is for going on once they may no longer grow freely. */
export interface Allowance {
  bytes: number;
  readonly reserve: number;
}

/**
 * The boxes that are not yet ruled out. Together they hold every global minimiser.
 *
 * While there is memory, waiting boxes are taken best first. Past that the agenda is `cramped`: new boxes go on a stack
 * and are taken depth first, so the lists stop growing. When the reserve runs low, boxes that need no more work for
 * now are merged into one, their hull.
 */
export class Agenda {
  readonly waiting: WorkList;
  readonly stack: WorkList;
  /** Boxes that dividing would not help, by lower bound. */
  readonly resting: WorkList;
  /** At most one box: the hull. */
  readonly spilled: WorkList;
  readonly lists: readonly WorkList[];
  /** Records that other threads are working on, with their least lower bound. They stay here until they are answered. */
  readonly loans = new Map<Float64Array, number>();
  readonly width: number;

  cramped = false;
  /** The stack has had to grow past the allowance. */
  overdrawn = false;
  /** How many boxes have left `waiting`. */
  taken = 0;

  private readonly record: Float64Array;
  private readonly tail: number;

  constructor(
    n: number,
    readonly allowance: Allowance,
  ) {
    this.tail = 2 * n;
    this.width = 2 * n + EXTRA;
    this.lists = Array.from({ length: 4 }, () => new WorkList(this.width));
    [this.waiting, this.stack, this.resting, this.spilled] = this.lists;
    this.record = new Float64Array(this.width);
  }

  get length(): number {
    let length = this.waiting.length + this.stack.length + this.resting.length + this.spilled.length;
    if (this.loans.size > 0) for (const records of this.loans.keys()) length += records.length / this.width;
    return length;
  }

  /** The least lower bound of all, while `waiting` is ordered by it. */
  get lower(): number {
    let least = Math.min(this.waiting.leastKey, this.resting.leastKey, this.spilled.leastKey, ...this.loans.values());
    this.stack.each((from, at) => {
      least = Math.min(least, from[at + this.tail + LOWER]);
    });
    return least;
  }

  /** Whether there is a box to take: any on the stack, or a waiting one whose key is below `level`. */
  offers(level: number): boolean {
    return this.stack.length > 0 || this.waiting.leastKey < level;
  }

  /** Adds the record at `from[at]`. It is `urgent` if the search cannot end before it is worked on. */
  add(key: number, from: Float64Array, at: number, urgent: boolean): void {
    const tail = at + this.tail;
    // Half of the reserve is for the stack alone.
    const spare = this.allowance.reserve / (urgent && from[tail + AXIS] !== RESTING ? 1 : 2);
    if (from[tail + AXIS] === RESTING) {
      if (this.makeRoom(this.resting, spare)) this.resting.push(from[tail + LOWER], 0, from, at);
      else this.spill(from, at);
    } else if (!(urgent && this.cramped) && this.makeRoom(this.waiting, spare)) {
      this.waiting.push(key, from[tail + PROMISE], from, at);
    } else if (urgent) {
      this.cramped = true;
      this.overdrawn ||= !this.makeRoom(this.stack, 0);
      this.stack.push(-from[tail + DEPTH], key, from, at);
    } else this.spill(from, at);
  }

  /** Moves the next box to `to[at]`. */
  take(to: Float64Array, at: number, list = this.stack.length > 0 ? this.stack : this.waiting): void {
    if (list === this.waiting) this.taken++;
    list.pop(to, at);
  }

  /** Shows every record where it lies, lent ones too, until `visit` returns true. */
  each(visit: (from: Float64Array, at: number) => unknown): void {
    if (this.lists.some((list) => list.each(visit))) return;
    for (const records of this.loans.keys()) {
      for (let at = 0; at < records.length; at += this.width) if (visit(records, at) === true) return;
    }
  }

  clear(): void {
    for (const list of this.lists) list.length = 0;
  }

  /** Whether the list may have one more record and leave `spare` bytes. Room that it has used before is free. */
  makeRoom(list: WorkList, spare: number): boolean {
    if (list.length < Math.max(list.capacity, FREE_RECORDS)) return true;
    if (this.allowance.bytes - list.bytesPerRecord < spare) return false;
    this.allowance.bytes -= list.bytesPerRecord;
    return true;
  }

  private spill(from: Float64Array, at: number): void {
    const { record, tail } = this;
    if (this.spilled.length > 0) this.spilled.pop(record, 0);
    else for (let k = 0; k <= tail; k++) record[k] = from[at + k];
    // Lower ends and the lower bound are at even positions.
    for (let k = 0; k <= tail; k++) record[k] = (k % 2 === 0 ? Math.min : Math.max)(record[k], from[at + k]);
    record[tail + AXIS] = WHOLE;
    this.spilled.push(record[tail + LOWER], 0, record, 0);
  }
}
