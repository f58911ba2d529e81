/** The best point known. Its value is the search's upper bound of the minimum, against which the cut-off test compares. */
export class Incumbent {
  /** An upper bound of f at `point`, where f is proved defined. Infinity until there is such a point. */
  value = Infinity;
  readonly point: Float64Array;
  /** What `value` was when the last local search ended. */
  polished = Infinity;

  constructor(n: number) {
    this.point = new Float64Array(n);
  }

  /** Takes the point at `memory[at]`, a thin box, if `value` is the lowest yet. The caller has proved it feasible. */
  update(value: number, memory: Float64Array, at: number): void {
    if (!(value < this.value)) return;
    this.value = value;
    for (let i = 0; i < this.point.length; i++) this.point[i] = memory[at + 2 * i];
  }

  /** Takes the incumbent of another thread or of a checkpoint, if it is better. It has had its local search there. */
  adopt(value: number, point: Float64Array): void {
    if (!(value < this.value)) return;
    this.value = this.polished = value;
    this.point.set(point);
  }
}
