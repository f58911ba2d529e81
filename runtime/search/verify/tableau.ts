import { VERIFICATION } from "../../tuning.js";

/**
 * Guesses multipliers: the dual simplex method in plain doubles, on a dense tableau. It minimizes c·u for u in [-1, 1]ⁿ,
 * with each slack a·u between two limits. Nothing that it finds has to be right.
 *
 * Variable j < n is u_j, and variable n + i is slack i. Each line of the tableau gives one variable, or in line `count`
 * the cost, in terms of the n that are at a limit.
 */
export class Tableau {
  count = 0;
  readonly entries: Float64Array;

  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private readonly basic: Int32Array;
  private readonly nonbasic: Int32Array;
  /** -1 where a column's variable is at its lower limit, and 1 at its upper. */
  private readonly sides: Int8Array;

  constructor(
    private readonly n: number,
    most: number,
  ) {
    this.entries = new Float64Array((most + 1) * n);
    this.lower = new Float64Array(n + most).fill(-1);
    this.upper = new Float64Array(n + most).fill(1);
    this.basic = new Int32Array(most);
    this.nonbasic = new Int32Array(n);
    this.sides = new Int8Array(n);
  }

  /** Takes what has been written in line `count` as a slack's coefficients. */
  add(lower: number, upper: number): void {
    const slack = this.n + this.count;
    this.lower[slack] = lower;
    this.upper[slack] = upper;
    this.basic[this.count++] = slack;
  }

  /** Takes line `count` as the cost. */
  solve(): void {
    const { n, count, entries, lower, upper, basic, sides } = this;
    for (let j = 0; j < n; j++) {
      this.nonbasic[j] = j;
      sides[j] = entries[count * n + j] > 0 ? -1 : 1;
    }
    for (let left = 2 * (n + count); left > 0; left--) {
      let line = -1;
      let side = 0;
      for (let i = 0, most: number = VERIFICATION.simplexNoise; i < count; i++) {
        const value = this.valueOf(i);
        const excess = Math.max(value - upper[basic[i]], lower[basic[i]] - value);
        if (!(excess > most)) continue;
        most = excess;
        line = i;
        side = value > upper[basic[i]] ? 1 : -1;
      }
      let column = -1;
      for (let j = 0, least = Infinity; j < n && line >= 0; j++) {
        const rate = side * sides[j] * entries[line * n + j];
        const ratio = (Math.abs(entries[count * n + j]) + VERIFICATION.simplexNoise) / rate;
        if (!(rate > VERIFICATION.simplexNoise && ratio < least)) continue;
        least = ratio;
        column = j;
      }
      // Either every slack is within its limits, or this line shows that one cannot be.
      if (column < 0) return;
      this.exchange(line, column);
      sides[column] = side;
    }
  }

  /** Visits the slacks in a line's identity, with their weights. Their sum, with the cost for its line, is in few u. */
  eachSlack(line: number, visit: (slack: number, weight: number) => void): void {
    const { n, basic, nonbasic } = this;
    if (line < this.count && basic[line] >= n) visit(basic[line] - n, 1);
    for (let j = 0; j < n; j++) if (nonbasic[j] >= n) visit(nonbasic[j] - n, -this.entries[line * n + j]);
  }

  /** The u at which it ended. */
  solution(): Float64Array {
    const u = new Float64Array(this.n);
    for (const [j, variable] of this.nonbasic.entries()) if (variable < this.n) u[variable] = this.sides[j];
    for (let i = 0; i < this.count; i++) if (this.basic[i] < this.n) u[this.basic[i]] = this.valueOf(i);
    return u;
  }

  private valueOf(line: number): number {
    const { n, entries, nonbasic, sides, lower, upper } = this;
    let sum = 0;
    for (let j = 0; j < n; j++) sum += entries[line * n + j] * (sides[j] > 0 ? upper : lower)[nonbasic[j]];
    return sum;
  }

  private exchange(line: number, column: number): void {
    const { n, entries, basic, nonbasic } = this;
    const pivot = entries[line * n + column];
    entries[line * n + column] = -1;
    for (let j = 0; j < n; j++) entries[line * n + j] /= -pivot;
    for (let i = 0; i <= this.count; i++) {
      const factor = entries[i * n + column];
      if (i === line || factor === 0) continue;
      entries[i * n + column] = 0;
      for (let j = 0; j < n; j++) entries[i * n + j] += factor * entries[line * n + j];
    }
    [basic[line], nonbasic[column]] = [nonbasic[column], basic[line]];
  }
}
