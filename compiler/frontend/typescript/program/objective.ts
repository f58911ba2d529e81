/** From a way to compute the value to a finished `Objective`. */

import type { ParameterRanges } from "../../../../runtime/module/parameters.js";
import { Grade } from "../../../../runtime/module/problem.js";
import { digest } from "../../../graph/fingerprint.js";
import type { Node } from "../../../graph/node.js";
import type { Objective, Variable } from "../../../graph/objective.js";
import { during } from "../../../support/progress.js";
import { type Diagnostic, fail, type Place } from "../../diagnostic.js";
import { isStackOverflow } from "../../limits.js";
import { failRecursion } from "../evaluate/calls.js";
import { Context, RecursionError } from "../evaluate/context.js";
import { Jump, until } from "../evaluate/flow.js";
import { atIntegers, checkIntegers, NotIntegers } from "../evaluate/integers.js";
import { NotAnArray } from "../evaluate/members.js";
import { nodeOf } from "../evaluate/merge.js";
import { withNumber } from "../evaluate/numbers.js";
import { checkDecided } from "../evaluate/unknown.js";
import {
  Choice,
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
import { booleanWarnings } from "./boolean.js";
import type { BoundsOption } from "./bounds.js";
import {
  conjunctionOf,
  conjunctsIn,
  constraintsOf,
  guardsOf,
  integrality,
  type Requirement,
  requirementsOf,
} from "./constraints.js";
import { narrowed, warnOfUndefined } from "./domain.js";
import { withoutMemory } from "./memory.js";
import type { RunTimeParameters } from "./parameters.js";
import { integerNodes, type Subject, type SubjectOptions, subjectTexts } from "./subject.js";

export interface ReadOptions extends SubjectOptions {
  /** They override the file's own. */
  readonly bounds?: BoundsOption;
  /** The ranges of run-time parameters. They override the file's own. */
  readonly parameters?: ParameterRanges;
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
 * does if a recursion runs away, since a guard may be what ends it, as in `if (z < 0) return -erf(-z)`. And so it
 * does if it has taken for an integer a variable that turns out to be none.
 */
export function reading<T>(start: Place, read: (c: Context, prefersVector: boolean) => T): T {
  const reals = new Set<number>();
  const once = (prefersVector: boolean, skipsDeadSides: boolean): T => {
    const c = new Context(start);
    c.skipsDeadSides = skipsDeadSides;
    c.reals = reals;
    try {
      return read(c, prefersVector);
    } catch (error) {
      if (isStackOverflow(error)) return c.calls.length > 20 ? failRecursion(c) : failNesting(c.at);
      throw error;
    }
  };
  const attempt = (prefersVector: boolean, skipsDeadSides: boolean): T => {
    try {
      return once(prefersVector, skipsDeadSides);
    } catch (error) {
      if (error instanceof NotIntegers) return attempt(prefersVector, skipsDeadSides);
      if (error instanceof NotAnArray && !prefersVector) return attempt(true, skipsDeadSides);
      if (error instanceof RecursionError && !skipsDeadSides) return attempt(prefersVector, true);
      throw error;
    }
  };
  return during("reading", () => attempt(false, false));
}

export const variableValue = ({ node }: Variable): Value => new Real(node, undefined);

/** A stretch of source, and the way to its value. */
export interface Code {
  readonly place: Place;
  readonly compute: () => Value;
}

export interface Program {
  readonly name: string;
  readonly variables: Variable[];
  readonly parameters: RunTimeParameters;
  /** The objective. A system has none. */
  readonly value?: Code;
  /** A file's constraints, which may share state with its objective. */
  readonly own?: Code;
  /** The statements of `subject`. */
  readonly added: readonly Code[];
  readonly subject: Subject;
}

export function finish(c: Context, { name, variables, parameters, value, own, added, subject }: Program): Reading {
  const { g } = c;
  const integers = integerNodes(subject, variables);
  c.hasConstraints = own !== undefined || added.length + integers.length > 0;
  let requirements: Requirement[] | undefined;
  const feasibility = ({ place, compute }: Code): Node => {
    const found = requirementsOf(c, place, compute);
    requirements ??= found;
    return conjunctionOf(c, found);
  };
  let outcome: Value | Jump;
  const height = ({ place, compute }: Code): Node => {
    c.at = place;
    outcome = until(c, "end", compute);
    return rootOf(c, place, outcome);
  };
  const calls = [value && (() => height(value)), own && (() => feasibility(own))];
  const [first] = withoutMemory(
    c,
    calls.filter((each) => each !== undefined),
  );
  const written = value ? first : g.zero;
  const stated = [...(requirements ?? []), ...added.flatMap(({ place, compute }) => requirementsOf(c, place, compute))];
  const all = [...stated, ...integrality(c, integers, subject.integers[0]?.place, stated)];
  checkIntegers(c, () => [...conjunctsIn(all), ...guardsOf(g, written)]);

  // One NaN from the data leaves nothing of a sum.
  if (c.data.unreadable && g.grade(written).range.hi === Grade.UNDEFINED) throw c.data.unreadable();

  const root = narrowed(c, written);
  const relevant = atIntegers(c, written);
  if (value) warnOfUndefined(c, relevant, relevant === written ? root : narrowed(c, relevant), value.place);
  // Where one constraint fails it does not matter that another is undefined, so each is a guard of the later ones.
  const feasible = atIntegers(c, conjunctionOf(c, stated));
  if (!g.isTotal(feasible)) warnOfUndefined(c, feasible, narrowed(c, feasible), stated[0].place, "A constraint");
  const constraints = constraintsOf(c, all);
  const objective: Objective = {
    name,
    graph: g,
    variables,
    root,
    ...(parameters.ranges && { parameters: parameters.ranges }),
    ...(constraints.length > 0 && { constraints }),
    ...(!value && { isSystem: true }),
    ...(c.indices.size > 0 && { indices: [...c.indices] }),
  };
  const warnings = [...(value ? booleanWarnings(value.place, outcome) : []), ...c.warnings.values()];
  return { objective, warnings, files: [] };
}

function rootOf(c: Context, place: Place, outcome: Value | Jump): Node {
  const { g } = c;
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

function toResult(c: Context, value: Value, place: Place): Numeric {
  const results = value instanceof Choice ? value.alternatives.map((each) => each.value) : [value];
  for (const wrong of results.filter((each) => !isNumeric(each) && !isBoolean(each) && !isNullish(each))) {
    fail(
      place,
      `The objective must return a number, but returns ${describe(wrong)}.`,
      "Return the one number to minimize.",
    );
  }
  return withNumber(c, value, (x) => (isInfinite(x) ? Number.NaN : x)) as Numeric;
}

/** Adds the digest of what was read. Stored checkpoints rely on it, so how it is computed must never change. */
export function signed(result: Reading, texts: readonly string[], options: ReadOptions): Reading {
  const parameters = options.parameters ? [options.parameters] : [];
  const all = [texts, options.export, options.bounds, ...subjectTexts(options), ...parameters];
  const sourceDigest = digest(JSON.stringify(all));
  return { ...result, objective: { ...result.objective, sourceDigest } };
}
