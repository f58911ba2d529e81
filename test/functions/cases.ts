/** Every function that users can write, with the places where it is hard. A new function needs one line here. */
import { Graph } from "../../compiler/graph/graph.js";
import type { Node } from "../../compiler/graph/node.js";
import { xlogx } from "../../compiler/graph/ops/exponential.js";
import { MATH_FUNCTIONS, type MathFunction, power, remainder } from "../../compiler/graph/ops/library.js";
import { Rational } from "../../compiler/interval/rational.js";
import { EXTREMES, withNegatives } from "./doubles.js";

export type Box = readonly (readonly number[])[];

export interface Case {
  readonly name: string;
  readonly arity: number;
  /** Reduction boundaries, extrema, and the ends of the domain and of the range. */
  readonly places: readonly number[];
  build(g: Graph, args: readonly Node[]): Node;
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
const ANGLES = multiples(Math.PI / 4, [
  1,
  2,
  3,
  4,
  5,
  6,
  7,
  8,
  58,
  409102,
  2 ** 20 + 1,
  2 ** 30,
  2037183270,
  2037183274,
]);
const TANGENTS = withNegatives([0.4142, 2.4142, 0.38267, 0.92388, 0.7071]);
const STEPS = withNegatives([0.5, 1.5, 2, 2.5, 3, 7, 2 ** 52 - 0.5, 2 ** 52 + 1, 2 ** 53]);

function named(names: string, places: number[]): Case[] {
  return names.split(" ").map((name) => {
    const { arity, build } = MATH_FUNCTIONS.get(name) as MathFunction;
    return { name, arity: Math.min(arity, 2), build, places };
  });
}

const constant = (g: Graph, text: string): Node => g.constant(Rational.fromDecimal(text));

const ENTRIES: Case[] = [
  ...named("exp expm1 sinh cosh tanh", EXPONENTIAL),
  ...named("log log2 log10 sqrt cbrt", LOGARITHMIC),
  ...named("log1p asinh acosh atanh", SHIFTED),
  ...named("sin cos tan", ANGLES),
  ...named("asin acos atan atan2", TANGENTS),
  ...named("abs min max hypot sign floor ceil round trunc", STEPS),
  ...named("pow", [0.5, 2, Math.SQRT2, 10, ...withNegatives([308, 1023.9, 2040])]),
  { name: "%", arity: 2, places: STEPS, build: (g, [x, y]) => remainder(g, x, y) },
  { name: "xlogx", arity: 1, places: LOGARITHMIC, build: (g, args) => g.apply(xlogx, args) },
  ...["0.3", "1.5", "-2.5", "5", "6", "-3", "-2", "1024", "-1023", "5000", "5001", "-5001"].map(
    (n): Case => ({
      name: `x ** ${n}`,
      arity: 1,
      places: withNegatives([0.87, 1.15]),
      build: (g, [x]) => power(g, x, constant(g, n)),
    }),
  ),
  ...["2", "10", "0.7"].map(
    (base): Case => ({
      name: `${base} ** x`,
      arity: 1,
      places: withNegatives([290, 308.2, 960, 1023.9]),
      build: (g, [x]) => power(g, constant(g, base), x),
    }),
  ),
];

export const CASES: Case[] = ENTRIES.map((entry) => ({ ...entry, places: [...entry.places, ...EXTREMES] }));

/** The function, on a graph of its own whose variables have these bounds. */
export function instantiate({ arity, build }: Case, bounds: Box = Array(arity).fill([-Infinity, Infinity])) {
  const g = new Graph();
  const variables = bounds.map(([lo, hi], i) => g.variable(i, lo, hi));
  return { g, variables, root: build(g, variables) };
}
