import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { CompileError } from "../../compiler/frontend/diagnostic.js";
import { readFile } from "../../compiler/frontend/typescript/file.js";
import type { Reading, ReadOptions } from "../../compiler/frontend/typescript/index.js";
import { evaluators } from "../../runtime/module/evaluators.js";

/** It goes with the run's temporary folder. */
export const scratch = mkdtempSync(join(tmpdir(), "igoc-frontend-"));

/** Writes files into a new folder, and reads the first. */
export function readFiles(files: Record<string, string | Uint8Array>, options?: ReadOptions) {
  const folder = mkdtempSync(join(scratch, "case-"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return readFile(join(folder, Object.keys(files)[0]), options);
}

export const readSource = (text: string, options?: ReadOptions) => readFiles({ "model.ts": text }, options);

export const compiled = ({ objective }: Reading) =>
  evaluators(buildProblem(objective, { target: "interpreter", method: "csendes-ratz" }));

export const EMPTY = [Infinity, -Infinity];

/** Checks that F is tight around `expected` at each point, or empty where that is no real number. */
export function expectValues(reading: Reading, points: number[][], expected: (...point: number[]) => number) {
  const { F } = compiled(reading);
  for (const point of points) {
    const [enclosure, value] = [F(point.map((x) => [x, x])), Number(expected(...point))];
    if (!Number.isFinite(value)) expect(enclosure, `at ${point}`).toEqual(EMPTY);
    else
      for (const end of enclosure)
        expect(Math.abs(end - value), `${enclosure} at ${point}, for ${value}`).toBeLessThan(
          1e-11 * (1 + Math.abs(value)),
        );
  }
}

export async function refusalOf(read: () => unknown) {
  try {
    await read();
  } catch (error) {
    if (error instanceof CompileError) return error;
    throw error;
  }
  throw new Error("It compiled.");
}

/** The text that a diagnostic points at. */
export const pointedAt = ({ source, line, column, length }: CompileError["diagnostic"]) =>
  source.split(/\r?\n/)[line - 1].slice(column - 1, column - 1 + length);
