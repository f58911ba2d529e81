/** The functions of `igoc/math`, and the operations that their derivatives and inverses need. Export only records. */

import { Rational } from "../../../runtime/numeric/rational.js";
import * as errorFunctions from "../../interval/elementary/erf.js";
import * as gamma from "../../interval/elementary/gamma.js";
import type { Graph } from "../graph.js";
import type { Node } from "../node.js";
import { sqrt } from "./arithmetic.js";
import { definedAbove, exp, overPositive } from "./exponential.js";
import { onlyAt, THROUGH_ORIGIN, unary } from "./monotone.js";
import type { Operation } from "./operation.js";
import { hull } from "./sets.js";

/** (2/√π)·e^(-x²) */
const gaussian = (g: Graph, x: Node): Node =>
  g.mul(g.div(g.number(2), g.apply(sqrt, [g.pi])), g.apply(exp, [g.neg(g.powi(x, 2))]));

export const erf: Operation = {
  ...unary("erf", errorFunctions.erf),
  ...THROUGH_ORIGIN,
  exported: {
    summary: "The error function: 2/√π times the integral of exp(-t²) from 0 to x.",
    parameters: { x: [-Infinity, Infinity] },
    at: errorFunctions.ERF.at,
  },
  derivative: (g, { args: [x] }) => gaussian(g, x),
  invert: (g, result) => g.apply(erfcOperand, [g.sub(g.one, result)]),
};

export const erfc: Operation = {
  ...unary("erfc", errorFunctions.erfc),
  exported: {
    summary: "1 - erf(x), with its relative accuracy kept far into the tail.",
    parameters: { x: [-Infinity, Infinity] },
    at: errorFunctions.ERFC.at,
  },
  range: ([a]) => ({ lo: a.hi <= 0 ? 1 : 0, hi: a.lo >= 0 ? 1 : 2, nonzero: true }),
  exact: onlyAt(0, 1),
  derivative: (g, { args: [x] }) => g.neg(gaussian(g, x)),
  invert: (g, result) => g.apply(erfcOperand, [result]),
};

/** Only a wide enclosure of the inverse of erfc, and so no function. */
export const erfcOperand: Operation = { ...unary("erfcOperand", errorFunctions.erfcOperand), traits: [] };

/** It has no inverse rule: in a likelihood its growth cancels against other terms, so a bound on it says little. */
export const lgamma: Operation = {
  ...unary("lgamma", gamma.lgamma),
  exported: {
    summary: "The natural logarithm of the gamma function, for x > 0. So lgamma(n + 1) is the logarithm of n!.",
    parameters: { x: [0, Infinity] },
    at: gamma.LGAMMA.at,
  },
  exact: ([a]) => (a.isInteger && (a.numerator === 1n || a.numerator === 2n) ? Rational.ZERO : undefined),
  ...definedAbove(0),
  derivative: (g, { args }) => g.apply(digamma, args),
};

export const digamma: Operation = {
  ...unary("digamma", gamma.digamma),
  ...definedAbove(0),
  derivative: (g, { args }) => g.apply(trigamma, args),
  // log(x - 1/2) < ψ(x) < log x, and the first is needed only for x > 1/2.
  invert: (g, result) => g.add(g.apply(exp, [result]), g.interval(0, 0.5)),
};

/**
 * No kernel needs its derivative, so that is only enclosed: 2·Σ (x + k)^-3 exceeds its integral, 1/x², by between
 * half and all of its first term. It is not declared a function, which keeps the rewrites from differentiating further.
 */
export const trigamma: Operation = {
  ...unary("trigamma", gamma.trigamma),
  traits: [],
  range: () => ({ lo: 0, nonzero: true }),
  ...definedAbove(0),
  derivative(g, { args: [x] }) {
    const t = overPositive(g, x);
    const [square, cube] = [g.powi(t, 2), g.powi(t, 3)];
    return g.neg(g.add(square, g.apply(hull, [cube, g.add(cube, cube)])));
  },
};
