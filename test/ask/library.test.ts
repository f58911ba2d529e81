/** `range`, `evaluate`, the option `start`, and variables that are fixed. */
import { describe, expect, test } from "vitest";
import { compile, evaluate, range } from "../../compiler/index.js";
import { maximize, minimize } from "../../runtime/node.js";
import { Random } from "../functions/doubles.js";

const near = (x, width = 1e-7) =>
  expect.toSatisfy(([lo, hi]) => lo <= x && x <= hi && hi - lo < width, `a narrow enclosure of ${x}`);

describe("range", () => {
  test.each([
    ["x*x - x", [0, 2], "both", -0.25, 2],
    ["x*x + 1e-12", [-1, 1], "positive", 1e-12, 1 + 1e-12],
    ["x*x", [-1, 1], "nonnegative", 0, 1],
    ["-abs(x)", [-1, 1], "nonpositive", -1, 0],
    ["-exp(x)", [-9, 0], "negative", -1, -Math.exp(-9)],
    ["exp(x) - 1 - x", [-1, 0], null, 0, Math.exp(-1)],
  ])("%s", async (expression, bounds, sign, least, most) => {
    const found = await range(await compile(expression, { bounds }));
    expect(found).toMatchObject({ sign, minimum: { optimum: near(least) }, maximum: { optimum: near(most) } });
    expect(found.range).toEqual([found.minimum.optimum[0], found.maximum.optimum[1]]);
  });

  test("is over the feasible points, and empty without any", async () => {
    const within = async (subjectTo) => range(await compile("x + y", { bounds: [-2, 2], subjectTo }));
    expect(await within(["x*x + y*y <= 2", "x >= 0"])).toMatchObject({ maximum: { optimum: near(2) }, sign: "both" });
    expect(await within("x*y > 5")).toMatchObject({ range: [Infinity, -Infinity], sign: null });
  });

  test("claims no sign when it is stopped at once", async () => {
    const problem = await compile("x*x - x + 1", { bounds: [-2, 2] });
    expect(await range(problem, { maxBoxes: 0 })).toMatchObject({ range: [-Infinity, Infinity], sign: null });
    await expect(range(problem, { maximize: true })).rejects.toThrow("A range has no option maximize.");
  });
});

describe("evaluate", () => {
  test("has no value for an index that is not whole", async () => {
    const problem = await compile("[5, 7, 1, 3][n] + k", { bounds: [0, 3], integer: ["n", "k"] });
    expect(evaluate(problem, { n: 1, k: 0.5 }).value).toEqual(near(7.5));
    expect(() => evaluate(problem, { n: 1.4, k: 0 })).toThrow("n is used in an index, so it needs a whole number.");
  });

  test("nor has a search's start", async () => {
    const problem = await compile("([5, 7, 1, 3][n] ?? 0) + k", { bounds: [0, 3], integer: ["n", "k"] });
    expect(minimize(problem, { start: { n: 1, k: 0.5 } }).start.value).toEqual(near(7.5));
    expect(() => minimize(problem, { start: { n: 1.4, k: 0 } })).toThrow(/^n is used in an index/);
  });

  test.each(["wasm", "js"] as const)("nor have the functions of a module for %s", async (target) => {
    // At 1.4 the source gives k, and the nearest index would give 7 + k.
    const choices = { bounds: [0, 3], integer: "n", target };
    const { F, dF, gradient, evaluateBatch } = await compile("(k, n) => ([5, 7, 1, 3][n] ?? 0) + k", choices);
    const at = (lo: number, hi: number) => [
      [0.5, 0.5],
      [lo, hi],
    ];
    const values = new Float64Array(4);
    const second = (box) => evaluateBatch(Float64Array.from([...at(0, 0), ...box].flat()), values);
    for (const each of [F, ...dF, gradient, second]) expect(() => each(at(1.2, 1.4))).toThrow(/^n is used in an index/);
    expect([...values]).toEqual([0, 0, 0, 0]);
    second(at(0.8, 1.4));
    expect([F(at(1, 1)), [...values.slice(2)]]).toEqual([near(7.5), near(7.5)]);
  });

  test("takes numbers and intervals, in order or by name", async () => {
    const problem = await compile((v, t) => v[0] * v[1] + t, {
      bounds: {
        v: [
          [0, 5],
          [0, 5],
        ],
        t: [-1, 1],
      },
    });
    for (const at of [[2, 3, 0.5], { v: [2, 3], t: 0.5 }, { "v[0]": 2, "v[1]": [3, 3], t: [0.5, 0.5] }])
      expect(evaluate(problem, at)).toMatchObject({
        defined: true,
        value: near(6.5),
        gradient: [near(3), near(2), near(1)],
      });
    expect(evaluate(problem, { v: [2, [0, 1]] }).box).toEqual([
      [2, 2],
      [0, 1],
      [-1, 1],
    ]);
    expect(() => evaluate(problem, { w: 1 })).toThrow("The place has w, which is not a variable.");
    expect(() => evaluate(problem, { t: 2 })).toThrow(/t = .* is outside its compiled bounds/);
    expect(() => evaluate(problem, Float64Array.of(1, 2, 0))).toThrow(TypeError);
  });

  test("says where f is undefined, and takes parameters", async () => {
    const problem = await compile("log(x - p)", { bounds: [-9, 9], parameters: { p: [0, 1] } });
    const at = (x) => evaluate(problem, [x], { parameters: { p: 1 } });
    expect([at(2).defined, at([0, 2]).defined, at(0).defined]).toEqual([true, null, false]);
    expect([at(2).value, at(0).value]).toEqual([near(0), [Infinity, -Infinity]]);
  });

  test("agrees with JavaScript on each constraint, and its margin has the right sign", async () => {
    const cases = [
      ["x + y <= 1", (x, y) => 1 - x - y],
      ["x > y * y", (x, y) => x - y * y],
      ["x === 2 * y", (x, y) => -Math.abs(x - 2 * y)],
      ["x !== y", (x, y) => Math.abs(x - y)],
      ["x < 0 || y >= 1", (x, y) => (x < 0 ? -x : Math.max(-x, y - 1))],
      ["!(x > 0 && Math.sqrt(x) > y)", (x, y) => (x > 0 ? Math.max(-x, y - Math.sqrt(x)) : -x)],
      ["x > 0 ? y < 1 : y > 2", (x, y) => (x > 0 ? 1 - y : y - 2)],
      ["Number.isInteger(x)", (x) => -Math.abs(x - Math.round(x))],
    ];
    const problem = await compile("x + y", { bounds: [-4, 4], subjectTo: cases.map(([text]) => text) });
    const random = new Random(2);
    for (let trial = 0; trial < 200; trial++) {
      const point = [0, 1].map(() => (random.below(33) - 16) / 4);
      for (const [k, { holds, margin }] of evaluate(problem, point).constraints.entries()) {
        const [text, marginAt] = cases[k];
        const [truth, room] = [new Function("x", "y", `return ${text}`)(...point), marginAt(...point)];
        expect(room === 0 ? [truth, null] : [truth], `${text} at ${point}`).toContain(holds);
        if (margin !== null || room !== 0) expect(margin, `${text} at ${point}`).toEqual(near(room, 1e-13));
      }
    }
  });
});

describe("a start", () => {
  test.each([
    [3.2, false],
    [0, true],
  ])("at %d claims no greatest gain, once the assumption is refuted", async (x, verify) => {
    const problem = await compile("0.2 + (x*x - 1)**2 - 0.1 * x**6", { bounds: [-3, 3.2] });
    const { reason, start } = minimize(problem, { method: "csendes-ratz", assumeInterior: true, start: [x], verify });
    expect([reason, start.improvement[1]]).toEqual(["assumption", Infinity]);
  });

  test("is compared with the optimum, on either side", async () => {
    const problem = await compile("x*x - x", { bounds: [0, 2] });
    expect(minimize(problem, { start: { x: 2 } }).start).toEqual({
      point: [2],
      value: near(2),
      feasible: true,
      improvement: near(2.25),
    });
    expect(maximize(problem, { start: [1] }).start).toMatchObject({ value: near(0), improvement: near(2) });
    expect(minimize(problem, { start: [0.5] }).start.improvement[0]).toBe(0);
  });

  test.each([undefined, "x + y >= 1"])(
    "finds a needle that a short search would miss, subject to %s",
    async (subjectTo) => {
      const problem = await compile(
        "1 - 1/(1 + 1e9*((x - 0.7312)**2 + (x*y - 0.5)**2)) + sin(9*x*y)/99 + sin(7*x)/99",
        { bounds: [-9, 9], subjectTo },
      );
      const upper = (start) => minimize(problem, { maxBoxes: 1, start }).optimum[1];
      expect([upper(undefined) > 0.9, upper([0.7312, 0.5 / 0.7312]) < 0.1]).toEqual([true, true]);
    },
  );

  test("that is not feasible changes no claim", async () => {
    const problem = await compile("x + y", { bounds: [0, 2], subjectTo: "x*y >= 1" });
    expect(minimize(problem, { start: [0.5, 0.5] })).toMatchObject({
      optimum: near(2),
      start: { feasible: false, improvement: near(-1) },
    });
  });

  test("needs every variable that is not fixed, within the bounds", async () => {
    const problem = await compile("(x - y)**2 + y", { bounds: { x: [-5, 5], y: 2 } });
    expect(minimize(problem, { start: { x: 1 } })).toMatchObject({ optimum: near(2), start: { point: [1, 2] } });
    expect(() => minimize(problem, { start: {} })).toThrow("The start needs a number from -5 to 5 for x.");
    expect(() => minimize(problem, { start: { x: 1 }, bounds: { x: 3 } })).toThrow("from 3 to 3 for x, not 1.");
    expect(() => minimize(problem, { start: [1, 2, 3] })).toThrow("The start has a value number 3");
    expect(() => minimize(problem, { start: { x: "1" } })).toThrow(RangeError);
  });
});
