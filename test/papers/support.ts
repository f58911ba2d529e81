import { expect } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { minimize } from "../../runtime/index.js";
import { parseDecimal } from "../../runtime/numeric/decimal.js";
import { Rational } from "../../runtime/numeric/rational.js";

export const METHODS = ["csendes-ratz", "prune", "bisect"] as const;

export function problemOf(expression, bounds, method) {
  return buildProblem(readExpression(expression, { bounds }).objective, { method });
}

export function solve(expression, bounds, options) {
  return minimize(problemOf(expression, bounds, options.method), options);
}

/** Whether the interval holds the decimal itself, not just the double nearest to it. */
export function holds([lo, hi], decimal: string) {
  const nearest = Number(decimal);
  if (!Number.isFinite(nearest)) return lo <= nearest && nearest <= hi;
  const side = (end) => (end === nearest ? Rational.fromDouble(end).compare(parseDecimal(decimal)) : end - nearest);
  return side(lo) <= 0 && side(hi) >= 0;
}

export function expectAnswer(result, minimum: string, minimizers: readonly (readonly string[])[] = []) {
  expect(holds(result.optimum, minimum), `${minimum} in [${result.optimum}]`).toBe(true);
  for (const point of minimizers) {
    const covered = result.optimizers.some(({ box }) => box.every((side, i) => holds(side, point[i])));
    expect(covered, `(${point}) in a box`).toBe(true);
  }
}

export const width = ([lo, hi]) => hi - lo;
