import { Grade } from "../../../runtime/module/problem.js";
import {
  isSquare,
  productDown,
  productUp,
  quotientDown,
  quotientUp,
  sumDown,
  sumUp,
} from "../../../runtime/numeric/directed.js";
import { Rational } from "../../../runtime/numeric/rational.js";
import { rationalRoot } from "../../../runtime/numeric/roots.js";
import { clip, difference, integerPower, negate, product, quotient, sum } from "../../interval/arithmetic.js";
import { rounded, UNIT } from "../../interval/rounding.js";
import * as s from "../../interval/scalar.js";
import type { Graph } from "../graph.js";
import { isExactly, isPositive, type Node, type Range } from "../node.js";
import { isParametric } from "../properties.js";
import type { Operation } from "./operation.js";
import { rootOf } from "./roots.js";
import { factorOf, plusOrMinus } from "./sets.js";

/** Constants fold exactly up to this many bits. Past it they stay as expressions, and are enclosed like any other. */
export const MOST_BITS = 4096;

/** The largest exponent of `powi`. */
export const MOST_EXPONENT = 2 ** 32;

const opposite = ({ lo, hi, nonzero }: Range): Range => ({ lo: -hi, hi: -lo, nonzero });

function sumRange(a: Range, b: Range): Range {
  const [positive, negative] = [a.lo >= 0 && b.lo >= 0, a.hi <= 0 && b.hi <= 0];
  const nonzero = (positive || negative) && (a.nonzero || b.nonzero);
  return { lo: sumDown(a.lo, b.lo), hi: sumUp(a.hi, b.hi), nonzero };
}

function productRange(a: Range, b: Range): Range {
  const nonzero = a.nonzero && b.nonzero;
  if (b.lo >= 0)
    return { lo: productDown(a.lo, a.lo < 0 ? b.hi : b.lo), hi: productUp(a.hi, a.hi > 0 ? b.hi : b.lo), nonzero };
  if (b.hi <= 0) return opposite(productRange(a, opposite(b)));
  if (a.lo >= 0 || a.hi <= 0) return productRange(b, a);
  const lo = Math.min(productDown(a.lo, b.hi), productDown(a.hi, b.lo));
  return { lo, hi: Math.max(productUp(a.lo, b.lo), productUp(a.hi, b.hi)), nonzero };
}

/**
 * Sharpens the range of fraction · x at an end that is nearly a whole number, since it may be one exactly: x / 3 on
 * [-3, 3] stays within the domain of acos. Other ends are not worth exact arithmetic.
 */
function scaledRange(fraction: Rational, x: Range, rough: Range): Range {
  const end = (side: 0 | 1, near: number): number => {
    const factor = fraction.sign > 0 === (side === 0) ? x.lo : x.hi;
    const isNearlyWhole = Math.abs(near) < 1e6 && Math.abs(near - Math.round(near)) < 1e-14 * Math.abs(near);
    return isNearlyWhole && Number.isFinite(factor)
      ? fraction.mul(Rational.fromDouble(factor)).enclosure()[side]
      : near;
  };
  return { ...rough, lo: end(0, rough.lo), hi: end(1, rough.hi) };
}

/** Writes a node as rest + constant, where it was built that way. */
function splitOffset(g: Graph, node: Node): readonly [Node, Node] | undefined {
  const [a, b] = node.args;
  if (node.isConstant || b === undefined || !b.isConstant) return undefined;
  if (node.op === add) return [a, b];
  return node.op === sub ? [a, g.neg(b)] : undefined;
}

/** Writes a node as constant · rest, where it was built that way. */
export function splitFactor(g: Graph, node: Node): readonly [Node, Node] {
  if (node.isConstant) return [node, g.one];
  if (node.op === neg) return [g.number(-1), node.args[0]];
  return node.op === mul && node.args[0].isConstant ? [node.args[0], node.args[1]] : [g.one, node];
}

/** A constant goes on the right of a sum, where it absorbs the next one. */
export const add: Operation = {
  name: "add",
  traits: ["function", "keepsWhole"],
  takesSlack: true,
  rangeIsSharp: true,
  enclose: ([x, y]) => sum(x, y),
  range: ([a, b]) => sumRange(a, b),
  exact: ([a, b]) => a.add(b),
  simplify(g, [a, b]) {
    if (isExactly(b, 0)) return a;
    if (isExactly(a, 0) || (a.isConstant && !b.isConstant)) return isExactly(a, 0) ? b : g.add(b, a);
    if (a === b) return g.mul(g.number(2), a);
    if (b.op === neg) return g.sub(a, b.args[0]);
    if (a.op === neg) return g.sub(b, a.args[0]);
    const offset = b.isConstant ? splitOffset(g, a) : undefined;
    if (offset) return g.add(offset[0], g.add(offset[1], b));
    if (b.exact && b.exact.sign < 0 && !a.isConstant) return g.sub(a, g.neg(b));
    return a.isConstant === b.isConstant && a.id > b.id ? g.add(b, a) : undefined;
  },
  derivative: (g) => g.one,
  invert: (g, result, args, index) => g.apply(sub, [result, args[1 - index]]),
};

export const sub: Operation = {
  name: "sub",
  traits: ["function", "keepsWhole"],
  takesSlack: true,
  rangeIsSharp: true,
  enclose: ([x, y]) => difference(x, y),
  range: ([a, b]) => sumRange(a, opposite(b)),
  exact: ([a, b]) => a.sub(b),
  simplify(g, [a, b]) {
    if (isExactly(b, 0)) return a;
    if (isExactly(a, 0)) return g.neg(b);
    if (a === b) return g.whereDefined(g.zero, a);
    if (b.op === neg || (b.exact && b.exact.sign < 0)) return g.add(a, g.neg(b));
    const offset = b.isConstant ? splitOffset(g, a) : undefined;
    return offset && g.add(offset[0], g.sub(offset[1], b));
  },
  derivative: (g, _, index) => g.number(index === 0 ? 1 : -1),
  invert: (g, result, [a, b], index) => (index === 0 ? g.add(result, b) : g.sub(a, result)),
};

export const neg: Operation = {
  name: "neg",
  traits: ["function", "keepsWhole"],
  takesSlack: true,
  rangeIsSharp: true,
  enclose: ([x]) => negate(x),
  range: ([a]) => opposite(a),
  exact: ([a]) => a.neg(),
  simplify(g, [a]) {
    if (a.op === neg) return a.args[0];
    if (a.op === sub) return g.sub(a.args[1], a.args[0]);
    return a.op === mul && a.args[0].isConstant && !a.isConstant ? g.mul(g.neg(a.args[0]), a.args[1]) : undefined;
  },
  derivative: (g) => g.number(-1),
  invert: (g, result) => g.neg(result),
};

const asPower = (node: Node): readonly [Node, number] =>
  node.op === powi ? [node.args[0], node.parameter] : [node, 1];

/** Constants move to the front of a product and merge. Equal factors become a power, whose enclosure is sharp. */
export const mul: Operation = {
  name: "mul",
  traits: ["function", "keepsWhole"],
  takesSlack: true,
  rangeIsSharp: true,
  enclose: ([x, y]) => product(x, y),
  range: ([a, b]) => (a.exact && a.lo < a.hi ? scaledRange(a.exact, b, productRange(a, b)) : productRange(a, b)),
  exact: ([a, b]) => a.mul(b),
  simplify(g, [a, b]) {
    const rank = (node: Node): number => (node.exact ? 0 : node.isConstant ? 1 : 2);
    if (rank(a) > rank(b) || (rank(a) === rank(b) && a.id > b.id)) return g.mul(b, a);
    if (isExactly(a, 0)) return g.whereDefined(a, b);
    if (isExactly(a, 1)) return b;
    if (isExactly(a, -1)) return g.neg(b);
    if (b.isConstant) return a === b ? g.powi(a, 2) : undefined;
    const [[p, x], [q, y]] = [splitFactor(g, a), splitFactor(g, b)];
    if (q !== g.one || (p !== g.one && !a.isConstant)) return g.mul(g.mul(p, q), g.mul(x, y));
    const [[base, m], [other, n]] = [asPower(a), asPower(b)];
    return base === other && m + n <= MOST_EXPONENT ? g.powi(base, m + n) : undefined;
  },
  derivative: (_, node, index) => node.args[1 - index],
  invert(g, result, args, index) {
    const other = args[1 - index];
    return other.range.lo > 0 || other.range.hi < 0 ? g.div(result, other) : g.apply(factorOf, [result, other]);
  },
};

export const div: Operation = {
  name: "div",
  traits: ["function"],
  takesSlack: true,
  enclose: ([x, y]) => quotient(x, y),
  range([a, b]) {
    if (b.lo > 0) {
      const lo = quotientDown(a.lo, a.lo < 0 ? b.lo : b.hi);
      return { lo, hi: quotientUp(a.hi, a.hi > 0 ? b.lo : b.hi), nonzero: a.nonzero };
    }
    const signed = (a.lo >= 0 || a.hi <= 0) && (b.lo >= 0 || b.hi <= 0);
    if (!signed) return { nonzero: a.nonzero };
    return a.lo >= 0 === b.lo >= 0 ? { lo: 0, nonzero: a.nonzero } : { hi: 0, nonzero: a.nonzero };
  },
  exact: ([a, b]) => (b.sign === 0 ? undefined : a.div(b)),
  simplify(g, [a, b]) {
    if (isExactly(b, 1)) return a;
    if (a === b && b.range.nonzero) return g.whereDefined(g.one, a);
    const size = Math.min(Math.abs(b.range.lo), Math.abs(b.range.hi));
    const moderate = b.isConstant && (b.range.lo > 0 || b.range.hi < 0) && size > 1e-100 && size < 1e100;
    // A parameter is taken to be moderate, whatever its range. If it is not, enclosures are only wider.
    const isWeight = b.isConstant && isParametric(b) && !a.isConstant;
    return (moderate || isWeight) && !isExactly(a, 1) ? g.mul(g.div(g.one, b), a) : undefined;
  },
  needs: "a divisor other than 0",
  grade: (g, { args }) => g.cases(args[1], 0, Grade.SMOOTH, Grade.UNDEFINED, Grade.SMOOTH),
  derivative(g, { args: [a, b] }, index) {
    const reciprocal = g.div(g.one, b);
    return index === 0 ? reciprocal : g.neg(g.mul(a, g.powi(reciprocal, 2)));
  },
  curvature({ args: [a, b] }) {
    const signOf = ({ lo, hi }: Range): number => (lo >= 0 ? 1 : hi <= 0 ? -1 : 0);
    const sign = a.isConstant ? signOf(a.range) * signOf(b.range) : 0;
    return sign === 0 ? undefined : (sign as 1 | -1);
  },
  invert: (g, result, [a, b], index) => (index === 0 ? g.mul(result, b) : g.apply(factorOf, [a, result])),
};

/** x to a constant integer power from 2 to `MOST_EXPONENT`. `Graph.powi` reduces the others to these. */
export const powi: Operation = {
  name: "powi",
  traits: ["function", "keepsWhole"],
  takesSlack: true,
  enclose: ([x], n) => integerPower(x, n),
  range([a], n) {
    const raised = (t: number, k: number): Range => {
      if (k === 1) return { lo: t, hi: t, nonzero: false };
      const half = raised(Math.abs(t), Math.floor(k / 2));
      return k % 2 === 0 ? productRange(half, half) : productRange(raised(t, 1), productRange(half, half));
    };
    if (n % 2 === 1) return { lo: raised(a.lo, n).lo, hi: raised(a.hi, n).hi, nonzero: a.nonzero };
    return { lo: raised(Math.max(0, a.lo, -a.hi), n).lo, hi: raised(Math.max(-a.lo, a.hi), n).hi, nonzero: a.nonzero };
  },
  exact: ([a], n) => ((a.bits - 1) * n <= MOST_BITS ? a.pow(n) : undefined),
  simplify(g, [a], n) {
    if (a.op === powi && a.parameter * n <= MOST_EXPONENT) return g.powi(a.args[0], a.parameter * n);
    if (a.op === neg) return n % 2 === 0 ? g.powi(a.args[0], n) : g.neg(g.powi(a.args[0], n));
    return a.op === sqrt && n % 2 === 0 && a.args[0].range.lo >= 0 ? g.powi(a.args[0], n / 2) : undefined;
  },
  derivative: (g, { args, parameter: n }) => g.mul(g.number(n), g.powi(args[0], n - 1)),
  invert(g, result, [x], _, n) {
    const root = n === 2 ? g.apply(sqrt, [result]) : g.apply(rootOf, [result], n);
    return n % 2 === 1 ? root : g.apply(plusOrMinus, [root, x]);
  },
};

export const sqrt: Operation = {
  name: "sqrt",
  traits: ["function"],
  enclose([x]) {
    const { lo, hi } = clip(x, 0, Infinity);
    return rounded(s.sqrt(lo), s.sqrt(hi), { rel: UNIT, abs: 0 });
  },
  range: ([a]) => ({
    lo: a.lo >= 0 && isSquare(a.lo) ? Math.sqrt(a.lo) : 0,
    hi: a.hi >= 0 && isSquare(a.hi) ? Math.sqrt(a.hi) : Infinity,
    nonzero: a.nonzero,
  }),
  exact: ([a]) => rationalRoot(a, 2),
  needs: "an argument of 0 or more",
  grade: (g, { args: [x] }) => g.cases(x, 0, Grade.UNDEFINED, edge(x.range.lo >= 0), Grade.SMOOTH),
  derivative: (g, node) => g.mul(g.constant(Rational.of(1n, 2n)), g.div(g.one, node)),
  curvature: () => -1,
  hasCusp: ({ args: [x] }) => !isPositive(x.range),
  invert: (g, result) => g.powi(result, 2),
};

/**
 * The grade at the closed end of an operation's domain. If the operand can never pass that end, then the points
 * around are in the domain too, as with sqrt(x² + y²) at the origin.
 */
export const edge = (operandStaysInside: boolean): Grade => (operandStaysInside ? Grade.OPEN : Grade.CONTINUOUS);
