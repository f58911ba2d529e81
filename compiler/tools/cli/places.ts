/** `--at` and `--start`. */

import { checkIndices, endsOf } from "../../../runtime/module/boxes.js";
import type { Interval, Problem } from "../../../runtime/module/problem.js";
import type { Result } from "../../../runtime/result.js";
import { Domain } from "../../../runtime/search/domain.js";
import { Claims } from "../../../runtime/search/verify/claims.js";
import { PlainFunction } from "../../../runtime/search/verify/plain.js";
import { fail } from "../../frontend/diagnostic.js";
import { readSides } from "../../frontend/typescript/index.js";
import type { Side } from "../../frontend/typescript/program/places.js";
import { formatInterval } from "../text/decimal.js";
import { isRelaxed } from "../text/wording.js";
import { UsageError } from "./errors.js";

/** The doubles around a side's ends. */
export const outerOf = ({ node: { range } }: Side): Interval => [range.lo, range.hi];

/** Whether its ends are one number, which may lie between two doubles. */
export const isPoint = ({ inner: [lo, hi] }: Side): boolean => lo >= hi;

/** The double for a point. Of the two around a decimal, the one that prints shorter is the nearer. */
export const pointOf = ([lo, hi]: Interval): number => (`${hi}`.length < `${lo}`.length ? hi : lo);

/** What the text gives to each variable. The compiled code holds only within the bounds. */
export function sidesFrom(flag: string, { variables, bounds }: Problem, text: string): (Side | undefined)[] {
  return readSides(flag, variables, text).map((side, i) => {
    const [lo, hi] = side ? outerOf(side) : bounds[i];
    if (side === undefined || (bounds[i][0] <= lo && hi <= bounds[i][1])) return side;
    const message = `This is outside the bounds of \`${variables[i]}\`, ${formatInterval(bounds[i] as Interval)}.`;
    return fail(side.place, message, "Move it within them, or widen them with --bounds.");
  });
}

/** What `--start` gives. */
export interface StartingPoint {
  /** The runtime's option `start`, which takes doubles. */
  readonly option: Record<string, number>;
  /** The result, with a `start` that is about the point as it was written. 0.1 is one tenth there, and no double. */
  restate<R extends Result>(result: R, maximize?: boolean): R;
}

export function startFrom(problem: Problem, text: string): StartingPoint {
  const { variables, bounds, innerBounds } = problem;
  const sides = sidesFrom("--start", problem, text);
  const entries = sides.flatMap((side, i): [string, number][] => {
    if (side && !isPoint(side)) fail(side.place, "A start is a point, and this is an interval.", "Give one number.");
    if (side || innerBounds[i][0] >= innerBounds[i][1]) return side ? [[variables[i], pointOf(outerOf(side))]] : [];
    throw new UsageError(`--start needs a value for every variable, and has none for ${variables[i]}.`);
  });
  const box = sides.map((side, i) => (side ? outerOf(side) : (bounds[i] as Interval)));
  checkIndices(problem, box.flat());
  const fixed = new Domain(endsOf(box), endsOf(sides.map((side, i) => side?.inner ?? innerBounds[i])));
  return {
    option: Object.fromEntries(entries),
    restate(result, maximize = false) {
      if (result.start === undefined) return result;
      const f = new PlainFunction(problem, fixed, maximize, isRelaxed(result));
      return { ...result, start: new Claims(f, result).compare(result.start.point) };
    },
  };
}
