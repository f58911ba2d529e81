/** `--at` and `--start`. */
import type { Interval, Problem } from "../../../runtime/module/problem.js";
import { fail } from "../../frontend/diagnostic.js";
import { readSides } from "../../frontend/typescript/index.js";
import type { Side } from "../../frontend/typescript/program/places.js";
import { formatInterval } from "../text/decimal.js";
import { UsageError } from "./errors.js";

/** The doubles around a side's ends. */
export const outerOf = ({ node: { range } }: Side): Interval => [range.lo, range.hi];

/** Whether its ends are one number, which may lie between two doubles. */
export const isPoint = ({ inner: [lo, hi] }: Side): boolean => lo >= hi;

/** The double for a point. Of the two around a decimal, the one that prints shorter is the nearer. */
export function pointOf(side: Side): number {
  const [lo, hi] = outerOf(side);
  return `${hi}`.length < `${lo}`.length ? hi : lo;
}

/** What the text gives to each variable. The compiled code holds only within the bounds. */
export function sidesFrom(flag: string, { variables, bounds }: Problem, text: string): (Side | undefined)[] {
  return readSides(flag, variables, text).map((side, i) => {
    const [lo, hi] = side ? outerOf(side) : bounds[i];
    if (side === undefined || (bounds[i][0] <= lo && hi <= bounds[i][1])) return side;
    const message = `This is outside the bounds of \`${variables[i]}\`, ${formatInterval(bounds[i] as Interval)}.`;
    return fail(side.place, message, "Move it within them, or widen them with --bounds.");
  });
}

/** The runtime's option `start`. */
export function startFrom(problem: Problem, text: string): Record<string, number> {
  const { variables, innerBounds } = problem;
  const entries = sidesFrom("--start", problem, text).flatMap((side, i): [string, number][] => {
    if (side && !isPoint(side)) fail(side.place, "A start is a point, and this is an interval.", "Give one number.");
    if (side || innerBounds[i][0] >= innerBounds[i][1]) return side ? [[variables[i], pointOf(side)]] : [];
    throw new UsageError(`--start needs a value for every variable, and has none for ${variables[i]}.`);
  });
  return Object.fromEntries(entries);
}
