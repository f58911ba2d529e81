/** The hyperbolic functions and their inverses. */
import { Grade } from "../../../runtime/module/problem.js";
import { integerPower, quotient } from "../../interval/arithmetic.js";
import * as rules from "../../interval/elementary/hyperbolic.js";
import { thin } from "../../interval/rounding.js";
import { edge, sqrt } from "./arithmetic.js";
import { overPositive } from "./exponential.js";
import { onlyAt, THROUGH_ORIGIN, unary } from "./monotone.js";
import type { Operation } from "./operation.js";
import { hypot } from "./powers.js";
import { plusOrMinus } from "./sets.js";
import { gradeWithinOne } from "./trigonometric.js";

export const sinh: Operation = {
  ...unary("sinh", rules.sinh),
  ...THROUGH_ORIGIN,
  derivative: (g, { args }) => g.apply(cosh, args),
  invert: (g, result) => g.apply(asinh, [result]),
};

export const cosh: Operation = {
  ...unary("cosh", rules.cosh),
  exact: onlyAt(0, 1),
  derivative: (g, { args }) => g.apply(sinh, args),
  invert: (g, result, [x]) => g.apply(plusOrMinus, [g.apply(acosh, [result]), x]),
};

export const tanh: Operation = {
  ...unary("tanh", rules.tanh),
  ...THROUGH_ORIGIN,
  derivative: (g, { args }) => g.apply(sechSquared, args),
  invert: (g, result) => g.apply(atanh, [result]),
};

/** The derivative of tanh. Written as 1 - tanh², it would lose its digits, and then its sign, as tanh nears 1. */
export const sechSquared: Operation = {
  ...unary("sechSquared", (x) => integerPower(quotient(thin(1), rules.cosh(x)), 2)),
  range: () => ({ lo: 0, hi: 1, nonzero: true }),
  exact: onlyAt(0, 1),
  derivative: (g, node) => g.mul(g.number(-2), g.mul(g.apply(tanh, node.args), node)),
};

export const asinh: Operation = {
  ...unary("asinh", rules.asinh),
  ...THROUGH_ORIGIN,
  derivative: (g, { args: [x] }) => g.div(g.one, g.apply(hypot, [x, g.one])),
  invert: (g, result) => g.apply(sinh, [result]),
};

export const acosh: Operation = {
  ...unary("acosh", rules.acosh),
  exact: onlyAt(1, 0),
  needs: "an argument of 1 or more",
  grade: (g, { args: [x] }) => g.cases(x, 1, Grade.UNDEFINED, edge(x.range.lo >= 1), Grade.SMOOTH),
  // Both roots increase with x, so their product is as tight as √(x² - 1), and it neither cancels nor overflows.
  derivative: (g, { args: [x] }) =>
    g.div(g.one, g.mul(g.apply(sqrt, [g.sub(x, g.one)]), g.apply(sqrt, [g.add(x, g.one)]))),
  hasCusp: ({ args: [x] }) => x.range.lo <= 1,
  invert: (g, result) => g.apply(cosh, [result]),
};

export const atanh: Operation = {
  ...unary("atanh", rules.atanh),
  ...THROUGH_ORIGIN,
  needs: "an argument strictly between -1 and 1",
  grade: (g, { args: [x] }) => gradeWithinOne(g, x, Grade.UNDEFINED, Grade.UNDEFINED),
  derivative: (g, { args: [x] }) => overPositive(g, g.sub(g.one, g.powi(x, 2))),
  invert: (g, result) => g.apply(tanh, [result]),
};
