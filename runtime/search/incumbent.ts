import type { Int } from "../numeric/arena.js";

/** The best point known. Its value is the search's upper bound of the minimum, against which the cut-off test compares. */
export class Incumbent {
  /** An upper bound of f at a point of `box` that is proved feasible. Infinity until there is such a point. */
  value = Infinity;
  /** It is a single point, unless an equation or a bound has no solution in doubles. */
  readonly box: Float64Array;
  /** A point of that box. */
  readonly point: Float64Array;
  /** What `value` was when the last local search ended. */
  polished = Infinity;

  constructor(n: number) {
    this.box = new Float64Array(2 * n);
    this.point = new Float64Array(n);
  }

  /** Takes the box at `memory[at]`, if `value` is the lowest yet. The caller has proved it feasible. */
  update(value: number, memory: Float64Array, at: Int): void {
    if (!(value < this.value)) return;
    this.value = value;
    for (let k = 0; k < this.box.length; k++) this.box[k] = memory[at + k];
    for (let i = 0; i < this.point.length; i++) this.point[i] = memory[at + 2 * i];
  }
}
