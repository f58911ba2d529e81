/** The text of `--at` and `--start`: `x=1,y=0..2,v=[1,2,3]`, or the same without names, in order. */
import type { Variable } from "../../../graph/objective.js";
import { count, didYouMean, fail, listed, type Place } from "../../diagnostic.js";
import type { Context } from "../evaluate/context.js";
import { evaluate } from "../evaluate/expressions.js";
import { elementsOf } from "../evaluate/members.js";
import type { Scope } from "../evaluate/scope.js";
import { describe, isNumeric, List } from "../evaluate/values.js";
import { parseExpression } from "../source/parse.js";
import { makeVariable, type Span, splitAt, textOf } from "./bounds.js";
import { stemOf } from "./variables.js";

const SYNTAX = "Write `x=1,y=2`, or `x=[1,2,3]` for a vector.";

/** A variable's side, and where it was given. */
export type Side = Variable & { readonly place: Place };

/** One span, or one for each element of a list. */
function spansOf(c: Context, text: Place, place: Place, scope: Scope): Span[] {
  const ends = splitAt(text, "..");
  if (ends.length > 2 || textOf(text).includes("...") || ends.some((end) => textOf(end) === ""))
    fail(place, "This is not of the form `name=value`.", SYNTAX);
  const values = ends.map((end) => evaluate(c, parseExpression(end), scope));
  const pairs = values[0] instanceof List && ends.length === 1 ? elementsOf(c, values[0]).map((x) => [x]) : [values];
  return pairs.map(([lo, hi = lo]) => {
    if (isNumeric(lo) && isNumeric(hi)) return { lo, hi, place };
    return fail(place, `A value must be a number, but this is ${describe(isNumeric(lo) ? hi : lo)}.`, SYNTAX);
  });
}

/** The side of each variable that the text gives one. Its decimals are exact. */
export function sidesIn(c: Context, place: Place, names: readonly string[], scope: Scope): (Side | undefined)[] {
  const given = new Map<string, Span>();
  const unnamed: Span[] = [];
  for (const entry of splitAt(place, ",")) {
    const sides = splitAt(entry, "=");
    if (sides.length > 2) fail(entry, "This is not of the form `name=value`.", SYNTAX);
    const spans = spansOf(c, sides[sides.length - 1], entry, scope);
    if (sides.length === 1) {
      unnamed.push(...spans);
      continue;
    }
    const name = textOf(sides[0]).replace(/\s*([[\]])\s*/g, "$1");
    const meant = names.filter((other) => other === name || stemOf(other) === name);
    if (meant.length === 0)
      fail(
        entry,
        `\`${name}\` is not a variable.`,
        didYouMean(name, names.map(stemOf)) ?? `The variables are ${listed(names)}.`,
      );
    if (spans.length !== 1 && spans.length !== meant.length)
      fail(
        entry,
        `\`${name}\` takes ${count(meant.length, "value")}, and not ${spans.length}.`,
        "For an interval, write `0..1`.",
      );
    for (const [k, other] of meant.entries()) {
      if (given.has(other)) fail(entry, `\`${other}\` is given twice.`, "Keep one of them.");
      given.set(other, spans[k] ?? spans[0]);
    }
  }
  if (unnamed.length > 0 && (given.size > 0 || unnamed.length !== names.length))
    fail(place, `Without names, there must be a value for each of ${listed(names)}.`, SYNTAX);
  return names.map((name, i) => {
    const span = given.get(name) ?? unnamed[i];
    return span && { ...makeVariable(c, name, i, span), place: span.place };
  });
}
