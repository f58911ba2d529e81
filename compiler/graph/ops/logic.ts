/**
 * Conditions are real functions with the values 0 and 1. Their enclosures are then the three truth values:
 * [0, 0] false on the whole box, [1, 1] true on it, and [0, 1] undecided.
 */
import { Grade } from "../../../runtime/module/problem.js";
import { Rational } from "../../../runtime/numeric/rational.js";
import type { Interval } from "../../interval/rounding.js";
import * as s from "../../interval/scalar.js";
import type { Graph } from "../graph.js";
import { isExactly, type Node, type Range } from "../node.js";
import type { Operation } from "./operation.js";

export const truth = (certainly: s.Mask, possibly: s.Mask): Interval => ({
  lo: s.select(certainly, 1, 0),
  hi: s.select(possibly, 1, 0),
});

/** Whether an end of a condition is 1. */
export function isOne(end: s.Scalar): s.Mask {
  const madeByTruth = typeof end !== "number" && end.code === "select" && end.args[1] === 1 && end.args[2] === 0;
  return madeByTruth ? (end.args[0] as s.Mask) : s.lt(0, end);
}

/** The second operand of each need only be defined where the first leaves the answer open. */
export const either = (g: Graph, a: Node, b: Node): Node => g.select(a, g.one, b);
export const both = (g: Graph, a: Node, b: Node): Node => g.select(a, b, g.zero);

const exactly = (holds: boolean): Rational => (holds ? Rational.ONE : Rational.ZERO);

/** a < b throughout, even where the ranges share the end 0 that one of them never takes. */
const precedes = (a: Range, b: Range): boolean => a.hi < b.lo || (a.hi === 0 && b.lo === 0 && (a.nonzero || b.nonzero));

const jumpWhereEqual = (g: Graph, { args }: Node): Node =>
  g.decide(g.apply(equal, args), g.number(Grade.DEFINED), g.number(Grade.SMOOTH));

/** a < b. The other orderings are its negation or its mirror image, since no operand is NaN. */
export const less: Operation = {
  name: "less",
  traits: ["function", "condition"],
  jumps: true,
  enclose: ([x, y]) => truth(s.lt(x.hi, y.lo), s.lt(x.lo, y.hi)),
  range: ([a, b]) => (precedes(a, b) ? { lo: 1 } : {}),
  exact: ([a, b]) => exactly(a.compare(b) < 0),
  simplify(g, [a, b]) {
    const holds = precedes(a.range, b.range);
    if (!holds && a !== b && a.range.lo < b.range.hi) return undefined;
    return g.whereDefined(g.whereDefined(holds ? g.one : g.zero, a), b);
  },
  grade: jumpWhereEqual,
};

/** The parameter of an `equal` that its operands' ranges may not decide, since a tolerance could still let it hold. */
export const UNDECIDED = 1;

export const equal: Operation = {
  name: "equal",
  traits: ["function", "condition"],
  jumps: true,
  enclose: ([x, y]) => truth(s.and(s.le(x.hi, y.lo), s.le(y.hi, x.lo)), s.and(s.le(x.lo, y.hi), s.le(y.lo, x.hi))),
  exact: ([a, b]) => exactly(a.compare(b) === 0),
  span: (_, parameter) => (parameter === UNDECIDED ? { lo: 0, hi: 1, nonzero: false } : undefined),
  simplify(g, [a, b], parameter) {
    if (parameter === UNDECIDED) return undefined;
    const isZero = ({ lo, hi }: Range): boolean => lo === 0 && hi === 0;
    const [p, q] = [a.range, b.range];
    const apart = p.hi < q.lo || q.hi < p.lo || (p.nonzero && isZero(q)) || (q.nonzero && isZero(p));
    if (a !== b && !apart) return a.id > b.id ? g.apply(equal, [b, a]) : undefined;
    return g.whereDefined(g.whereDefined(apart ? g.zero : g.one, a), b);
  },
  grade: jumpWhereEqual,
};

/** `condition ? a : b`. Only the side taken has to be defined, so `grades.ts` treats it apart. */
export const select: Operation = {
  name: "select",
  traits: ["function"],
  passes: [1, 2],
  enclose([condition, a, b]) {
    const [always, sometimes] = [isOne(condition.lo), isOne(condition.hi)];
    if (a.lo === 0 && a.hi === 0 && b.lo === 1 && b.hi === 1) return truth(s.not(sometimes), s.not(always));
    const pick = (x: s.Scalar, y: s.Scalar, outer: s.Scalar): s.Scalar =>
      s.select(always, x, s.select(sometimes, outer, y));
    return { lo: pick(a.lo, b.lo, s.min(a.lo, b.lo)), hi: pick(a.hi, b.hi, s.max(a.hi, b.hi)) };
  },
  range: ([, a, b]) => ({ nonzero: a.nonzero && b.nonzero }),
  simplify(g, [condition, a, b]) {
    if (condition.exact) return condition.exact.sign === 0 ? b : a;
    if (a === b) return g.whereDefined(a, condition);
    if (isExactly(a, 1) && isExactly(b, 0)) return condition;
    const negated = condition.op === select && isExactly(condition.args[1], 0) && isExactly(condition.args[2], 1);
    return negated ? g.select(condition.args[0], b, a) : undefined;
  },
  // The sides of a seam meet, but their derivatives need not. So those get the condition of a kink, which has the same
  // enclosure, and makes the choice between them no function, let alone a continuous one.
  choice: (g, { args: [condition, a, b] }) => [
    condition.op === seam ? g.apply(mayExceed, condition.args.toReversed()) : condition,
    a,
    b,
  ],
};

/** The first operand, on the domain of the second. It keeps the domain when simplification drops an operand. */
export const within: Operation = {
  name: "within",
  traits: ["function"],
  passes: [0],
  takesSlack: true,
  enclose: ([x]) => x,
  range: ([a]) => a,
  derivative: (g, _, index) => (index === 0 ? g.one : g.zero),
  invert: (_, result, __, index) => (index === 0 ? result : undefined),
};

/** a > b, but undecided wherever the two may be equal: the derivative at a kink belongs to both sides. */
export const mayExceed: Operation = {
  name: "mayExceed",
  traits: ["condition"],
  enclose: ([x, y]) => truth(s.lt(y.hi, x.lo), s.le(y.lo, x.hi)),
  grade: jumpWhereEqual,
};

export const kinkWhereEqual = (g: Graph, { args }: Node): Node =>
  g.decide(g.apply(equal, args), g.number(Grade.OPEN), g.number(Grade.SMOOTH));

/**
 * a < b, as the condition of a branch whose sides are equal where a = b. There, like `mayExceed`, it takes both. Its grade
 * is that branch's, so it may steer no sides that do not meet.
 */
export const seam: Operation = {
  name: "seam",
  traits: ["condition"],
  enclose: ([x, y]) => mayExceed.enclose([y, x], 0),
  exact: less.exact,
  grade: kinkWhereEqual,
};

/** Whether a condition may hold somewhere on the box. It is decided on every box, and never makes a jump. */
export const possibly: Operation = {
  name: "possibly",
  traits: ["condition"],
  enclose: ([{ hi }]) => ({ lo: hi, hi }),
  span: ([a]) => a,
};
