/** Run-time parameters, through the library. */
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { assemble } from "../../compiler/driver/compiled.js";
import { reachable } from "../../compiler/graph/node.js";
import { isOverRows } from "../../compiler/graph/rows/operations.js";
import { rollSums } from "../../compiler/graph/rows/roll.js";
import { compile } from "../../compiler/index.js";
import { minimize, minimizeAsync } from "../../runtime/node.js";
import { readSource, scratch } from "../frontend/support.js";

const ANY = [-Infinity, Infinity];
const thin = (...point: number[]) => point.map((x) => [x, x]);
const holds = ([lo, hi], x: number, width = 1e-12) =>
  expect(lo <= x && x <= hi && hi - lo <= width, `[${lo}, ${hi}] for ${x}`).toBe(true);

const line = await compile("y.reduce((s, v, i) => s + w[i] * (a + b * i * step - v) ** 2, shift)", {
  bounds: "-10..10",
  parameters: { y: Array(3).fill([-100, 100]), w: Array(3).fill([0, Infinity]), step: [0, 1], shift: ANY },
});
const VALUES = { y: [1, 2, 4], w: [1, 1, 1], step: 0.5, shift: 3 };

describe("a signature", () => {
  const HEAD = "export const parameters = { p: [0, 9], y: [[0, 9], [0, 9]] };";
  test.each([
    ["(p: number, a: number, y: number[], b: number)", "a, b", "a: [0, 9], b: [0, 9]"],
    ["(y: number[], x: number[], p: number)", "...x", "x: [[0, 9], [0, 9]]"],
    ["(x: [number], p: number, b: number, y: number[])", "x[0], b", "x: [0, 9], b: [0, 9]"],
    ["(a, { y, p }, b)", "a, b", "a: [0, 9], b: [0, 9]"],
    ["({ a, y, b, p })", "a, b", "a: [0, 9], b: [0, 9]"],
    ["(p = 7, y, ...x)", "...x", "x: [[0, 9], [0, 9]]"],
  ])("mixes them freely: %s", async (signature, variables, bounds) => {
    const body = `[${variables}, p, ...y].reduce((n, digit) => 10 * n + digit)`;
    const source = `${HEAD} export const bounds = { ${bounds} }; export default ${signature} => ${body};`;
    const { F, variables: names } = assemble(await readSource(source), "js");
    expect(names).toHaveLength(2);
    holds(F(thin(1, 2), { p: 3, y: [4, 5] }), 12345, 1e-9);
  });

  test.each([
    ["{ p: [0, 1], q: [0, 1] }", /`q` is declared a run-time parameter, but/],
    ["{ p: [1, 0] }", /range of `p` holds no number/],
    ["{ p: 0.5 }", /range of `p` must be a pair/],
    ["{ p: [[0, 1], [0, NaN]] }", /range of `p\[1\]` is not a real number/],
    ["{ p: [0, 1], x: [0, 1] }", /bounds for `x`, which is a run-time parameter/],
  ])("%s is refused", (ranges, message) =>
    expect(
      readSource(`export const bounds = { x: [0, 1] }, parameters = ${ranges}; export default (x, p) => x + p;`),
    ).rejects.toThrow(message),
  );

  test.each(["{ while (p > 0) p--; return x; }", "Array(p).length * x", "[1, 2][p] * x"])("%s needs a value", (body) =>
    expect(compile(`(x, p) => ${body}`, { parameters: { p: [0, 1] } })).rejects.toThrow("on a run-time parameter"),
  );

  test("some other export of that name is left alone", async () => {
    const { objective, warnings } = await readSource(
      "export const parameters = { k: 2 }; export default (x) => parameters.k * x;",
    );
    expect(objective.parameters).toBeUndefined();
    expect(warnings[0].message).toMatch(/names none of the function's parameters/);
  });
});

describe("values", () => {
  test.each([
    [undefined, "The parameter y has no value."],
    [{ ...VALUES, step: undefined }, "The parameter step has no value."],
    [{ ...VALUES, stepp: 1 }, "There is no parameter stepp. The parameters are y, w, step, shift."],
    [{ ...VALUES, y: [1, 2] }, "The parameter y needs 3 values, but has 2."],
    [{ ...VALUES, y: 1 }, "The parameter y needs 3 values, but is 1."],
    [{ ...VALUES, y: [1, 101, 3] }, "The parameter y[1] is 101, outside its range [-100, 100]."],
    [{ ...VALUES, step: "1.00000000000000000001" }, "step is 1.00000000000000000001, outside"],
    [{ ...VALUES, step: [0.5] }, "The parameter step must be a finite number, not an array."],
    ...[Number.NaN, Infinity, null, true, "", "0x10", "1/0", "1e999"].map((shift) => [
      { ...VALUES, shift },
      "shift must be a finite number",
    ]),
  ])("%j is refused by name", (parameters, message) => {
    expect(() => minimize(line, { parameters })).toThrow(message);
    expect(() => line.F(thin(0, 0), parameters)).toThrow(RangeError);
  });

  test("a problem without parameters takes none", async () => {
    const problem = await compile("x", { bounds: "0..1" });
    expect([problem.format, line.format]).toEqual([1, 2]);
    expect(() => minimize(problem, { parameters: { x: 1 } })).toThrow("no parameters");
  });

  test("are read anew on each call, by each evaluator", () => {
    const values = { ...VALUES, y: Float64Array.of(1, 2, 4) };
    holds(line.F(thin(0, 0), values), 24);
    values.y[2] = 0;
    holds(line.dF[0](thin(0, 0), values), -6);
    holds(line.gradient(thin(0, 0), VALUES)[1], -10);
    const [boxes, f, gradient] = [4, 2, 4].map((size) => new Float64Array(size));
    line.evaluateBatch(boxes, f, values);
    holds(f, 8);
    line.evaluateBatch(boxes, f, gradient, VALUES);
    expect([...gradient]).toEqual(line.gradient(thin(0, 0), VALUES).flat());
    expect(() => (line.parameters.step[1] = 2)).toThrow(TypeError);
  });

  test("text is exact, and a number is the double that it is", async () => {
    const problem = await compile("x + (3 * p <= 0.3 ? 0 : 1) + floor(10 * p)", {
      bounds: "0..1",
      parameters: { p: ANY },
    });
    const least = (p) => minimize(problem, { parameters: { p } }).optimum;
    for (const [p, minimum] of [
      ["0.1", 1],
      ["1/10", 1],
      [0.1, 2],
      ["0.09999999999999999999999", 0],
    ])
      holds(least(p), minimum);
  });

  test("searches with different values do not disturb each other", async () => {
    const run = (shift) => minimizeAsync(line, { parameters: { ...VALUES, shift }, verify: true });
    for (const [k, { optimum, verified }] of (await Promise.all([run(0), run(1)])).entries()) {
      holds(optimum, k + 1 / 6);
      expect(verified).toBe(true);
    }
  });

  test("a checkpoint is tied to them, however they are spelt", () => {
    const checkpoint = join(scratch, "parameters.checkpoint");
    minimize(line, { parameters: VALUES, checkpoint, maxBoxes: 1 });
    const resumed = (step) => minimize(line, { parameters: { ...VALUES, step }, resume: checkpoint });
    holds(resumed("1/2").optimum, 3 + 1 / 6);
    expect(() => resumed("0.50000000000000000001")).toThrow("other values of the parameters");
  });
});

describe("structure survives", () => {
  test("a weighted sum of squares, with its offset", () => {
    const { squares } = line.bind(VALUES).structure.models[0];
    expect(squares).toEqual({ count: 3, offset: [3, 3] });
  });

  test("parts, and the papers' methods", async () => {
    const problem = await compile("(x - p) ** 2 + q * cos(y)", { bounds: "0..4", parameters: { p: ANY, q: ANY } });
    expect(problem.structure.parts).toHaveLength(2);
    const parameters = { p: 5, q: 2 };
    for (const method of ["auto", "csendes-ratz"]) holds(minimize(problem, { parameters, method }).optimum, -1, 1e-8);
  });

  test("linear rows, which are exact even where they depend on each other", async () => {
    const problem = await compile("a + 2 * b + 3 * c + cost * d", {
      bounds: "0..9",
      subjectTo: "a + b = s[0], c + d = s[1], a + c = t, b + d = s[0] + s[1] - t",
      parameters: { s: [ANY, ANY], t: [0, 9], cost: ANY },
    });
    const result = minimize(problem, { parameters: { s: ["0.1", "0.2"], t: "0.25", cost: 1 } });
    expect(result).toMatchObject({ status: "solved", optimizers: [{ narrowed: true }] });
    expect(result.stats.boxes).toBeLessThan(10);
    holds(result.optimum, 0.6);
    expect(minimize(problem, { parameters: { s: [1, 1], t: 3, cost: 1 } }).status).toBe("empty");
  });

  test("a long sum, as one formula over columns of parameters", async () => {
    const t = Array.from({ length: 1000 }, (_, i) => i / 1024);
    const reading = await readSource(`export const bounds = { a: [0, 5], k: [0, 3] };
      export const parameters = { t: Array(1000).fill([0, 1]), y: Array(1000).fill([-9, 9]) };
      export default (a, k, t, y) => t.reduce((sum, u, i) => sum + (a * Math.exp(-k * u) - y[i]) ** 2, 0);`);
    const { graph, root } = reading.objective;
    expect(reachable([rollSums(graph, root, 2)]).some(isOverRows)).toBe(true);
    const problem = assemble(reading);
    expect(problem.warnings).toEqual([]);
    const { point } = minimize(problem, { parameters: { t, y: t.map((u) => 2 * Math.exp(-1.5 * u)) } });
    expect(point).toEqual([expect.closeTo(2, 9), expect.closeTo(1.5, 9)]);
  });
});

test("a vector of parameters can be read at a variable, and searched", async () => {
  const problem = await compile("y[floor(x)] + (y.findIndex((v) => z < v) - 2) ** 2 + (x - 6.5) ** 2 / 9", {
    bounds: "x=0..11.5,z=0..9",
    parameters: { y: Array(12).fill([0, 10]) },
  });
  const y = [1, 2, 3, 4, 5, 6, 0.25, 7, 8, 9, 10, 10];
  const { status, optimum } = minimize(problem, { parameters: { y }, valueOnly: true });
  expect(status).toBe("solved");
  holds(optimum, 0.25, 1e-8);
});

test("a condition on parameters alone is decided exactly", async () => {
  const subjectTo = ["x * x = 4", "Number.isInteger(10 * p) || p > 1"];
  const problem = await compile(undefined, { bounds: "0..3", subjectTo, parameters: { p: ANY } });
  expect(["0.3", "0.35", "1.05"].map((p) => minimize(problem, { parameters: { p } }).status)).toEqual([
    "solved",
    "empty",
    "solved",
  ]);
});

test("a value can take f out of its domain, or to the end of it", async () => {
  const problem = await compile("(x - 1) ** 2 + x * sqrt(p) + 1 / q", {
    bounds: "0..3",
    parameters: { p: ANY, q: ANY },
  });
  const solve = (p, q) => minimize(problem, { parameters: { p, q } });
  expect([solve(-1, 1).status, solve(1, 0).status]).toEqual(["empty", "empty"]);
  expect(solve(0, 1)).toMatchObject({ definedEverywhere: true, optimizers: [{ unique: true }] });
});
