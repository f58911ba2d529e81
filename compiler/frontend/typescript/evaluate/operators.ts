/** JavaScript's unary and binary operators, on values. */
import type * as acorn from "acorn";
import { floor } from "../../../graph/ops/steps.js";
import { quote } from "../../diagnostic.js";
import { compare, isEqual, not } from "./conditions.js";
import type { Context } from "./context.js";
import { distribute } from "./flow.js";
import { hasMember, isInstance } from "./members.js";
import { arithmetic, negate, numeric, toInteger, toNumeric, withNumber, withoutFraction } from "./numbers.js";
import { warnOfChoice } from "./partings.js";
import { concatenate, toNumber } from "./text.js";
import { Choice, type Numeric, Real, Refusal, typeOf, type Value, varies } from "./values.js";

export function binary(c: Context, operator: acorn.BinaryOperator, a: Value, b: Value): Value {
  switch (operator) {
    case "+":
      return isText(a) || isText(b) ? concatenate(c, [a, b]) : arithmetic(c, operator, a, b);
    case "-":
    case "*":
    case "/":
    case "%":
    case "**":
      return arithmetic(c, operator, a, b);
    case "<":
      return compare(c, a, b, false);
    case ">":
      return compare(c, b, a, false);
    case "<=":
      return compare(c, a, b, true);
    case ">=":
      return compare(c, b, a, true);
    case "===":
    case "==":
      return isEqual(c, a, b, operator === "==");
    case "!==":
    case "!=":
      return not(c, isEqual(c, a, b, operator === "!="));
    case "in":
      return distribute(c, b, (object) => hasMember(c, object, a));
    case "instanceof":
      return distribute(c, a, (object) => isInstance(c, object, b));
    default:
      if (operator === "^" && ![a, b].every(isWholeConstant)) failCaret(c);
      if (varies(a) && !varies(b) && operator in SHIFTS)
        return withNumber(c, a, (x) => shiftedRight(c, operator, x, bitsOf(c, b)));
      return BITWISE[operator](bitsOf(c, a), bitsOf(c, b));
  }
}

/** A refused value is most often text for a message, and stays refused whatever is added to it. */
const isText = (value: Value): boolean =>
  typeof value === "string" ||
  value instanceof Refusal ||
  (value instanceof Choice && value.alternatives.some((each) => typeof each.value === "string"));

export function unary(c: Context, operator: acorn.UnaryOperator, value: Value): Value {
  switch (operator) {
    case "-":
      return negate(c, value);
    case "+":
      return toNumber(c, value);
    case "!":
      return not(c, value);
    case "~":
      return varies(value) ? arithmetic(c, "-", -1, binary(c, "|", value, 0)) : ~bitsOf(c, value);
    case "typeof":
      return distribute(c, value, typeOf);
    case "void":
      return undefined;
    case "delete":
      return c.fail(
        "`delete` is not supported.",
        "Build an object without the property: `const { a, ...rest } = object`.",
      );
  }
}

export const CARET: readonly [string, string] = [
  "`^` is JavaScript's exclusive or of bits, and not a power.",
  "Write a power with `**`, as in `x ** 2`.",
];

const failCaret = (c: Context): never => c.fail(...CARET);

const BITWISE = {
  "&": (a: number, b: number): number => a & b,
  "|": (a: number, b: number): number => a | b,
  "^": (a: number, b: number): number => a ^ b,
  "<<": (a: number, b: number): number => a << b,
  ">>": (a: number, b: number): number => a >> b,
  ">>>": (a: number, b: number): number => a >>> b,
};

const isWholeConstant = (value: Value): boolean =>
  typeof value === "number" || (value instanceof Real && !varies(value) && value.node.exact?.isInteger === true);

function failBits(c: Context): never {
  const fix = "Use `Math.trunc` to drop a fraction, and `&&` or `||` between conditions.";
  return c.fail(`${quote(c.at)} works on bits, so its operands cannot depend on a variable.`, fix);
}

/** The operators that can be real functions, with the operands that they do not wrap around. */
const SHIFTS: Readonly<Record<string, readonly [lo: number, hi: number]>> = {
  "|": [-(2 ** 31), 2 ** 31 - 1],
  ">>": [-(2 ** 31), 2 ** 31 - 1],
  ">>>": [0, 2 ** 32 - 1],
};

/** `x | 0`, `x >> k` and `x >>> k`, the usual short ways to an index. */
function shiftedRight(c: Context, operator: string, x: Numeric, bits: number): Value {
  if (!(x instanceof Real && varies(x))) return BITWISE[operator as "|"](bitsOf(c, x), bits);
  const whole = withoutFraction(c, x) as Real;
  const [{ range }, [lo, hi]] = [whole.node, SHIFTS[operator]];
  if ((operator === "|" && bits !== 0) || range.lo < lo || range.hi > hi) failBits(c);
  if ((bits & 31) === 0) return whole;
  // The half keeps the quotient off the integers, where the least rounding would leave its floor open.
  const quotient = c.g.div(c.g.add(whole.node, c.g.number(0.5)), c.g.number(2 ** (bits & 31)));
  return numeric(c, c.g.apply(floor, [quotient]), undefined);
}

/** A constant with its fraction cut off, as in `(n / 2) | 0`. Of one past 2^53, it is the low 32 bits. */
export function bitsOf(c: Context, value: Value): number {
  if (typeof value === "number") return value;
  if (varies(value)) failBits(c);
  const whole = withoutFraction(c, toNumeric(c, value));
  if (typeof whole === "number" || !whole.node.exact || Number.isSafeInteger(whole.node.range.lo)) {
    return toInteger(c, whole, "An operand of a bitwise operation");
  }
  const [low, inDoubles] = [Number(BigInt.asUintN(32, whole.node.exact.numerator)), (whole.double as number) >>> 0];
  if (low !== inDoubles) warnOfChoice(c, [whole], `applied to the low bits ${low}`, `to ${inDoubles}`);
  // A position far past an array's end must stay so.
  return low + whole.node.exact.sign * 2 ** 52;
}
