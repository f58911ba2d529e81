/** Operations that jump: the roundings to an integer, the sign and the remainder. */
import { Grade } from "../../../runtime/module/problem.js";
import { Rational } from "../../../runtime/numeric/rational.js";
import * as rules from "../../interval/elementary/steps.js";
import * as s from "../../interval/scalar.js";
import { worse } from "../grades.js";
import type { Graph } from "../graph.js";
import { isNegative, isPositive, type Node } from "../node.js";
import { truth } from "./logic.js";
import { type Operation, viaRoutine } from "./operation.js";
import { abs, max } from "./piecewise.js";

const HALF = Rational.of(1n, 2n);
const truncated = (x: Rational): Rational => (x.sign < 0 ? x.neg().floor().neg() : x.floor());

/** The condition that x is an integer. */
export const isWhole: Operation = {
  name: "isWhole",
  traits: ["function", "condition"],
  enclose([x]) {
    const possibly = s.le(s.ceil(x.lo), x.hi);
    return truth(s.and(possibly, s.le(x.hi, x.lo)), possibly);
  },
  exact: ([a]) => (a.isInteger ? Rational.ONE : Rational.ZERO),
  jumps: true,
  grade: (g, { args: [x] }) => jumpAtIntegers(g, x),
};

const jumpAtIntegers = (g: Graph, x: Node): Node =>
  g.decide(g.apply(isWhole, [x]), g.number(Grade.DEFINED), g.number(Grade.SMOOTH));

const jumpAtNonzeroIntegers = (g: Graph, x: Node): Node =>
  jumpAtIntegers(g, g.apply(max, [g.apply(abs, [x]), g.constant(HALF)]));

/** A function that never decreases, and that `at` computes exactly. It is a constant where the range has one step. */
function staircase(name: string, at: (x: s.Scalar) => s.Scalar): Operation {
  return {
    name,
    traits: ["function", "whole"],
    jumps: true,
    enclose: ([x]) => ({ lo: at(x.lo), hi: at(x.hi) }),
    simplify(g, [x]) {
      const [first, last] = [at(x.range.lo), at(x.range.hi)];
      return first === last ? g.whereDefined(g.number(s.least(first)), x) : undefined;
    },
  };
}

/** The inverse of a rounding that moves x by no more than these amounts, down and up. */
const moves =
  (down: number, up: number): NonNullable<Operation["invert"]> =>
  (g, result) =>
    g.add(result, g.interval(-up, down));

export const floor: Operation = {
  ...staircase("floor", s.floor),
  exact: ([a]) => a.floor(),
  grade: (g, { args: [x] }) => jumpAtIntegers(g, x),
  invert: moves(1, 0),
};

export const ceil: Operation = {
  ...staircase("ceil", s.ceil),
  exact: ([a]) => a.neg().floor().neg(),
  grade: (g, { args: [x] }) => jumpAtIntegers(g, x),
  invert: moves(0, 1),
};

export const round: Operation = {
  ...staircase("round", rules.round),
  exact: ([a]) => a.add(HALF).floor(),
  grade: (g, { args: [x] }) => jumpAtIntegers(g, g.add(x, g.constant(HALF))),
  invert: moves(0.5, 0.5),
};

export const trunc: Operation = {
  ...staircase("trunc", rules.trunc),
  exact: ([a]) => truncated(a),
  grade: (g, { args: [x] }) => jumpAtNonzeroIntegers(g, x),
  invert: moves(1, 1),
};

export const sign: Operation = {
  ...staircase("sign", rules.sign),
  range: ([a]) => ({ nonzero: a.nonzero }),
  exact: ([a]) => Rational.of(BigInt(a.sign)),
  simplify(g, [x]) {
    const value = isPositive(x.range) ? 1 : isNegative(x.range) ? -1 : undefined;
    return value && g.whereDefined(g.number(value), x);
  },
  grade: (g, { args: [x] }) => g.cases(x, 0, Grade.SMOOTH, Grade.DEFINED, Grade.SMOOTH),
};

/** a % b = a - b·trunc(a / b), as in JavaScript: it has the sign of a. */
export const rem: Operation = {
  name: "rem",
  traits: ["function", "keepsWhole"],
  ...viaRoutine({ name: "rem", enclose: ([x, y]) => [rules.remainder(x, y)] }),
  jumps: true,
  exact: ([a, b]) => (b.sign === 0 ? undefined : a.sub(b.mul(truncated(a.div(b))))),
  needs: "a divisor other than 0",
  grade(g, { args: [a, b] }) {
    const domain = g.cases(b, 0, Grade.SMOOTH, Grade.UNDEFINED, Grade.SMOOTH);
    return worse(g, domain, jumpAtNonzeroIntegers(g, g.div(a, b)));
  },
  derivative: (g, { args: [a, b] }, index) => (index === 0 ? g.one : g.neg(g.apply(trunc, [g.div(a, b)]))),
};
