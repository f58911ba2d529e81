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
  const paired = polynomials.map((terms) =>
    terms.flatMap((term, i) => (i % 2 ? [] : i + 1 < terms.length ? ring.add(term, ring.mul(terms[i + 1], t)) : term)),
  );
  return paired.every((terms) => terms.length === 1) ? (paired.flat() as T[]) : estrin(ring, ring.mul(t, t), paired);
}

export function evaluate(t: s.Scalar, ...polynomials: Polynomial[]): s.Scalar[] {
  const terms = polynomials.map(({ coefficients }) => coefficients);
  return estrin<s.Scalar>(s, t, terms);
}
