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
 * Estrin's scheme. It pairs the terms into a polynomial in t² of half the length, and repeats, so the chain of dependent
 * operations is logarithmic in the degree, where Horner's is linear.
 */
export function estrin<T>(ring: Ring<T>, t: T, coefficients: readonly T[]): T {
  // Range analysis runs this for each elementary function in a graph, so it pairs in place.
  const terms = coefficients.slice();
  for (let [power, step] = [t, 1]; ; power = ring.mul(power, power), step *= 2) {
    for (let i = 0; i + step < terms.length; i += 2 * step)
      terms[i] = ring.add(terms[i], ring.mul(terms[i + step], power));
    if (terms.length <= 2 * step) return terms[0];
  }
}

export const evaluate = (t: s.Scalar, { coefficients }: Polynomial): s.Scalar => estrin<s.Scalar>(s, t, coefficients);
