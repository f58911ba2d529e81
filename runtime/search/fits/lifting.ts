/** A convex relaxation of a fit on a box. It only guides the choice of multipliers, so nothing here has to be right. */
import { ConeQP } from "../../numeric/cone-qp.js";
import { addMultiple } from "../../numeric/products.js";
import type { Expansion } from "./expansion.js";

/** One number for each row, affine in the unknowns. */
export interface RowValues {
  /** L, without its remainders. */
  readonly numerator: Float64Array;
  /** The most that the remainders can take off |L|: a dead zone. */
  readonly zone: Float64Array;
  /** An upper bound of D². */
  readonly square: Float64Array;
}

export const rowValues = (m: number): RowValues => ({
  numerator: new Float64Array(m),
  zone: new Float64Array(m),
  square: new Float64Array(m),
});

/**
 * Makes L linear, by taking each product in it for a new unknown. The unknowns are, in order:
 *
 *   each β_j                                        within its side
 *   each T_α that φ_0 or several columns have       within [-1, 1]
 *   (β_j - o_j)·T_α for those, β_j·T_α for the rest   no greater than its factor, which is a cone
 *
 * What is left, the sum of max(0, |numerator| - zone)² / square, is convex, and its dual is the `Certificate`. Where a
 * side of β holds 0, |β| is replaced by its chord.
 */
export class Lifting {
  readonly size: number;
  /** It has the limits of the unknowns. */
  readonly qp: ConeQP;
  /** The coefficients of each unknown in L, a column each. */
  readonly columns: Float64Array;
  /** The unknowns whose columns are not 0 on this box, and their number. */
  readonly used: Int32Array;
  usedCount = 0;
  /** For each product, the unknown that stands for it alone, or -1. */
  readonly shared: Int32Array;
  /** For each variable of the model, the unknown that says most about it, or -1. */
  readonly unknownOf: Int32Array;
  /** The terms of degree 1 of D², and their unknowns. */
  readonly tilts: { readonly term: number; readonly unknown: number }[] = [];
  /** The chord of each |β_j| is `base + slope·β_j`. */
  readonly base: Float64Array;
  readonly slope: Float64Array;

  /** For each term of φ_1, …, φ_p, the unknown that it multiplies. */
  private readonly own: Int32Array;
  private readonly isUsed: Uint8Array;

  constructor(readonly expansion: Expansion) {
    const { m, linear, centre } = expansion;
    const { starts, terms, products, distinct } = expansion.basis;
    const p = linear.length;
    const parents = linear.map(() => -1);
    const uses = new Int32Array(distinct.length);
    for (const [a, { length }] of terms.entries()) {
      if (a < starts[p + 1] || length === 1) uses[products[a]] += a >= starts[1] && a < starts[p + 1] ? 1 : 2;
    }
    this.shared = uses.map((count, e) => (e > 0 && count > 1 ? parents.push(-1) - 1 : -1));
    this.own = new Int32Array(terms.length);
    this.unknownOf = new Int32Array(centre.length).fill(-1);
    for (let j = 0; j < p; j++) {
      this.unknownOf[linear[j]] = this.own[starts[j + 1]] = j;
      for (let a = starts[j + 1] + 1; a < starts[j + 2]; a++) this.own[a] = parents.push(j) - 1;
    }
    for (const [a, term] of terms.entries()) {
      if (term.length !== 1) continue;
      const unknown = this.shared[products[a]];
      this.unknownOf[term[0]] = unknown < 0 ? this.own[a] : unknown;
      if (a >= starts[p + 1]) this.tilts.push({ term: a, unknown });
    }
    this.size = parents.length;
    this.qp = new ConeQP(Int32Array.from(parents));
    this.columns = new Float64Array(this.size * m);
    this.used = new Int32Array(this.size);
    this.isUsed = new Uint8Array(this.size);
    this.base = new Float64Array(p);
    this.slope = new Float64Array(p);
  }

  /** Follows the expansion to the box at `memory[box]`. Sets z to the origin, and `rows` to their values there. */
  load(memory: Float64Array, box: number, z: Float64Array, rows: RowValues): void {
    const { qp, columns, shared, own, base, slope, isUsed } = this;
    const { m, linear, origin, atOrigin, coefficients, remainders, ends, isKept } = this.expansion;
    const { starts, products, degrees } = this.expansion.basis;
    const last = linear.length + 1;
    const give = (unknown: number, factor: number, term: number): void => {
      isUsed[unknown] = 1;
      addMultiple(columns, unknown * m, factor, coefficients, term * m, m);
    };
    z.fill(0);
    qp.lo.fill(-1);
    qp.hi.fill(1);
    columns.fill(0);
    isUsed.fill(0);
    rows.numerator.set(atOrigin);
    rows.zone.set(remainders.subarray(0, m));
    for (let a = 1; a < ends[0]; a++) give(shared[products[a]], 1, a);
    for (let j = 0; j < linear.length; j++) {
      const lo = memory[box + 2 * linear[j]];
      const hi = memory[box + 2 * linear[j] + 1];
      qp.lo[j] = lo;
      qp.hi[j] = hi;
      z[j] = origin[j];
      slope[j] = lo < 0 && hi > 0 ? (hi + lo) / (hi - lo) : Math.sign(lo + hi);
      base[j] = lo < 0 && hi > 0 ? hi - slope[j] * hi : 0;
      addMultiple(rows.zone, 0, base[j] + slope[j] * origin[j], remainders, (j + 1) * m, m);
      for (let a = starts[j + 1]; a < starts[j + 2]; a++) {
        const alone = shared[products[a]];
        qp.slope[own[a]] = slope[j];
        qp.base[own[a]] = alone < 0 ? base[j] : base[j] - Math.abs(origin[j]);
        if (a >= ends[j + 1]) continue;
        give(own[a], 1, a);
        if (alone >= 0) give(alone, origin[j], a);
      }
    }
    for (const { unknown } of this.tilts) isUsed[unknown] = 1;
    this.usedCount = 0;
    for (let i = 0; i < this.size; i++) if (isUsed[i]) this.used[this.usedCount++] = i;

    for (let k = 0; k < m; k++) rows.square[k] = isKept[k] ? remainders[last * m + k] : 1;
    for (let a = starts[last]; a < ends[last]; a++) {
      if (degrees[a] !== 1) for (let k = 0; k < m; k++) rows.square[k] += Math.abs(coefficients[a * m + k]);
    }
  }

  /** Sets `change` to what the rows gain from one point to another. */
  difference(from: Float64Array, to: Float64Array, { numerator, zone, square }: RowValues): void {
    const { columns, slope, used } = this;
    const { m, remainders, coefficients } = this.expansion;
    numerator.fill(0);
    zone.fill(0);
    square.fill(0);
    for (let e = 0; e < this.usedCount; e++) {
      addMultiple(numerator, 0, to[used[e]] - from[used[e]], columns, used[e] * m, m);
    }
    for (let j = 0; j < slope.length; j++) {
      addMultiple(zone, 0, slope[j] * (to[j] - from[j]), remainders, (j + 1) * m, m);
    }
    for (const { term, unknown } of this.tilts) {
      addMultiple(square, 0, to[unknown] - from[unknown], coefficients, term * m, m);
    }
  }

  /** How far unknown i can be from the middle of its range. */
  reach(i: number): number {
    const { parents, lo, hi, base, slope } = this.qp;
    const parent = parents[i];
    return parent < 0 ? (hi[i] - lo[i]) / 2 : base[i] + Math.max(slope[i] * lo[parent], slope[i] * hi[parent]);
  }
}
