/** The methods of strings, and those that make text of a number. */
import { OUTSIDE } from "../effects/things.js";
import type { Context } from "../evaluate/context.js";
import { toInteger } from "../evaluate/numbers.js";
import { toText, unknownText } from "../evaluate/text.js";
import { mayBeObject, Unknown, type UnknownText } from "../evaluate/unknown.js";
import { isBoolean, isUndefined, Native, Real, Refusal, type Value, varies } from "../evaluate/values.js";
import type { Method } from "./arrays.js";

/**
 * The digits of a constant are known if its double and both ends of its real value's enclosure all round to them.
 * Rounding is monotonic, so the real value then does too.
 */
const format =
  (name: "toFixed" | "toExponential" | "toPrecision"): Method<Value> =>
  (c, self, [given]) => {
    const digits = isUndefined(given) ? undefined : toInteger(c, given, "A number of digits");
    if (digits !== undefined && (digits < Number(name === "toPrecision") || digits > 100)) {
      c.fail(`\`${name}\` cannot give ${digits} digits.`, "Ask for 1 to 100.");
    }
    if (!(self instanceof Real)) return (self as number)[name](digits);
    const { double, node } = self;
    if (double === undefined || !c.g.isTotal(node)) return unknownText(c);
    const text = double[name](digits);
    return [node.range.lo, node.range.hi].every((end) => end[name](digits) === text) ? text : unknownText(c);
  };

export const NUMBER_METHODS: Readonly<Record<string, Method<Value>>> = {
  toExponential: format("toExponential"),
  toFixed: format("toFixed"),
  toLocaleString: unknownText,
  toPrecision: format("toPrecision"),
  toString: (c: Context, self: Value, args: readonly Value[]) => (args.length > 0 ? unknownText(c) : toText(c, self)),
};

/** A character or a class of them, perhaps repeated, or a line break: patterns that take linear time. */
const SIMPLE_PATTERN = /^(?:(?:\\[a-z.|]|\[[^\]]*\]|[ ,;:])\+?|\\r\?\\n)$/i;

const patternOf = (value: Value): Native["parts"]["pattern"] =>
  value instanceof Native ? value.parts.pattern : undefined;

/** An argument as the host takes it. */
function toHost(c: Context, name: string, arg: Value): string | number | RegExp | undefined {
  if (isBoolean(arg)) c.fail(`\`${name}\` is given a boolean.`, "Give it a string or a number.");
  if (typeof arg === "string" || arg === undefined) return arg;
  const regex = patternOf(arg);
  if (regex === undefined) return toInteger(c, arg, "A position in a string");
  // A sticky pattern keeps its place from one use to the next.
  const isSimple = SIMPLE_PATTERN.test(regex.pattern) && !regex.flags.includes("y");
  if (isSimple && /^(split|replace)/.test(name)) return new RegExp(regex.pattern, regex.flags);
  return c.fail(
    "Regular expressions are supported only as simple separators, like `/\\s+/`.",
    "Put the data in a JSON file.",
  );
}

/** The most characters that a method can make. */
function lengthBound(name: string, self: string, [first, second]: readonly unknown[]): number {
  if (name === "repeat") return self.length * Number(first);
  if (name.startsWith("pad")) return Number(first);
  if (!name.startsWith("replace")) return 0;
  // `$&` and its like each stand for some of the string.
  const [replacement, matches] = [
    String(second),
    name === "replace" && !(first instanceof RegExp) ? 1 : self.length + 1,
  ];
  return matches * replacement.length * (replacement.includes("$") ? self.length : 1);
}

/** Runs the host's method, on a string and with arguments that are plain constants. */
const onString =
  (name: string): Method<string> =>
  (c, self, args) => {
    c.spend(self.length >> 3);
    if (TEXT_METHODS.has(name) && args.some((arg) => arg instanceof Refusal || varies(arg))) return textFrom(c, args);
    const plain = args.map((arg) => toHost(c, name, arg));
    c.reserve(Math.max(lengthBound(name, self, plain), 0) || 0);
    let result: string | string[] | number | boolean | undefined;
    try {
      result = Reflect.apply(String.prototype[name as "trim"], self, plain);
    } catch (error) {
      c.fail(`\`${name}\` throws here: ${(error as Error).message}.`, "Check its arguments.");
    }
    return Array.isArray(result) ? c.list(result) : result;
  };

/** Those that lay text out and never throw, so that neither the text nor the widths need be known. */
const TEXT_METHODS = new Set(
  "padEnd padStart replace replaceAll slice substring toLowerCase toUpperCase trim trimEnd trimStart".split(" "),
);

export const STRING_METHODS: Readonly<Record<string, Method<string>>> = Object.fromEntries(
  [
    ...TEXT_METHODS,
    ..."at charAt charCodeAt endsWith includes indexOf lastIndexOf repeat split startsWith".split(" "),
  ].map((name) => [name, onString(name)]),
);

/** Text that is not known, made from arguments that can run no code of the program. */
function textFrom(c: Context, args: readonly Value[]): Refusal {
  const object = args.find((arg) => mayBeObject(arg) && !patternOf(arg));
  if (object) c.fail("An object or a function is given to a method of text here.", "Give it a string or a number.");
  return args.find((arg) => arg instanceof Unknown)?.derived() ?? unknownText(c);
}

const DATE_METHOD = /^(get\w+|to\w*String|toJSON|valueOf)$/;

/** A method that only formats or reads a number, a string or a date that is not known. */
export function methodOfUnknown(c: Context, self: Unknown | UnknownText, name: string): Native | undefined {
  const { isDate, things } = self instanceof Unknown ? self.traits : ({} as Unknown["traits"]);
  // What comes from a package may be any object, with methods of its own.
  const isReading = isDate ? DATE_METHOD.test(name) : TEXT_METHODS.has(name) && !things?.has(OUTSIDE);
  // It may also be `undefined`. The error of that ends the program, unless it is caught.
  const mayBeCaught = self instanceof Unknown && c.catching > 0;
  if (mayBeCaught || mayBeObject(self) || !(isReading || Object.hasOwn(NUMBER_METHODS, name))) return undefined;
  const call = (c: Context, args: readonly Value[]): Value => {
    if (TEXT_METHODS.has(name)) textFrom(c, args);
    return self instanceof Unknown ? self.derived() : self;
  };
  return new Native(name, { call });
}
