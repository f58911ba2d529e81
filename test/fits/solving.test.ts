/** What the compiler finds in a fit, and the boxes that hard ones take. */

import { describe, expect, test } from "vitest";
import { validate } from "../../compiler/analysis/validate/validate.js";
import { buildProblem } from "../../compiler/driver/build.js";
import { wasmCode } from "../../compiler/driver/targets.js";
import { readExpression, readFunction } from "../../compiler/frontend/typescript/index.js";
import { fit as fitTable } from "../../compiler/index.js";
import { minimize as minimizeInPage } from "../../runtime/index.js";
import type { Kernel, Problem } from "../../runtime/module/problem.js";
import { minimize } from "../../runtime/node.js";
import { Random } from "../functions/doubles.js";

type Variables = Record<string, [truth: number, lo: number, hi: number]>;

/** The model's own values on [from, to] with uniform noise, and its sum of squares in plain JavaScript. */
function fitOf(model: string, variables: Variables, [from, to, count, noise]: number[], options = {}) {
  const names = Object.keys(variables);
  const truth = names.map((name) => variables[name][0]);
  const text = model.replace(/\b(exp|sin|cos|max)\(/g, "Math.$1(");
  const curve = new Function("x", ...names, `return ${text}`);
  const random = new Random(count);
  const rows = Array.from({ length: count }, (_, k) => {
    const x = Number((from + ((to - from) * k) / (count - 1)).toFixed(4));
    return [x, Number((curve(x, ...truth) + noise * random.between(-1, 1)).toFixed(8))];
  });
  const source = `(${names}) => ${JSON.stringify(rows)}.reduce((all, [x, y]) => all + (${text} - y) ** 2, 0)`;
  const bounds = Object.fromEntries(names.map((name) => [name, variables[name].slice(1)]));
  const read = () => readFunction(source, { bounds, ...options }).objective;
  return { read, truth, rows, bounds, f: new Function(`return ${source}`)() as (...x: number[]) => number };
}

const separableOf = (problem: Problem) => problem.structure?.models[0].squares?.separable;
const DECAY: Variables = { c: [0.5, -1, 1], a: [2, 0, 10], k: [0.7, 0, 5] };

describe("the compiler", () => {
  const four: Variables = { a: [1, 0.1, 3], b: [1, 0.1, 3], c: [1, 0.1, 3], d: [1, 0.1, 3] };
  test.each([
    ["a + b * exp(-c * x) + d * x", "abd"],
    ["a + (b - a) / (1 + (c / x) ** d)", "ab"],
    ["a * (b * x + c * x * x + exp(d * x))", "bc"],
    ["(a + b * x) / (1 + c * x + d * x * x)", "ab"],
    ["a + b * x + c * max(0, x - d)", "abc"],
    ["exp(a * x + b) + sin(c * x + d)", ""],
  ])("finds the linear variables of %s", (model, linear) => {
    const problem = buildProblem(fitOf(model, four, [1.1, 3, 12, 0.1]).read(), { method: "auto" });
    expect(separableOf(problem)?.linear.map((i) => problem.variables[i])).toEqual([...linear]);
  });

  test.each([
    ["(a + b * x) / (1 + c * x + d * x * x)", true],
    ["a * x / (b + x) + c * exp(-d * x)", false],
  ])("multiplies %s through by its denominator: %s", (model, expected) => {
    const problem = buildProblem(fitOf(model, four, [1.1, 3, 12, 0.1]).read(), { method: "auto" });
    expect(separableOf(problem)?.terms.at(-1)?.length !== 1).toBe(expected);
  });

  test("leaves a linear fit to plain least squares", () => {
    expect(separableOf(buildProblem(fitOf("c + a * x + k * x * x", DECAY, [1.1, 3, 12, 0.1]).read()))).toBeUndefined();
  });

  const objective = fitOf("c + a * exp(-k * x)", DECAY, [1.1, 3, 12, 0.1]).read();
  const problem = buildProblem(objective, { target: "js" });
  // The outputs of the shape are a grade and a value for φ_0 and φ_1, and then a grade and five terms for φ_2.
  test.each([
    ["data0", 0, "give the residuals"],
    ["shape0of0", 1, "give the residuals"],
    ["shape0of0", 9, "enclose the derivatives"],
  ])("notices a fault in %s, output %i", (name, output, claim) => {
    const link = (memory: Float64Array) => {
      const kernels = (problem.code as { link }).link(memory);
      const faulty: Kernel = (a, outA, b, outB) => {
        kernels[name](a, outA, b, outB);
        for (const at of [outA, outB]) for (const end of [0, 1]) memory[at + 2 * output + end] *= 1.5;
      };
      return { ...kernels, [name]: faulty };
    };
    expect(validate(problem, objective, wasmCode)).toBeUndefined();
    expect(validate({ ...problem, code: { link } }, objective, wasmCode)).toContain(claim);
  });
});

describe("a fit", () => {
  const wide = (truth: number): Variables[string] => [truth, -100, 100];
  const rate = (truth: number): Variables[string] => [truth, 0.1, 30];
  test.each<[string, string, Variables, number[], number]>([
    [
      "of three decays",
      "a * exp(-k * x) + b * exp(-l * x) + c * exp(-m * x)",
      { a: [0.2, 0.01, 1], b: [1, 0.1, 10], c: [2, 0.2, 20], k: rate(0.9), l: rate(2.5), m: rate(6) },
      [0, 1.5, 20, 1e-4],
      3000,
    ],
    [
      "with poles among its data",
      "(a + b * x + c * x * x) / (1 + d * x + e * x * x)",
      { a: wide(1), b: wide(2), c: wide(0.5), d: [-0.3, -10, 10], e: [0.2, -10, 10] },
      [-3, 5, 30, 0.05],
      100,
    ],
    [
      "with a frequency",
      "c + exp(-k * x) * (a * sin(w * x) + b * cos(w * x))",
      { c: wide(0.2), a: wide(2), b: wide(1), k: [0.3, 0, 3], w: [4, 0.1, 10] },
      [0, 10, 40, 0.05],
      500,
    ],
    [
      "with a kink",
      "a + b * x + c * max(0, x - k)",
      { a: wide(1), b: wide(0.5), c: wide(-1), k: [4.2, 0, 10] },
      [0, 10, 30, 0.1],
      100,
    ],
    ["on a table long enough to be sampled", "c + a * exp(-k * x)", DECAY, [0, 8, 1100, 0.02], 50],
  ])("%s is proved in few boxes", (_, model, variables, data, maxBoxes) => {
    const { read, f, truth } = fitOf(model, variables, data);
    const { status, optimum, point } = minimize(buildProblem(read(), { method: "auto" }), {
      maxBoxes,
      tolerance: 0,
      valueOnly: true,
    });
    expect(status).toBe("solved");
    expect(optimum[1]).toBeLessThan(f(...truth));
    expect(f(...(point as number[])) / optimum[0]).toBeCloseTo(1, 7);
  });

  const { read, rows, bounds } = fitOf("c + a * exp(-k * x)", DECAY, [0, 8, 20, 0.02]);
  const problem = buildProblem(read());
  const agree = (a, b) => {
    expect([a.status, b.status]).toEqual(["solved", "solved"]);
    expect(Math.max(a.optimum[0], b.optimum[0])).toBeLessThanOrEqual(Math.min(a.optimum[1], b.optimum[1]));
  };

  test("has the same answer without variable projection, in more boxes", () => {
    const [ours, plain] = [minimize(problem), minimizeInPage(problem)];
    agree(ours, plain);
    expect(ours.optimizers?.map(({ unique }) => unique)).toEqual([true]);
    expect(ours.stats.boxes).toBeLessThan(plain.stats.boxes);
  });

  test("may have its data given at run time", () => {
    const source = "(c, a, k, x, y) => x.reduce((all, t, i) => all + (c + a * Math.exp(-k * t) - y[i]) ** 2, 0)";
    const parameters = { x: rows.map(() => [0, 10]), y: rows.map(() => [-10, 10]) };
    const given = buildProblem(readFunction(source, { bounds, parameters }).objective);
    const result = minimize(given, { parameters: { x: rows.map(([x]) => x), y: rows.map(([, y]) => y) } });
    agree(result, minimize(problem));
    expect(result.stats.boxes).toBeLessThan(40);
  });

  test("is expanded only as far as a long sum in its model has true derivatives", () => {
    // The third derivative of lgamma is only enclosed. The residuals vanish at t = 1/16 and a = 1.
    const source = `(t, a) => {
      let s = 0;
      for (let i = 1; i <= 1000; i++) s += lgamma(t + i / 2 ** 24);
      let planted = 0;
      for (let i = 1; i <= 1000; i++) planted += lgamma(1 / 16 + i / 2 ** 24);
      return [-3, -2, 2, 3, 4, 5].reduce((all, x) => all + (s + a * x - (planted + x)) ** 2, 0);
    }`;
    const summed = buildProblem(readExpression(source, { bounds: "t=0.0625..0.0825, a=-5..5" }).objective, {
      method: "auto",
    });
    expect(separableOf(summed)?.terms[0].at(-1)).toEqual([0, 0, 0]);
    const { optimum, optimizers } = minimize(summed);
    expect([optimum[0], optimizers?.[0].box[0][0]]).toEqual([0, 1 / 16]);
  });

  test("may have constraints", () => {
    const tied = buildProblem(
      fitOf("c + a * exp(-k * x)", DECAY, [0, 8, 20, 0.02], { subjectTo: "a + c <= 2.4" }).read(),
    );
    expect(separableOf(tied)).toBeDefined();
    agree(minimize(tied), minimizeInPage(tied));
  });
});

test("a side whose middle is a turning point in every row is still cut", async () => {
  // The times are whole tenths, so at w = 20π no row has a slope in w. The best fit has an alias on each side of that.
  const t = [0, 0.3, 0.5, 0.9, 1.2, 1.4, 1.9, 2.3, 2.6, 3.1, 3.5, 4];
  const y = [12.8, -6.1, -8.7, 8.0, -6.0, -4.9, 1.5, -2.3, 4.4, -3.0, 2.7, -1.9];
  const options = { bounds: "a=0..50,k=0..5,w=0..80", maxBoxes: 1000, threads: 1 };
  const { status, optimizers } = await fitTable({ t, y }, "y = a * exp(-k * t) * cos(w * t)", options);
  expect([status, optimizers.length]).toEqual(["solved", 3]);
});
