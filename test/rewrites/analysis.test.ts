import { describe, expect, test } from "vitest";
import { peel } from "../../compiler/analysis/separate.js";
import { UnivariateRanges } from "../../compiler/analysis/univariate.js";
import { buildProblem } from "../../compiler/driver/build.js";
import { wasmCode } from "../../compiler/driver/targets.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { Graph } from "../../compiler/graph/graph.js";
import { above } from "../../compiler/graph/ops/sets.js";
import { compile } from "../../compiler/index.js";
import { minimize } from "../../runtime/index.js";
import { evaluators } from "../../runtime/module/evaluators.js";
import { Grade, type Structure } from "../../runtime/module/problem.js";
import { caller } from "../kernels/checks.js";

const read = (text: string, bounds: string) => readExpression(text, { bounds }).objective;

describe("an outer function", () => {
  test.each([
    ["sqrt(x * x + y)", true],
    ["log(exp(x) + y)", true],
    ["1 / (x * x + y)", true],
    ["1 / exp(x * y)", true],
    ["3 * (x * y) + 1", false],
    ["(x + y) ** 2", false],
    ["sin(x * y)", false],
    ["log(x * y)", false],
    ["floor(x * y)", false],
    ["1 / (y / x)", false],
    ["atan2(y / x, -1)", false],
  ])("of %s is peeled: %s", (text, isPeeled) => {
    const { graph, root } = read(text, "x=-2..2,y=1..2");
    expect(peel(graph, root).outer !== undefined).toBe(isPeeled);
  });

  test("is not taken for monotone when its operand leaps over a pole", () => {
    const { optimum } = minimize(buildProblem(read("1 / (x > 0 ? x + 1 : x - 1)", "x=-1..2")));
    expect(optimum[0]).toBeLessThanOrEqual(-1);
    expect(optimum[1]).toBeCloseTo(-1, 7);
  });
});

test.each([0, 6000])("a guarded node is not taken for a function of one quantity, %i nodes later", (gap) => {
  const g = new Graph();
  const x = g.variable(0, -1, 1);
  const guarded = g.apply(above, [x, g.zero]);
  for (let k = 0; k < gap; k++) g.number(k);
  const root = g.sub(g.powi(guarded, 3), g.powi(x, 2));
  expect(new UnivariateRanges(g, wasmCode).tighten(root, 3) === root).toBe(true);
});

describe("a branch", () => {
  const slopeAcross = (text: string) =>
    evaluators(buildProblem(read(text, "x=-1..1"), { method: "csendes-ratz" })).gradient([[-0.5, 0.5]])[0];
  const many = Array.from({ length: 200 }, (_, k) => `sin(${k + 1} * x)`).join(" + ");

  test("whose sides meet has a bounded slope", () => {
    const [lo, hi] = slopeAcross("x > 0 ? x * x : -x");
    expect([lo, hi].map(Math.round)).toEqual([-1, 1]);
  });

  test("on a quantity that is folded 60 times is not solved case by case", () => {
    const folded = Array.from({ length: 60 }).reduce((t, _, k) => `abs(${t} - 1 / ${k + 2})`, "x");
    expect(slopeAcross(`${folded} < 0.01 ? x : 1`)).toEqual([-Infinity, Infinity]);
  });

  test.each([
    ["in sight", "x > 0 ? x * (1 / x + sin(x)) : 0"],
    ["deep in a side", `x > 0 ? x * (1 / x + ${many}) : 0`],
  ])("is a jump if its sides meet only by ignoring a pole %s", (_, text) => {
    expect(slopeAcross(text)).toEqual([-Infinity, Infinity]);
    const problem = buildProblem(read(text, "x=-1..1"));
    const [, [grade]] = caller(problem)("value", [[-0.5, 0.5]], 2);
    expect(grade).toBe(Grade.DEFINED);
  });
});

describe("the structure", () => {
  const structureOf = (text: string) =>
    buildProblem(read(text, "a=-1..2,b=-1..2,c=-1..2,d=-1..2"), { method: "auto" }).structure as Structure;

  test("has a part for each group of variables, and one model for equal parts", () => {
    const { parts, models } = structureOf("exp(sin(a * b) + sin(c * d))");
    expect(parts).toEqual([
      { model: 0, variables: [0, 1] },
      { model: 0, variables: [2, 3] },
    ]);
    expect(models.length).toBe(1);
  });

  test.each([
    ["a * b + b * c + c * d + sin(d)", 3],
    ["a * b + a * c + a * d", 3],
    ["a * b + b * c + c * d + d * a", undefined],
    ["a * b * c + c * d", undefined],
  ])("of %s has %s links", (text, count) => {
    expect(structureOf(text).models[0].links?.length).toBe(count);
  });

  const around = (n: number, ...steps: number[]) =>
    Array.from({ length: n }, (_, i) => `sin(${[0, ...steps].map((k) => `x${(7 * (i + k)) % n}`).join(" * ")})`).join(
      " + ",
    );

  test.each([
    ["a ring", around(9, 1), 9, 3],
    ["a ring of triples", around(15, 1, 2), 15, 5],
    ["a band", "a * b * c + b * c * d + c * d * g + d * g * h + g * h * k + a * b + sin(g)", 5, 3],
    ["a ring of four", around(4, 1), undefined, undefined],
    ["a ring of quadruples", around(20, 1, 2, 3), undefined, undefined],
  ])("of %s has a narrow decomposition, or none", (_, text, count, sides) => {
    const [{ links, decomposition }] = buildProblem(read(text, "-1..2"), { method: "auto" }).structure.models;
    const scopes = decomposition?.terms.map((term) => term.slice(0, -1)) ?? [];
    const sizes = decomposition?.order.toReversed().map((i) => {
      const met = new Set(scopes.filter((scope) => scope.includes(i)).flatMap((scope) => scope.splice(0)));
      scopes.push([...met].filter((j) => j !== i));
      return met.size;
    });
    expect([links, decomposition?.terms.length, sizes && Math.max(...sizes)]).toEqual([undefined, count, sides]);
  });

  test.each([
    ["(a - b) ** 2 + 3 * (a * b - 1) ** 4 - 5", { count: 2, offset: [-5, -5] }],
    ["(a - b) ** 2 - (a * b - 1) ** 2", undefined],
    ["(a - b) ** 2 + (a * b - 1) ** 3", undefined],
  ])("of %s has the squares %j", (text, squares) => {
    expect(structureOf(text).models[0].squares).toEqual(squares);
  });
});

test("a function of one quantity is enclosed in its exact range", () => {
  const problem = buildProblem(read("(x + y) ** 3 - 3 * (x + y)", "x=-2..2,y=-2..2"));
  const side = [-0.75, 0.75];
  const [[lo, hi]] = caller(problem)("value0", [side, side], 1);
  expect([lo <= -2, hi >= 2]).toEqual([true, true]);
  expect(hi - lo).toBeCloseTo(4, 12);
});

test.each(["3 / x ** 6", "3 * x ** -6"])("the derivative of %s is enclosed in its exact range", async (text) => {
  const { dF } = await compile(text, { bounds: "-4..4" });
  for (const sign of [1, -1]) {
    const ends = dF[0]([sign > 0 ? [1, 2] : [-2, -1]]).map((end) => -sign * end);
    expect(Math.min(...ends)).toBeLessThanOrEqual(18 / 128);
    expect(Math.max(...ends)).toBeGreaterThanOrEqual(18);
    expect(Math.max(...ends) - Math.min(...ends)).toBeCloseTo(18 - 18 / 128, 10);
  }
});
