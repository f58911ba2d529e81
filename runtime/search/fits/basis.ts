import type { Separable } from "../../module/separable.js";

type Term = readonly number[];

/** The coefficients of the Chebyshev polynomials T_0, T_1, … in t^e. They are exact, and add up to 1. */
function chebyshevOfPower(e: number): number[] {
  if (e === 0) return [1];
  const result = new Array<number>(e + 1).fill(0);
  for (const [k, c] of chebyshevOfPower(e - 1).entries()) {
    result[k + 1] += c / 2;
    result[Math.abs(k - 1)] += c / 2;
  }
  return result;
}

const powerOf = (term: Term, i: number): number => term.filter((other) => other === i).length;

/** The coefficient of T_to in the monomial t^from. */
function weightOf(from: Term, to: Term): number {
  let weight = 1;
  for (const i of new Set([...from, ...to])) weight *= chebyshevOfPower(powerOf(from, i))[powerOf(to, i)] ?? 0;
  return weight;
}

const known = new WeakMap<Separable["terms"], Basis>();

/**
 * The terms of all the columns, in one list. A term α stands for a derivative, for the monomial t^α, and for the
 * *product* T_α(t) of the Chebyshev polynomials with those degrees. A product lies in [-1, 1] as a monomial does, but
 * has a smaller coefficient, so less is lost when products are treated as independent.
 */
export class Basis {
  readonly terms: readonly Term[];
  readonly degrees: Int32Array;
  /** Where the terms of each column start, and where those of the last end. */
  readonly starts: Int32Array;
  /** The different products, with the constant first, and the number among them of each term. */
  readonly distinct: readonly Term[];
  readonly products: Int32Array;
  /** Monomial a is the sum of `weights[e]` times product `targets[e]`, for e from `firsts[a]` up to `firsts[a + 1]`. */
  readonly firsts: Int32Array;
  readonly targets: Int32Array;
  readonly weights: Float64Array;

  /** One module may be solved for many sets of data. */
  static of({ terms }: Separable): Basis {
    if (!known.has(terms)) known.set(terms, new Basis(terms));
    return known.get(terms) as Basis;
  }

  private constructor(columns: Separable["terms"]) {
    const terms = columns.flat();
    const keys = [...new Set(terms.map(String))];
    const [starts, firsts, targets, weights] = [[0], [0], [] as number[], [] as number[]];
    for (const [j, column] of columns.entries()) {
      for (const [a, from] of column.entries()) {
        for (let b = 0; b <= a; b++) {
          const weight = (from.length - column[b].length) % 2 === 0 ? weightOf(from, column[b]) : 0;
          if (weight === 0) continue;
          targets.push(starts[j] + b);
          weights.push(weight);
        }
        firsts.push(targets.length);
      }
      starts.push(starts[j] + column.length);
    }
    this.terms = terms;
    this.degrees = Int32Array.from(terms, ({ length }) => length);
    this.starts = Int32Array.from(starts);
    this.products = Int32Array.from(terms, (term) => keys.indexOf(String(term)));
    this.distinct = keys.map((_, e) => terms[this.products.indexOf(e)]);
    this.firsts = Int32Array.from(firsts);
    this.targets = Int32Array.from(targets);
    this.weights = Float64Array.from(weights);
  }
}
