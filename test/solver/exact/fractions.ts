/** Exact fractions, apart from the compiler's. They are never reduced, and keep powers of 2 aside, which makes them quick. */
import { stepped } from "../../functions/doubles.js";

export type Real = Fraction | number;

const view = new DataView(new ArrayBuffer(8));
const bits = (n: bigint) => 4 * n.toString(16).length;

/** top / bottom · 2^power, with bottom > 0. */
export class Fraction {
  constructor(
    readonly top: bigint,
    readonly bottom: bigint,
    readonly power: number,
  ) {}

  plus(other: Real): Fraction {
    const b = exact(other);
    if (b.top === 0n || this.top === 0n) return b.top === 0n ? this : b;
    const power = Math.min(this.power, b.power);
    const [p, q] = [this.top << BigInt(this.power - power), b.top << BigInt(b.power - power)];
    if (this.bottom === b.bottom) return new Fraction(p + q, b.bottom, power);
    return new Fraction(p * b.bottom + q * this.bottom, this.bottom * b.bottom, power);
  }

  negated(): Fraction {
    return new Fraction(-this.top, this.bottom, this.power);
  }

  minus(other: Real): Fraction {
    return this.plus(exact(other).negated());
  }

  times(other: Real): Fraction {
    const b = exact(other);
    return new Fraction(this.top * b.top, this.bottom * b.bottom, this.power + b.power);
  }

  over(other: Real): Fraction {
    const { top, bottom, power } = exact(other);
    if (top === 0n) throw new RangeError("Division by 0.");
    return this.times(top > 0n ? new Fraction(bottom, top, -power) : new Fraction(-bottom, -top, -power));
  }

  abs(): Fraction {
    return this.top < 0n ? this.negated() : this;
  }

  squared(): Fraction {
    return this.times(this);
  }

  /** Within a few doubles of the fraction, or infinite. */
  near(): number {
    if (this.top === 0n) return 0;
    const shift = 80 + bits(this.bottom) - bits(this.top);
    const half = Math.trunc((this.power - shift) / 2);
    return Number((this.top << BigInt(shift)) / this.bottom) * 2 ** half * 2 ** (this.power - shift - half);
  }

  /** The least double that is not below the fraction. */
  ceiling(): number {
    if (!atMost(this, Number.MAX_VALUE)) return Infinity;
    let x = stepped(this.near(), -2);
    while (!atMost(this, x)) x = stepped(x, 1);
    return x;
  }
}

export function exact(x: Real): Fraction {
  if (typeof x !== "number") return x;
  if (!Number.isFinite(x)) throw new RangeError(`${x} is no fraction.`);
  view.setFloat64(0, x);
  const exponent = (view.getUint16(0) >> 4) & 0x7ff;
  const size = BigInt.asUintN(52, view.getBigUint64(0)) + (exponent > 0 ? 2n ** 52n : 0n);
  return new Fraction(x < 0 ? -size : size, 1n, x === 0 ? 0 : Math.max(exponent, 1) - 1075);
}

/** Whether a ≤ b. As in the solver, a bound that is NaN claims nothing, so it passes. */
export function atMost(a: Real, b: Real): boolean {
  if (Number.isNaN(a) || Number.isNaN(b) || a === -Infinity || b === Infinity) return true;
  return a !== Infinity && b !== -Infinity && exact(a).minus(b).top <= 0n;
}

export const total = (terms: readonly Real[]) => terms.reduce<Fraction>((sum, term) => sum.plus(term), exact(0));
export const greatest = (xs: readonly Real[]) => exact(xs.reduce((a, b) => (atMost(a, b) ? b : a)));
export const least = (xs: readonly Real[]) => exact(xs.reduce((a, b) => (atMost(a, b) ? a : b)));
export const dot = (a: ArrayLike<Real>, b: ArrayLike<Real>) => total(Array.from(a, (x, i) => exact(x).times(b[i])));

/** gᵀt + ½·tᵀMt */
export function quadraticAt(g: ArrayLike<Real>, matrix: Real[][], t: Real[]): Fraction {
  const product = matrix.map((row) => dot(row, t));
  return dot(g, t).plus(dot(t, product).times(0.5));
}

/** Gauss-Jordan elimination without exchanges. It returns nothing unless the symmetric matrix is positive definite. */
export function solveDefinite(matrix: Real[][], right: Real[]): Fraction[] | undefined {
  let rows = matrix.map((row, i) => [...row, right[i]].map(exact));
  for (let k = 0; k < rows.length; k++) {
    if (atMost(rows[k][k], 0)) return undefined;
    const pivot = rows[k].map((x) => x.over(rows[k][k]));
    rows = rows.map((row, i) => (i === k ? pivot : row.map((x, j) => (j > k ? x.minus(row[k].times(pivot[j])) : x))));
  }
  return rows.map((row) => row[rows.length]);
}
