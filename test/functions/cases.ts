/**
 * Every function, with all that the tests need to know of it. A new one takes one row of `ROWS`, from which the oracle,
 * the tests of this folder and the manual's table of errors follow.
 */

import { Graph } from "../../compiler/graph/graph.js";
import type { Node } from "../../compiler/graph/node.js";
import { xlogx } from "../../compiler/graph/ops/exponential.js";
import { MATH_FUNCTIONS, power, remainder } from "../../compiler/graph/ops/library.js";
import type { Operation } from "../../compiler/graph/ops/operation.js";
import { digamma, trigamma } from "../../compiler/graph/ops/special.js";
import * as arctangent from "../../compiler/interval/elementary/arctangent.js";
import * as circular from "../../compiler/interval/elementary/circular.js";
import { HALF_PI_LONG, HALF_PI_PARTS } from "../../compiler/interval/elementary/constants.js";
import { ERF, ERFC } from "../../compiler/interval/elementary/erf.js";
import { EXP, EXPM1 } from "../../compiler/interval/elementary/exponential.js";
import { DIGAMMA, DIGAMMA_FLOOR, LGAMMA, TRIGAMMA } from "../../compiler/interval/elementary/gamma.js";
import { ACOSH, ASINH, ATANH, COSH, SINH, TANH } from "../../compiler/interval/elementary/hyperbolic.js";
import { LOG, LOG1P, LOG2, LOG10, XLOGX } from "../../compiler/interval/elementary/logarithm.js";
import { CBRT, HYPOT_ERROR, hypotenuse } from "../../compiler/interval/elementary/powers.js";
import { parseDecimal } from "../../runtime/numeric/decimal.js";
import { type Calculator, centralDifference, type Real } from "../oracle/calculator.js";
import { EXTREMES, withNegatives } from "./doubles.js";

export type Box = readonly (readonly number[])[];

/** A function computed to nearest, with the bound derived for its relative error, in units of u. */
export interface Subject {
  readonly error: number;
  at(x: number, y: number): unknown;
  /** The error is relative to the value's magnitude plus this. */
  readonly floor?: number;
  /** The part of the absolute error that is accounted for apart. */
  excused?(x: number): unknown;
  covers?(x: number, y: number): boolean;
}

interface Row {
  /** Reduction boundaries, zeros, and the ends of the domain and of the range. */
  readonly places: readonly number[];
  /** What its rule is built on. It gets a line in the table of errors. */
  readonly approximation?: Subject;
  /** Absent for a function that is defined everywhere. */
  isDefined?(...args: Real[]): boolean;
  /** Its value. Absent for one that MPFR has under the same name, or that is exact and known to the oracle itself. */
  reference?(r: Calculator, ...args: Real[]): Real;
  /** Where it is least or greatest, other than at 0 and ±1. */
  readonly turns?: readonly number[];
  /** Where it has only a limit, so that its values on a box around do not show its range. */
  readonly limits?: readonly number[];
  /** How near its inverse rule comes to the operand, if not to rounding: Infinity where it is not one-to-one. */
  readonly inverseError?: number;
  /** How many of its derivatives are thin at a point, if not two. */
  readonly thinDerivatives?: number;
  /** For one that users cannot call by its name. */
  build?(g: Graph, args: readonly Node[]): Node;
  readonly arity?: number;
}

const multiples = (step: number, factors: number[]): number[] => withNegatives(factors.map((n) => n * step));

const HALF_OCTAVES = multiples(Math.LN2 / 2, [0.5, 1, 2, 3, 5, 7, 21, 107, 121, 1001, 2037, 2047, 2048, 2050]);
const EXPONENTIAL = [...HALF_OCTAVES, ...withNegatives([20, 40, 706, 711, 745.2])];
const ROOTS_OF_TWO = [-1074, -997, -3, -2, -1, 0, 1, 2, 996, 1023].map((e) => Math.SQRT2 * 2 ** e);
const LOGARITHMIC = [...ROOTS_OF_TWO, 0.5, 2, 8, 10, 1000, 1 / Math.E];
const SHIFTED = [
  ...withNegatives([Math.SQRT2 - 1, 1 - Math.SQRT1_2, 0.1716, 0.3536, 1e18]),
  1.0607,
  2 * Math.SQRT2 - 1,
];
/** 58 and 2·204551 quarter turns are unusually near a double. The last two straddle the largest angle. */
const EIGHTHS = [1, 2, 3, 4, 5, 6, 7, 8, 58, 409102, 2 ** 20 + 1, 2 ** 30, 2037183270, 2037183274];
const ANGLES = multiples(Math.PI / 4, EIGHTHS);
const TANGENTS = withNegatives([0.4142, 2.4142, 0.38267, 0.92388, 0.7071]);
const STEPS = withNegatives([0.5, 1.5, 2, 2.5, 3, 7, 2 ** 52 - 0.5, 2 ** 52 + 1, 2 ** 53]);
const TAILS = withNegatives([0.5, 0.5887, 1.02, 2, 4.5, 5.9, 6, 26.4, 26.54, 27.2, 28]);
const GAMMA_TURN = 1.4616321449683622;
const GAMMA = [0.25, 0.5, Math.SQRT1_2, 1.25, GAMMA_TURN, 2, 2.25, 1 + Math.SQRT2, 3.25, 4.25, 5.25, 6.25, 2.56e305];

const above = (limit: number): Partial<Row> => ({ isDefined: (x) => x.compare(limit) > 0, limits: [limit] });
const isWithinOne = (x: Real): boolean => x.compare(-1) >= 0 && x.compare(1) <= 0;
const isNear = (x: number): boolean => Math.abs(x) <= circular.LARGEST_ANGLE;
const applying = (op: Operation): Partial<Row> => ({ build: (g, args) => g.apply(op, args) });
const constant = (g: Graph, text: string): Node => g.constant(parseDecimal(text));

const alike = (names: string, row: Row): Record<string, Row> =>
  Object.fromEntries(names.split(" ").map((name) => [name, row]));

const wave = (name: "sin" | "cos"): Subject => ({
  error: circular.CIRCULAR_ERROR,
  at: (x) => circular.angle(x, HALF_PI_PARTS, circular.downward)[name],
  excused: (x) => (Math.abs(x) < 0.78 ? 0 : 1e-29 * Math.abs(x)) + 2 ** -1022,
  covers: isNear,
});

function tangent(x: number): number {
  const { sin, cos } = circular.angle(x, HALF_PI_LONG);
  return Number(sin) / Number(cos);
}

const ROWS: Record<string, Row> = {
  exp: { places: EXPONENTIAL, approximation: { ...EXP, covers: (x) => x >= -706 } },
  expm1: { places: EXPONENTIAL, approximation: EXPM1 },
  log: { places: LOGARITHMIC, approximation: LOG, ...above(0) },
  log1p: { places: SHIFTED, approximation: LOG1P, ...above(-1) },
  log2: { places: LOGARITHMIC, approximation: LOG2, ...above(0) },
  log10: { places: LOGARITHMIC, approximation: LOG10, ...above(0) },
  xlogx: {
    places: LOGARITHMIC,
    approximation: XLOGX,
    isDefined: above(0).isDefined,
    reference: (r, x) => r.mul(x, r.log(x)),
    turns: [1 / Math.E],
    ...applying(xlogx),
  },
  sin: { places: ANGLES, approximation: wave("sin"), inverseError: Infinity },
  cos: { places: ANGLES, approximation: wave("cos"), inverseError: Infinity },
  tan: { places: ANGLES, approximation: { error: circular.TANGENT_ERROR, at: tangent, covers: isNear } },
  asin: { places: TANGENTS, approximation: arctangent.ASIN, isDefined: isWithinOne },
  acos: {
    places: TANGENTS,
    approximation: { ...arctangent.ACOS_OF_NEGATIVE, at: (x) => arctangent.ACOS_OF_NEGATIVE.at(-x) },
    isDefined: isWithinOne,
  },
  atan: { places: TANGENTS, approximation: arctangent.ATAN },
  atan2: {
    places: TANGENTS,
    approximation: { error: arctangent.BEARING_ERROR, at: arctangent.bearing, covers: (y) => y >= 0 },
    isDefined: (y, x) => y.compare(0) !== 0 || x.compare(0) !== 0,
    limits: [0],
  },
  sinh: { places: EXPONENTIAL, approximation: SINH },
  cosh: { places: EXPONENTIAL, approximation: { ...COSH, covers: (x) => x >= 0 } },
  tanh: { places: EXPONENTIAL, approximation: TANH },
  asinh: { places: SHIFTED, approximation: ASINH },
  acosh: { places: SHIFTED, approximation: ACOSH, isDefined: (x) => x.compare(1) >= 0 },
  atanh: {
    places: SHIFTED,
    approximation: ATANH,
    isDefined: (x) => x.compare(-1) > 0 && x.compare(1) < 0,
    limits: [-1, 1],
  },
  sqrt: { places: LOGARITHMIC, isDefined: (x) => x.compare(0) >= 0 },
  cbrt: { places: LOGARITHMIC, approximation: CBRT },
  hypot: { places: STEPS, approximation: { error: HYPOT_ERROR, at: (x, y) => hypotenuse(Math.abs(x), Math.abs(y)) } },
  pow: {
    places: [0.5, 2, Math.SQRT2, 10, ...withNegatives([308, 1023.9, 2040])],
    isDefined: (x, y) => x.compare(0) > 0 || (x.compare(0) === 0 && y.compare(0) > 0),
    limits: [0],
    // It is inverted only for an exponent of known sign.
    inverseError: Infinity,
  },

  erf: { places: TAILS, approximation: ERF, inverseError: 0.13 },
  erfc: { places: TAILS, approximation: ERFC, inverseError: 0.13 },
  lgamma: {
    places: GAMMA,
    approximation: LGAMMA,
    ...above(0),
    // MPFR is slow near 0, where -log x - γ·x is within x² of it.
    reference: (r, x) => (x.compare(1e-100) > 0 ? r.lngamma(x) : r.neg(r.fma(r.const_euler(), x, r.log(x)))),
    turns: [GAMMA_TURN],
  },
  digamma: {
    places: GAMMA,
    approximation: { ...DIGAMMA, floor: DIGAMMA_FLOOR },
    ...above(0),
    inverseError: 0.5,
    thinDerivatives: 1,
    ...applying(digamma),
  },
  trigamma: {
    places: [...GAMMA, 7.46e-155],
    approximation: TRIGAMMA,
    ...above(0),
    reference: (r, x) => centralDifference(r, "digamma", x),
    thinDerivatives: 0,
    ...applying(trigamma),
  },

  ...alike("abs sign", { places: STEPS }),
  ...alike("min max floor ceil round trunc", { places: STEPS, inverseError: Infinity }),
  "%": { places: STEPS, arity: 2, build: (g, [x, y]) => remainder(g, x, y) },
  ...Object.fromEntries(
    ["0.3", "1.5", "-2.5", "5", "6", "-3", "-2", "1024", "-1023", "5000", "5001", "-5001"].map((n): [string, Row] => [
      `x ** ${n}`,
      { places: withNegatives([0.87, 1.15]), limits: [0], build: (g, [x]) => power(g, x, constant(g, n)) },
    ]),
  ),
  ...Object.fromEntries(
    ["2", "10", "0.7"].map((base): [string, Row] => [
      `${base} ** x`,
      { places: withNegatives([290, 308.2, 960, 1023.9]), build: (g, [x]) => power(g, constant(g, base), x) },
    ]),
  ),
};

export type Case = Row & Required<Pick<Row, "arity" | "build">> & { readonly name: string };

export const CASES: Case[] = Object.entries(ROWS).map(([name, row]) => {
  const { arity = 1, build } = { ...MATH_FUNCTIONS.get(name), ...row };
  if (build === undefined) throw new Error(`Users cannot call ${name}, so its case needs \`build\`.`);
  return { ...row, name, arity: Math.min(arity, 2), build, places: [...row.places, ...EXTREMES] };
});

/** The function, on a graph of its own whose variables have these bounds. */
export function instantiate({ arity, build }: Case, bounds: Box = Array(arity).fill([-Infinity, Infinity])) {
  const g = new Graph();
  const variables = bounds.map(([lo, hi], i) => g.variable(i, lo, hi));
  return { g, variables, root: build(g, variables) };
}
