/** Integers that depend on the variables. */
import { isWhole } from "../../../graph/ops/steps.js";
import { isWholeNumber } from "../../../graph/properties.js";
import { isEqual } from "./conditions.js";
import type { Context } from "./context.js";
import { arithmetic } from "./numbers.js";
import { Real, Truth, type Value, varies } from "./values.js";

/** `Number.isInteger` */
export function isInteger(c: Context, x: Value): Value {
  const { g } = c;
  if (!(x instanceof Real)) return Number.isInteger(x);
  if (!varies(x)) return isEqual(c, arithmetic(c, "%", x, 1), 0);
  const test = isWholeNumber(x.node) ? g.whereDefined(g.one, x.node) : g.apply(isWhole, [x.node]);
  c.account();
  // The latest use is kept, since one that is refused is more often the latest.
  if (c.origins && test.op === isWhole) c.integerTests.set(test, c.at);
  return new Truth(test);
}
