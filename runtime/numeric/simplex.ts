import type { Arena, Int } from "./arena.js";
import { type LinearProgram, Multipliers } from "./linear-program.js";

export enum Outcome {
  Optimal,
  /** `multipliers` combine the rows into one that no point of the box meets. */
  Infeasible,
  /** It met its limit on pivots, or passed the cutoff. After `dual`, the multipliers still give a bound. */
  Stopped,
}

/** In scaled units: how far a limit may be passed or a multiplier be negative, and the least pivot. */
const FEASIBLE = 1e-9;
const OPTIMAL = 1e-11;
const PIVOT = 1e-10;

/** A column is scaled by its width, but by no more than this many times the size of its values nearest 0. */
const WIDEST = 1e3;

/** Stands in for an infinite bound, in scaled units. */
const FAR = 1e7;

/**
 * A dense simplex for the small programs of a search, in plain doubles. It proves nothing: its multipliers go to
 * `LinearProgram.bound`.
 *
 * It works in the space of the K columns that are not fixed, as an active-set method. The basis is K limits that meet
 * in a vertex, each a side of a row or a bound, and `inverse` is the inverse of their normals. So the rows, of which a
 * relaxation has many, stay sparse, and a cut costs nothing until it enters. Every column has two bounds, so the
 * cheapest corner of the box is a dual feasible start.
 */
export class Simplex {
  readonly arena: Arena;
  /** Not 0 for each column that the rows have. The caller sets it. */
  readonly used: Uint8Array;
  /** The vertex, in the program's own columns. */
  readonly point: Float64Array;
  readonly multipliers: Multipliers;
  /** All the pivots so far. */
  pivots = 0;
  /** The operations that it may still spend on pivots. With none left, it is `Stopped`. */
  allowance = Infinity;

  /** Free column k is w[source[k]] = origin + scale·t[k]. A fixed column has the `place` -1. */
  private size: Int = 0;
  private readonly source: Int32Array;
  private readonly place: Int32Array;
  private readonly origin: Float64Array;
  private readonly scale: Float64Array;
  private readonly t: Float64Array;
  private readonly cost: Float64Array;
  private costScale = 1;

  /** The scaled limits: first the K bounds, then the rows that can bind. Each is low ≤ a·t ≤ high. */
  private limits: Int = 0;
  private loaded: Int = 0;
  private start = new Int32Array(0);
  private index = new Int32Array(0);
  private entry = new Float64Array(0);
  private low = new Float64Array(0);
  private high = new Float64Array(0);
  /** The program's row, and the factor by which it was scaled. */
  private row = new Int32Array(0);
  private factor = new Float64Array(0);

  /** Position k of the basis is `side[k]`·a·t ≤ `side[k]`·limit for the limit `basis[k]`, with the multiplier `y[k]`. */
  private readonly basis: Int32Array;
  private readonly side: Int8Array;
  private readonly isEquation: Uint8Array;
  private readonly y: Float64Array;
  /** Entry (j, k) is at j·K + k. Column k is the edge that leaves position k, reversed. */
  private inverse = new Float64Array(0);
  /** The entering normal in terms of the basis, and where that is not 0. */
  private readonly alpha: Float64Array;
  private readonly support: Int32Array;
  private supported: Int = 0;
  private readonly work: Float64Array;

  constructor(private readonly program: LinearProgram) {
    const n = program.columns;
    const { arena } = program;
    this.arena = arena;
    [this.point, this.origin, this.scale, this.t, this.cost, this.y, this.alpha, this.work] = arena.arrays(
      Float64Array,
      n,
    );
    [this.source, this.place, this.basis, this.support] = arena.arrays(Int32Array, n);
    [this.side] = arena.arrays(Int8Array, n);
    [this.used, this.isEquation] = arena.arrays(Uint8Array, n);
    this.multipliers = new Multipliers(n + 2, arena);
  }

  /** Takes the program's box, and starts at the corner where a row is least. */
  begin(objective: Int): void {
    this.reserve();
    this.takeBox(objective);
  }

  /** Takes the rows that the program has gained, but for those before `first`. */
  loadRows(first = 0): void {
    this.reserve();
    this.takeRows(Math.max(first, this.loaded));
  }

  /** @native inArena */
  private takeBox(objective: Int): void {
    const { program, used, place, origin, scale, inverse } = this;
    let size = 0;
    for (let j = 0; j < program.columns; j++) {
      const lo = program.lower[j];
      const hi = program.upper[j];
      origin[j] = Math.min(Math.max(0, lo), hi);
      scale[j] = Math.min(hi - lo, WIDEST * Math.max(1, Math.abs(origin[j])));
      place[j] = used[j] && scale[j] > 1e-14 * Math.abs(origin[j]) + 1e-290 ? size : -1;
      if (place[j] >= 0) this.source[size++] = j;
    }
    this.size = this.limits = size;
    this.loaded = 0;
    this.setCost(objective);
    for (let at = 0; at < size * size; at++) inverse[at] = 0;
    for (let k = 0; k < size; k++) {
      const j = this.source[k];
      this.start[k] = this.index[k] = k;
      this.entry[k] = 1;
      this.low[k] = program.lower[j] === -Infinity ? -FAR : (program.lower[j] - origin[j]) / scale[j];
      this.high[k] = program.upper[j] === Infinity ? FAR : (program.upper[j] - origin[j]) / scale[j];
      const isHigh = this.cost[k] === 0 ? this.high[k] < -this.low[k] : this.cost[k] < 0;
      this.basis[k] = k;
      this.side[k] = inverse[k * size + k] = isHigh ? 1 : -1;
      this.isEquation[k] = 0;
      this.y[k] = Math.abs(this.cost[k]);
      this.t[k] = isHigh ? this.high[k] : this.low[k];
    }
    this.start[size] = size;
  }

  /** @native inArena */
  private takeRows(first: Int): void {
    const { program, place, origin, scale, start, index, entry, low, high } = this;
    for (let r = first; r < program.rows; r++) {
      const from = start[this.limits];
      let end = from;
      let offset = 0;
      let noise = 0;
      let largest = 0;
      let least = 0;
      let most = 0;
      for (let e = program.start[r]; e < program.start[r + 1]; e++) {
        const j = program.column[e];
        const k = place[j];
        const value = program.value[e] * scale[j];
        offset += program.value[e] * origin[j];
        noise += (program.radius[e] + 1e-15 * Math.abs(program.value[e])) * Math.abs(origin[j]);
        if (k < 0) {
          noise += Math.abs(value);
          continue;
        }
        index[end] = k;
        entry[end++] = value;
        largest = Math.max(largest, Math.abs(value));
        least += value * (value > 0 ? low[k] : high[k]);
        most += value * (value > 0 ? high[k] : low[k]);
      }
      // What rounding leaves in doubt is given away here, so that a conflict which remains can be proved.
      const lower = program.rowLower[r] - offset - noise;
      const upper = program.rowUpper[r] - offset + noise;
      const factor = largest > 0 ? 1 / largest : 1e100;
      if (!(least < lower || most > upper) || !(factor * noise < Infinity)) continue;
      for (let e = from; e < end; e++) entry[e] *= factor;
      low[this.limits] = lower * factor;
      high[this.limits] = upper * factor;
      this.row[this.limits] = r;
      this.factor[this.limits] = factor;
      start[++this.limits] = end;
    }
    this.loaded = program.rows;
  }

  /**
   * The dual simplex: the most violated limit enters, until there is none.
   * @native inArena
   */
  dual(): Outcome {
    const { size, y, alpha, support, isEquation } = this;
    let outcome = Outcome.Stopped;
    for (let left = 50 + 6 * size; left > 0 && this.allowance > 0; left--) {
      const limit = this.mostViolated();
      if (limit < 0) {
        outcome = Outcome.Optimal;
        break;
      }
      const activity = this.activity(limit, this.t);
      const side = activity > this.high[limit] ? 1 : -1;
      this.express(limit, side);

      // Harris's ratio test: of the multipliers that reach 0 at about the same step, take the one with the largest pivot.
      let step = Infinity;
      for (let s = 0; s < this.supported; s++) {
        const k = support[s];
        if (alpha[k] > PIVOT && !isEquation[k]) step = Math.min(step, (Math.max(y[k], 0) + OPTIMAL) / alpha[k]);
      }
      let leaving = -1;
      for (let s = 0, pivot = PIVOT; s < this.supported; s++) {
        const k = support[s];
        if (!(alpha[k] > pivot && !isEquation[k] && y[k] <= step * alpha[k])) continue;
        pivot = alpha[k];
        leaving = k;
      }
      if (leaving < 0) return this.conflict(limit, side);
      const excess = side > 0 ? activity - this.high[limit] : this.low[limit] - activity;
      y[leaving] = Math.max(y[leaving], 0);
      this.exchange(leaving, limit, side, excess / alpha[leaving]);
    }
    this.publish();
    return outcome;
  }

  /**
   * From a feasible vertex, the primal simplex minimizes sign·w[column], or stops once that is down to `enough`.
   * @native inArena
   */
  extreme(column: Int, sign: number, enough: number): Outcome {
    this.cost.fill(0);
    this.cost[this.place[column]] = sign;
    this.costScale = this.scale[column];
    return this.primal((enough - sign * this.origin[column]) / this.costScale);
  }

  /**
   * Minimizes a row again, with each column that has one infinite bound drawn a little towards it. The true reduced
   * cost of such a column then has the sign that its finite bound needs, where before it was 0 to within rounding.
   * @native inArena
   */
  lean(objective: Int): Outcome {
    const { program } = this;
    this.setCost(objective);
    for (let k = 0; k < this.size; k++) {
      const j = this.source[k];
      this.cost[k] += 1e-10 * (Number(program.lower[j] === -Infinity) - Number(program.upper[j] === Infinity));
    }
    return this.primal(-Infinity);
  }

  isFree(column: number): boolean {
    return this.place[column] >= 0;
  }

  /** It takes the steepest edge, and stops early if `cost` falls to `enough`. */
  private primal(enough: number): Outcome {
    const { size, y, work: edge, inverse, isEquation, t, cost, start, index, entry, low, high } = this;
    y.fill(0);
    this.refine();
    let outcome = Outcome.Stopped;
    for (let left = 20 + 2 * size; left > 0 && this.allowance > 0; left--) {
      let leaving = -1;
      for (let k = 0, steepest = 0; k < size; k++) {
        if (!(y[k] < -OPTIMAL) || isEquation[k]) continue;
        let squares = 0;
        for (let at = k; at < size * size; at += size) squares += inverse[at] * inverse[at];
        if (!(y[k] * y[k] > steepest * squares)) continue;
        steepest = (y[k] * y[k]) / squares;
        leaving = k;
      }
      if (leaving < 0) {
        outcome = Outcome.Optimal;
        break;
      }
      let length = 0;
      let height = 0;
      for (let j = 0; j < size; j++) {
        edge[j] = -inverse[j * size + leaving];
        length = Math.max(length, Math.abs(edge[j]));
        height += cost[j] * t[j];
      }
      if (height <= enough) break;

      // The first limit along the edge. Each has a little slack, which favours a steep one among several that tie.
      let entering = -1;
      let first = Infinity;
      let step = 0;
      let side = 0;
      for (let limit = 0, e = 0; limit < this.limits; limit++) {
        let rate = 0;
        let activity = 0;
        for (const end = start[limit + 1]; e < end; e++) {
          rate += entry[e] * edge[index[e]];
          activity += entry[e] * t[index[e]];
        }
        const speed = Math.abs(rate);
        const room = Math.max(0, rate > 0 ? high[limit] - activity : activity - low[limit]);
        if (!(room + FEASIBLE < first * speed && speed > 100 * PIVOT * length)) continue;
        first = (room + FEASIBLE) / speed;
        step = room / speed;
        side = rate > 0 ? 1 : -1;
        entering = limit;
      }
      if (entering < 0) break;
      this.express(entering, side);
      this.exchange(leaving, entering, side, step);
    }
    this.publish();
    return outcome;
  }

  private activity(limit: number, at: Float64Array): number {
    const { index, entry } = this;
    let sum = 0;
    for (let e = this.start[limit], end = this.start[limit + 1]; e < end; e++) sum += entry[e] * at[index[e]];
    return sum;
  }

  private mostViolated(): number {
    const { start, index, entry, t, low, high } = this;
    let worst = -1;
    let most = FEASIBLE;
    for (let limit = 0, e = 0; limit < this.limits; limit++) {
      let sum = 0;
      let size = 0;
      for (const end = start[limit + 1]; e < end; e++) {
        const term = entry[e] * t[index[e]];
        sum += term;
        size += Math.abs(term);
      }
      const excess = Math.max(sum - high[limit], low[limit] - sum) - 1e-12 * size;
      if (excess > most) {
        most = excess;
        worst = limit;
      }
    }
    return worst;
  }

  private express(limit: number, side: number): void {
    const { size, alpha, inverse, support } = this;
    for (let k = 0; k < size; k++) alpha[k] = 0;
    for (let e = this.start[limit]; e < this.start[limit + 1]; e++) {
      const value = side * this.entry[e];
      for (let k = 0, at = this.index[e] * size; k < size; k++) alpha[k] += value * inverse[at + k];
    }
    let count = 0;
    for (let k = 0; k < size; k++) if (Math.abs(alpha[k]) > 1e-30) support[count++] = k;
    this.supported = count;
  }

  /** The limit that `express` was given takes position q, and the vertex moves `step` along the edge that leaves q. */
  private exchange(q: number, limit: number, side: number, step: number): void {
    const { size, alpha, inverse, support, supported, t, y } = this;
    const reciprocal = 1 / alpha[q];
    for (let j = 0, at = 0; j < size; j++, at += size) {
      const edge = inverse[at + q];
      if (edge === 0) continue;
      const share = edge * reciprocal;
      t[j] -= step * edge;
      for (let s = 0; s < supported; s++) inverse[at + support[s]] -= share * alpha[support[s]];
      inverse[at + q] = share;
    }
    const entering = y[q] * reciprocal;
    for (let s = 0; s < supported; s++) y[support[s]] -= entering * alpha[support[s]];
    y[q] = entering;
    if (limit < size) {
      // A column on its bound depends on that position alone. Saying so keeps rounding from filling its row.
      for (let k = 0; k < size; k++) inverse[limit * size + k] = 0;
      inverse[limit * size + q] = side;
      t[limit] = side > 0 ? this.high[limit] : this.low[limit];
    }
    this.basis[q] = limit;
    this.side[q] = side;
    this.isEquation[q] = Number(this.high[limit] - this.low[limit] <= FEASIBLE);
    this.pivots++;
    this.allowance -= size * (supported + 8) + this.start[this.limits];
  }

  /** One step of iterative refinement on the multipliers, which have to meet cost + Σ y·normal = 0. */
  private refine(): void {
    const { size, work: residual, y, inverse } = this;
    for (let j = 0; j < size; j++) residual[j] = this.cost[j];
    for (let k = 0; k < size; k++) {
      const weight = this.side[k] * y[k];
      const limit = this.basis[k];
      for (let e = this.start[limit]; weight !== 0 && e < this.start[limit + 1]; e++)
        residual[this.index[e]] += weight * this.entry[e];
    }
    for (let j = 0; j < size; j++) {
      for (let k = 0; residual[j] !== 0 && k < size; k++) y[k] -= residual[j] * inverse[j * size + k];
    }
  }

  private publish(): void {
    const { point, place } = this;
    this.refine();
    this.weigh(this.y, this.costScale);
    for (let j = 0; j < point.length; j++) {
      const w = this.origin[j] + (place[j] < 0 ? 0 : this.scale[j] * this.t[place[j]]);
      point[j] = Math.min(Math.max(w, this.program.lower[j]), this.program.upper[j]);
    }
  }

  /** The entering limit is a combination of the basis in which no inequality has a positive weight. */
  private conflict(limit: number, side: number): Outcome {
    const { alpha } = this;
    for (let k = 0; k < this.size; k++) alpha[k] = -alpha[k];
    this.weigh(alpha, 1);
    if (limit >= this.size) this.multipliers.add(this.row[limit], side * this.factor[limit]);
    return Outcome.Infeasible;
  }

  /** The bounds need no multipliers: `LinearProgram.bound` takes each column at its best end. */
  private weigh(weights: Float64Array, scale: number): void {
    const { multipliers, size } = this;
    multipliers.count = 0;
    for (let k = 0; k < size; k++) {
      const limit = this.basis[k];
      if (limit < size || !(this.isEquation[k] ? weights[k] !== 0 : weights[k] > 0)) continue;
      multipliers.add(this.row[limit], this.side[k] * weights[k] * this.factor[limit] * scale);
    }
  }

  /** The cost is a row of the program, or nothing for the row -1. */
  private setCost(row: number): void {
    const { program, cost, place } = this;
    cost.fill(0);
    for (let e = program.start[row]; row >= 0 && e < program.start[row + 1]; e++) {
      const j = program.column[e];
      if (place[j] >= 0) cost[place[j]] += program.value[e] * this.scale[j];
    }
    let largest = 0;
    for (let k = 0; k < this.size; k++) largest = Math.max(largest, Math.abs(cost[k]));
    this.costScale = largest > 0 ? largest : 1;
    for (let k = 0; k < this.size; k++) cost[k] /= this.costScale;
  }

  /** Makes room for all of the program's rows. */
  private reserve(): void {
    const { arena } = this;
    const { columns, start, column } = this.program;
    const limits = columns + start.length;
    const entries = columns + column.length;
    if (this.inverse.length === 0) [this.inverse] = arena.arrays(Float64Array, columns * columns);
    if (this.start.length < limits) {
      [this.start, this.row] = [this.start, this.row].map((old) => arena.extended(old, limits));
      [this.low, this.high, this.factor] = [this.low, this.high, this.factor].map((old) => arena.extended(old, limits));
    }
    if (this.index.length < entries) {
      this.index = arena.extended(this.index, entries);
      this.entry = arena.extended(this.entry, entries);
    }
  }
}
