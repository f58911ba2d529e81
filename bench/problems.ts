/** The test problems of examples/problems, compiled, with their reference answers. */
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildProblem } from "../compiler/driver/build.js";
import { readFile } from "../compiler/frontend/typescript/file.js";
import type { Problem } from "../runtime/module/problem.js";
import type { Method } from "../runtime/options.js";
import type { Result } from "../runtime/result.js";

export interface Reference {
  /** The file's path, without its extension. */
  readonly name: string;
  readonly label: string;
  readonly n: number;
  readonly minimum: string;
  readonly minimizers?: readonly (readonly string[])[];
  /** Tables 2 to 4 of Csendes and Ratz, for rules A to D. */
  readonly paper?: Readonly<Record<"nfe" | "nde" | "list", readonly number[]>>;
}

export const pathOf = (file: string): string => fileURLToPath(new URL(`../examples/problems/${file}`, import.meta.url));

export function references(folder: "csendes-ratz" | "univariate" | "hard"): Reference[] {
  const own = folder === "hard" ? "hard/" : "";
  const all: Record<string, Omit<Reference, "name">> = JSON.parse(readFileSync(pathOf(`${own}reference.json`), "utf8"));
  const rows = Object.entries(all).map(([key, row]) => ({ name: own + key, ...row }));
  return rows.filter(({ name }) => name.startsWith(`${folder}/`));
}

export async function compileProblem(name: string, method: Method): Promise<Problem> {
  const { objective } = await readFile(pathOf(`${name}.ts`), {});
  return buildProblem(objective, { method });
}

/** A count is worth printing only beside a right answer. Rounding to nearest keeps a number within its enclosure. */
export function checkAnswer({ name, minimum, minimizers = [] }: Reference, result: Result): void {
  const holds = ([lo, hi]: readonly number[], decimal: string): boolean => lo <= +decimal && +decimal <= hi;
  if (result.status !== "solved") throw new Error(`${name}: ${result.status} (${result.reason}).`);
  if (!holds(result.optimum, minimum)) throw new Error(`${name}: [${result.optimum}] excludes ${minimum}.`);
  for (const point of result.optimizers ? minimizers : []) {
    if (!result.optimizers?.some(({ box }) => box.every((side, i) => holds(side, point[i])))) {
      throw new Error(`${name}: the minimizer (${point}) is in no box.`);
    }
  }
}
