/** Exponentials and logarithms. */
import { Grade } from "../../../runtime/module/problem.js";
import { Rational } from "../../../runtime/numeric/rational.js";
import * as exponential from "../../interval/elementary/exponential.js";
import * as logarithm from "../../interval/elementary/logarithm.js";
import type { Interval } from "../../interval/rounding.js";
import type { Graph } from "../graph.js";
import type { Node } from "../node.js";
import { onlyAt, rangeAtEnds, rangeThrough, THROUGH_ORIGIN, unary } from "./monotone.js";
import type { Operation } from "./operation.js";
import { above } from "./sets.js";

/** The domain of a function that is smooth above the limit, and undefined up to it. */
export const definedAbove = (limit: number): Pick<Operation, "needs" | "grade"> => ({
  needs: `an argument above ${limit}`,
  grade: (g, { args: [x] }) => g.cases(x, limit, Grade.UNDEFINED, Grade.UNDEFINED, Grade.SMOOTH),
});

/**
 * 1 / x, for a derivative that matters only where x ≥ 0. A box that reaches below 0 then still has a derivative of one
 * sign.
 */
export const overPositive = (g: Graph, x: Node): Node =>
  g.div(g.one, x.range.lo >= 0 ? x : g.apply(above, [x, g.zero]));

export const exp: Operation = {
  ...unary("exp", exponential.exp),
  range: ([a]) => ({ ...rangeThrough(a, 0, 1), nonzero: true }),
  exact: onlyAt(0, 1),
  simplify: (g, [a]) => (a.op === log && g.isTotal(a) ? a.args[0] : undefined),
  derivative: (_, node) => node,
  invert: (g, result) => g.apply(log, [result]),
};

export const expm1: Operation = {
  ...unary("expm1", exponential.expm1),
  ...THROUGH_ORIGIN,
  derivative: (g, { args }) => g.apply(exp, args),
  invert: (g, result) => g.apply(log1p, [result]),
};

export const log: Operation = {
  ...unary("log", logarithm.log),
  exact: onlyAt(1, 0),
  simplify: (_, [a]) => (a.op === exp ? a.args[0] : undefined),
  ...definedAbove(0),
  derivative: (g, { args: [x] }) => overPositive(g, x),
  curvature: () => -1,
  invert: (g, result) => g.apply(exp, [result]),
};

export const log1p: Operation = {
  ...unary("log1p", logarithm.log1p),
  ...THROUGH_ORIGIN,
  ...definedAbove(-1),
  derivative: (g, { args: [x] }) => overPositive(g, g.add(x, g.one)),
  curvature: () => -1,
  invert: (g, result) => g.apply(expm1, [result]),
};

/** The whole n with base^n = x, if there is one. For the bases 2 and 10, no other logarithm is rational. */
function wholeLogarithm(x: Rational, base: number): Rational | undefined {
  if (x.sign <= 0) return undefined;
  if (!x.isInteger) return x.numerator === 1n ? wholeLogarithm(Rational.of(x.denominator), base)?.neg() : undefined;
  const digits = x.numerator.toString(base);
  return /^10*$/.test(digits) ? Rational.of(BigInt(digits.length - 1)) : undefined;
}

function logarithmTo(base: number, rule: (x: Interval) => Interval): Operation {
  const logOfBase = (g: Graph): Node => g.apply(log, [g.number(base)]);
  return {
    ...unary(`log${base}`, rule),
    range: ([a]) => rangeAtEnds(a, (x) => wholeLogarithm(x, base)),
    exact: ([a]) => wholeLogarithm(a, base),
    ...definedAbove(0),
    derivative: (g, { args: [x] }) => g.div(overPositive(g, x), logOfBase(g)),
    curvature: () => -1,
    invert: (g, result) => g.apply(exp, [g.mul(logOfBase(g), result)]),
  };
}

export const log2: Operation = logarithmTo(2, logarithm.log2);
export const log10: Operation = logarithmTo(10, logarithm.log10);

/** x·log x, for x > 0. As a product it would be unbounded on every box that reaches 0. */
export const xlogx: Operation = {
  ...unary("xlogx", logarithm.xlogx),
  exact: onlyAt(1, 0),
  ...definedAbove(0),
  derivative: (g, { args }) => g.add(g.apply(log, args), g.one),
  curvature: () => 1,
};
