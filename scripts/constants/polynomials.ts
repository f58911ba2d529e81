/** Polynomials that stand in for a function, each with a bound on its error that takes no search to prove. */

import { estrin, type Polynomial, type Ring } from "../../compiler/interval/elementary/polynomial.js";
import { UNIT } from "../../compiler/interval/rounding.js";
import { parseDecimal } from "../../runtime/numeric/decimal.js";
import { Rational } from "../../runtime/numeric/rational.js";
import { fraction, list, nearestDouble, total } from "./numbers.js";

const { ZERO, ONE } = Rational;

/** Exact coefficients, from the constant term up. */
export type Terms = readonly Rational[];

export const plus = (...all: Terms[]): Terms =>
  list(Math.max(...all.map((p) => p.length)), (i) => total(all.map((p) => p[i] ?? ZERO)));

export const times = (...all: Terms[]): Terms =>
  all.reduce((p, q) => list(p.length + q.length - 1, (i) => total(q.map((c, j) => c.mul(p[i - j] ?? ZERO)))));

export const derivative = (p: Terms): Terms => p.slice(1).map((c, i) => c.mul(fraction(i + 1)));

/** Exact coefficients that are within `loss` of a function, for t between two decimals. */
export interface Fit {
  readonly terms: Terms;
  readonly loss: Rational;
  readonly from: string;
  readonly to: string;
}

/** The largest |t|. */
const reachOf = (from: string, to: string): Rational =>
  [from, to].map((end) => parseDecimal(end).abs()).sort((a, b) => b.compare(a))[0];

/** Chebyshev's polynomials for an interval, scaled to lead with 1. */
class Chebyshev {
  private readonly quarter: Rational;
  private readonly table: Terms[];

  constructor(from: string, to: string) {
    const [lo, hi] = [parseDecimal(from), parseDecimal(to)];
    this.quarter = hi.sub(lo).div(fraction(4));
    this.table = [[ONE], [lo.add(hi).div(fraction(-2)), ONE]];
  }

  private ofDegree(degree: number): Terms {
    const { table, quarter } = this;
    for (let n = table.length; n <= degree; n++) {
      const weight = quarter.pow(2).mul(fraction(n === 2 ? -2 : -1));
      table.push(plus(times(table[n - 1], table[1]), times(table[n - 2], [weight])));
    }
    return table[degree];
  }

  /**
   * Takes off a multiple of each, from the highest down, until `length` terms are left. That of degree n is within
   * 2·(a quarter of the interval)^n of 0, which bounds the loss.
   */
  shorten(p: Terms, length: number): Pick<Fit, "terms" | "loss"> {
    let [terms, loss] = [p, ZERO];
    for (let n = p.length - 1; n >= length; n--) {
      const [leading, basis] = [terms[n], this.ofDegree(n)];
      loss = loss.add(fraction(2).mul(leading.abs()).mul(this.quarter.pow(n)));
      terms = terms.slice(0, n).map((term, i) => term.sub(leading.mul(basis[i])));
    }
    return { terms, loss };
  }
}

/**
 * Chebyshev economisation of the first `count` terms of a series, which is nearly as good as the best polynomial of
 * that length. The remainder after them must be at most twice the next term. That holds if the terms at least halve
 * from there on, and for an asymptotic series whose partial sums lie on alternate sides of the function.
 */
export function economise(series: (i: number) => Rational, from: string, to: string, length: number, count = 30): Fit {
  const { terms, loss } = new Chebyshev(from, to).shorten(list(count, series), length);
  const remainder = fraction(2).mul(series(count).abs()).mul(reachOf(from, to).pow(count));
  return { terms, loss: loss.add(remainder), from, to };
}

/** The weights with which the columns add up to `sum`, by Gauss-Jordan elimination. */
function solve(columns: readonly Terms[], sum: Terms): Terms {
  let rows = columns.map((_, i) => [...columns, sum].map((column) => column[i] ?? ZERO));
  for (let k = 0; k < rows.length; k++) {
    const pivot = rows[k].map((entry) => entry.div(rows[k][k]));
    rows = rows.map((row, i) => (i === k ? pivot : row.map((entry, j) => entry.sub(row[k].mul(pivot[j])))));
  }
  return rows.map((row) => row[columns.length]);
}

/**
 * Lanczos's tau method, for a linear differential equation `left`(p) = `right` on [-1, 1]: the p of that length for
 * which the sides differ only by Chebyshev polynomials of a higher degree. It gives a bound on that difference too.
 */
export function tau(left: (p: Terms) => Terms, right: Terms, length: number): { terms: Terms; defect: Rational } {
  const basis = new Chebyshev("-1", "1");
  const power = (n: number): Terms => list(n + 1, (i) => (i === n ? ONE : ZERO));
  const terms = solve(
    list(length, (n) => basis.shorten(left(power(n)), length).terms),
    right,
  );
  const rest = basis.shorten(plus(left(terms), times(right, [ONE.neg()])), 1);
  return { terms, defect: rest.loss.add(rest.terms[0].abs()) };
}

/** Running error analysis: bounds on a computed value's magnitude, and on its error in units of u. */
const errors: Ring<{ size: number; error: number }> = {
  add: (a, b) => ({ size: a.size + b.size, error: a.error + b.error + a.size + b.size }),
  mul: (a, b) => ({ size: a.size * b.size, error: a.error * b.size + b.error * a.size + a.size * b.size }),
};

/** Adds to a fit's loss the rounding of its coefficients, and that of their evaluation. */
export function inDoubles({ terms, loss, from, to }: Fit): Polynomial {
  const reach = reachOf(from, to);
  const coefficients = terms.map(nearestDouble);
  const losses = terms.map((term, i) => term.sub(Rational.fromDouble(coefficients[i])).abs().mul(reach.pow(i)));
  const exactly = (x: number): { size: number; error: number } => ({ size: Math.abs(x), error: 0 });
  const rounding = estrin(errors, exactly(nearestDouble(reach)), coefficients.map(exactly));
  const error = total([loss, ...losses]).enclosure()[1] / UNIT + rounding.error;
  // The 0.001 covers the products of errors, and the roundings of this analysis itself.
  return { coefficients, error: Math.ceil(10 * (error + 0.001)) / 10 };
}
