/** Arithmetic. A constant carries its real value as a node, and beside it the double that JavaScript would get. */

import { parseDecimal } from "../../../../runtime/numeric/decimal.js";
import { Rational } from "../../../../runtime/numeric/rational.js";
import type { Graph } from "../../../graph/graph.js";
import type { Node } from "../../../graph/node.js";
import { power, remainder } from "../../../graph/ops/library.js";
import { trunc } from "../../../graph/ops/steps.js";
import { isParametric, isWholeNumber } from "../../../graph/properties.js";
import { count, quote } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import { foldCases, zipCases } from "./cases.js";
import type { Context } from "./context.js";
import { distribute } from "./flow.js";
import { presumeWhole } from "./integers.js";
import { choose, nodeOf, restrict } from "./merge.js";
import { constant, spell, warnOfChoice } from "./partings.js";
import { isReachable } from "./reach.js";
import { Outside } from "./special.js";
import {
  Choice,
  describe,
  isBoolean,
  isInfinite,
  isNumeric,
  Missing,
  type Numeric,
  Real,
  Truth,
  type Value,
} from "./values.js";

/** A number's node, for an operation on constants alone. */
export const constantNode = (g: Graph, value: Numeric): Node => (value instanceof Real ? value.node : nodeOf(g, value));

export { spell };

export const doubleOf = (value: Numeric): number | undefined => (value instanceof Real ? value.double : value);

/** A node as a value. It goes back to a plain integer where the real value and the double agree on one. */
export function numeric(
  c: Context,
  node: Node,
  double: number | undefined,
  operands: readonly Numeric[] = [],
): Numeric {
  c.account();
  c.revisit(node);
  if (double === undefined) return new Real(node, undefined);
  const { lo, hi } = node.range;
  if (lo === hi && lo === double && Number.isSafeInteger(lo) && c.g.isTotal(node)) return double;
  // Long fractions are slow to reduce, and the limit on steps is there to bound time.
  if (node.exact && node.exact.denominator > LONG) c.spend(node.exact.bits);
  return constant(c, node, double, operands);
}

const LONG = 2n ** 128n;

/** The number that a double is. */
export function fromDouble(c: Context, x: number): Numeric {
  return Number.isSafeInteger(x) || !Number.isFinite(x) ? x : numeric(c, c.g.number(x), x);
}

/** The number that a literal spells, in any of JavaScript's ways. */
export function fromLiteral(c: Context, spelling: string): Numeric {
  const text = spelling.replaceAll("_", "");
  if (/^\d{1,15}$/.test(text)) return Number(text);
  const exponent = /^[^x]*e(.*)$/i.exec(text)?.[1] ?? 0;
  if (text.length > LIMITS.decimalDigits || Math.abs(Number(exponent)) > LIMITS.decimalDigits) {
    const limit = `${count(LIMITS.decimalDigits, "digit")} and an exponent of ±${LIMITS.decimalDigits}`;
    c.fail(`This number is past the limit of ${limit}.`, "Round it, or write `Infinity` or 0.");
  }
  const exact = /^0[box]/i.test(text) ? Rational.of(BigInt(text)) : parseDecimal(text);
  return numeric(c, c.g.constant(exact), Number(text));
}

/** Booleans count as 0 and 1. JavaScript would convert anything else too, but that is nearly always a mistake. */
export function toNumeric(c: Context, value: Value): Numeric {
  if (isNumeric(value)) return value;
  if (isBoolean(value)) return value instanceof Truth ? new Real(value.condition, undefined) : Number(value);
  c.mayMissElement ||= value instanceof Outside;
  if (value instanceof Outside) return Number.NaN;
  if (value instanceof Missing) throw value.explain();
  const inData = c.data.notANumber(value, c.at);
  if (inData) throw inData();
  const isNumberText = typeof value === "string" && /^\s*[-+]?\.?\d/.test(value);
  const fix = isNumberText ? "Convert it with `Number(…)`." : "Give it a number.";
  const text = typeof value === "string" && value.length <= 40 ? `, ${JSON.stringify(value)}` : "";
  return c.fail(`${quote(c.at)} needs a number, but gets ${describe(value)}${text}.`, fix);
}

/** Applies `use` to a number, or to each number that the variables may choose. */
export function withNumber(c: Context, value: Value, use: (value: Numeric) => Value): Value {
  if (!(value instanceof Choice)) return use(toNumeric(c, value));
  // After `if (x < 0) … else if (x >= 0) …` there is a path with no value, but no point takes it.
  const alternatives = value.alternatives.filter(
    ({ when, value }) => isNumeric(value) || isBoolean(value) || value instanceof Outside || isReachable(c, when),
  );
  if (alternatives.length === 0) return Number.NaN;
  return distribute(c, new Choice(alternatives), (each) => use(toNumeric(c, each)));
}

/** A function of real numbers, twice over. */
export interface RealFunction {
  build(g: Graph, args: readonly Node[]): Node;
  inDoubles(...args: number[]): number;
}

export function applyReal(c: Context, f: RealFunction, args: readonly Numeric[]): Numeric {
  if (args.some(Number.isNaN)) return Number.NaN;
  const doubles = args.map(doubleOf);
  const double = doubles.includes(undefined) ? undefined : f.inDoubles(...(doubles as number[]));
  if (!args.some(isInfinite)) {
    const nodes = args.map((arg) => (double === undefined ? nodeOf(c.g, arg) : constantNode(c.g, arg)));
    return numeric(c, f.build(c.g, nodes), double, args);
  }
  // At an infinity, ECMAScript prescribes each result exactly, but for the multiples of π. It goes by an operand's
  // sign, its side of ±1 and whether it is odd, so the double must be the operand itself, or near it and no whole
  // number.
  const standsIn = (arg: Numeric): boolean =>
    typeof arg === "number" ||
    (c.g.isTotal(arg.node) &&
      [arg.node.range.lo, arg.node.range.hi].every((end) => isInSameUnit(end, arg.double as number)));
  const isExact = double !== undefined && (!Number.isFinite(double) || Number.isSafeInteger(double));
  if (isExact && args.every(standsIn)) return double;
  return c.fail(`${quote(c.at)} is given Infinity, which is not a real number.`, "Use a finite value here.");
}

const isInSameUnit = (a: number, b: number): boolean =>
  Math.floor(a) === Math.floor(b) && Math.ceil(a) === Math.ceil(b);

export type Operator = "+" | "-" | "*" | "/" | "%" | "**";

const OPERATORS: Readonly<Record<Operator, RealFunction>> = {
  "+": { build: (g, [a, b]) => g.add(a, b), inDoubles: (a, b) => a + b },
  "-": { build: (g, [a, b]) => g.sub(a, b), inDoubles: (a, b) => a - b },
  "*": { build: (g, [a, b]) => g.mul(a, b), inDoubles: (a, b) => a * b },
  "/": { build: (g, [a, b]) => g.div(a, b), inDoubles: (a, b) => a / b },
  "%": { build: (g, [a, b]) => remainder(g, a, b), inDoubles: (a, b) => a % b },
  "**": { build: (g, [a, b]) => power(g, a, b), inDoubles: (a, b) => a ** b },
};

export function arithmetic(c: Context, operator: Operator, a: Value, b: Value): Value {
  if (!isNumeric(a)) return withNumber(c, a, (x) => arithmetic(c, operator, x, b));
  if (!isNumeric(b)) return withNumber(c, b, (y) => arithmetic(c, operator, a, y));
  if (typeof a === "number" && typeof b === "number" && operator !== "**") {
    // A safe integer that comes out of these is exact, unless it is a quotient that was rounded to one.
    const result = OPERATORS[operator].inDoubles(a, b);
    if (Number.isSafeInteger(result) && (operator !== "/" || a % b === 0)) return result;
  }
  const counted = (operator === "+" || operator === "-") && shifted(c.g, a, b, operator === "+" ? 1 : -1);
  if (counted) return numeric(c, counted, undefined);
  const step =
    operator === "-" &&
    a instanceof Real &&
    b instanceof Real &&
    zipCases(c.g, a.node, b.node, (p, q) => c.g.sub(p, q));
  if (step) return numeric(c, step, undefined);
  const isMixed = (isInfinite(a) && b instanceof Real) || (isInfinite(b) && a instanceof Real);
  if (isMixed && operator !== "**" && operator !== "%") return withInfinity(c, operator, a, b);
  const result = applyReal(c, OPERATORS[operator], [a, b]);
  const mayTakeAnyBase = operator === "**" && b instanceof Real && b.double === undefined && !isPositive(a);
  const whole = mayTakeAnyBase ? presumeWhole(c, b.node) : undefined;
  if (whole === undefined) return result;
  // At other points the power keeps its value too, since F encloses the objective whether or not they are feasible.
  const ofWhole = applyReal(c, OPERATORS[operator], [a, new Real(whole.rounded, undefined)]);
  return numeric(c, c.g.select(whole.when, nodeOf(c.g, ofWhole), nodeOf(c.g, result)), undefined);
}

const isPositive = (x: Numeric): boolean => (x instanceof Real ? x.node.range.lo : x) > 0;

/**
 * a ± b, for a count a and a whole number b. Adding to each case keeps the count exact. An interval sum would widen
 * it, and then no box could decide `count >= 2`.
 */
function shifted(g: Graph, a: Numeric, b: Numeric, sign: number): Node | undefined {
  if (typeof b !== "number" || !Number.isFinite(b)) return undefined;
  return foldCases(
    g,
    a,
    (whole) => g.add(whole, g.number(sign * b)),
    (condition, yes, no) => g.select(condition, yes, no),
  );
}

/** Infinity stays Infinity through sums, so that `Math.min(best + cost, other)` works. In a product, signs decide. */
function withInfinity(c: Context, operator: Operator, a: Numeric, b: Numeric): Value {
  const { g } = c;
  const real = (a instanceof Real ? a : b) as Real;
  const given = (x: number): number =>
    OPERATORS[operator].inDoubles(a instanceof Real ? x : a, b instanceof Real ? x : b);
  const [ifPositive, ifNegative] = [given(1), given(-1)];
  const node = constantNode(g, real);
  // An undefined operand gives no number, and neither does Infinity * 0 or a division by 0.
  const result =
    ifPositive === ifNegative
      ? restrict(c, ifPositive + 0, node)
      : choose(c, g.less(g.zero, node), ifPositive, choose(c, g.less(node, g.zero), ifNegative, Number.NaN));
  c.account();
  if (real.double !== undefined && typeof result === "number" && !Object.is(result + 0, given(real.double) + 0)) {
    warnOfChoice(c, [real], Number.isNaN(result) ? "undefined" : `${result}`, given(real.double));
  }
  return result;
}

export function negate(c: Context, value: Value): Value {
  return withNumber(c, value, (x) =>
    typeof x === "number" ? -x : numeric(c, c.g.neg(x.node), x.double === undefined ? undefined : -x.double, [x]),
  );
}

export const AGREEMENT =
  "Both must agree. Apply `Math.round`, or count in whole numbers and divide afterwards: `const t = i / 10`.";

/** A number with its fraction cut off. */
export function withoutFraction(c: Context, x: Numeric): Numeric {
  if (typeof x === "number" || (x.double === undefined && isWholeNumber(x.node))) return x;
  return applyReal(c, { build: (g, args) => g.apply(trunc, args), inDoubles: Math.trunc }, [x]);
}

/**
 * A position as the methods of arrays read it: NaN is 0, and a fraction is cut off. A constant one is a plain number.
 */
export function truncated(c: Context, value: Value, role: string): Numeric {
  const whole = withoutFraction(c, toNumeric(c, value));
  if (whole instanceof Real) return whole.double === undefined ? whole : toInteger(c, whole, role);
  return whole || 0;
}

/** For messages: why a node's value is not known when compiling. */
export const sourceOf = (node: Node | undefined): string =>
  node?.isConstant && isParametric(node) ? "a run-time parameter" : "a variable";

/** A constant whole number, in doubles and in real arithmetic. `role` is what it is for: "An index". */
export function toInteger(c: Context, value: Value, role: string): number {
  const x = value instanceof Choice ? undefined : toNumeric(c, value);
  if (typeof x === "number") return Number.isNaN(x) ? c.fail(`${role} is NaN here.`, "Use a whole number.") : x + 0;
  if (x?.double === undefined) {
    c.fail(
      `${role} must be constant, but this one depends on ${sourceOf(x?.node)}.`,
      "Choose between the cases with `if` or `?:`.",
    );
  }
  const { exact, range } = x.node;
  if (!c.g.isTotal(x.node)) c.fail(`${role} may be undefined in real arithmetic here.`, "Use a whole number.");
  if (Math.abs(x.double) > Number.MAX_SAFE_INTEGER) c.fail(`${role} is past the limit of 2^53.`, "Use a smaller one.");
  if (!exact && Math.ceil(range.lo) <= range.hi) {
    const message = `${role} must be a whole number, and whether this one is cannot be decided in real arithmetic.`;
    c.fail(message, "Compute it from whole numbers, or apply `Math.round` to it.");
  }
  if (exact?.isInteger && Number.isInteger(x.double) && Number.isSafeInteger(range.lo)) {
    warnOfChoice(c, [x], spell(x.node), x.double);
    return range.lo;
  }
  if (exact?.isInteger || Number.isInteger(x.double)) {
    c.fail(`${role} depends on rounding: it is ${spell(x.node)} exactly, but ${x.double} in doubles.`, AGREEMENT);
  }
  return c.fail(`${role} must be a whole number, but is ${x.double}.`, "Apply `Math.floor` or `Math.round` to it.");
}
