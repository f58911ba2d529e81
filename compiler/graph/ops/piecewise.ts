/** Continuous operations with a kink. */
import { Grade } from "../../../runtime/module/problem.js";
import { magnitude } from "../../interval/arithmetic.js";
import * as s from "../../interval/scalar.js";
import { isNegative, isPositive } from "../node.js";
import { kinkWhereEqual, mayExceed } from "./logic.js";
import type { Operation } from "./operation.js";
import { above, below, plusOrMinus } from "./sets.js";

export const abs: Operation = {
  name: "abs",
  traits: ["function", "keepsWhole"],
  enclose: ([x]) => magnitude(x),
  range: ([a]) => ({ nonzero: a.nonzero }),
  exact: ([a]) => a.abs(),
  simplify(g, [a]) {
    if (a.op === abs || isPositive(a.range)) return a;
    return isNegative(a.range) ? g.neg(a) : undefined;
  },
  grade: (g, { args: [x] }) => g.cases(x, 0, Grade.SMOOTH, Grade.OPEN, Grade.SMOOTH),
  derivative: (g, { args: [x] }) => g.select(g.apply(mayExceed, [x, g.zero]), g.one, g.number(-1)),
  curvature: () => 1,
  invert: (g, result, [x]) => g.apply(plusOrMinus, [result, x]),
};

export const min: Operation = {
  name: "min",
  traits: ["function"],
  passes: [0, 1],
  enclose: ([x, y]) => ({ lo: s.min(x.lo, y.lo), hi: s.min(x.hi, y.hi) }),
  range: ([a, b]) => ({ nonzero: a.nonzero && b.nonzero }),
  exact: ([a, b]) => (a.compare(b) <= 0 ? a : b),
  simplify(g, [a, b]) {
    if (a === b || a.range.hi < b.range.lo) return g.whereDefined(a, b);
    return b.range.hi < a.range.lo ? g.whereDefined(b, a) : undefined;
  },
  grade: kinkWhereEqual,
  choice: (g, { args: [a, b] }) => [g.apply(mayExceed, [a, b]), b, a],
  invert: (g, result, args, index) => g.apply(above, [args[index], result]),
};

export const max: Operation = {
  name: "max",
  traits: ["function"],
  passes: [0, 1],
  enclose: ([x, y]) => ({ lo: s.max(x.lo, y.lo), hi: s.max(x.hi, y.hi) }),
  range: ([a, b]) => ({ nonzero: a.nonzero && b.nonzero }),
  exact: ([a, b]) => (a.compare(b) >= 0 ? a : b),
  simplify(g, [a, b]) {
    if (a === b || a.range.lo > b.range.hi) return g.whereDefined(a, b);
    return b.range.lo > a.range.hi ? g.whereDefined(b, a) : undefined;
  },
  grade: kinkWhereEqual,
  choice: (g, { args: [a, b] }) => [g.apply(mayExceed, [a, b]), a, b],
  invert: (g, result, args, index) => g.apply(below, [args[index], result]),
};
