/** JavaScript's unary and binary operators, on values. */
import type * as acorn from "acorn";
import { MATH_FUNCTIONS, type MathFunction } from "../../ops/library.js";
import { quote } from "../diagnostic.js";
import { isEqual, isLess, not } from "./conditions.js";
import type { Context } from "./context.js";
import { distribute } from "./flow.js";
import { hasMember, isInstance } from "./members.js";
import { applyReal, arithmetic, negate, toInteger, toNumeric } from "./numbers.js";
import { concatenate, toNumber } from "./text.js";
import { Choice, Refusal, typeOf, type Value, varies } from "./values.js";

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
      return isLess(c, a, b);
    case ">":
      return isLess(c, b, a);
    case "<=":
      return not(c, isLess(c, b, a));
    case ">=":
      return not(c, isLess(c, a, b));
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
      if (operator === "^" && (typeof a !== "number" || typeof b !== "number")) failCaret(c);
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
      return ~bitsOf(c, value);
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

/** A constant with its fraction cut off, as in `(n / 2) | 0`. */
export function bitsOf(c: Context, value: Value): number {
  if (typeof value === "number") return value;
  if (varies(value)) {
    const fix = "Use `Math.trunc` to drop a fraction, and `&&` or `||` between conditions.";
    c.fail(`${quote(c.at)} works on bits, so its operands cannot depend on a variable.`, fix);
  }
  const { build } = MATH_FUNCTIONS.get("trunc") as MathFunction;
  return toInteger(
    c,
    applyReal(c, { build, inDoubles: Math.trunc }, [toNumeric(c, value)]),
    "An operand of a bitwise operation",
  );
}
