/** Comparisons and truth. Between constants they must come out the same in doubles and in real arithmetic. */
import type { Node } from "../../graph/node.js";
import { quote } from "../diagnostic.js";
import type { Context } from "./context.js";
import { branch, distribute, valueFrom } from "./flow.js";
import { nodeOf, restrict } from "./merge.js";
import { AGREEMENT, doubleOf, spell, withNumber } from "./numbers.js";
import {
  isBoolean,
  isInfinite,
  isNullish,
  isNumeric,
  isUndefined,
  type Numeric,
  Real,
  Truth,
  type Value,
} from "./values.js";

/** What `branch` takes. */
export type Condition = boolean | Node;

const conditionFrom = (value: Value): Condition => (value instanceof Truth ? value.condition : (value as boolean));

export function not(c: Context, value: Value): Value {
  const condition = truthOf(c, value);
  if (typeof condition === "boolean") return !condition;
  const negation = c.g.not(condition);
  c.account();
  return new Truth(negation);
}

export function truthOf(c: Context, value: Value): Condition {
  if (isBoolean(value)) return conditionFrom(value);
  const truth = distribute(c, value, (each) => {
    if (each instanceof Real) return not(c, relate(c, "equal", each, 0));
    return each instanceof Truth ? each : !isUndefined(each) && Boolean(each);
  });
  return conditionFrom(truth);
}

export function isNullishWhen(c: Context, value: Value): Condition {
  return conditionFrom(distribute(c, value, isNullish));
}

/** `value ? onTrue() : onFalse()` */
export function conditional(c: Context, value: Value, onTrue: () => Value, onFalse: () => Value): Value {
  return valueFrom(branch(c, truthOf(c, value), onTrue, onFalse));
}

function relate(c: Context, relation: "less" | "equal", a: Numeric, b: Numeric): Value {
  const { g } = c;
  const holds = (x: number, y: number): boolean => (relation === "less" ? x < y : x === y);
  if (Number.isNaN(a) || Number.isNaN(b)) return new Truth(g.whereDefined(g.zero, g.nowhere));
  if (typeof a === "number" && typeof b === "number") return holds(a, b);
  if (isInfinite(a)) return restrict(c, holds(a, 0), nodeOf(g, b));
  if (isInfinite(b)) return restrict(c, holds(0, b), nodeOf(g, a));

  const [p, q, x, y] = [nodeOf(g, a), nodeOf(g, b), doubleOf(a), doubleOf(b)];
  const node = g[relation](p, q);
  c.account();
  if (x === undefined || y === undefined || !g.isTotal(node)) return new Truth(node);
  if (node.range.lo !== node.range.hi) {
    const message = `${quote(c.at)} cannot be decided: its constants are too close to tell apart in real arithmetic.`;
    c.fail(message, "Compare whole numbers or fractions, or allow a margin.");
  }
  if ((node.range.lo === 1) === holds(x, y)) return holds(x, y);
  const values = `${spell(p)} with ${spell(q)} in exact arithmetic, but ${x} with ${y} in doubles`;
  return c.fail(`Rounding decides ${quote(c.at)}: it compares ${values}.`, AGREEMENT);
}

export function isLess(c: Context, a: Value, b: Value): Value {
  if (isNumeric(a) && isNumeric(b)) return relate(c, "less", a, b);
  if (typeof a === "string" && typeof b === "string") return a < b;
  return withNumber(c, a, (x) => withNumber(c, b, (y) => relate(c, "less", x, y)));
}

/** `===`, or `==` where it is loose. */
export function isEqual(c: Context, left: Value, right: Value, isLoose = false): Value {
  if (isNumeric(left) && isNumeric(right)) return relate(c, "equal", left, right);
  return distribute(c, left, (a) =>
    distribute(c, right, (b) => {
      if (isNullish(a) || isNullish(b))
        return isLoose ? isNullish(a) && isNullish(b) : a === b || (isUndefined(a) && isUndefined(b));
      const isComparable = (isNumeric(a) && isNumeric(b)) || (isBoolean(a) && isBoolean(b));
      const isConverted = isLoose && [a, b].some((each) => isNumeric(each) || isBoolean(each));
      if (isComparable || isConverted)
        return withNumber(c, a, (x) => withNumber(c, b, (y) => relate(c, "equal", x, y)));
      if (isLoose && typeof a !== typeof b) c.fail("`==` would convert an object to a string here.", "Use `===`.");
      return a === b;
    }),
  );
}
