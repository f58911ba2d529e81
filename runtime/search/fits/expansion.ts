/** Encloses each column of each row on a box, as a polynomial and a remainder. */
import { Grade, type Kernel } from "../../module/problem.js";
import type { Separable } from "../../module/separable.js";
import { errorUp, middleOf, NEGLIGIBLE, radiusOf } from "../../numeric/rounding.js";
import { PROJECTION } from "../../tuning.js";
import { Basis } from "./basis.js";

/** A row with a greater entry is left out. `NEGLIGIBLE` relies on that. */
const LARGEST_ENTRY = 1e100;

/** A smaller entry is all remainder, since its products would be subnormal and slow. It is a tenth of `NEGLIGIBLE`. */
const LEAST_ENTRY = 1e-121;

/** Rows of one shape. `data` has `width` intervals for each. */
export interface Table {
  readonly kernel: Kernel;
  readonly rows: number;
  readonly width: number;
  readonly data: Float64Array;
}

/**
 * Write θ = centre + radius·t. For each t in [-1, 1]ⁿ at which row k is defined, its column j is within
 * `remainders[j·m + k]` of
 *
 *   Σ coefficients[α·m + k]·T_α(t),   over the terms α of that column.
 *
 * By Taylor's theorem, a column is its polynomial of degree d - 1 at the centre, plus terms of degree d whose
 * coefficients lie in their enclosures on the box. Taking the middle of each leaves an error of order d + 1. Each entry
 * takes the degree that leaves least. On a wide box, or where it is not smooth, that is 0: its natural enclosure.
 */
export class Expansion {
  readonly m: number;
  readonly basis: Basis;
  readonly linear: readonly number[];
  readonly centre: Float64Array;
  readonly radius: Float64Array;
  readonly coefficients: Float64Array;
  /** Each has room for m more roundings of every coefficient but the constant one. */
  readonly remainders: Float64Array;
  /** For each column, where the terms end that some row has. The coefficients of the rest are 0. */
  readonly ends: Int32Array;
  /** The value nearest to 0 of each β on the box. */
  readonly origin: Float64Array;
  /** The constant coefficient of each row's L, with β at its origin. The remainder of φ_0 covers its rounding. */
  readonly atOrigin: Float64Array;
  /** 0 for a row that is left out, because a column is unbounded. All its entries are then 0. */
  readonly isKept: Uint8Array;
  /** For each term of degree 1: in each row, about how much of the remainder is due to that variable's width. */
  readonly causes: Float64Array;

  /** For each term, radius^α / α!. */
  private readonly scales: Float64Array;
  private readonly sums: Float64Array;

  constructor(
    private readonly memory: Float64Array,
    private readonly scratch: readonly [number, number],
    private readonly n: number,
    separable: Separable,
    private readonly tables: readonly Table[],
  ) {
    const { terms: columns, linear } = separable;
    const m = tables.reduce((sum, { rows }) => sum + rows, 0);
    this.m = m;
    this.basis = Basis.of(separable);
    const count = this.basis.terms.length;
    this.linear = linear;
    this.centre = new Float64Array(n);
    this.radius = new Float64Array(n);
    this.coefficients = new Float64Array(count * m);
    this.remainders = new Float64Array(columns.length * m);
    this.ends = new Int32Array(columns.length);
    this.origin = new Float64Array(linear.length);
    this.atOrigin = new Float64Array(m);
    this.isKept = new Uint8Array(m);
    this.causes = new Float64Array(count * m);
    this.scales = new Float64Array(count);
    this.sums = new Float64Array(count);
  }

  /** Expands on the box at `memory[box]`, which must be bounded. One lane of a kernel has the centre, and one the box. */
  load(box: number): void {
    const { memory, n } = this;
    const [atCentre, onBox] = this.scratch;
    this.scaleTo(box);
    let k = 0;
    for (const { kernel, rows, width, data } of this.tables) {
      const outputs = 2 * (n + width);
      for (let from = 0, end = k + rows; k < end; k++) {
        for (let e = 2 * n; e < outputs; e++) memory[atCentre + e] = memory[onBox + e] = data[from++];
        kernel(atCentre, atCentre + outputs, onBox, onBox + outputs);
        this.readRow(k, atCentre + outputs, onBox + outputs);
      }
    }
  }

  private scaleTo(box: number): void {
    const { memory, centre, radius, scales, linear, origin } = this;
    const { terms, starts } = this.basis;
    const [atCentre, onBox] = this.scratch;
    for (let i = 0; i < this.n; i++) {
      const lo = memory[box + 2 * i];
      const hi = memory[box + 2 * i + 1];
      // Halving a subnormal rounds, and could take the middle out of the box. The least radius covers moving it back.
      centre[i] = Math.min(Math.max(middleOf(lo, hi), lo), hi);
      // No product of up to four such radii underflows.
      radius[i] = Math.max(radiusOf(lo, hi), Math.sqrt(NEGLIGIBLE));
      memory[atCentre + 2 * i] = memory[atCentre + 2 * i + 1] = centre[i];
      memory[onBox + 2 * i] = lo;
      memory[onBox + 2 * i + 1] = hi;
    }
    for (let j = 0; j < linear.length; j++) {
      origin[j] = Math.min(Math.max(0, memory[box + 2 * linear[j]]), memory[box + 2 * linear[j] + 1]);
    }
    for (let a = 0; a < terms.length; a++) {
      const term = terms[a];
      scales[a] = 1;
      for (let e = 0, repeats = 0; e < term.length; e++) {
        repeats = e > 0 && term[e] === term[e - 1] ? repeats + 1 : 1;
        scales[a] *= radius[term[e]] / repeats;
      }
    }
    for (let j = 0; j < this.ends.length; j++) this.ends[j] = starts[j] + 1;
    this.coefficients.fill(0);
  }

  private readRow(k: number, atCentre: number, onBox: number): void {
    const { m, coefficients, remainders, origin, causes } = this;
    const { starts } = this.basis;
    const columns = starts.length - 1;
    let isBounded = true;
    // Each column's outputs come after its grade.
    for (let j = 0; j < columns && isBounded; j++) {
      isBounded = this.readEntry(k, j, atCentre + 2 * j + 2, onBox + 2 * j + 2);
    }
    this.isKept[k] = isBounded ? 1 : 0;
    for (let j = 0; j < columns && !isBounded; j++) {
      remainders[j * m + k] = 0;
      for (let a = starts[j]; a < starts[j + 1]; a++) coefficients[a * m + k] = causes[a * m + k] = 0;
    }
    let sum = coefficients[k];
    let size = Math.abs(sum);
    for (let j = 0; j < origin.length; j++) {
      const part = origin[j] * coefficients[starts[j + 1] * m + k];
      sum += part;
      size += Math.abs(part);
    }
    this.atOrigin[k] = sum;
    if (isBounded) remainders[k] += errorUp(size, origin.length + 1);
  }

  /** Term a is at `atCentre + 2·a` and at `onBox + 2·a`. Returns whether the entry is bounded. */
  private readEntry(k: number, j: number, atCentre: number, onBox: number): boolean {
    const { memory, m, scales, sums, coefficients } = this;
    const { starts, degrees, firsts, targets, weights } = this.basis;
    const first = starts[j];
    const last = starts[j + 1];
    const usable = memory[onBox + 2 * first - 2] === Grade.SMOOTH ? last : first + 1;

    // The terms from `top` up to `end` have the best degree. A width is twice a remainder, and one that is NaN loses.
    let top = first;
    let end = first + 1;
    let least = memory[onBox + 2 * first + 1] - memory[onBox + 2 * first];
    const rounding = memory[atCentre + 2 * first + 1] - memory[atCentre + 2 * first];
    for (let a = first + 1, below = rounding; a < usable; ) {
      const start = a;
      let width = below;
      for (; a < usable && degrees[a] === degrees[start]; a++) {
        width += (memory[onBox + 2 * a + 1] - memory[onBox + 2 * a]) * scales[a];
        below += (memory[atCentre + 2 * a + 1] - memory[atCentre + 2 * a]) * scales[a];
      }
      if (!(width < least)) continue;
      least = width;
      top = start;
      end = a;
    }

    let size = least;
    for (let a = first; a < end; a++) sums[a] = 0;
    for (let a = first + 1; a < end; a++) {
      const at = (a < top ? atCentre : onBox) + 2 * a;
      const c = ((memory[at] + memory[at + 1]) / 2) * scales[a];
      size += Math.abs(c);
      for (let e = firsts[a]; e < firsts[a + 1]; e++) sums[targets[e]] += c * weights[e];
    }
    const at = (first < top ? atCentre : onBox) + 2 * first;
    const constant = (memory[at] + memory[at + 1]) / 2;
    sums[first] += constant;
    const whole = size + Math.abs(constant);
    if (!(whole < LARGEST_ENTRY)) return false;

    // The constant is rounded twice. It is counted apart, since it is large where the residuals are small. Any other
    // term has 8 roundings in its scale, 3 more on its way to a sum of under `last - first` terms, and m in the caller.
    // `NEGLIGIBLE` covers each underflow times its scale, and an entry that is dropped.
    const error = errorUp(2 * Math.abs(constant) + (m + last - first + 12) * size, 1);
    this.remainders[j * m + k] = least / 2 + error + NEGLIGIBLE;
    if (whole > LEAST_ENTRY) {
      for (let a = first; a < end; a++) coefficients[a * m + k] = sums[a];
      if (end > this.ends[j]) this.ends[j] = end;
    }
    if (last > first + 1) this.findCauses(k, j, least > rounding ? (least - rounding) / 2 : 0, atCentre, onBox);
    return true;
  }

  /**
   * Shares out a remainder by the first-order terms at the centre. On the box they are largest at its worst corner, which
   * blames a peak's width for not knowing its place, so those count only where the centre says nothing, or blames variables
   * that cannot move the entry that far: the one at fault may be at a turning point there.
   */
  private findCauses(k: number, j: number, remainder: number, atCentre: number, onBox: number): void {
    const { memory, m, scales, sums, causes } = this;
    const { starts, degrees } = this.basis;
    const first = starts[j] + 1;
    let end = first + 1;
    while (end < starts[j + 1] && degrees[end] === 1) end++;
    let total = 0;
    for (let a = first; a < end; a++) {
      sums[a] = Math.abs(memory[atCentre + 2 * a]) * scales[a];
      total += sums[a];
    }
    let explained = 0;
    for (let a = first; a < end; a++) explained += Math.min(remainder * (sums[a] / total), this.reachOf(a, onBox));
    if (!(total > 0 && total < Infinity) || explained < PROJECTION.leastExplained * remainder) {
      total = 0;
      for (let a = first; a < end; a++) {
        sums[a] = this.reachOf(a, onBox);
        total += sums[a];
      }
    }
    const isShared = total > 0 && remainder > LEAST_ENTRY;
    for (let a = first; a < end; a++) causes[a * m + k] = isShared ? remainder * (sums[a] / total) : 0;
  }

  /** The most that the variable of the first-order term a can move the entry on the box. */
  private reachOf(a: number, onBox: number): number {
    const most = Math.max(-this.memory[onBox + 2 * a], this.memory[onBox + 2 * a + 1]);
    return Math.min(most * this.scales[a], LARGEST_ENTRY);
  }
}
