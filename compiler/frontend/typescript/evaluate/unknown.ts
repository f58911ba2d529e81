/**
 * Values that the compiler does not know: a clock's reading, what a statement that was not evaluated may have written,
 * and what an earlier call of the objective has left. They may be counted, compared and logged, so long as the
 * objective's value does not come to depend on them.
 */
import { type Node, reachable } from "../../../graph/node.js";
import { CompileError, type Diagnostic, type Place } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import type { Cell } from "../effects/things.js";
import type { Context } from "./context.js";
import { Row } from "./picks.js";
import { Choice, isObject, Refusal, type Slot, Truth, type Value } from "./values.js";

/** Why a value is not known. */
export interface Cause {
  /** The trouble itself. It is at the read only if it has no place of its own. */
  readonly root: (read: Place) => Diagnostic;
  /** The trouble, and how it comes to a read. */
  readonly explain: (read: Place) => Diagnostic;
  /** The statement to blame, if it only ran out of its allowance of steps. */
  readonly unfinished?: Place;
}

export class UnknownError extends CompileError {
  constructor(
    readonly origin: Cause,
    readonly read: Place,
  ) {
    super(origin.explain(read));
  }
}

interface Traits {
  /** It may be an object of the program, whose conversion to a number or to text can run the program's code. */
  readonly mayBeObject?: boolean;
  /** It is the time at which `new Date()` ran. */
  readonly isDate?: boolean;
  /** The property or element that holds it may not exist. */
  readonly mayBeAbsent?: boolean;
  /** The objects that it may be, for tracing what later statements do to it. */
  readonly things?: Cell;
  readonly read?: Place;
}

export class Unknown extends Refusal {
  constructor(
    private readonly c: Context,
    readonly cause: Cause,
    readonly traits: Traits = {},
  ) {
    super(() => new UnknownError(cause, traits.read ?? c.at));
  }

  /** The value as an expression gives it. It remembers the first place that read it. */
  readAt(read: Place): Unknown {
    return this.traits.read ? this : new Unknown(this.c, this.cause, { ...this.traits, mayBeAbsent: false, read });
  }

  /** Some number, string or boolean that is computed from it. */
  derived(): Unknown {
    return new Unknown(this.c, this.cause, { read: this.traits.read });
  }
}

/** A string whose characters are not known. */
export class UnknownText extends Refusal {}

export const causeOf = (root: Cause["root"]): Cause => ({ root, explain: root });

export const mayBeObject = (value: Slot): boolean =>
  isObject(value) ||
  value instanceof Row ||
  (value instanceof Unknown && value.traits.mayBeObject === true) ||
  (value instanceof Choice && value.alternatives.some((each) => isObject(each.value)));

/** The result of arithmetic on these operands, if one is unknown and none can run code. */
export function unknownFrom(operands: readonly Value[]): Unknown | undefined {
  const unknown = operands.find((each) => each instanceof Unknown);
  return unknown && !operands.some(mayBeObject) ? unknown.derived() : undefined;
}

/**
 * A value as a branch tests it. Within the objective, an unknown one becomes a condition on a new variable of the
 * graph, so that both sides run. `checkDecided` sees to it that the result is free of such variables.
 */
export function asTest(c: Context, value: Value): Value {
  if (!(value instanceof Unknown) || c.isLoading) return value;
  const variable = c.g.variable(LIMITS.variables + c.undecided.size, -1, 1);
  c.undecided.set(variable, value);
  return new Truth(c.g.less(variable, c.g.zero));
}

export function checkDecided(c: Context, root: Node): void {
  if (c.undecided.size === 0) return;
  for (const node of reachable([root])) {
    const unknown = c.undecided.get(node);
    if (unknown) throw unknown.reason();
  }
}
