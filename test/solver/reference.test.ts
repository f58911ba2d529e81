/** The problems in examples/problems, against their reference answers. */
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { readFile } from "../../compiler/frontend/typescript/file.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { minimize, type Result } from "../../runtime/index.js";
import { scaled } from "../kernels/terms.js";

interface Answer {
  minimum: string;
  minimizers?: string[][];
  /** A flat minimum and a continuum may take any number of boxes. */
  anyRegions?: boolean;
  continuum?: boolean;
}

interface EdgeCase extends Answer {
  name: string;
  expression: string;
  bounds: string;
  mayStop?: boolean;
  empty?: boolean;
}

const pathOf = (name: string) => fileURLToPath(new URL(`../../examples/problems/${name}`, import.meta.url));
const readJson = (name: string) => JSON.parse(readFileSync(pathOf(name), "utf8"));

/** What takes over a second runs only with a `FUZZ_SCALE` above 1. */
const SLOW = ["hard/rana-5"];

/** Rounding to nearest keeps the order of a decimal and a double, so a true enclosure has the rounded answer. */
const has = ([lo, hi]: readonly number[], decimal: string) => lo <= Number(decimal) && Number(decimal) <= hi;

function expectAnswer({ optimum, optimizers = [] }: Result, answer: Answer) {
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

const problems = [
  ...Object.entries<Answer>(readJson("reference.json")),
  ...Object.entries<Answer>(readJson("hard/reference.json")).map(([name, answer]) => [`hard/${name}`, answer] as const),
].filter(([name]) => scaled(1) > 1 || !SLOW.includes(name));

test.each(problems)("%s is solved, with one box for each minimiser", async (name, answer) => {
  const { objective } = await readFile(pathOf(`${name}.ts`), {});
  const result = minimize(buildProblem(objective, { method: "auto" }));
  expect(result.status).toBe("solved");
  const [lo, hi] = result.optimum;
  expect(hi - lo).toBeLessThanOrEqual(1e-8 * Math.max(1, -lo, hi));
  expectAnswer(result, answer);
});

test.each<EdgeCase>(readJson("edge-cases.json"))("the edge case $name", (edge) => {
  const { objective } = readExpression(edge.expression, { bounds: edge.bounds });
  const result = minimize(buildProblem(objective, { method: "auto" }));
  expect(edge.empty ? ["empty"] : edge.mayStop ? ["solved", "stopped"] : ["solved"]).toContain(result.status);
  if (!edge.empty) expectAnswer(result, edge);
});
