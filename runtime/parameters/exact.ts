/** The steps of a `Preparation`, in exact fractions. */

import type { Preparation, Step, Value } from "../module/parameters.js";
import { Rational } from "../numeric/rational.js";
import { rationalRoot } from "../numeric/roots.js";
import { fractionOf, type Values } from "./values.js";

/** Longer numbers are given up, so that no step takes long. */
const MOST_BITS = 4096;

const truth = (holds: boolean): Rational => (holds ? Rational.ONE : Rational.ZERO);
const ceil = (a: Rational): Rational => a.neg().floor().neg();
const trunc = (a: Rational): Rational => (a.sign < 0 ? ceil(a) : a.floor());

/** By the names that the compiler gives them. Each has no result where it is undefined or irrational. */
const OPERATIONS: Readonly<Record<string, (a: Rational, b: Rational) => Rational | undefined>> = {
  add: (a, b) => a.add(b),
  sub: (a, b) => a.sub(b),
  mul: (a, b) => a.mul(b),
  div: (a, b) => (b.sign === 0 ? undefined : a.div(b)),
  rem: (a, b) => (b.sign === 0 ? undefined : a.sub(b.mul(trunc(a.div(b))))),
  neg: (a) => a.neg(),
  abs: (a) => a.abs(),
  sqrt: (a) => rationalRoot(a, 2),
  min: (a, b) => (a.compare(b) <= 0 ? a : b),
  max: (a, b) => (a.compare(b) >= 0 ? a : b),
  floor: (a) => a.floor(),
  ceil,
  trunc,
  round: (a) => a.add(Rational.of(1n, 2n)).floor(),
  sign: (a) => Rational.of(BigInt(a.sign)),
  less: (a, b) => truth(a.compare(b) < 0),
  equal: (a, b) => truth(a.compare(b) === 0),
  isWhole: (a) => truth(a.isInteger),
};

/** Whether a step can have this operation. */
export const isStep = (name: string): boolean => Object.hasOwn(OPERATIONS, name) || ["powi", "select"].includes(name);

/** A value for each step, or none where it is undefined, irrational or too long. */
export type Results = readonly (Rational | undefined)[];

function resultOf([name, ...operands]: Step, earlier: Results, values: readonly Value[]): Rational | undefined {
  if (name === "rational") return fractionOf(operands[0]);
  const [i, j, k] = operands as number[];
  if (name === "parameter") return fractionOf(values[i]);
  const [a, b] = [earlier[i], earlier[j ?? i]];
  if (name === "select") return a && earlier[a.sign === 0 ? k : j];
  if (name === "powi") return a && (a.bits - 1) * j <= MOST_BITS ? a.pow(j) : undefined;
  return a && b && OPERATIONS[name](a, b);
}

export function resultsOf({ steps }: Preparation, { list }: Values): Results {
  const results: (Rational | undefined)[] = [];
  for (const step of steps) {
    const result = resultOf(step, results, list);
    results.push(result && result.bits <= MOST_BITS ? result : undefined);
  }
  return results;
}

/** The inputs of the kernel `prepare`. It encloses each step by itself too, so one without a result costs only width. */
export function inputsOf(preparation: Preparation, values: Values, results = resultsOf(preparation, values)): number[] {
  const exact = preparation.inputs.flatMap((k) => results[k]?.enclosure() ?? [-Infinity, Infinity]);
  return exact.concat(values.enclosures);
}
