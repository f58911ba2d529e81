/** The reference answers of examples/problems. */
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import type { Result } from "../../runtime/index.js";

export interface Answer {
  minimum: string;
  minimizers?: string[][];
  /** A flat minimum and a continuum may take any number of boxes. */
  anyRegions?: boolean;
  continuum?: boolean;
}

export const pathOf = (name: string) => fileURLToPath(new URL(`../../examples/problems/${name}`, import.meta.url));
export const readJson = (name: string) => JSON.parse(readFileSync(pathOf(name), "utf8"));

/** Rounding to nearest keeps the order of a decimal and a double, so a true enclosure has the rounded answer. */
export const has = ([lo, hi]: readonly number[], decimal: string) => lo <= Number(decimal) && Number(decimal) <= hi;

export function expectAnswer({ optimum, optimizers = [] }: Result, answer: Answer) {
  const { minimum, minimizers = [] } = answer;
  const anyRegions = answer.anyRegions || answer.continuum;
  expect(has(optimum, minimum), `${optimum} has ${minimum}`).toBe(true);
  for (const point of minimizers) {
    const around = optimizers.filter(({ box }) => point.every((x, i) => has(box[i], x)));
    expect(around.length, `boxes around ${point}`).toBeGreaterThanOrEqual(1);
    if (!anyRegions) expect(around.length, `boxes around ${point}`).toBe(1);
  }
  if (!anyRegions && minimizers.length > 0) expect(optimizers.length).toBe(minimizers.length);
}
