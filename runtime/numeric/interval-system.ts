import { tabulate } from "../module/boxes.js";
import { errorUp, middleOf, TINY } from "./rounding.js";

/** A pivot below this share of its row's largest entry counts as 0. */
const LEAST_PIVOT = 1e-11;

/**
 * Equations h(x) = 0 on a box, enclosed as b + A·(x - c) by the mean-value theorem. There may be more unknowns than
 * equations. Any combination Y of them holds too, and Gauss-Jordan elimination finds one in which equation k is nearly
 * its pivot alone. That is the preconditioned form of Hansen and Sengupta.
 *
 * Intervals are held as middle and radius, and each radius is widened once, by all the roundings that its entry can
 * meet: 1 in the caller's ends, 2 as it is loaded, one for each equation in the product with Y, 3 in the product with
 * its reach, n + 1 in the sum of those, 3 in the quotients and their operand, and 4 as the caller scales `uncoupled`.
 */
export class IntervalSystem {
  count = 0;
  /** |x_j - c_j| is at most this on the box. */
  readonly reach: Float64Array;
  /** How much each unknown is favoured as a pivot, which is about how far it may move. One with 0 never is. */
  readonly weights: Float64Array;
  /** After `precondition`, the unknown of each of the first `rank` combinations. */
  readonly pivots: Int32Array;
  /** After `solveFor`: that unknown's x - c lies between these. */
  lo = 0;
  hi = 0;
  /** And if this is below 1, the unknown's own term outweighs those of all the others, each taken at its reach. */
  coupling = 0;
  /** |x - c| would be at most this, if all the others were at the centre. */
  uncoupled = 0;

  /** Rows of length n + 1, with b last. */
  private readonly middles: Float64Array;
  private readonly radii: Float64Array;
  private readonly work: Float64Array;
  private readonly y: Float64Array;
  private readonly order: Int32Array;
  private readonly sums: Float64Array;
  private readonly spreads: Float64Array;

  /** It has room for so many unknowns and equations. */
  constructor(
    private n: number,
    most: number,
  ) {
    [this.middles, this.radii, this.work] = tabulate(3, () => new Float64Array(most * (n + 1)));
    [this.reach, this.weights, this.sums, this.spreads] = tabulate(4, () => new Float64Array(n + 1));
    this.y = new Float64Array(most * most);
    this.pivots = new Int32Array(most);
    this.order = new Int32Array(most);
  }

  /** Forgets the equations. The next are in this many unknowns. */
  clear(unknowns = this.n): void {
    this.n = unknowns;
    this.count = 0;
  }

  /** Starts an equation whose b is [lo, hi], and whose A is 0 until it is `set`. */
  add(lo: number, hi: number): void {
    const start = this.count++ * (this.n + 1);
    for (let j = 0; j < this.n; j++) this.middles[start + j] = this.radii[start + j] = 0;
    this.set(this.n, lo, hi);
  }

  set(column: number, lo: number, hi: number): void {
    const at = (this.count - 1) * (this.n + 1) + column;
    const middle = middleOf(lo, hi);
    this.middles[at] = middle;
    this.radii[at] = Math.max(hi - middle, middle - lo) + errorUp(Math.max(-lo, hi), this.order.length + this.n + 14);
  }

  /** Eliminates with complete pivoting, in plain doubles, and returns the rank. */
  precondition(): number {
    const { n, count, middles, work, y, weights, order } = this;
    for (let i = 0; i < count; i++) {
      let largest = 0;
      for (let j = 0; j < n; j++) {
        work[i * n + j] = weights[j] > 0 ? middles[i * (n + 1) + j] * weights[j] : 0;
        largest = Math.max(largest, Math.abs(work[i * n + j]));
      }
      const factor = largest > 0 && largest < Infinity ? 1 / largest : 0;
      for (let j = 0; j < n; j++) work[i * n + j] = factor && factor * work[i * n + j];
      for (let r = 0; r < count; r++) y[i * count + r] = r === i ? factor : 0;
      order[i] = i;
    }
    for (let rank = 0; rank < count; rank++) {
      let chosen = -1;
      let column = 0;
      for (let k = rank, most = LEAST_PIVOT; k < count; k++) {
        for (let j = 0, at = order[k] * n; j < n; j++) {
          if (!(Math.abs(work[at + j]) > most)) continue;
          most = Math.abs(work[at + j]);
          chosen = k;
          column = j;
        }
      }
      if (chosen < 0) return rank;
      const row = order[chosen];
      order[chosen] = order[rank];
      order[rank] = row;
      this.pivots[rank] = column;
      for (let i = 0; i < count; i++) {
        const factor = work[i * n + column] / work[row * n + column];
        if (i === row || factor === 0) continue;
        for (let j = 0; j < n; j++) work[i * n + j] -= factor * work[row * n + j];
        for (let r = 0; r < count; r++) y[i * count + r] -= factor * y[row * count + r];
        work[i * n + column] = 0;
      }
    }
    return count;
  }

  /** Solves combination k for its pivot. Returns false if that proves nothing. */
  solveFor(k: number): boolean {
    const { n, count, middles, radii, sums, spreads, reach } = this;
    const row = this.order[k];
    const pivot = this.pivots[k];
    const scale = this.weights[pivot] / this.work[row * n + pivot];
    sums.fill(0);
    spreads.fill(0);
    for (let r = 0; r < count; r++) {
      const weight = scale * this.y[row * count + r];
      for (let j = 0, at = r * (n + 1); j <= n && weight !== 0; j++) {
        sums[j] += weight * middles[at + j];
        spreads[j] += Math.abs(weight) * radii[at + j];
      }
    }
    // TINY is for the underflows in those products. That of b also covers those in the sum and the quotients below.
    let others = 0;
    for (let j = 0; j < n; j++)
      if (j !== pivot && reach[j] > 0) others += (Math.abs(sums[j]) + (spreads[j] + TINY)) * reach[j];
    const spread = others + (spreads[n] + TINY);
    const radius = spreads[pivot];
    // The diagonal is near 1 unless Y is no inverse. A large one would divide TINY away, and in a small one an underflow
    // would count. A sum that overflowed on the way says nothing of its total.
    const isNearOne = 0.5 < sums[pivot] && sums[pivot] < 2;
    if (!(isNearOne && radius < sums[pivot] && Math.abs(sums[n]) + spread < Infinity)) return false;
    const small = sums[pivot] - radius;
    const large = sums[pivot] + radius;
    const lo = -sums[n] - spread;
    const hi = -sums[n] + spread;
    this.lo = lo / (lo < 0 ? small : large);
    this.hi = hi / (hi > 0 ? small : large);
    this.coupling = (others + TINY) / small / reach[pivot];
    this.uncoupled = (Math.abs(sums[n]) + (spreads[n] + TINY)) / small;
    return true;
  }
}
