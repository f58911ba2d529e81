/** What `Math.*`, `igoc/math`, `**` and `%` mean, as nodes. */

import type { Rational } from "../../../runtime/numeric/rational.js";
import * as s from "../../interval/scalar.js";
import { POWERS } from "../../tuning.js";
import type { Graph } from "../graph.js";
import { type Node, reachable } from "../node.js";
import { isWholeNumber } from "../properties.js";
import { mul, sqrt } from "./arithmetic.js";
import { exp, expm1, log, log1p, log2, log10 } from "./exponential.js";
import { acosh, asinh, atanh, cosh, sinh, tanh } from "./hyperbolic.js";
import { both, either, select, within } from "./logic.js";
import type { Export, Operation } from "./operation.js";
import { abs, max, min } from "./piecewise.js";
import { asExponential, cbrt, hypot, pow } from "./powers.js";
import * as special from "./special.js";
import { ceil, floor, isWhole, rem, round, sign, trunc } from "./steps.js";
import { isLookup } from "./tables.js";
import { acos, asin, atan, atan2, cos, sin, tan } from "./trigonometric.js";

export interface MathFunction {
  /** Infinity for a function of any number of arguments. `min` and `max` need at least one. */
  readonly arity: number;
  build(g: Graph, args: readonly Node[]): Node;
  /** Present for a function of `igoc/math`, and absent for one of `Math`. */
  readonly exported?: Export;
}

/** What a function of `igoc/math` returns in plain JavaScript. Given instructions, it records that computation. */
export function plainValue({ parameters, at }: Export, args: readonly s.Scalar[]): s.Scalar {
  const inside = Object.values(parameters).map(([lo, hi], i) => s.and(s.le(lo, args[i]), s.le(args[i], hi)));
  return s.select(inside.reduce(s.and), at(...args), Number.NaN);
}

export const remainder = (g: Graph, a: Node, b: Node): Node => g.apply(rem, [a, b]);

/**
 * x^n by squaring. A negative n inverts first: 1 / x^n would lose its sign where x^n underflows, and its derivative
 * would have x in it twice. For an even n it inverts |x|, which keeps the least value that the pole of 1 / x would
 * hide.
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

const stepwise = new WeakMap<Node, Node>();

/**
 * The condition that a node's value is made of constants and whole numbers alone, along the branches that are taken.
 * Whatever the bounds can simplify to a constant is such a value, so a domain that goes by this does not depend on
 * them.
 */
function isStepwise(g: Graph, root: Node): Node {
  const isPlain = (node: Node): boolean => node.isConstant || isWholeNumber(node) || isLookup(node.op);
  const of = (node: Node): Node => (isPlain(node) ? g.one : (stepwise.get(node) as Node));
  const rule = ({ op, args }: Node): Node => {
    const [a, b, c] = args;
    if (args.length === 0 || args.every((arg) => of(arg) === g.zero)) return g.zero;
    if (op === select) return g.decide(a, of(b), of(c));
    if (op === within) return of(a);
    if (op === min || op === max) {
      // At a tie the value is that of both operands.
      const [below, above] = [g.less(a, b), g.less(b, a)];
      const [first, second] = op === min ? [below, above] : [above, below];
      return g.decide(first, of(a), g.decide(second, of(b), either(g, of(a), of(b))));
    }
    const all = args.map(of).reduce((p, q) => both(g, p, q));
    if (op !== mul || all === g.one) return all;
    // A factor that has stepped to 0 leaves nothing of the other.
    return args.reduce(
      (any, arg) => (of(arg) === g.zero ? any : either(g, any, both(g, of(arg), g.equal(arg, g.zero)))),
      all,
    );
  };
  for (const node of reachable([root], (other) => isPlain(other) || stepwise.has(other)))
    stepwise.set(node, rule(node));
  return of(root);
}

/** x^n for a whole n that varies. Thresholds lie between the integers, where n never is. */
function wholePower(g: Graph, x: Node, n: Node): Node {
  const [first, last] = [Math.ceil(n.range.lo), Math.floor(n.range.hi)];
  const between = (from: number, to: number): Node => {
    if (from >= to) return smallPower(g, x, from);
    const middle = Math.ceil((from + to) / 2);
    return g.select(g.less(n, g.number(middle - 0.5)), between(from, middle - 1), between(middle, to));
  };
  if (last - first < POWERS.cases && Math.abs(first) < POWERS.squared) return g.whereDefined(between(first, last), n);

  const half = g.number(0.5);
  const pairs = g.apply(floor, [g.add(g.mul(half, n), g.number(0.25))]);
  const isOdd = g.less(half, g.sub(n, g.mul(g.number(2), pairs)));
  const size = g.apply(pow, [g.apply(abs, [x]), n]);
  const signed = g.select(isOdd, g.select(g.less(x, g.zero), g.neg(size), size), size);
  return g.select(g.less(half, n), signed, g.select(g.less(n, g.neg(half)), signed, g.powi(x, 0)));
}

const realPower = (g: Graph, x: Node, y: Node): Node => asExponential(g, x, y) ?? g.apply(pow, [x, y]);

/**
 * `base ** exponent`. An exponent that is an integer by construction, at the point in question, takes any base. Any
 * other needs a base > 0, or 0 if it is > 0.
 */
export function power(g: Graph, base: Node, exponent: Node, depth = 0): Node {
  const { exact, range, op, args } = exponent;
  if (exact?.isInteger) {
    const n = Number(exact.numerator);
    return Math.abs(n) <= POWERS.squared ? smallPower(g, base, n) : largePower(g, base, exact);
  }
  if (base.range.lo > 0 || exact || Math.ceil(range.lo) > range.hi) return realPower(g, base, exponent);
  if (exponent.isConstant) return doubtfulPower(g, base, exponent);
  const isStep = isStepwise(g, exponent);
  if (isStep === g.zero) return realPower(g, base, exponent);
  if (op === select && depth < POWERS.branchDepth) {
    return g.select(args[0], power(g, base, args[1], depth + 1), power(g, base, args[2], depth + 1));
  }
  if (isWholeNumber(exponent)) return wholePower(g, base, exponent);
  const isInteger = both(g, isStep, g.apply(isWhole, [exponent]));
  return g.select(isInteger, wholePower(g, base, exponent), realPower(g, base, exponent));
}

const direct = (op: Operation, arity: number): [string, MathFunction] => [
  op.name,
  { arity, build: (g, args) => g.apply(op, args), exported: op.exported },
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
  ...Object.values(special).flatMap((op) =>
    op.exported ? [direct(op, Object.keys(op.exported.parameters).length)] : [],
  ),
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
