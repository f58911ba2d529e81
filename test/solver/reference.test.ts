/** The problems in examples/problems, against their reference answers. */
import { expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { readFile } from "../../compiler/frontend/typescript/file.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { minimize } from "../../runtime/index.js";
import { scaled } from "../kernels/terms.js";
import { type Answer, expectAnswer, pathOf, readJson } from "./answers.js";

interface EdgeCase extends Answer {
  name: string;
  expression: string;
  bounds: string;
  mayStop?: boolean;
  empty?: boolean;
}

/** What takes over a second runs only with a `FUZZ_SCALE` above 1. */
const SLOW = ["hard/rana-5"];

const problems = [
  ...Object.entries<Answer>(readJson("reference.json")),
  ...Object.entries<Answer>(readJson("hard/reference.json")).map(([name, answer]) => [`hard/${name}`, answer] as const),
].filter(([name]) => scaled(1) > 1 || !SLOW.includes(name));

test.each(problems)("%s is solved, with one box for each minimizer", async (name, answer) => {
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
