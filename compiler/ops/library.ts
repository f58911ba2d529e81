/** What `Math.*`, `**` and `%` mean, as nodes. */
import type { Graph } from "../graph/graph.js";
import type { Node } from "../graph/node.js";
import type { Rational } from "../graph/rational.js";
import { sqrt } from "./arithmetic.js";
import { exp, expm1, log, log1p, log2, log10 } from "./exponential.js";
import { acosh, asinh, atanh, cosh, sinh, tanh } from "./hyperbolic.js";
import type { Operation } from "./operation.js";
import { abs, max, min } from "./piecewise.js";
import { asExponential, cbrt, hypot, pow } from "./powers.js";
import { ceil, floor, isWhole, rem, round, sign, trunc } from "./steps.js";
import { acos, asin, atan, atan2, cos, sin, tan } from "./trigonometric.js";

export interface MathFunction {
  /** Infinity for a function of any number of arguments. `min` and `max` need at least one. */
  readonly arity: number;
  build(g: Graph, args: readonly Node[]): Node;
}

/** Repeated squaring loses about n·u, so past this exponent the logarithm is the more accurate way. */
const MOST_SQUARED = 1024;

export const remainder = (g: Graph, a: Node, b: Node): Node => g.apply(rem, [a, b]);

/**
 * x^n by squaring. A negative n inverts first: 1 / x^n would lose its sign where x^n underflows, and its slope would
 * have x in it twice. For an even n it inverts |x|, which keeps the least value that the pole of 1 / x would hide.
 */
function smallPower(g: Graph, x: Node, n: number): Node {
  if (n >= 0) return g.powi(x, n);
  const changesSign = x.range.lo < 0 && x.range.hi > 0;
  return g.powi(g.div(g.one, n % 2 === 0 && changesSign ? g.apply(abs, [x]) : x), -n);
}

/** x^n for an integer n ≠ 0 of any size, from real powers of numbers ≥ 0. */
function largePower(g: Graph, x: Node, n: Rational): Node {
  const raised = (base: Node): Node => g.apply(pow, [base, g.constant(n)]);
  const size = raised(g.apply(abs, [x]));
  if (n.numerator % 2n === 0n) return size;
  if (n.sign < 0) return g.select(g.less(x, g.zero), g.neg(size), size);
  return g.sub(raised(g.apply(max, [x, g.zero])), raised(g.apply(max, [g.neg(x), g.zero])));
}

/**
 * x^y for a constant y, such as log(8) / log(2), that may or may not be an integer. The question is left in the graph
 * as a condition, which no box decides: a negative base then has its values enclosed, but is never proved defined.
 */
function doubtfulPower(g: Graph, x: Node, y: Node): Node {
  const size = g.apply(pow, [g.apply(abs, [x]), y]);
  const signed = g.select(g.apply(isWhole, [g.div(y, g.number(2))]), size, g.neg(size));
  const ofNegative = g.select(g.apply(isWhole, [y]), signed, g.nowhere);
  return g.select(g.equal(y, g.zero), g.powi(x, 0), g.select(g.less(x, g.zero), ofNegative, size));
}

/** `base ** exponent`. A constant integer exponent takes any base; any other needs one > 0, or 0 if it is > 0. */
export function power(g: Graph, base: Node, exponent: Node): Node {
  const { exact, range } = exponent;
  if (exact?.isInteger) {
    const n = Number(exact.numerator);
    return Math.abs(n) <= MOST_SQUARED ? smallPower(g, base, n) : largePower(g, base, exact);
  }
  const mayBeWhole = exponent.isConstant && exact === undefined && Math.ceil(range.lo) <= range.hi;
  if (mayBeWhole && base.range.lo <= 0) return doubtfulPower(g, base, exponent);
  return asExponential(g, base, exponent) ?? g.apply(pow, [base, exponent]);
}

const direct = (op: Operation, arity: number): [string, MathFunction] => [
  op.name,
  { arity, build: (g, args) => g.apply(op, args) },
];

/** Joins the arguments as a balanced tree, so that errors and depth grow with the logarithm of their number. */
function joined(g: Graph, op: Operation, args: readonly Node[]): Node {
  if (args.length <= 1) return args[0];
  const half = Math.ceil(args.length / 2);
  return g.apply(op, [joined(g, op, args.slice(0, half)), joined(g, op, args.slice(half))]);
}

const UNARY = [
  [abs, sqrt, cbrt],
  [exp, expm1, log, log1p, log2, log10],
  [sin, cos, tan, asin, acos, atan],
  [sinh, cosh, tanh, asinh, acosh, atanh],
  [sign, floor, ceil, round, trunc],
].flat();

export const MATH_FUNCTIONS: ReadonlyMap<string, MathFunction> = new Map<string, MathFunction>([
  ...UNARY.map((op) => direct(op, 1)),
  direct(atan2, 2),
  ["pow", { arity: 2, build: (g, [base, exponent]) => power(g, base, exponent) }],
  ["min", { arity: Infinity, build: (g, args) => joined(g, min, args) }],
  ["max", { arity: Infinity, build: (g, args) => joined(g, max, args) }],
  ["hypot", { arity: Infinity, build: (g, args) => joined(g, hypot, args.length < 2 ? [g.zero, ...args] : args) }],
]);

const at = (g: Graph, op: Operation, x: number): Node => g.apply(op, [g.number(x)]);

export const MATH_CONSTANTS: ReadonlyMap<string, (g: Graph) => Node> = new Map<string, (g: Graph) => Node>([
  ["PI", (g) => g.pi],
  ["E", (g) => at(g, exp, 1)],
  ["LN2", (g) => at(g, log, 2)],
  ["LN10", (g) => at(g, log, 10)],
  ["LOG2E", (g) => g.div(g.one, at(g, log, 2))],
  ["LOG10E", (g) => g.div(g.one, at(g, log, 10))],
  ["SQRT2", (g) => at(g, sqrt, 2)],
  ["SQRT1_2", (g) => at(g, sqrt, 0.5)],
]);
