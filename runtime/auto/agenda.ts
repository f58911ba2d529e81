import { WorkList } from "../list.js";

/** What follows the sides in a record. A box is divided along `AXIS` into [lo, CUT_LO] and [CUT_HI, hi]. */
export const [LOWER, DEPTH, AXIS, CUT_LO, CUT_HI, EXTRA] = [0, 1, 2, 3, 4, 5];

/** The `AXIS` of a box that is to be examined again as it is. */
export const WHOLE = -1;

/** The memory that the lists of one search share. */
export interface Allowance {
  bytes: number;
}

/**
 * The boxes that are not yet ruled out. Together they hold every global minimiser.
 *
 * While there is memory, waiting boxes are taken best first. Past that, new ones go on a stack and are taken depth
 * first, so the lists stop growing; and those that need no more work for now are merged into one box, their hull.
 */
export class Agenda {
  readonly waiting: WorkList;
  readonly stack: WorkList;
  /** Boxes that dividing would not help, by lower bound. */
  readonly resting: WorkList;

  private readonly spilled: WorkList;
  private readonly record: Float64Array;
  private readonly tail: number;

  constructor(
    n: number,
    private readonly allowance: Allowance,
  ) {
    const list = (): WorkList => new WorkList(2 * n + EXTRA);
    [this.waiting, this.stack, this.resting, this.spilled] = [list(), list(), list(), list()];
    this.tail = 2 * n;
    this.record = new Float64Array(2 * n + EXTRA);
  }

  get lists(): readonly WorkList[] {
    return [this.waiting, this.stack, this.resting, this.spilled];
  }

  get length(): number {
    return this.waiting.length + this.stack.length + this.resting.length + this.spilled.length;
  }

  /** The least lower bound of the boxes that are set aside. */
  get restingLower(): number {
    return Math.min(this.resting.leastKey, this.spilled.leastKey);
  }

  /** The least lower bound of all, while `waiting` is ordered by it. */
  get lower(): number {
    let least = Math.min(this.waiting.leastKey, this.restingLower);
    for (let k = 0; k < this.stack.length; k++) {
      this.stack.read(k, this.record, 0);
      least = Math.min(least, this.record[this.tail + LOWER]);
    }
    return least;
  }

  /** Adds the record at `from[at]` to the waiting boxes. One that is not `urgent` may be merged with others. */
  add(key: number, rank: number, from: Float64Array, at: number, urgent: boolean): void {
    if (this.reserve(this.waiting)) this.waiting.push(key, rank, from, at);
    else if (urgent) this.stack.push(-from[at + this.tail + DEPTH], key, from, at);
    else this.spill(from, at);
  }

  rest(from: Float64Array, at: number): void {
    if (this.reserve(this.resting)) this.resting.push(from[at + this.tail + LOWER], 0, from, at);
    else this.spill(from, at);
  }

  /** Moves the next box to `to[at]`. */
  take(to: Float64Array, at: number): void {
    (this.stack.length > 0 ? this.stack : this.waiting).pop(to, at);
  }

  /** Whether the list may have one more record. Room that it has used before is free. */
  private reserve(list: WorkList): boolean {
    if (list.length < list.capacity) return true;
    if (this.allowance.bytes < list.bytesPerRecord) return false;
    this.allowance.bytes -= list.bytesPerRecord;
    return true;
  }

  private spill(from: Float64Array, at: number): void {
    const { record, tail } = this;
    if (this.spilled.length > 0) this.spilled.pop(record, 0);
    else for (let k = 0; k <= tail; k++) record[k] = from[at + k];
    // Lower ends and the lower bound are at even positions.
    for (let k = 0; k <= tail; k++) record[k] = (k % 2 === 0 ? Math.min : Math.max)(record[k], from[at + k]);
    record[tail + DEPTH] = 0;
    record[tail + AXIS] = WHOLE;
    this.spilled.push(record[tail + LOWER], 0, record, 0);
  }
}
