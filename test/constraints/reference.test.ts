/** The problems with constraints in examples/problems, against their reference answers. */
import { expect, test } from "vitest";
import { build } from "../../compiler/driver/build.js";
import { readFile } from "../../compiler/frontend/typescript/file.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import * as browser from "../../runtime/index.js";
import { minimize } from "../../runtime/node.js";
import { expectAnswer, has, pathOf, readJson } from "../solver/answers.js";

const ACTIVE = {
  hs71: [true, true],
  "keane-4": [true, false],
  "either-or": [true, true, true, true],
};

/** Solves it on both targets, which have to agree in every bit. */
function solveOnBoth(objective, options = {}) {
  const [result, other] = (["wasm", "js"] as const).map((target) => {
    const { problem, warnings } = build(objective, { method: "auto", target });
    expect(warnings).toEqual([]);
    const { stats, ...rest } = minimize(problem, options);
    return { ...rest, stats: { ...stats, seconds: 0 } };
  });
  expect(other).toEqual(result);
  return result;
}

function expectSolved(result, answer) {
  const { status, optimum, point, feasibleBox } = result;
  expect(status).toBe("solved");
  expect(optimum[1] - optimum[0]).toBeLessThanOrEqual(1e-8 * Math.max(1, -optimum[0], optimum[1]));
  expectAnswer(result, answer);
  expect(result.assumptions).toBeUndefined();
  for (const [i, side] of feasibleBox.entries()) {
    expect(has(side, point[i])).toBe(true);
    expect(side[1] - side[0]).toBeLessThan(1e-9 * Math.max(1, Math.abs(point[i])));
  }
}

test.each(Object.entries(readJson("constrained/reference.json")))("%s", async (name, answer) => {
  const path = pathOf(`constrained/${name}.ts`);
  const { objective } = await readFile(path);
  const maximize = answer.flags?.includes("--maximize");
  const result = solveOnBoth(objective, { maximize });
  const blocking = browser.minimize(build(objective, { method: "auto" }).problem, { maximize, valueOnly: true });
  expect(blocking.status).toBe(result.status);
  expect(blocking.optimum[0] <= result.optimum[1] && result.optimum[0] <= blocking.optimum[1]).toBe(true);
  if (answer.empty) {
    expect(result).toMatchObject({ status: "empty", point: null, feasibleBox: null, optimizers: [] });
    return;
  }
  expectSolved(result, answer);
  if (answer.unique) expect(result.optimizers.every(({ unique }) => unique)).toBe(true);
  if (name in ACTIVE) expect(result.constraints.map(({ active }) => active)).toEqual(ACTIVE[name]);

  // The file still runs as it stands. In doubles, a guard that binds may fall on either side.
  const { default: f = () => 0 } = await import(path);
  const { variables, point } = result;
  const byName = Object.fromEntries(variables.map((variable, i) => [variable, point[i]]));
  const value = f.length === 1 ? f(variables[0].includes("[") ? point : byName) : f(...point);
  if (value < Infinity) expect(Math.abs(value - answer.minimum)).toBeLessThan(1e-7 * Math.max(1, Math.abs(value)));
});

test.each(readJson("guards.json"))("$name", ({ expression, bounds, flags = [], ...answer }) => {
  const given = (flag) => flags.filter((_, k) => flags[k - 1] === flag);
  const { objective } = readExpression(expression, {
    bounds,
    subjectTo: given("--subject-to"),
    integer: given("--integer"),
  });
  expectSolved(solveOnBoth(objective), answer);
});
