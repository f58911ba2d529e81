/** A condition, written where the objective belongs. */
import { equal } from "../../../graph/ops/logic.js";
import { type Diagnostic, diagnose, type Place } from "../../diagnostic.js";
import type { Jump } from "../evaluate/flow.js";
import { Choice, isBoolean, Truth, type Value } from "../evaluate/values.js";
import { isFunction, type Syntax } from "../source/syntax.js";

export const SOLVE = "To solve it, give it to `igoc solve` as --subject-to, with no -e.";
const PROVE = "To prove it, give `igoc range` the difference of its sides.";

/**
 * A boolean is a valid objective, of 0 or 1. But a proof that it "is never negative" reads like a proof that it holds,
 * so it gets a warning. `outcome` is what the objective at that place returns.
 */
export function booleanWarnings(place: Place, outcome: Value | Jump): Diagnostic[] {
  const results = outcome instanceof Choice ? outcome.alternatives.map(({ value }) => value) : [outcome as Value];
  if (!results.every(isBoolean)) return [];
  const isEquation = outcome instanceof Truth && outcome.condition.op === equal;
  const meaning = "so f is 1 where it holds and 0 where it fails.";
  if (!isFunction(place as Syntax)) {
    const fix = isEquation ? SOLVE : `${PROVE} To require it, use --subject-to.`;
    return [diagnose(place, `This is a comparison, ${meaning}`, fix)];
  }
  const fix = isEquation
    ? "To solve it, make this function the `constraints`, with no objective."
    : `${PROVE} To require it, return it from \`constraints\`.`;
  return [diagnose(place, `This function returns a condition, ${meaning}`, fix)];
}
