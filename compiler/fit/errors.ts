/** Standard errors: the square roots of the diagonal of s²(JᵀJ)⁻¹, with s² the sum of squares per degree of freedom. */
import { type Node, reachable } from "../graph/node.js";
import { equal, less, seam } from "../graph/ops/logic.js";
import { addTo, dot, factor, norm, singularPairs } from "./algebra.js";
import { Tape } from "./tape.js";

/** With its columns scaled to length 1, J has errors near 1e-16. A singular value below this is taken for 0. */
const SINGULAR = 1e-12;

/** A variable takes part in a direction if its share of that unit vector is above this. */
const INVOLVED = 1e-6;

/** The sides of a comparison are equal if they differ by less than this share of their terms. */
const TIGHT = 1e-6;

/** The gradients of those comparisons in the conditions whose sides are equal at x. */
export function tightGradients(conditions: readonly Node[], x: Float64Array): Float64Array[] {
  const sides = reachable(conditions).flatMap(({ op, args }) => ([less, equal, seam].includes(op) ? args : []));
  if (sides.length === 0) return [];
  const tape = new Tape(sides, x.length);
  const values = tape.at(x);
  const columns = Array.from(x, (_, j) => tape.column(j));
  return Array.from({ length: sides.length / 2 }, (_, k) => 2 * k).flatMap((k) => {
    const gradient = Float64Array.from(columns, (column) => column[k] - column[k + 1]);
    const size = gradient.reduce((sum, slope, j) => sum + Math.abs(slope * x[j]), Math.abs(values[k]));
    const gap = Math.abs(values[k] - values[k + 1]);
    // Beside 0 there is no size to go by.
    return gap <= TIGHT * size || gap <= Number.EPSILON * norm(gradient) ? [gradient] : [];
  });
}

/** An orthonormal basis of the directions that are at right angles to all the given ones. */
function complement(vectors: readonly Float64Array[], n: number): Float64Array[] {
  const rows = Array.from({ length: n }, (_, j) => Float64Array.from(vectors, (each) => each[j] / (norm(each) || 1)));
  return singularPairs(rows).flatMap(({ value, vector }) => (value < INVOLVED ** 1.5 ? [vector] : []));
}

export interface Estimate {
  /** Infinity where the data do not determine a variable, and null where it is held or no row is left over. */
  readonly standardErrors: (number | null)[];
  /** The rows, less the number of directions that the data determine. */
  readonly degreesOfFreedom: number;
}

/** The variables move only at right angles to `held`: the normals of the bounds and constraints that bind. */
export function estimate(tape: Tape, x: Float64Array, held: readonly Float64Array[]): Estimate {
  const { m, n } = tape;
  const residuals = tape.at(x);
  const jacobian = Array.from(x, (_, j) => tape.column(j));
  const scales = jacobian.map((column) => (1 / norm(column) < Infinity ? norm(column) : 1));
  for (const [j, column] of jacobian.entries()) for (let i = 0; i < m; i++) column[i] /= scales[j];
  const r = factor(jacobian);

  const combined = (columns: readonly Float64Array[], weights: Float64Array): Float64Array => {
    const sum = new Float64Array(n);
    for (const [k, column] of columns.entries()) addTo(sum, weights[k], column);
    return sum;
  };
  const basis = complement(
    held.map((normal) => normal.map((slope, j) => slope / scales[j])),
    n,
  );
  const pairs = singularPairs(basis.map((direction) => combined(r, direction)));
  const directions = pairs.map(({ value, vector }) => ({ value, vector: combined(basis, vector) }));
  const degreesOfFreedom = m - directions.filter(({ value }) => value > SINGULAR).length;
  const spread = Math.sqrt(dot(residuals, residuals) / degreesOfFreedom);

  const standardErrors = scales.map((scale, j) => {
    const involved = directions.filter(({ vector }) => Math.abs(vector[j]) > INVOLVED);
    if (involved.some(({ value }) => !(value > SINGULAR))) return Infinity;
    if (directions.every(({ vector }) => Math.abs(vector[j]) < SINGULAR) || !Number.isFinite(spread)) return null;
    const terms = Float64Array.from(directions, ({ value, vector }) => (value > SINGULAR ? vector[j] / value : 0));
    return (spread * norm(terms)) / scale;
  });
  return { standardErrors, degreesOfFreedom };
}
