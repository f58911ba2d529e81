/** Reading and writing elements and properties. */

import { CompileError, count, didYouMean, errorAt, listed, locate } from "../../diagnostic.js";
import { howToImport, SPECIAL_FUNCTIONS } from "../builtins/math.js";
import { builtinMethod, builtinMethodNames } from "../builtins/methods.js";
import { methodOfUnknown } from "../builtins/strings.js";
import { call, prototypeOf } from "./calls.js";
import { privateSlot } from "./classes.js";
import type { Context } from "./context.js";
import { getChosen, setChosen } from "./indexing.js";
import { toInteger, withNumber } from "./numbers.js";
import { bitsOf } from "./operators.js";
import { ArgumentList, Namespace } from "./special.js";
import { toText } from "./text.js";
import { Unknown, UnknownText } from "./unknown.js";
import {
  ABSENT,
  Accessor,
  Choice,
  Closure,
  Cursor,
  describe,
  isNullish,
  isNumeric,
  isObject,
  type Key,
  known,
  LENGTH,
  List,
  Missing,
  Native,
  Real,
  type Slot,
  Struct,
  Uncertain,
  type Value,
  View,
  varies,
} from "./values.js";

export { elementsOf, sequenceOf } from "./iterators.js";

/** A number was used as an array. Where the types do not say which a lone parameter is, this does. */
export class NotAnArray extends CompileError {}

export function failShape(c: Context, value: Value, message: string, fix: string): never {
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

export const hasUnknownLength = (list: List): boolean => !(list instanceof View) && list.get(LENGTH) instanceof Unknown;

export function elementAt(c: Context, list: List, index: number): Value {
  // An element that has been written is there, however long the array is.
  if (hasUnknownLength(list) && index >= 0 && list.get(index) !== ABSENT) return list.get(index) as Value;
  const { length } = list;
  const isInside = index >= 0 && index < length;
  const slot = isInside ? list.get(index) : ABSENT;
  c.data.noteRead(list, index, slot);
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

/** A setter is found even past properties that are not known, since assigning to one makes no property. */
function accessorOf(object: Struct, key: string): Accessor | undefined {
  for (let owner: Struct | undefined = object; owner !== undefined; owner = owner.inherited) {
    if (owner.lock instanceof Unknown) throw owner.lock.reason();
    const slot = owner.slots.get(key);
    if (owner.slots.has(key)) return slot instanceof Accessor ? slot : undefined;
  }
  return undefined;
}

export function lookUp(object: Struct | undefined, key: string): Slot {
  for (let owner = object; owner !== undefined; owner = owner.inherited) {
    const slot = owner.get(key);
    if (slot !== ABSENT) return slot;
  }
  return ABSENT;
}

function missingProperty({ at, data }: Context, object: Struct, name: string): Missing {
  return new Missing(() => {
    const names = [...object.slots.keys()].filter((each) => typeof each === "string");
    const fix = didYouMean(name, names) ?? `It has ${listed(names) || "none"}.`;
    const datum = data.stores.get(object)?.();
    if (!datum) return errorAt(at, `The object has no property \`${name}\`.`, fix);
    return errorAt(datum.place, `${datum.subject} has no \`${name}\`, which is read at ${locate(at)}.`, fix);
  });
}

/** `self` is what a getter sees as `this`. */
export function getMember(c: Context, object: Value, key: Value, self = object): Value {
  if ((object instanceof Unknown || object instanceof UnknownText) && typeof key === "string") {
    return methodOfUnknown(c, object, key) ?? known(object);
  }
  if (known(object) instanceof Choice || varies(key)) return getChosen(c, object, key);
  if (object instanceof List || typeof object === "string") {
    const index = toIndex(c, key);
    if (index === LENGTH)
      return object instanceof List && hasUnknownLength(object) ? (object.get(LENGTH) as Value) : object.length;
    if (typeof index === "number") return object instanceof List ? elementAt(c, object, index) : object[index];
  }
  const name = toKey(c, key);
  const isCollection = object instanceof Struct && object.kind !== "Object";
  if (isCollection && name === "size") return listedKeys(c, object).length;
  const own =
    object instanceof Native ? object.parts.members : object instanceof Struct && !isCollection ? object : undefined;
  const slot = lookUp(own, name);
  if (slot instanceof Accessor) return slot.getter && call(c, slot.getter, [], self);
  if (own) c.data.noteRead(own, name, slot);
  if (slot !== ABSENT) return slot;
  const method = builtinMethod(object, name);
  if (method !== undefined) return method;

  if (object instanceof Struct && !isCollection && !(name in Object.prototype)) return missingProperty(c, object, name);
  const candidates = [...(own?.slots.keys() ?? [])]
    .filter((each) => typeof each === "string")
    .concat(builtinMethodNames(object));
  if (isNumeric(key))
    failShape(c, object, `Only an array has an index, and this is ${describe(object)}.`, "Remove the index.");
  const prefix = object instanceof Native && own ? `${object.name}.` : "";
  const guess = didYouMean(name === "ln" ? "log" : name, candidates, prefix);
  if (prefix === "Math." && SPECIAL_FUNCTIONS.has(name)) c.fail(`\`Math\` has no \`${name}\`.`, howToImport(name));
  if (prefix)
    c.fail(
      `\`${prefix}${name}\` is not among the supported functions and constants.`,
      guess ?? "Write it in terms of others.",
    );
  if (object instanceof Cursor)
    c.fail(
      `\`${name}\` is not among the supported members of an iterator.`,
      "Make an array of it first: `[...iterator]`.",
    );
  const host = typeof object === "string" ? String : object instanceof List ? Float64Array : undefined;
  if (host && name in host.prototype) {
    c.fail(`\`${name}\` is not among the supported members of ${describe(object)}.`, "Write it in terms of others.");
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
    const slot = accessorOf(owner, name);
    if (slot === undefined) defineMember(c, owner, name, value);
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
  // Elements that are not known cannot be kept, but an array can always be emptied.
  const before = length === 0 && hasUnknownLength(list) ? list.capacity : list.length;
  c.reserve(length > before + 1 ? length : 1);
  for (let i = length; i < before; i++) c.heap.write(list, i, ABSENT);
  c.heap.write(list, LENGTH, length);
}

export function setElement(c: Context, list: List, index: number, value: Value): void {
  if (index < 0 || (list.type && index >= list.length)) throw (elementAt(c, list, index) as Missing).explain();
  if (hasUnknownLength(list)) c.reserve(index > list.capacity ? index : 1);
  else if (index >= list.length) resize(c, list, index + 1);
  c.heap.write(list, index, asElement(c, list.type, value));
}

export const INTEGER_ARRAYS = { Int8Array, Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array };

/** A value as an array of that type stores it. */
export function asElement(c: Context, type: string | undefined, value: Value): Value {
  if (type === undefined) return value;
  if (type === "Float64Array") return withNumber(c, value, (x) => x);
  const whole = varies(value) ? toInteger(c, value, `An element of ${type}`) : bitsOf(c, value);
  return INTEGER_ARRAYS[type as keyof typeof INTEGER_ARRAYS].of(whole)[0];
}

/** The keys of an object, a map or a set, in the order in which they were added. */
export function listedKeys(c: Context, struct: Struct): Key[] {
  for (let owner: Struct | undefined = struct; owner; owner = owner.inherited) known(owner.unlisted);
  c.spend(struct.slots.size);
  return [...struct.slots].flatMap(([key, slot]) => (isPresent(slot) ? [key] : []));
}

/** The names of an object's own properties, in JavaScript's order, which puts whole numbers first. */
export function keysOf(c: Context, object: Value): string[] {
  if (object instanceof Choice) {
    const keys = object.alternatives.map(({ value }) => keysOf(c, value));
    return common(c, keys, "The properties of this object depend on a variable.");
  }
  if (object instanceof List) {
    c.spend(object.length);
    return Array.from({ length: object.length }, (_, i) => (isPresent(object.get(i)) ? [String(i)] : [])).flat();
  }
  if (!(object instanceof Struct))
    failShape(c, object, `The keys of ${describe(object)} cannot be listed.`, "Use an array or an object.");
  const keys = listedKeys(c, object);
  if (object.kind !== "Object") return [];
  return Object.keys(Object.fromEntries(keys.flatMap((key) => (typeof key === "string" ? [[key, true]] : []))));
}

export const isPresent = (slot: Slot): boolean =>
  slot instanceof Uncertain || (slot instanceof Unknown && slot.traits.mayBeAbsent) ? known(slot) : slot !== ABSENT;

export function hasOwn(c: Context, object: Value, key: Value): boolean {
  const name = toKey(c, key);
  if (object instanceof Struct && object.kind === "Object") {
    // The text of an error is modelled as inherited, and may really be its own.
    if (!isPresent(object.get(name))) known(lookUp(object.inherited, name));
    return isPresent(object.get(name));
  }
  return keysOf(c, object).includes(name) || (name === LENGTH && object instanceof List && !object.type);
}

/** `key in object` */
export function hasMember(c: Context, object: Value, key: Value): boolean {
  if (key instanceof Native && key.name.startsWith("#")) return privateSlot(c, object, key) !== ABSENT;
  const name = toKey(c, key);
  if (object instanceof Struct && object.kind === "Object")
    return isPresent(lookUp(object, name)) || (name in Object.prototype && !(object instanceof Namespace));
  if (hasOwn(c, object, name) || builtinMethod(object, name)) return true;
  if (/^-?\d+$/.test(name)) return false;
  if (name === (object instanceof List ? LENGTH : "size")) return true;
  return c.fail(
    `Whether ${describe(object)} has \`${name}\` depends on the engine.`,
    "Use `Array.isArray` or `instanceof`.",
  );
}

export function isInstance(c: Context, object: Value, type: Value): boolean {
  const methods =
    type instanceof Closure ? prototypeOf(c, type) : type instanceof Native ? type.parts.methods : undefined;
  if (methods) {
    for (let owner = object instanceof Struct ? object : undefined; owner; owner = owner.inherited) {
      if (owner.inherited === methods) return true;
    }
    // Code that was not evaluated may have given the object, or the function, another prototype.
    for (const each of [object, methods]) if (each instanceof Struct) known(each.others);
    return false;
  }
  if (!(type instanceof Native && type.parts.construct))
    c.fail("The right side of `instanceof` must be a class.", "Name a class there.");
  if (type.name === "Object") return isObject(object);
  if (object instanceof ArgumentList) return false;
  return type.name === (object instanceof List ? (object.type ?? "Array") : object instanceof Struct && object.kind);
}

/** What must be the same for each alternative of a `Choice`. */
export function common<T>(c: Context, each: readonly T[], complaint: string): T {
  if (each.every((other) => JSON.stringify(other) === JSON.stringify(each[0]))) return each[0];
  return c.fail(complaint, "Give the values on both sides of the branch the same shape.");
}
