import { Arena, type Int } from "./arena.js";

/** What is left of a normal, against its length, below which it counts as a combination of the active ones. */
const DEPENDENT = 1e-9;

/**
 * Minimizes gᵀd + ½·dᵀMd subject to low ≤ a·d ≤ high, in plain doubles, by the dual method of Goldfarb and Idnani ("A
 * numerically stable dual method for solving strictly convex quadratic programs"). Limit j < n is the bound on d_j.
 *
 * With M = L·Lᵀ and u = Lᵀd it is a projection. The active normals are kept as Q·R, with orthonormal Q. A limit that
 * contradicts the active ones is passed over, so that dependent equations do no harm.
 */
export class QuadraticProgram {
  n: Int = 0;
  limits: Int = 0;
  /** The operations that it may still spend. With none left, it fails. */
  allowance = Infinity;
  /** M, as rows of length n of which the lower triangle is read. `factor` puts L in its place. */
  readonly matrix: Float64Array;
  readonly linear: Float64Array;
  /** The normals of the limits from n on, each a row of length n. */
  readonly normals: Float64Array;
  readonly low: Float64Array;
  readonly high: Float64Array;
  /** How far each limit may be passed. */
  readonly slack: Float64Array;

  readonly d: Float64Array;
  /** For each limit: positive if its high end binds, negative if its low end does, and else 0. */
  readonly multipliers: Float64Array;
  /** 1 or -1 for each limit whose high or low end is active. */
  readonly sides: Int8Array;

  private isIdentity = true;
  private count: Int = 0;
  private readonly active: Int32Array;
  private readonly y: Float64Array;
  private readonly q: Float64Array;
  /** Column k of R is at k·n. */
  private readonly r: Float64Array;
  private readonly u: Float64Array;
  private readonly z: Float64Array;
  private readonly along: Float64Array;
  private readonly shift: Float64Array;
  private readonly isPassedOver: Uint8Array;

  constructor(
    columns: number,
    rows: number,
    readonly arena = new Arena(),
  ) {
    [this.matrix, this.q, this.r] = arena.arrays(Float64Array, columns * columns);
    [this.linear, this.d, this.y, this.u, this.z, this.along, this.shift] = arena.arrays(Float64Array, columns);
    [this.low, this.high, this.slack, this.multipliers] = arena.arrays(Float64Array, columns + rows);
    [this.normals] = arena.arrays(Float64Array, columns * rows);
    [this.sides] = arena.arrays(Int8Array, columns + rows);
    [this.isPassedOver] = arena.arrays(Uint8Array, columns + rows);
    [this.active] = arena.arrays(Int32Array, columns);
  }

  /**
   * Cholesky's factorization. Returns false if M is not positive definite.
   * @native inArena
   */
  factor(): boolean {
    const { n, matrix } = this;
    this.allowance -= (n * n * n) / 6;
    if (this.allowance <= 0) return false;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) {
        let rest = matrix[i * n + j];
        for (let k = 0; k < j; k++) rest -= matrix[i * n + k] * matrix[j * n + k];
        if (i === j && !(rest > 1e-15 * matrix[i * n + i] && rest < Infinity)) return false;
        matrix[i * n + j] = i === j ? Math.sqrt(rest) : rest / matrix[j * n + j];
      }
    }
    return true;
  }

  /**
   * After `factor`. Returns whether all the limits are met.
   * @native inArena
   */
  minimize(): boolean {
    this.isIdentity = false;
    for (let j = 0; j < this.n; j++) this.u[j] = -this.linear[j];
    this.forward(this.u);
    return this.solve();
  }

  /**
   * Finds the shortest d that meets the limits, and returns whether there is one.
   * @native inArena
   */
  project(): boolean {
    this.isIdentity = true;
    this.u.fill(0);
    return this.solve();
  }

  private solve(): boolean {
    const { n, limits, low, high, sides, isPassedOver } = this;
    this.count = 0;
    sides.fill(0);
    isPassedOver.fill(0);
    this.recover();
    for (let limit = n; limit < limits && this.allowance > 0; limit++)
      if (low[limit] === high[limit]) this.enter(limit);
    for (let left = 20 + 3 * limits; left > 0 && this.allowance > 0; left--) {
      this.allowance -= n * (limits - n);
      let worst = -1;
      for (let limit = 0, most = 0; limit < limits; limit++) {
        const excess = sides[limit] !== 0 || isPassedOver[limit] ? 0 : this.excess(limit) - this.slack[limit];
        if (!(excess > most)) continue;
        most = excess;
        worst = limit;
      }
      if (worst < 0) break;
      this.enter(worst);
    }
    this.multipliers.fill(0);
    for (let k = 0; k < this.count; k++) this.multipliers[this.active[k]] = sides[this.active[k]] * this.y[k];
    let length = 0;
    for (let j = 0; j < n; j++) length += Math.abs(this.d[j]);
    for (let limit = 0; limit < limits; limit++) {
      if (!(this.excess(limit) <= this.slack[limit] + 1e-6 * length)) return false;
    }
    return true;
  }

  private activity(limit: number): number {
    const { n, d, normals } = this;
    if (limit < n) return d[limit];
    let sum = 0;
    for (let j = 0, at = (limit - n) * n; j < n; j++) sum += normals[at + j] * d[j];
    return sum;
  }

  private excess(limit: number): number {
    const activity = this.activity(limit);
    return Math.max(activity - this.high[limit], this.low[limit] - activity);
  }

  /** Moves until the limit is met, dropping each active inequality whose multiplier reaches 0 on the way. */
  private enter(limit: number): void {
    const { n, z, along, shift, y, r, u } = this;
    const side = this.activity(limit) > this.high[limit] ? 1 : -1;
    let excess = this.excess(limit);
    let multiplier = 0;
    for (;;) {
      const { count } = this;
      this.allowance -= n * (3 * count + (this.isIdentity ? 1 : n));
      const remainder = this.orthogonalize(limit, side);
      let step = remainder > 0 ? excess / remainder : Infinity;
      let blocking = -1;
      // A share of the normal that is only rounding would give a huge step, and multipliers that mean nothing.
      let noise = 0;
      for (let k = 0; k < count; k++) noise = Math.max(noise, DEPENDENT * Math.abs(along[k]));
      for (let k = count - 1; k >= 0; k--) {
        let rest = along[k];
        for (let i = k + 1; i < count; i++) rest -= r[i * n + k] * shift[i];
        shift[k] = rest / r[k * n + k];
        const isEquation = this.low[this.active[k]] === this.high[this.active[k]];
        if (isEquation || !(rest > noise && y[k] < step * shift[k])) continue;
        step = y[k] / shift[k];
        blocking = k;
      }
      if (!(step < Infinity)) {
        this.isPassedOver[limit] = 1;
        break;
      }
      for (let k = 0; k < count; k++) y[k] -= step * shift[k];
      for (let j = 0; j < n && remainder > 0; j++) u[j] -= step * z[j];
      multiplier += step;
      excess -= step * remainder;
      if (blocking >= 0) {
        this.drop(blocking);
        continue;
      }
      const length = Math.sqrt(remainder);
      for (let j = 0; j < n; j++) this.q[count * n + j] = z[j] / length;
      for (let k = 0; k < count; k++) r[count * n + k] = along[k];
      r[count * n + count] = length;
      y[count] = multiplier;
      this.active[this.count++] = limit;
      this.sides[limit] = side;
      break;
    }
    this.recover();
  }

  /** Splits the limit's normal into `along`, in terms of Q, and the rest, z. Returns ‖z‖², or 0 if that is only rounding. */
  private orthogonalize(limit: number, side: number): number {
    const { n, z, along, q, count } = this;
    for (let j = 0; j < n; j++) z[j] = side * (limit < n ? Number(j === limit) : this.normals[(limit - n) * n + j]);
    this.forward(z);
    const whole = this.squares(z);
    let rest = whole;
    along.fill(0);
    // Gram-Schmidt is repeated once if most of the vector has cancelled.
    for (let pass = 0; pass === 0 || (pass === 1 && rest < 1e-4 * whole); pass++) {
      for (let k = 0; k < count; k++) {
        let dot = 0;
        for (let j = 0; j < n; j++) dot += q[k * n + j] * z[j];
        for (let j = 0; j < n && dot !== 0; j++) z[j] -= dot * q[k * n + j];
        along[k] += dot;
      }
      rest = this.squares(z);
    }
    return count < n && rest > DEPENDENT * DEPENDENT * whole ? rest : 0;
  }

  private squares(v: Float64Array): number {
    let sum = 0;
    for (let j = 0; j < this.n; j++) sum += v[j] * v[j];
    return sum;
  }

  /** Removes a column of R, and makes it triangular again by Givens rotations. */
  private drop(position: number): void {
    const { n, q, r } = this;
    const count = --this.count;
    this.sides[this.active[position]] = 0;
    this.active.copyWithin(position, position + 1, count + 1);
    this.y.copyWithin(position, position + 1, count + 1);
    r.copyWithin(position * n, (position + 1) * n, (count + 1) * n);
    for (let k = position; k < count; k++) {
      const length = Math.sqrt(r[k * n + k] * r[k * n + k] + r[k * n + k + 1] * r[k * n + k + 1]);
      const cos = r[k * n + k] / length;
      const sin = r[k * n + k + 1] / length;
      for (let i = k; i < count; i++) this.rotate(r, i * n + k, i * n + k + 1, cos, sin);
      for (let j = 0; j < n; j++) this.rotate(q, k * n + j, (k + 1) * n + j, cos, sin);
    }
  }

  private rotate(array: Float64Array, a: number, b: number, cos: number, sin: number): void {
    const first = array[a];
    array[a] = cos * first + sin * array[b];
    array[b] = cos * array[b] - sin * first;
  }

  /** v := L⁻¹·v */
  private forward(v: Float64Array): void {
    const { n, matrix } = this;
    for (let i = 0; i < n && !this.isIdentity; i++) {
      let rest = v[i];
      for (let k = 0; k < i; k++) rest -= matrix[i * n + k] * v[k];
      v[i] = rest / matrix[i * n + i];
    }
  }

  /** d := L⁻ᵀ·u */
  private recover(): void {
    const { n, matrix, d } = this;
    d.set(this.u);
    for (let i = n - 1; i >= 0 && !this.isIdentity; i--) {
      d[i] /= matrix[i * n + i];
      for (let k = 0; k < i; k++) d[k] -= matrix[i * n + k] * d[i];
    }
  }
}
