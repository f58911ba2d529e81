/** The methods of built-in values, found in our own tables and never on a prototype. */
import { call } from "../evaluate/calls.js";
import type { Context } from "../evaluate/context.js";
import { distribute } from "../evaluate/flow.js";
import { indexedElementsOf } from "../evaluate/iterators.js";
import { hasOwn } from "../evaluate/members.js";
import { ArgumentList } from "../evaluate/special.js";
import {
  type Callable,
  Choice,
  Cursor,
  isCallable,
  isNullish,
  isNumeric,
  known,
  List,
  Native,
  Struct,
  type Value,
} from "../evaluate/values.js";
import { type Method, PLAIN_ARRAY_METHODS, TYPED_ARRAY_METHODS } from "./arrays.js";
import { ITERATOR_METHODS, MAP_METHODS, SET_METHODS } from "./collections.js";
import { NUMBER_METHODS, STRING_METHODS } from "./strings.js";

const OBJECT_METHODS: Readonly<Record<string, Method<Struct>>> = {
  hasOwnProperty: (c: Context, self: Struct, [key]: readonly Value[]) => hasOwn(c, self, key),
};

const FUNCTION_METHODS: Readonly<Record<string, Method<Callable>>> = {
  apply: (c, f, [self, args]) => call(c, f, isNullish(args) ? [] : indexedElementsOf(c, args), self),
  bind: (_, f, [self, ...first]) =>
    new Native("bound", { call: (c, args) => call(c, f, [...first, ...args], self), bound: [f, self, ...first] }),
  call: (c, f, [self, ...args]) => call(c, f, args, self),
};

function tableFor(value: Value): Readonly<Record<string, Method<never>>> {
  if (value instanceof ArgumentList) return {};
  if (value instanceof List) return value.type ? TYPED_ARRAY_METHODS : PLAIN_ARRAY_METHODS;
  if (value instanceof Cursor) return ITERATOR_METHODS;
  if (value instanceof Struct) return { Object: OBJECT_METHODS, Map: MAP_METHODS, Set: SET_METHODS }[value.kind];
  if (typeof value === "string") return STRING_METHODS;
  return isNumeric(value) ? NUMBER_METHODS : isCallable(value) ? FUNCTION_METHODS : {};
}

export const builtinMethodNames = (value: Value): string[] => Object.keys(tableFor(value));

const TAKES_CALLBACK = /^(every|filter|find\w*|flatMap|forEach|map|reduce\w*|some)$/;

const natives = new Map<Method<never>, Native>();

export function builtinMethod(owner: Value, name: string): Native | undefined {
  const table = tableFor(owner);
  if (!Object.hasOwn(table, name)) return undefined;
  const method = table[name];
  const apply = (c: Context, args: readonly Value[], self: Value): Value =>
    distribute(c, self, (each) => {
      // The callback is checked even if there is no element to call it on.
      if (TAKES_CALLBACK.test(name) && !(args[0] instanceof Choice || isCallable(known(args[0])))) call(c, args[0], []);
      if (tableFor(each)[name] === method) return method(c, each as never, args);
      return c.fail(`\`${name}\` is called apart from the value that it belongs to.`, `Write \`value.${name}(…)\`.`);
    });
  const native = natives.get(method) ?? new Native(name, { call: apply });
  natives.set(method, native);
  return native;
}
