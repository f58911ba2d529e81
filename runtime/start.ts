/** The option `start`. */
import { inOrder } from "./module/boxes.js";
import { Grade, type Interval, type Problem } from "./module/problem.js";
import { sumDown, sumUp } from "./numeric/rounding.js";
import type { Settings } from "./options.js";
import type { Start } from "./result.js";
import type { Domain } from "./search/domain.js";
import type { PlainFunction } from "./search/verify/plain.js";

/** The point, checked. A variable that is fixed may be left out. */
export function startOf({ variables }: Problem, domain: Domain, start: Settings["start"] & {}): number[] {
  return inOrder(variables, start, "The start").map((given, i) => {
    const [lo, hi] = domain.outer.subarray(2 * i);
    const x = given ?? (domain.isFixed(i) ? lo : undefined);
    if (Number.isFinite(x) && lo <= (x as number) && (x as number) <= hi) return x as number;
    throw new RangeError(
      `The start needs a number from ${lo} to ${hi} for ${variables[i]}${x === undefined ? "" : `, not ${x}`}.`,
    );
  });
}

/** `optimum` is in terms of `f`, which is negated when maximizing. */
export function compareStart(f: PlainFunction, point: number[], [least, most]: Interval): Start {
  const { lo, hi, grade, bestGrade, isDefined } = f.value(f.boxAt(point));
  const feasible = grade >= Grade.DEFINED || (bestGrade === Grade.UNDEFINED ? false : null);
  const gain = sumDown(lo, -most);
  return {
    point,
    value: isDefined ? (f.negated ? [0 - hi, 0 - lo] : [lo, hi]) : null,
    feasible,
    improvement: isDefined && least < Infinity ? [feasible ? Math.max(0, gain) : gain, sumUp(hi, -least)] : null,
  };
}
