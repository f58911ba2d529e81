/** Reading and writing elements and properties. */
import { builtinMethod, builtinMethodNames } from "../builtins/methods.js";
import { CompileError, count, didYouMean, errorAt, listed } from "../diagnostic.js";
import { call } from "./calls.js";
import type { Context } from "./context.js";
import { getChosen, sequenceOfChosen, setChosen } from "./indexing.js";
import { toInteger, withNumber } from "./numbers.js";
import { Uncertain } from "./states.js";
import { toText } from "./text.js";
import {
  ABSENT,
  Accessor,
  Choice,
  describe,
  isNullish,
  isNumeric,
  type Key,
  known,
  LENGTH,
  List,
  Missing,
  Native,
  Real,
  type Slot,
  Struct,
  type Value,
  View,
  varies,
} from "./values.js";

/** A number was used as an array. Where the types do not say which a lone parameter is, this does. */
export class NotAnArray extends CompileError {}

function failShape(c: Context, value: Value, message: string, fix: string): never {
  if (value instanceof Missing) throw value.explain();
  const error = errorAt(c.at, message, fix);
  throw value instanceof Real ? new NotAnArray(error.diagnostic) : error;
}

export function toKey(c: Context, key: Value): string {
  if (key instanceof Missing) throw key.explain();
  if (varies(key)) toInteger(c, key, "An index");
  return known(toText(c, key));
}

/** An array's index as a number, and any other key as a string. */
function toIndex(c: Context, key: Value): number | string {
  if (isNumeric(key)) return toInteger(c, key, "An index");
  const text = toKey(c, key);
  return /^(0|-?[1-9]\d{0,14})$/.test(text) ? Number(text) : text;
}

export function elementAt(c: Context, list: List, index: number): Value {
  const { length } = list;
  const isInside = index >= 0 && index < length;
  const slot = isInside ? list.get(index) : ABSENT;
  if (slot !== ABSENT) return slot;
  return c.missing(() =>
    isInside
      ? [`The element at index ${index} has not been given a value.`, "Fill the array first, as with `.fill(0)`."]
      : [
          `The index ${index} is outside an array of ${count(length, "element")}.`,
          "Indices run from 0 to the length less 1.",
        ],
  );
}

function lookUp(object: Struct | undefined, key: string): Slot {
  for (let owner = object; owner !== undefined; owner = owner.inherited) {
    const slot = owner.get(key);
    if (slot !== ABSENT) return slot;
  }
  return ABSENT;
}

/** `self` is what a getter sees as `this`. */
export function getMember(c: Context, object: Value, key: Value, self = object): Value {
  if (known(object) instanceof Choice || varies(key)) return getChosen(c, object, key);
  if (object instanceof List || typeof object === "string") {
    const index = toIndex(c, key);
    if (index === LENGTH) return object.length;
    if (typeof index === "number") return object instanceof List ? elementAt(c, object, index) : object[index];
  }
  const name = toKey(c, key);
  const isCollection = object instanceof Struct && object.kind !== "Object";
  if (isCollection && name === "size") return keysOf(c, object).length;
  const own =
    object instanceof Native ? object.parts.members : object instanceof Struct && !isCollection ? object : undefined;
  const slot = lookUp(own, name);
  if (slot instanceof Accessor) return slot.getter && call(c, slot.getter, [], self);
  if (slot !== ABSENT) return slot;
  const method = builtinMethod(object, name);
  if (method !== undefined) return method;

  if (object instanceof Struct && !isCollection && !(name in Object.prototype)) {
    return c.missing(() => {
      const names = [...object.slots.keys()].map(String);
      return [
        `The object has no property \`${name}\`.`,
        didYouMean(name, names) ?? `It has ${listed(names) || "none"}.`,
      ];
    });
  }
  const candidates = [...(own?.slots.keys() ?? [])].map(String).concat(builtinMethodNames(object));
  if (isNumeric(key))
    failShape(c, object, `Only an array has an index, and this is ${describe(object)}.`, "Remove the index.");
  const prefix = object instanceof Native && own ? `${object.name}.` : "";
  const guess = didYouMean(name === "ln" ? "log" : name, candidates, prefix);
  if (prefix)
    c.fail(
      `\`${prefix}${name}\` is not among the supported functions and constants.`,
      guess ?? "Write it in terms of others.",
    );
  const host = typeof object === "string" ? String : object instanceof List ? Float64Array : undefined;
  if (host && name in host.prototype) {
    const fix = name === "subarray" ? "Use `slice`, which makes a copy." : "Write it in terms of others.";
    c.fail(`\`${name}\` is not among the supported members of ${describe(object)}.`, fix);
  }
  const fix =
    isNullish(object) || isNumeric(object)
      ? "Check what this value is meant to be."
      : "Compute it from numbers, arrays and objects.";
  return failShape(c, object, `\`${name}\` cannot be read from ${describe(object)}.`, guess ?? fix);
}

export function setMember(c: Context, object: Value, key: Value, value: Value): Value {
  if (known(object) instanceof Choice || varies(key)) return setChosen(c, object, key, value);
  const owner = object instanceof Native && object.parts.methods ? object.parts.members : object;
  if (owner instanceof List) {
    const index = toIndex(c, key);
    if (index === LENGTH) resize(c, owner, toInteger(c, value, "An array's length"));
    else if (typeof index === "number") setElement(c, owner, index, value);
    else c.fail(`An array cannot be given the property \`${index}\`.`, "Use an object.");
  } else if (owner instanceof Struct && owner.kind === "Object") {
    const name = toKey(c, key);
    const slot = lookUp(owner, name);
    if (!(slot instanceof Accessor)) defineMember(c, owner, name, value);
    else call(c, slot.setter ?? c.fail(`\`${name}\` has only a getter.`, "Give it a setter."), [value], object);
  } else failShape(c, object, `A property of ${describe(object)} cannot be assigned to.`, "Use an array or an object.");
  return undefined;
}

export function defineMember(c: Context, object: Struct, name: string, value: Value): void {
  if (name === "__proto__") c.fail("`__proto__` is not supported.", "Use another name, or a class.");
  c.spend(2);
  c.heap.write(object, name, value);
}

export function resize(c: Context, list: List, length: number): void {
  if (list.type || length < 0) c.fail(`This array cannot take the length ${length}.`, "Make a new array.");
  c.reserve(length > list.length + 1 ? length : 1);
  for (let i = length; i < list.length; i++) c.heap.write(list, i, ABSENT);
  c.heap.write(list, LENGTH, length);
}

export function setElement(c: Context, list: List, index: number, value: Value): void {
  if (index < 0 || (list.type && index >= list.length)) throw (elementAt(c, list, index) as Missing).explain();
  if (index >= list.length) resize(c, list, index + 1);
  c.heap.write(list, index, asElement(c, list.type, value));
}

export const INTEGER_ARRAYS = { Int8Array, Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array };

/** A value as an array of that type stores it. */
export function asElement(c: Context, type: string | undefined, value: Value): Value {
  if (type === undefined) return value;
  if (type === "Float64Array") return withNumber(c, value, (x) => x);
  return INTEGER_ARRAYS[type as keyof typeof INTEGER_ARRAYS].of(toInteger(c, value, `An element of ${type}`))[0];
}

/** In JavaScript's order, which for an object puts whole numbers first. */
export function keysOf(c: Context, object: Value): Key[] {
  if (object instanceof Choice) {
    const keys = object.alternatives.map(({ value }) => keysOf(c, value));
    return common(c, keys, "The properties of this object depend on a variable.");
  }
  let entries: [Key, Slot][];
  if (object instanceof Struct) entries = [...object.slots];
  else if (object instanceof List)
    entries = Array.from({ length: object.length }, (_, i) => [String(i), object.get(i)]);
  else return failShape(c, object, `The keys of ${describe(object)} cannot be listed.`, "Use an array or an object.");
  c.spend(entries.length);
  const keys = entries.flatMap(([key, slot]) => (isPresent(slot) ? [key] : []));
  if (!(object instanceof Struct && object.kind === "Object")) return keys;
  return Object.keys(Object.fromEntries(keys.map((key) => [key, true])));
}

export const isPresent = (slot: Slot): boolean => (slot instanceof Uncertain ? known(slot) : slot !== ABSENT);

export function hasMember(c: Context, object: Value, key: Value): boolean {
  if (object instanceof Struct && object.kind === "Object") return isPresent(lookUp(object, toKey(c, key)));
  return keysOf(c, object).includes(toKey(c, key));
}

export function isInstance(c: Context, object: Value, type: Value): boolean {
  if (!(type instanceof Native)) c.fail("The right side of `instanceof` must be a class.", "Name a class there.");
  if (!type.parts.methods) {
    if (type.name === "Object") return object instanceof List || object instanceof Struct;
    return type.name === (object instanceof List ? (object.type ?? "Array") : object instanceof Struct && object.kind);
  }
  let owner = object instanceof Struct ? object : undefined;
  while (owner !== undefined && owner !== type.parts.methods) owner = owner.inherited;
  return owner !== undefined;
}

/** What `for…of` and `...` run through. */
export function sequenceOf(c: Context, value: Value): List {
  if (value instanceof List) return value;
  if (typeof value === "string") return c.list([...value]);
  if (value instanceof Struct && value.kind !== "Object") {
    return viewOf(c, value, (key) => (value.kind === "Set" ? key : c.list([key, value.get(key)])));
  }
  if (!(value instanceof Choice)) {
    return failShape(c, value, `An array is needed here, but this is ${describe(value)}.`, "Give it an array.");
  }
  return sequenceOfChosen(c, value);
}

/** What must be the same for each alternative of a `Choice`. */
export function common<T>(c: Context, each: readonly T[], complaint: string): T {
  if (each.every((other) => JSON.stringify(other) === JSON.stringify(each[0]))) return each[0];
  return c.fail(complaint, "Give the values on both sides of the branch the same shape.");
}

/** An iterator over a `Map` or a `Set`, whose keys can only be added to. */
export function viewOf(c: Context, collection: Struct, element: (key: Key) => Value): View {
  let keys: Key[] = [];
  const currentKeys = (): Key[] => {
    if (keys.length !== collection.slots.size) keys = keysOf(c, collection);
    return keys;
  };
  return new View(
    () => currentKeys().length,
    (i) => element(currentKeys()[i]),
  );
}

export function elementsOf(c: Context, value: Value): Value[] {
  const list = sequenceOf(c, value);
  c.spend(list.length);
  return Array.from({ length: list.length }, (_, i) => elementAt(c, list, i));
}
