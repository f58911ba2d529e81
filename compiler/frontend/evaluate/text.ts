/** Strings are constants: keys, labels and tables of data. Text that we cannot know is refused only if it is used. */
import type { Context } from "./context.js";
import { distribute } from "./flow.js";
import { fromLiteral, withNumber } from "./numbers.js";
import { isUndefined, Real, Refusal, type Value } from "./values.js";

export const unknownText = (c: Context): Refusal =>
  c.refusal("The objective depends on text that is not known when compiling.", "Compute with the numbers themselves.");

export function toText(c: Context, value: Value): string | Refusal {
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
  // A part that was already refused has the real cause.
  const refused = [...parts, ...texts].find((each) => each instanceof Refusal);
  if (refused) return refused;
  c.reserve((texts as string[]).reduce((length, text) => length + text.length, 0));
  return texts.join("");
}

export const DECIMAL = /^[-+]?(?:Infinity|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)/;

/** `Number(value)`. The digits of a string are read exactly, like those of a literal. */
export function toNumber(c: Context, value: Value): Value {
  return distribute(c, value, (each) => {
    if (typeof each !== "string") return each === null ? 0 : withNumber(c, each, (x) => x);
    const text = each.trim();
    return Number.isNaN(Number(text)) || text === "" || text.endsWith("Infinity") ? Number(text) : fromLiteral(c, text);
  });
}
