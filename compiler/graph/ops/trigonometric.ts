/** The circular functions and their inverses. */
import { Grade } from "../../../runtime/module/problem.js";
import { Rational } from "../../../runtime/numeric/rational.js";
import * as arcs from "../../interval/elementary/arcs.js";
import * as arctangent from "../../interval/elementary/arctangent.js";
import * as circular from "../../interval/elementary/circular.js";
import { worse } from "../grades.js";
import type { Graph } from "../graph.js";
import type { Node, Range } from "../node.js";
import { add, edge, mul, neg, sqrt, sub } from "./arithmetic.js";
import { onlyAt, THROUGH_ORIGIN, unary } from "./monotone.js";
import { type Operation, type Routine, viaRoutine } from "./operation.js";
import { direction, hypot } from "./powers.js";
import { wholeNumbers } from "./sets.js";

/** The q for which a constant is q·π, where its form shows one. It looks only a few levels deep. */
function multipleOfPi(g: Graph, node: Node, depth = 8): Rational | undefined {
  if (node === g.pi) return Rational.ONE;
  if (!node.isConstant || depth === 0 || ![add, sub, neg, mul].includes(node.op)) return undefined;
  const [p, q] = node.args.map((arg) => multipleOfPi(g, arg, depth - 1));
  if (node.op === neg) return p?.neg();
  if (node.op === mul) return q && node.args[0].exact?.mul(q);
  return p && q && (node.op === add ? p.add(q) : p.sub(q));
}

/** The value at a multiple of π, from one period's values at steps of π / `parts`, with gaps where irrational. */
function tabulated(g: Graph, x: Node, parts: number, period: readonly (number | undefined)[]): Node | undefined {
  const steps = multipleOfPi(g, x)?.mul(Rational.of(BigInt(parts)));
  const value = steps?.isInteger ? period.at(Number(steps.numerator % BigInt(period.length))) : undefined;
  return value === undefined ? undefined : g.number(value);
}

const SINES = [0, 0.5, undefined, 1, undefined, 0.5, 0, -0.5, undefined, -1, undefined, -0.5];
const COSINES = [...SINES.slice(3), ...SINES.slice(0, 3)];
const TANGENTS = [0, 1, undefined, -1];

/** Between -π and π, the sine and the tangent vanish only at 0. */
const zeroOnlyAtZero = ([a]: readonly Range[]): Partial<Range> => ({
  nonzero: a.nonzero && a.lo > -3.14 && a.hi < 3.14,
});

/** Each is the other's derivative, so a gradient needs both. */
const sinCos: Routine = { name: "sinCos", enclose: ([x]) => circular.sinCos(x) };

/** The part of the second operand at which the cosine can lie in the first. With parameter 1, the sine. See `sets.ts`. */
export const anglesWith: Operation = {
  name: "anglesWith",
  ...viaRoutine({ name: "anglesWith", enclose: ([value, x], quarters) => [arcs.anglesWith(value, x, quarters / 4)] }),
};

export const sin: Operation = {
  name: "sin",
  traits: ["function"],
  ...viaRoutine(sinCos, 0),
  range: zeroOnlyAtZero,
  exact: onlyAt(0, 0),
  simplify: (g, [x]) => tabulated(g, x, 6, SINES),
  derivative: (g, { args }) => g.apply(cos, args),
  invert: (g, result, [x]) => g.apply(anglesWith, [result, x], 1),
};

export const cos: Operation = {
  name: "cos",
  traits: ["function"],
  ...viaRoutine(sinCos, 1),
  exact: onlyAt(0, 1),
  simplify: (g, [x]) => tabulated(g, x, 6, COSINES),
  derivative: (g, { args }) => g.neg(g.apply(sin, args)),
  invert: (g, result, [x]) => g.apply(anglesWith, [result, x], 0),
};

export const tan: Operation = {
  ...unary("tan", circular.tan),
  range: zeroOnlyAtZero,
  exact: onlyAt(0, 0),
  simplify: (g, [x]) => tabulated(g, x, 4, TANGENTS),
  needs: "an argument that is not an odd multiple of π/2",
  grade: (g, { args }) => g.cases(g.apply(cos, args), 0, Grade.SMOOTH, Grade.UNDEFINED, Grade.SMOOTH),
  derivative: (g, node) => g.add(g.powi(node, 2), g.one),
  // Without this, a box around a pole could never be ruled out.
  invert(g, result, [x]) {
    const principal = g.apply(atan, [result]);
    return g.add(principal, g.mul(g.pi, g.apply(wholeNumbers, [g.div(g.sub(x, principal), g.pi)])));
  },
};

/** The grade of a function that is smooth between -1 and 1, undefined outside, and has those grades at the two. */
export function gradeWithinOne(g: Graph, x: Node, atLower: Grade, atUpper: Grade): Node {
  const left = g.cases(x, -1, Grade.UNDEFINED, atLower, Grade.SMOOTH);
  return worse(g, left, g.cases(x, 1, Grade.SMOOTH, atUpper, Grade.UNDEFINED));
}

const ON_UNIT_INTERVAL: Pick<Operation, "needs" | "grade" | "hasCusp"> = {
  needs: "an argument from -1 to 1",
  grade: (g, { args: [x] }) => gradeWithinOne(g, x, edge(x.range.lo >= -1), edge(x.range.hi <= 1)),
  hasCusp: ({ args: [x] }) => x.range.lo <= -1 || x.range.hi >= 1,
};

const arcsineDerivative = (g: Graph, x: Node): Node => g.div(g.one, g.apply(sqrt, [g.sub(g.one, g.powi(x, 2))]));

export const asin: Operation = {
  ...unary("asin", arctangent.asin),
  ...THROUGH_ORIGIN,
  ...ON_UNIT_INTERVAL,
  derivative: (g, { args: [x] }) => arcsineDerivative(g, x),
  invert: (g, result) => g.apply(sin, [result]),
};

export const acos: Operation = {
  ...unary("acos", arctangent.acos),
  ...ON_UNIT_INTERVAL,
  exact: onlyAt(1, 0),
  derivative: (g, { args: [x] }) => g.neg(arcsineDerivative(g, x)),
  invert: (g, result) => g.apply(cos, [result]),
};

export const atan: Operation = {
  ...unary("atan", arctangent.atan),
  ...THROUGH_ORIGIN,
  derivative: (g, { args: [x] }) => g.div(g.one, g.add(g.powi(x, 2), g.one)),
  invert: (g, result) => g.apply(tan, [result]),
};

/** atan2(y, x). It jumps from π to -π on leaving the negative x-axis downward, if y can do that. */
export const atan2: Operation = {
  name: "atan2",
  traits: ["function"],
  ...viaRoutine({ name: "atan2", enclose: ([y, x]) => [arctangent.atan2(y, x)] }),
  jumps: true,
  range: ([y]) => ({ nonzero: y.nonzero }),
  exact: ([y, x]) => (y.sign === 0 && x.sign > 0 ? y : undefined),
  needs: "a point other than (0, 0)",
  grade(g, { args: [y, x] }) {
    const onAxis = g.cases(x, 0, y.range.lo >= 0 ? Grade.OPEN : Grade.DEFINED, Grade.UNDEFINED, Grade.SMOOTH);
    return g.decide(g.equal(y, g.zero), onAxis, g.number(Grade.SMOOTH));
  },
  derivative(g, { args: [y, x] }, index) {
    const top = index === 0 ? g.apply(direction, [x, y]) : g.neg(g.apply(direction, [y, x]));
    return g.div(top, g.apply(hypot, [x, y]));
  },
};
