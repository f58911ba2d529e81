import * as s from "../scalar.js";

/** A stand-in for a power series on an interval. `scripts/constants.ts` makes them, and proves their errors. */
export interface Polynomial {
  /** From the constant term up. */
  readonly coefficients: readonly number[];
  /** Bounds |computed - series|, in units of u: truncation, the coefficients' rounding, and that of `estrin`. */
  readonly error: number;
}

export interface Ring<T> {
  add(a: T, b: T): T;
  mul(a: T, b: T): T;
}

/**
 * Estrin's scheme, for several polynomials in one t. It pairs the terms into a polynomial in t² of half the length,
 * and repeats, so the chain of dependent operations is logarithmic in the degree, where Horner's is linear.
 */
export function estrin<T>(ring: Ring<T>, t: T, polynomials: readonly (readonly T[])[]): T[] {
  // Range analysis runs this for each elementary function in a graph, so it pairs in place.
  const lists = polynomials.map((terms) => terms.slice());
  for (let [power, step] = [t, 1]; ; power = ring.mul(power, power), step *= 2) {
    for (const terms of lists) {
      for (let i = 0; i + step < terms.length; i += 2 * step)
        terms[i] = ring.add(terms[i], ring.mul(terms[i + step], power));
    }
    if (lists.every(({ length }) => length <= 2 * step)) return lists.map((terms) => terms[0]);
  }
}

export function evaluate(t: s.Scalar, ...polynomials: Polynomial[]): s.Scalar[] {
  const terms = polynomials.map(({ coefficients }) => coefficients);
  return estrin<s.Scalar>(s, t, terms);
}
