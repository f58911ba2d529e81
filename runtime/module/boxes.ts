/** Boxes as arrays of intervals, the form in which users give and get them. */
import type { Interval, Problem } from "./problem.js";

/** The side, if it is an interval within the bounds of variable i. */
export function checkedSide({ variables, bounds }: Problem, i: number, side: readonly number[]): Interval {
  const [lo, hi] = side?.length === 2 ? [side[0], side[1]] : [];
  if (typeof lo !== "number" || typeof hi !== "number" || !(lo <= hi && lo < Infinity && hi > -Infinity)) {
    throw new RangeError(`${variables[i]} needs an interval [lo, hi] with lo <= hi, not [${String(side)}].`);
  }
  if (lo < bounds[i][0] || hi > bounds[i][1]) {
    throw new RangeError(`${variables[i]} = [${lo}, ${hi}] is outside its compiled bounds [${bounds[i].join(", ")}].`);
  }
  return [lo, hi];
}

/** The n intervals that start at `memory[at]`. */
export function readBox(memory: Float64Array, at: number, n: number): Interval[] {
  return Array.from({ length: n }, (_, i): Interval => [memory[at + 2 * i], memory[at + 2 * i + 1]]);
}
