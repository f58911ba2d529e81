/** Strings are constants: keys, labels and tables of data. Text that we cannot know is refused only if it is used. */

import { fail, quote } from "../../diagnostic.js";
import { call } from "./calls.js";
import type { Context } from "./context.js";
import { distribute, withoutEffect } from "./flow.js";
import { elementsOf, getMember, lookUp } from "./members.js";
import { fromLiteral, withNumber } from "./numbers.js";
import { Row } from "./picks.js";
import { mayBeObject, Unknown, UnknownText } from "./unknown.js";
import {
  ABSENT,
  Accessor,
  Choice,
  isUndefined,
  known,
  List,
  Native,
  Real,
  Refusal,
  Struct,
  type Value,
  varies,
} from "./values.js";

export const unknownText = (c: Context): Refusal =>
  new UnknownText(
    c.refusal("The objective depends on text that is not known when compiling.", "Compute with the numbers themselves.")
      .reason,
  );

const CONVERSIONS = ["toString", "valueOf", "toJSON"];

/**
 * The text of an object is never known, but making it runs the object's own code, which must then have no effect.
 * `isDeep` is for JSON, which reads every property.
 */
export function checkConversion(c: Context, root: Value, isDeep = false): void {
  const seen = new Set([root]);
  for (const value of seen) {
    c.spend(1);
    if (value instanceof Row) for (const item of value.items) seen.add(item);
    else if (value instanceof Choice) for (const each of value.alternatives) seen.add(each.value);
    if (!mayBeObject(value) || value instanceof Choice) continue;
    if (known(value) instanceof List) for (const element of elementsOf(c, value)) seen.add(element);
    const holder = value instanceof Native ? value.parts.members : value;
    if (!(holder instanceof Struct) || holder.kind !== "Object") continue;
    for (const name of CONVERSIONS.filter((each) => lookUp(holder, each) !== ABSENT)) {
      const result = convert(c, () => call(c, getMember(c, value, name), [], value));
      if (isDeep) seen.add(result);
    }
    known(isDeep ? holder.others : undefined);
    for (const slot of isDeep ? holder.slots.values() : []) {
      seen.add(slot instanceof Accessor ? convert(c, () => call(c, slot.getter, [], value)) : (slot as Value));
    }
  }
}

function convert(c: Context, run: () => Value): Value {
  const { at } = c;
  const result = withoutEffect(c, run);
  if (result !== ABSENT) return result;
  return fail(at, "Turning this object into text runs code that has an effect.", "Call that code by its name.");
}

export function toText(c: Context, value: Value): string | Refusal {
  if (mayBeObject(value)) checkConversion(c, value);
  if (value instanceof Refusal) return value;
  if (isUndefined(value)) return "undefined";
  if (value === null || typeof value !== "object") return String(value);
  // A short decimal prints as it was written.
  const isDecimal = value instanceof Real && Number.isFinite(value.double) && value.node.exact !== undefined;
  const printed = isDecimal ? fromLiteral(c, String(value.double)) : undefined;
  return isDecimal && printed instanceof Real && printed.node === value.node ? String(value.double) : unknownText(c);
}

export function concatenate(c: Context, parts: readonly Value[]): string | Refusal {
  const texts = parts.map((part) => toText(c, part));
  // Text in the data that is added to a variable was meant for a number.
  const inData = parts.some(varies) && parts.map((part) => c.data.notANumber(part, c.at)).find(Boolean);
  if (inData) return new UnknownText(inData);
  // A part that was already refused has the real cause.
  const refused = [...parts, ...texts].find((each) => each instanceof Refusal);
  if (refused) return refused;
  c.reserve((texts as string[]).reduce((length, text) => length + text.length, 0));
  return texts.join("");
}

export const DECIMAL = /^[-+]?(?:Infinity|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)/;

/** JavaScript makes 0 of null and of a blank. In data they stand for a missing value, so there that 0 is never used. */
function blank(c: Context, value: string | null): Refusal | number {
  const inData = c.data.notANumber(value, c.at);
  if (inData) return new Refusal(inData);
  const message = `${quote(c.at)} gets ${value === null ? "null" : "a blank string"}, which JavaScript reads as 0.`;
  c.warn(message, "Leave blank cells and lines out before converting, or write 0 where that is meant.");
  return 0;
}

/** `Number(value)`. The digits of a string are read exactly, like those of a literal. */
export function toNumber(c: Context, value: Value): Value {
  if (value instanceof Unknown && !mayBeObject(value)) return value.derived();
  return distribute(c, value, (each) => {
    if (typeof each !== "string") return each === null ? blank(c, each) : withNumber(c, each, (x) => x);
    const text = each.trim();
    if (text === "") return blank(c, each);
    if (!Number.isNaN(Number(text))) return text.endsWith("Infinity") ? Number(text) : fromLiteral(c, text);
    c.data.unreadable ??= c.data.notANumber(each, c.at);
    return Number.NaN;
  });
}
