/** From a way to compute the value to a finished `Objective`. */

import { digest } from "../../../graph/fingerprint.js";
import { narrowGuards } from "../../../graph/guards.js";
import type { Node } from "../../../graph/node.js";
import type { Objective, Variable } from "../../../graph/objective.js";
import { type Diagnostic, fail, type Place } from "../../diagnostic.js";
import { isStackOverflow } from "../../limits.js";
import { call, failRecursion } from "../evaluate/calls.js";
import { Context, RecursionError } from "../evaluate/context.js";
import { Jump, until } from "../evaluate/flow.js";
import { NotAnArray } from "../evaluate/members.js";
import { nodeOf } from "../evaluate/merge.js";
import { withNumber } from "../evaluate/numbers.js";
import { checkDecided } from "../evaluate/unknown.js";
import {
  Choice,
  type Closure,
  describe,
  isBoolean,
  isInfinite,
  isNullish,
  isNumeric,
  type Numeric,
  Real,
  type Value,
} from "../evaluate/values.js";
import { failNesting } from "../source/parse.js";
import type { BoundsOption } from "./bounds.js";
import { constraintsOf, requirementsOf } from "./constraints.js";
import { warnOfUndefined } from "./domain.js";
import { withoutMemory } from "./memory.js";
import { type Hints, signatureOf } from "./signature.js";
import { type Layers, makeVariables } from "./variables.js";

export interface ReadOptions {
  /** They override the file's own. */
  readonly bounds?: BoundsOption;
  /** The export that is the objective. */
  readonly export?: string;
}

export interface Reading {
  readonly objective: Objective;
  readonly warnings: Diagnostic[];
  /** All the files that were read. */
  readonly files: string[];
}

/**
 * Runs `read` in a new context. If it takes a variable for an array, `read` gets another try, to make it one. So it
 * does if a recursion runs away, since a guard may be what ends it, as in `if (z < 0) return -erf(-z)`.
 */
export function reading(start: Place, read: (c: Context, prefersVector: boolean) => Reading): Reading {
  const once = (prefersVector: boolean, skipsDeadSides: boolean): Reading => {
    const c = new Context(start);
    c.skipsDeadSides = skipsDeadSides;
    try {
      return read(c, prefersVector);
    } catch (error) {
      if (isStackOverflow(error)) return c.calls.length > 20 ? failRecursion(c) : failNesting(c.at);
      throw error;
    }
  };
  const attempt = (prefersVector: boolean, skipsDeadSides: boolean): Reading => {
    try {
      return once(prefersVector, skipsDeadSides);
    } catch (error) {
      if (error instanceof NotAnArray && !prefersVector) return attempt(true, skipsDeadSides);
      if (error instanceof RecursionError && !skipsDeadSides) return attempt(prefersVector, true);
      throw error;
    }
  };
  return attempt(false, false);
}

export const variableValue = ({ node }: Variable): Value => new Real(node, undefined);

export function readClosure(
  c: Context,
  name: string,
  closure: Closure,
  layers: Layers,
  hints: Hints,
  own?: Closure,
): Reading {
  const { syntax } = closure;
  const { names, pack } = signatureOf(c, syntax, layers, hints);
  const variables = makeVariables(c, names, layers, syntax);
  const compute = (): Value => call(c, closure, pack(variables.map(variableValue)));
  const root = own === closure ? c.g.zero : withoutMemory(c, () => rootOf(c, syntax, compute));
  const result = complete(c, name, variables, syntax, root);
  if (!own) return result;
  const constraints = constraintsOf(
    c,
    requirementsOf(c, own.syntax, () => call(c, own, pack(variables.map(variableValue)))),
  );
  const more = { ...(constraints.length > 0 && { constraints }), ...(own === closure && { isSystem: true as const }) };
  return { ...result, objective: { ...result.objective, ...more } };
}

export const finish = (c: Context, name: string, variables: Variable[], place: Place, compute: () => Value): Reading =>
  complete(c, name, variables, place, rootOf(c, place, compute));

function rootOf(c: Context, place: Place, compute: () => Value): Node {
  const { g } = c;
  c.at = place;
  const outcome = until(c, "end", compute);
  // A result that may be Infinity is best explained at the branch that makes it so.
  const infinite = outcome instanceof Choice ? outcome.alternatives.find(({ value }) => isInfinite(value)) : undefined;
  c.at = (infinite && c.places[infinite.when.id]) ?? place;
  let root = outcome instanceof Jump ? g.nowhere : nodeOf(g, toResult(c, outcome, place));
  c.account();
  // Only a throw can still be on its way.
  for (const { when, outcome } of c.exits.toReversed()) {
    root = g.select(when, g.nowhere, root);
    c.account((outcome as Jump).place);
  }
  checkDecided(c, root);
  return root;
}

function complete(c: Context, name: string, variables: Variable[], place: Place, written: Node): Reading {
  const { g } = c;
  const root = narrowGuards(g, written, (original) => c.attribute(c.places[original.id]));
  warnOfUndefined(c, root, place);
  return { objective: { name, graph: g, variables, root }, warnings: [...c.warnings.values()], files: [] };
}

function toResult(c: Context, value: Value, place: Place): Numeric {
  const results = value instanceof Choice ? value.alternatives.map((each) => each.value) : [value];
  for (const wrong of results.filter((each) => !isNumeric(each) && !isBoolean(each) && !isNullish(each))) {
    fail(
      place,
      `The objective must return a number, but returns ${describe(wrong)}.`,
      "Return the one number to minimise.",
    );
  }
  return withNumber(c, value, (x) => (isInfinite(x) ? Number.NaN : x)) as Numeric;
}

/** Adds the digest of what was read. Stored checkpoints rely on it, so how it is computed must never change. */
export function signed(result: Reading, texts: readonly string[], options: ReadOptions): Reading {
  const sourceDigest = digest(JSON.stringify([texts, options.export, options.bounds]));
  return { ...result, objective: { ...result.objective, sourceDigest } };
}
