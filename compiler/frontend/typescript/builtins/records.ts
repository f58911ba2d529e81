/** The functions that take objects apart and put them together: those of `Object` and `JSON`, and `structuredClone`. */
import { errorAt } from "../../diagnostic.js";
import type { Context } from "../evaluate/context.js";
import { distribute } from "../evaluate/flow.js";
import {
  defineMember,
  elementsOf,
  getMember,
  hasOwn,
  keysOf,
  listedKeys,
  lookUp,
  setMember,
  toKey,
} from "../evaluate/members.js";
import { entriesOf } from "../evaluate/objects.js";
import { ArgumentList } from "../evaluate/special.js";
import { checkConversion, toNumber, toText, unknownText } from "../evaluate/text.js";
import {
  ABSENT,
  Choice,
  describe,
  isBoolean,
  isNullish,
  isObject,
  known,
  List,
  Native,
  Refusal,
  type Slot,
  Struct,
  Subarray,
  type Value,
} from "../evaluate/values.js";
import { put } from "./collections.js";
import type { Body } from "./natives.js";

/**
 * A write to a frozen object is refused. Were it to throw, a freeze on one side of a branch would have to be undone.
 */
function freeze(c: Context, object: Value): Value {
  const store = object instanceof Native ? object.parts.members : object;
  if (store instanceof List || (store instanceof Struct && store.kind === "Object")) {
    store.lock ??= new Refusal(() => errorAt(c.at, "This writes to an object that is frozen.", "Change a copy of it."));
  }
  return object;
}

export const OBJECT_FUNCTIONS: Readonly<Record<string, Body>> = {
  assign(c, [target, ...sources]) {
    for (const source of sources.filter((each) => !isNullish(each) && !isBoolean(each))) {
      for (const key of keysOf(c, source)) setMember(c, target, key, getMember(c, source, key));
    }
    return target;
  },
  entries: (c, [object]) => c.list(entriesOf(c, object).map((entry) => c.list(entry))),
  freeze: (c, [object]) => distribute(c, object, (each) => freeze(c, each)),
  fromEntries(c, [entries]) {
    const object = c.struct();
    for (const entry of elementsOf(c, entries))
      defineMember(c, object, toKey(c, getMember(c, entry, 0)), getMember(c, entry, 1));
    return object;
  },
  hasOwn: (c, [object, key]) => distribute(c, object, (each) => hasOwn(c, each, key)),
  keys: (c, [object]) => c.list(keysOf(c, object)),
  values: (c, [object]) => c.list(entriesOf(c, object).map(([, value]) => value)),
};

const JSON_SCALAR = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** The host parses the text with each number made a string, so that its digits are kept. A letter tells which were. */
function parseJson(c: Context, text: string): Value {
  c.spend(text.length);
  try {
    JSON.parse(text);
  } catch {
    c.fail("This text is not JSON.", "Mend it, or write the data as a literal.");
  }
  const toValue = (host: unknown): Value => {
    if (typeof host === "string") return host[0] === "n" ? toNumber(c, host.slice(1)) : host.slice(1);
    if (typeof host !== "object" || host === null) return host as boolean | null;
    if (Array.isArray(host)) return c.list(host.map(toValue));
    const object = c.struct();
    for (const [key, each] of Object.entries(host)) defineMember(c, object, key.slice(1), toValue(each));
    return object;
  };
  return toValue(
    JSON.parse(text.replace(JSON_SCALAR, (each) => (each[0] === '"' ? `"s${each.slice(1)}` : `"n${each}"`))),
  );
}

/** `isOpen` tells, of each object met, whether it is on the path to this one. */
function checkAcyclic(c: Context, value: Slot, isOpen: Map<Slot, boolean>): void {
  if (isOpen.get(value)) c.fail("This object holds itself, so it has no JSON.", "Leave that property out.");
  const isPlain = value instanceof Struct && value.kind === "Object" && lookUp(value, "toJSON") === ABSENT;
  if (isOpen.has(value) || !(isPlain || value instanceof List)) return;
  isOpen.set(value, true);
  const parts =
    value instanceof List
      ? elementsOf(c, value)
      : [...value.slots].flatMap(([key, slot]): Slot[] => (typeof key === "string" ? [slot] : []));
  for (const part of parts) checkAcyclic(c, part, isOpen);
  isOpen.set(value, false);
}

export const JSON_FUNCTIONS: Readonly<Record<string, Body>> = {
  parse(c, [text, reviver]) {
    if (!isNullish(reviver)) c.fail("A reviver is not supported.", "Change the data after parsing it.");
    return parseJson(c, known(toText(c, text)));
  },
  stringify(c, [value, replacer]) {
    if (!isNullish(replacer) && !(replacer instanceof List)) c.fail("A replacer is not supported.", "Leave it out.");
    checkConversion(c, value, true);
    checkAcyclic(c, value, new Map());
    return unknownText(c);
  },
};

/** `copies` keeps what is shared shared. */
export function clone(c: Context, value: Value, copies: Map<Value, Value>): Value {
  if (value instanceof Choice)
    c.fail("A variable chooses which value is cloned here.", "Clone on each side of the branch.");
  if (!isObject(known(value)) || copies.has(value)) return copies.get(value) ?? value;
  if (
    !(value instanceof List || value instanceof Struct) ||
    value instanceof Subarray ||
    value instanceof ArgumentList
  ) {
    c.fail(
      `This clones ${value instanceof Subarray ? "a subarray" : describe(value)}, which is not supported.`,
      "Clone plain data.",
    );
  }
  const copy =
    value instanceof List ? c.list(new Array<Slot>(value.length).fill(ABSENT), value.type) : c.struct(value.kind);
  copies.set(value, copy);
  if (value instanceof Struct && copy instanceof Struct && value.kind !== "Object") {
    for (const key of listedKeys(c, value))
      put(c, copy, clone(c, key, copies), clone(c, value.get(key) as Value, copies));
  } else for (const key of keysOf(c, value)) setMember(c, copy, key, clone(c, getMember(c, value, key), copies));
  return copy;
}
