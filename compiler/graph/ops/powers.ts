/** Powers with any exponent, the cube root and the hypotenuse. */

import { Grade } from "../../../runtime/module/problem.js";
import { Rational } from "../../../runtime/numeric/rational.js";
import { rationalRoot } from "../../../runtime/numeric/roots.js";
import * as rules from "../../interval/elementary/powers.js";
import type { Graph } from "../graph.js";
import { isExactly, isPositive, type Node, type Range } from "../node.js";
import { edge, MOST_BITS, sqrt } from "./arithmetic.js";
import { exp, log } from "./exponential.js";
import { rangeAtEnds, unary } from "./monotone.js";
import { type Operation, type Routine, viaRoutine } from "./operation.js";
import { abs } from "./piecewise.js";
import { plusOrMinus } from "./sets.js";

const powers: Routine = {
  name: "pow",
  enclose([x, y]) {
    const power = rules.powWithLimits(x, y);
    return [rules.withoutLimits(x, power), power];
  },
};

/** x^y is on the side of 1 that the signs of log x and y give. */
function powerRange([x, y]: readonly Range[]): Partial<Range> {
  const atLeastOne = (x.lo >= 1 && y.lo >= 0) || (x.hi <= 1 && y.hi <= 0);
  const atMostOne = (x.hi <= 1 && y.lo >= 0) || (x.lo >= 1 && y.hi <= 0);
  return { lo: atLeastOne ? 1 : 0, hi: atMostOne ? 1 : Infinity, nonzero: x.nonzero };
}

function exactPower([x, y]: readonly Rational[]): Rational | undefined {
  if (x.sign <= 0) return x.sign === 0 && y.sign > 0 ? x : undefined;
  if (x.compare(Rational.ONE) === 0) return x;
  const root = rationalRoot(x, Number(y.denominator));
  const count = Math.abs(Number(y.numerator));
  if (root === undefined || (root.bits - 1) * count > MOST_BITS) return undefined;
  return y.sign < 0 ? Rational.ONE.div(root.pow(count)) : root.pow(count);
}

const REAL_POWER: Pick<Operation, "range" | "exact" | "simplify" | "derivative" | "hasCusp"> = {
  range: powerRange,
  exact: exactPower,
  simplify: (g, [x, y]) => (isExactly(y, 0.5) ? g.apply(sqrt, [x]) : undefined),
  derivative(g, node, index) {
    const [x, y] = node.args;
    return index === 0 ? g.mul(y, g.apply(powWithLimits, [x, g.sub(y, g.one)])) : g.mul(node, g.apply(log, [x]));
  },
  hasCusp: ({ args: [x, y] }) => !isPositive(x.range) && y.range.lo < 1,
};

/** x^y for x > 0, and for x = 0 with y > 0. Integer powers of any base are `powi`. */
export const pow: Operation = {
  name: "pow",
  traits: ["function"],
  ...viaRoutine(powers, 0),
  ...REAL_POWER,
  needs: "a positive base, since its exponent is not an integer by construction",
  grade(g, { args: [x, y] }) {
    // Past the square, both derivatives tend to 0 with x, so a base that only touches 0 leaves the power smooth.
    const isFlat = x.range.lo >= 0 && y.isConstant && y.range.lo > 2;
    const atZero = g.cases(y, 0, Grade.UNDEFINED, Grade.UNDEFINED, isFlat ? Grade.SMOOTH : edge(x.range.lo >= 0));
    const rest = g.decide(g.less(x, g.zero), g.number(Grade.UNDEFINED), atZero);
    return g.decide(g.less(g.zero, x), g.number(Grade.SMOOTH), rest);
  },
  curvature({ args: [, y] }) {
    if (!y.isConstant) return undefined;
    if (y.range.lo >= 1 || y.range.hi < 0) return 1;
    return y.range.lo > 0 && y.range.hi <= 1 ? -1 : undefined;
  },
  invert(g, result, [x, y], index) {
    const isSigned = y.range.lo > 0 || y.range.hi < 0;
    if (index === 0) return isSigned ? g.apply(powWithLimits, [result, g.div(g.one, y)]) : undefined;
    const avoidsOne = x.range.lo > 1 || (x.range.lo > 0 && x.range.hi < 1);
    return avoidsOne ? g.div(g.apply(log, [result]), g.apply(log, [x])) : undefined;
  },
};

/** x^y, and at x = 0 its limit. The derivative of a power needs that where y ≤ 0 too: it is then 1, or infinite. */
export const powWithLimits: Operation = { name: "powWithLimits", ...viaRoutine(powers, 1), ...REAL_POWER };

/** e^(y·log x) for a constant x > 0, where the exponent is too small to magnify the rounding of log x much. */
export function asExponential(g: Graph, x: Node, y: Node): Node | undefined {
  if (!x.isConstant || (y.isConstant && x.op !== exp) || !(x.range.lo > 0)) return undefined;
  const rate = g.apply(log, [x]);
  const exponent = g.mul(rate, y);
  return rate.exact || Math.max(-exponent.range.lo, exponent.range.hi) <= 100 ? g.apply(exp, [exponent]) : undefined;
}

export const cbrt: Operation = {
  ...unary("cbrt", (x) => rules.root(x, 3)),
  range: ([a]) => ({ ...rangeAtEnds(a, (x) => rationalRoot(x, 3)), nonzero: a.nonzero }),
  exact: ([a]) => rationalRoot(a, 3),
  grade: (g, { args: [x] }) => g.cases(x, 0, Grade.SMOOTH, Grade.OPEN, Grade.SMOOTH),
  derivative: (g, node) => g.div(g.powi(node, -2), g.number(3)),
  hasCusp: ({ args: [x] }) => !x.range.nonzero,
  invert: (g, result) => g.powi(result, 3),
};

/** The grade of a function of two operands that is smooth except where both are 0. */
const gradeAtOrigin =
  (grade: Grade): NonNullable<Operation["grade"]> =>
  (g, { args: [x, y] }) =>
    g.decide(g.equal(x, g.zero), g.cases(y, 0, Grade.SMOOTH, grade, Grade.SMOOTH), g.number(Grade.SMOOTH));

export const hypot: Operation = {
  name: "hypot",
  traits: ["function"],
  ...viaRoutine({ name: "hypot", enclose: ([x, y]) => [rules.hypot(x, y)] }),
  range: ([a, b]) => ({ lo: Math.max(0, a.lo, -a.hi, b.lo, -b.hi), nonzero: a.nonzero || b.nonzero }),
  exact: ([a, b]) => rationalRoot(a.mul(a).add(b.mul(b)), 2),
  simplify(g, [a, b]) {
    if (isExactly(a, 0) || isExactly(b, 0)) return g.apply(abs, [isExactly(a, 0) ? b : a]);
    return a.id > b.id ? g.apply(hypot, [b, a]) : undefined;
  },
  grade: gradeAtOrigin(Grade.OPEN),
  derivative: (g, { args }, index) => g.apply(direction, [args[index], args[1 - index]]),
  invert(g, result, args, index) {
    const size = g.apply(sqrt, [g.sub(g.powi(result, 2), g.powi(args[1 - index], 2))]);
    return g.apply(plusOrMinus, [size, args[index]]);
  },
};

/** x / hypot(x, y), the derivative of the hypotenuse. As a quotient it would be unbounded near the origin. */
export const direction: Operation = {
  name: "direction",
  traits: ["function"],
  ...viaRoutine({ name: "direction", enclose: ([x, y]) => [rules.direction(x, y)] }),
  exact([x, y]) {
    const length = hypot.exact?.([x, y], 0);
    return length?.sign ? x.div(length) : undefined;
  },
  grade: gradeAtOrigin(Grade.UNDEFINED),
  derivative(g, node, index) {
    const [x, y] = node.args;
    const other = g.apply(direction, [y, x]);
    return g.div(index === 0 ? g.powi(other, 2) : g.neg(g.mul(node, other)), g.apply(hypot, [x, y]));
  },
};
