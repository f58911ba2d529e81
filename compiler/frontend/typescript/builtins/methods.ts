/** The methods of built-in values, found in our own tables and never on a prototype. */
import { call } from "../evaluate/calls.js";
import type { Context } from "../evaluate/context.js";
import { distribute } from "../evaluate/flow.js";
import { elementsOf, hasOwn } from "../evaluate/members.js";
import { toInteger } from "../evaluate/numbers.js";
import { toText, unknownText } from "../evaluate/text.js";
import {
  type Callable,
  Cursor,
  isBoolean,
  isCallable,
  isNullish,
  isNumeric,
  List,
  Native,
  Struct,
  type Value,
} from "../evaluate/values.js";
import { type Method, PLAIN_ARRAY_METHODS, TYPED_ARRAY_METHODS } from "./arrays.js";
import { ITERATOR_METHODS, MAP_METHODS, SET_METHODS } from "./collections.js";

const OBJECT_METHODS: Readonly<Record<string, Method<Struct>>> = {
  hasOwnProperty: (c: Context, self: Struct, [key]: readonly Value[]) => hasOwn(c, self, key),
};

const FUNCTION_METHODS: Readonly<Record<string, Method<Callable>>> = {
  apply: (c, f, [self, args]) => call(c, f, isNullish(args) ? [] : elementsOf(c, args), self),
  bind: (_, f, [self, ...first]) =>
    new Native("bound", { call: (c, args) => call(c, f, [...first, ...args], self), bound: [f, self, ...first] }),
  call: (c, f, [self, ...args]) => call(c, f, args, self),
};

const NUMBER_METHODS: Readonly<Record<string, Method<Value>>> = {
  toExponential: unknownText,
  toFixed: unknownText,
  toLocaleString: unknownText,
  toPrecision: unknownText,
  toString: (c: Context, self: Value, args: readonly Value[]) => (args.length > 0 ? unknownText(c) : toText(c, self)),
};

/** A character or a class of them, perhaps repeated, or a line break: patterns that take linear time. */
const SIMPLE_PATTERN = /^(?:(?:\\[a-z.|]|\[[^\]]*\]|[ ,;:])\+?|\\r\?\\n)$/i;

/** Runs the host's method, on a string and with arguments that are plain constants. */
const onString =
  (name: string): Method<string> =>
  (c, self, args) => {
    c.spend(self.length >> 3);
    const plain = args.map((arg) => {
      if (isBoolean(arg)) c.fail(`\`${name}\` is given a boolean.`, "Give it a string or a number.");
      const pattern = arg instanceof Native ? arg.parts.pattern : undefined;
      if (pattern === undefined) return typeof arg === "string" ? arg : toInteger(c, arg, "A position in a string");
      if (name === "split" && SIMPLE_PATTERN.test(pattern.pattern)) return new RegExp(pattern.pattern, pattern.flags);
      return c.fail(
        "Regular expressions are supported only as simple separators, like `/\\s+/`.",
        "Put the data in a JSON file.",
      );
    });
    const result = Reflect.apply(String.prototype[name as "trim"], self, plain) as
      | string
      | string[]
      | number
      | boolean
      | undefined;
    return Array.isArray(result) ? c.list(result) : result;
  };

const STRING_METHODS: Readonly<Record<string, Method<string>>> = Object.fromEntries(
  "at charAt charCodeAt endsWith includes indexOf slice split startsWith substring toLowerCase toUpperCase trim"
    .split(" ")
    .map((name) => [name, onString(name)]),
);

function tableFor(value: Value): Readonly<Record<string, Method<never>>> {
  if (value instanceof List) return value.type ? TYPED_ARRAY_METHODS : PLAIN_ARRAY_METHODS;
  if (value instanceof Cursor) return ITERATOR_METHODS;
  if (value instanceof Struct) return { Object: OBJECT_METHODS, Map: MAP_METHODS, Set: SET_METHODS }[value.kind];
  if (typeof value === "string") return STRING_METHODS;
  return isNumeric(value) ? NUMBER_METHODS : isCallable(value) ? FUNCTION_METHODS : {};
}

export const builtinMethodNames = (value: Value): string[] => Object.keys(tableFor(value));

const natives = new Map<Method<never>, Native>();

export function builtinMethod(owner: Value, name: string): Native | undefined {
  const table = tableFor(owner);
  if (!Object.hasOwn(table, name)) return undefined;
  const method = table[name];
  const apply = (c: Context, args: readonly Value[], self: Value): Value =>
    distribute(c, self, (each) => {
      if (tableFor(each)[name] === method) return method(c, each as never, args);
      return c.fail(`\`${name}\` is called apart from the value that it belongs to.`, `Write \`value.${name}(…)\`.`);
    });
  const native = natives.get(method) ?? new Native(name, { call: apply });
  natives.set(method, native);
  return native;
}
