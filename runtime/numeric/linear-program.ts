import { Arena, type Int } from "./arena.js";
import { errorUp, magnitudeUp, sumDown, sumUp, times } from "./rounding.js";

/** A constant plus a linear combination, whose numbers are known as middle ± radius. The constant's come last. */
export interface LinearForm {
  readonly columns: Int32Array;
  readonly middles: Float64Array;
  readonly radii: Float64Array;
}

/** Weights for some rows. A positive one takes its row's upper limit, and a negative one the lower. */
export class Multipliers {
  count: Int = 0;
  readonly rows: Int32Array;
  readonly weights: Float64Array;

  constructor(most: number, arena = new Arena()) {
    [this.rows] = arena.arrays(Int32Array, most);
    [this.weights] = arena.arrays(Float64Array, most);
  }

  add(row: number, weight: number): void {
    this.rows[this.count] = row;
    this.weights[this.count++] = weight;
  }
}

/**
 * Linear inequalities on a box, and what they prove. Each point of interest meets `rowLower ≤ a·w ≤ rowUpper` for some
 * coefficients a within `value ± radius`. A column may occur twice in a row.
 *
 * Any combination of the rows holds too, whatever its weights. So the simplex that finds them need not be right
 * (Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear programming").
 */
export class LinearProgram {
  readonly lower: Float64Array;
  readonly upper: Float64Array;

  rows: Int = 0;
  /** Row r has the entries from `start[r]` to before `start[r + 1]`. */
  start: Int32Array;
  rowLower: Float64Array;
  rowUpper: Float64Array;
  column: Int32Array;
  value: Float64Array;
  radius: Float64Array;

  /** After `bound`, each column's coefficient in the combination lies between these. */
  readonly reducedLo: Float64Array;
  readonly reducedHi: Float64Array;

  private entries = 0;
  /** The constant of the row under way: its terms' sum, radii and magnitudes, and how many there are. */
  private readonly constant = new Float64Array(4);
  private readonly sizes: Float64Array;
  private readonly uses: Int32Array;

  constructor(
    readonly columns: Int,
    readonly arena = new Arena(),
  ) {
    [this.lower, this.upper, this.reducedLo, this.reducedHi, this.sizes] = arena.arrays(Float64Array, columns);
    [this.uses] = arena.arrays(Int32Array, columns);
    [this.start, this.column] = arena.arrays(Int32Array, 8 * columns + 8);
    [this.rowLower, this.rowUpper, this.value, this.radius] = arena.arrays(Float64Array, this.start.length);
  }

  private grown<T extends Int32Array | Float64Array>(array: T): T {
    return this.arena.extended(array, 2 * array.length);
  }

  clear(): void {
    this.rows = this.entries = 0;
  }

  /** Adds a multiple of a column to the row under way. */
  addColumn(column: number, value: number, radius = 0): void {
    if (this.entries === this.column.length) {
      [this.column, this.value, this.radius] = [
        this.grown(this.column),
        this.grown(this.value),
        this.grown(this.radius),
      ];
    }
    this.column[this.entries] = column;
    this.value[this.entries] = value;
    this.radius[this.entries++] = radius;
  }

  /** Adds (a ± aRadius)·(b ± bRadius). */
  addProduct(a: number, aRadius: number, b: number, bRadius: number): void {
    const { constant } = this;
    constant[0] += a * b;
    constant[1] += Math.abs(a) * bRadius + aRadius * (Math.abs(b) + bRadius);
    constant[2] += Math.abs(a * b);
    constant[3]++;
  }

  /** Adds (factor ± radius)·form. A coefficient's middle has one rounding and its radius three, and the margin one. */
  addForm({ columns, middles, radii }: LinearForm, factor: number, radius = 0): void {
    if (factor === 0 && radius === 0) return;
    const size = Math.abs(factor);
    const { length } = columns;
    for (let k = 0; k < length; k++) {
      const value = factor * middles[k];
      const spread = size * radii[k] + radius * (Math.abs(middles[k]) + radii[k]);
      this.addColumn(columns[k], value, spread + errorUp(Math.abs(value) + spread, 4));
    }
    this.addProduct(factor, radius, middles[length], radii[length]);
  }

  /** Ends the row, which lies between these limits. Returns its number, or -1 if a number in it is not finite. */
  endRow(lower: number, upper: number): number {
    const { constant, rows } = this;
    // A term has up to three roundings, the sums one for each term, the margin one, and the constant's end one.
    const spread = constant[1] + errorUp(constant[1] + constant[2], constant[3] + 5);
    const least = sumDown(lower, -(constant[0] + spread));
    const most = sumUp(upper, spread - constant[0]);
    let size = spread;
    for (let k = this.start[rows]; k < this.entries; k++) size += this.radius[k] + Math.abs(this.value[k]);
    constant[0] = constant[1] = constant[2] = constant[3] = 0;
    if (!(size < Infinity && least <= most)) {
      this.entries = this.start[rows];
      return -1;
    }
    if (rows + 2 === this.start.length) {
      [this.start, this.rowLower, this.rowUpper] = [
        this.grown(this.start),
        this.grown(this.rowLower),
        this.grown(this.rowUpper),
      ];
    }
    this.rowLower[rows] = least;
    this.rowUpper[rows] = most;
    this.start[rows + 1] = this.entries;
    return this.rows++;
  }

  /**
   * A lower bound of sign·w[target] + Σ weight·(a·w - limit) on the box. No term of that sum is positive at a point of
   * interest, so it bounds sign·w[target] there. With sign 0, a bound above 0 shows that there is no such point.
   */
  bound({ count, rows, weights }: Multipliers, target: number, sign: number): number {
    const { start, column, value, radius, lower, upper, reducedLo: middles, reducedHi: radii, sizes } = this;
    middles.fill(0);
    radii.fill(0);
    sizes.fill(0);
    middles[target] = sign;
    sizes[target] = Math.abs(sign);
    let total = 0;
    let size = 0;
    for (let k = 0; k < count; k++) {
      const row = rows[k];
      const weight = weights[k];
      const limit = weight * (weight > 0 ? this.rowUpper[row] : this.rowLower[row]);
      if (!(Math.abs(limit) < Infinity)) continue;
      total -= limit;
      size += Math.abs(limit);
      for (let e = start[row]; e < start[row + 1]; e++) {
        const product = weight * value[e];
        middles[column[e]] += product;
        sizes[column[e]] += Math.abs(product);
        radii[column[e]] += Math.abs(weight) * radius[e];
        this.uses[column[e]]++;
      }
    }
    for (let j = 0; j < this.columns; j++) {
      // A column that no row has is exactly as it began, which matters if it is unbounded.
      const uses = this.uses[j];
      const error = uses === 0 ? 0 : radii[j] + errorUp(sizes[j] + radii[j], uses + 3);
      const lo = middles[j] - error;
      const hi = middles[j] + error;
      const least = Math.min(times(lo, lower[j]), times(lo, upper[j]), times(hi, lower[j]), times(hi, upper[j]));
      this.uses[j] = 0;
      this.reducedLo[j] = lo;
      this.reducedHi[j] = hi;
      total += least;
      size += Math.abs(least);
    }
    // Each term is one product, and passes through the sum and the margin's subtraction.
    const bound = total - errorUp(size, count + this.columns + 2);
    return bound < Infinity ? bound : -Infinity;
  }

  /**
   * After `bound`: the most that a column can lie from the end at which its term is least, if the combination may
   * exceed its bound by no more than `room`. It is positive for a distance from the lower end, and negative from the
   * upper. These are the reduced costs. `room` may have one rounding, and the quotient has another.
   */
  reach(column: number, room: number): number {
    if (this.reducedLo[column] > 0) return magnitudeUp(room / this.reducedLo[column], 2);
    return this.reducedHi[column] < 0 ? -magnitudeUp(room / -this.reducedHi[column], 2) : Number.NaN;
  }
}
