/** What the records of the monotone functions have in common. */

import { Rational } from "../../../runtime/numeric/rational.js";
import type { Interval } from "../../interval/rounding.js";
import type { Range } from "../node.js";
import { type Operation, viaRoutine } from "./operation.js";

/** Declares a real function of one operand, whose rule kernels call as a routine. */
export function unary(name: string, rule: (x: Interval) => Interval): Operation {
  return { name, traits: ["function"], ...viaRoutine({ name, enclose: ([x]) => [rule(x)] }) };
}

/** `exact`, for a function whose only rational value at a rational point is f(x) = y. */
export const onlyAt =
  (x: number, y: number): NonNullable<Operation["exact"]> =>
  ([a]) =>
    a.compare(Rational.fromDouble(x)) === 0 ? Rational.fromDouble(y) : undefined;

/** The range of a strictly increasing function, as far as f(x) = y tells it. */
export function rangeThrough(a: Range, x: number, y: number): Partial<Range> {
  return { lo: a.lo >= x ? y : -Infinity, hi: a.hi <= x ? y : Infinity, nonzero: x === 0 && y === 0 && a.nonzero };
}

/** `exact` and `range`, for a strictly increasing function whose only rational point is the origin. */
export const THROUGH_ORIGIN: Pick<Operation, "exact" | "range"> = {
  exact: onlyAt(0, 0),
  range: ([a]) => rangeThrough(a, 0, 0),
};

/** The range of an increasing function, at those ends where `exact` knows its value. */
export function rangeAtEnds(a: Range, exact: (x: Rational) => Rational | undefined): Partial<Range> {
  const at = (end: number): number[] | undefined =>
    Number.isFinite(end) ? exact(Rational.fromDouble(end))?.enclosure() : undefined;
  return { lo: at(a.lo)?.[0], hi: at(a.hi)?.[1] };
}
