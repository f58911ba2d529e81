/** Sums over data, rolled into one formula and a table. */
import { afterEach, describe, expect, test } from "vitest";
import { validate } from "../../compiler/analysis/validate/validate.js";
import { build } from "../../compiler/driver/build.js";
import { wasmCode } from "../../compiler/driver/targets.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { reachable } from "../../compiler/graph/node.js";
import { isOverRows } from "../../compiler/graph/rows/operations.js";
import { rollSums } from "../../compiler/graph/rows/roll.js";
import { LOWERING, ROWS } from "../../compiler/tuning.js";
import { minimize } from "../../runtime/index.js";
import { evaluators } from "../../runtime/module/evaluators.js";
import { readSource } from "../frontend/support.js";
import { Random } from "../functions/doubles.js";
import { decimal, objectiveOf, op, powi, SEED, scaled, substituted, sum, variables } from "../kernels/terms.js";
import { audit } from "../rewrites/audit.js";
import { Grammar } from "../rewrites/generator.js";

const SAVED = [{ ...ROWS }, { ...LOWERING }];
afterEach(() => {
  Object.assign(ROWS, SAVED[0]);
  Object.assign(LOWERING, SAVED[1]);
});

/** Short sums are then rolled, and take several strips and several loops. */
function rollShortSums() {
  Object.assign(ROWS, { terms: 4 });
  Object.assign(LOWERING, { strip: 4, sumsTogether: 3 });
}

const sumsOf = ({ graph, root, variables }) => reachable([rollSums(graph, root, variables.length)]).filter(isOverRows);
const overlaps = (a, b) => a[0] <= b[1] && b[0] <= a[1];

const DATA = Array.from({ length: 1201 }, (_, i) => [i / 200, 2 * Math.exp(-i / 300) - 0.5 + Math.sin(i * i) / 20]).map(
  (row) => row.map((x) => Number(x.toFixed(3))),
);

const sourceOf = (term, data, more = "") => `const data = ${JSON.stringify(data)};
  export const bounds = { a: [0, 5], k: [0.1, 3], c: [-2, 2] }; ${more}
  export default (a, k, c) => data.reduce((sum, [t, y]) => {
    const r = a * Math.exp(-k * t) + c - y;
    return sum + (${term});
  }, 0);`;

const objectiveFor = async (...args: Parameters<typeof sourceOf>) => (await readSource(sourceOf(...args))).objective;

test("a fit is one formula, which gives Node's values and the same bits in both targets", async () => {
  const objective = await objectiveFor("r * r", DATA);
  const { graph } = objective;
  const written = graph.size;
  const builds = ["wasm", "js"].map((target) => build(objective, { target }));
  expect(builds.flatMap(({ warnings }) => warnings)).toEqual([]);
  expect(graph.size).toBeLessThan(1.5 * written);

  const [a, k, c] = [1.5, 0.75, -0.25];
  const total = (each) =>
    DATA.reduce((all, [t, y]) => all + each(a * Math.exp(-k * t) + c - y, Math.exp(-k * t), t), 0);
  const [wasm, js] = builds.map(({ problem }) => evaluators(problem));
  const point = [a, k, c].map((x) => [x, x]);
  const expected = [(r) => r * r, (r, e) => 2 * r * e, (r, e, t) => -2 * r * a * t * e, (r) => 2 * r].map(total);
  for (const [i, ends] of [wasm.F(point), ...wasm.gradient(point)].entries()) {
    for (const end of ends) expect(end / expected[i]).toBeCloseTo(1, 10);
  }
  const [ours, theirs] = builds.map(({ problem }) => minimize(problem));
  expect(js.gradient(point)).toEqual(wasm.gradient(point));
  expect(ours.status).toBe("solved");
  expect(ours.optimizers).toEqual(theirs.optimizers);
  expect(builds[0].problem.structure.models[0].squares.count).toBe(DATA.length);
});

describe("rolled or not, the minimum is the same", () => {
  const data = DATA.filter((_, i) => i % 50 === 7);
  test.each([
    ["weights", "(t + 2) * r ** 2 + 3", "", true],
    ["a linear model", "(a + k * t + c * t * t - y) ** 2", "", true],
    ["absolute values", "Math.abs(r)", ""],
    ["Huber's loss", "Math.abs(r) < 0.02 ? r * r / 2 : 0.02 * (Math.abs(r) - 0.01)", ""],
    ["jumps", "r * r + (k > t / 10 + 1 ? t + 2 : 0)", ""],
    ["a partial term", "(Math.log(a + c * t) - y) ** 2 + k", ""],
    ["subtracted terms", "-Math.exp(-r * r)", ""],
    ["a constraint", "r * r", "export const constraints = (a, k, c) => [a + c <= 1.25];"],
    ["an integer", "r * r", "export const constraints = (a, k, c) => [Number.isInteger(a)];"],
    ["equations that fix all", "r * r", "export const constraints = (a, k, c) => [a === 2, k === 0.5, c === 0.25];"],
  ])("with %s", async (_, term, more, isSquares = false) => {
    const objective = await objectiveFor(term, data, more);
    const solved = () => {
      const { problem, warnings } = build(objective, { method: "auto" });
      expect(warnings).toEqual([]);
      if (isSquares) expect(problem.structure.models[0].squares.count).toBe(data.length);
      return minimize(problem, { valueOnly: true, maxBoxes: 50_000 });
    };
    const unrolled = solved();
    rollShortSums();
    expect(sumsOf(objective)).not.toEqual([]);
    const rolled = solved();
    expect([unrolled.status, rolled.status]).toEqual(["solved", "solved"]);
    expect(overlaps(rolled.optimum, unrolled.optimum)).toBe(true);
  });
});

test.each([
  ["a linear sum", "a * t + k * y + c"],
  ["a sum whose sides meet by a relation of columns", "r < t ? r + 2 : t + 2"],
])("%s stays as it is", async (_, term) => {
  rollShortSums();
  expect(
    sumsOf(
      await objectiveFor(
        term,
        DATA.slice(1, 20).map(([t, y]) => [t, y + 0.5]),
      ),
    ),
  ).toEqual([]);
});

const over = (term) => `[0.3, 4, -1.5, 2.7, 3, 0.7].reduce((s, t) => s + ${term}, 0)`;

test.each([
  ["a guard around the sum", `x < 1 ? NaN : ${over("(x * t + y - t * t / 9) ** 2")}`],
  ["two guards", `x < 1 || x * y < 1 ? NaN : ${over("sin(x * t + y)")}`],
  ["a sum within a sum", `(m => ${over("(m * t - y - t * t) ** 2")})(${over("(x > t ? sqrt(x - t) : 0)")})`],
])("%s passes the check, and keeps its minimum", (_, text) => {
  const { objective } = readExpression(text, { bounds: "-1..5" });
  const unrolled = minimize(build(objective, { method: "auto" }).problem);
  rollShortSums();
  expect(sumsOf(objective)).toHaveLength(1);
  const { problem, warnings } = build(objective, { method: "auto" });
  expect(warnings).toEqual([]);
  const rolled = minimize(problem, { maxBoxes: 3000 });
  expect(rolled.status).toBe("solved");
  expect(overlaps(rolled.optimum, unrolled.optimum)).toBe(true);
});

test("the check at compile time notices one wrong entry of a table", async () => {
  const changed = DATA.with(700, [DATA[700][0], DATA[700][1] + 0.001]);
  const [right, wrong] = [await objectiveFor("r * r", DATA), await objectiveFor("r * r", changed)];
  const { problem } = build(wrong, { trials: 0 });
  expect(validate(problem, right, wasmCode, undefined, true)).toMatch(/does not add up the terms of f/);
});

test("no search is wrong, and no kernel fails its check, on random formulas over rows", () => {
  rollShortSums();
  let rolled = 0;
  const rounds = scaled(20);
  for (let round = 0; round < rounds; round++) {
    const random = new Random(SEED + round);
    const g = new Grammar(random);
    const [x, y, t, u] = variables(4);
    const term = g.any([op("mul", t, x), op("sub", y, u), op("add", x, t), x, y], 1 + random.below(2));
    const formula = g.oneOf(
      () => term,
      () => powi(op("sub", term, u), 2),
    );
    const entry = () => decimal((random.below(500) - (round % 2) * 250) / 100);
    const f = sum(Array.from({ length: 9 }, () => substituted(formula, [x, y, entry(), entry()])));
    const side = () => [random.pick([-3, -1, 0, 0.5]), random.pick([1, 2.7, 4])];
    const bounds = [side(), side()];
    const objective = objectiveOf(f, bounds);
    if (objective === undefined || sumsOf(objective).length === 0) continue;
    rolled++;
    expect(build(objective, { trials: 48 }).warnings, f.text).toEqual([]);
    expect(audit(random, f, bounds).wrong).toBeUndefined();
  }
  expect(rolled).toBeGreaterThan(rounds / 3);
});
