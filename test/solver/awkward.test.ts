import { describe, expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { maximize, maximizeAsync, minimize } from "../../runtime/index.js";
import { evaluators } from "../../runtime/module/evaluators.js";

const LINE = "-Infinity..Infinity";
const problemOf = (text: string, bounds: string) => buildProblem(readExpression(text, { bounds }).objective);

/** Each of these defeats the natural and mean-value forms. Its negative is maximized too. */
const CASES: [what: string, text: string, bounds: string, minimum: number][] = [
  ["a slanted kink", "abs(x + y + z - 1) + x * x + y * y + z * z", "-2..2", 1 / 3],
  ["a curved kink", "max(x * x + y * y + z * z, (x - 1) ** 2 + (y - 1) ** 2 + (z - 1) ** 2)", "-2..2", 0.75],
  ["the edge of a guard", "x * x + y * y + z * z <= 1 ? x + y + z : NaN", "-2..2", -Math.sqrt(3)],
  ["0 / 0", "-sin(x) / x", "-10..10", -1],
  ["0 / 0 twice over", "(cos(x) - 1) / x ** 2", "0..3", -0.5],
  ["0 ** 0", "x ** x", "0..2", Math.exp(-1 / Math.E)],
  ["0 × ∞ at a bound", "2 * x * log2(x / 4)", "0..4", -8 / Math.E / Math.LN2],
  ["∞ / ∞", "x / (1 + x * x)", LINE, -0.5],
  ["∞ × 0 far out", "-(x ** 2) * exp(-x / 2)", "0..Infinity", -16 * Math.exp(-2)],
  ["∞ - ∞ with a cross term", "x ** 4 + y ** 4 - 4 * x * y", LINE, -2],
  ["∞ - ∞ at a pole", "1 / x ** 12 - 2 / x ** 6", "0..3", -1],
  ["convexity with a fixed variable", "x * x + y * y + x * y * z - 3 * x", `x=${LINE},y=${LINE},z=1..1`, -3],
  ["a value that a step skips", "(round(x) - 2.3) ** 2 + (round(y) - x) ** 2", "-5..5", 0.09],
  ["a value that a branch skips", "((x > 1 ? 3 : 2) - 2.3) ** 2", "-5..5", 0.09],
  ["a pole under a bounded function", "atan2(y / x, -1)", "x=-1..2,y=1..2", -0.75 * Math.PI],
];

describe.each([false, true])("maximize: %s", (upward) => {
  test.each(CASES)("%s", (_, text, bounds, minimum) => {
    const problem = problemOf(upward ? `-(${text})` : text, bounds);
    const { status, optimum } = minimize(problem, { maximize: upward, valueOnly: true, maxBoxes: 40000 });
    const expected = upward ? -minimum : minimum;
    expect(status).toBe("solved");
    expect(optimum[0]).toBeLessThanOrEqual(expected + 1e-14);
    expect(optimum[1]).toBeGreaterThanOrEqual(expected - 1e-14);
  });
});

test.each([
  ["a plateau", "floor(x) ** 2 + floor(y) ** 2", "-5..5"],
  ["a minimum that rounding hides", "(sin(x) - x) ** 2", "-10..11"],
])("%s is one box", (_, text, bounds) => {
  expect(minimize(problemOf(text, bounds)).optimizers).toHaveLength(1);
});

describe("a branch's derivative at its threshold", () => {
  const derivative = (text: string, at: number) => evaluators(problemOf(text, "-4..4")).dF[0]([[at, at]]);

  test.each([
    ["abs(x) <= 0.5 ? x * x / 2 : (abs(x) - 0.25) / 2", -0.5, [-0.5, -0.5]],
    ["x < 0 ? 0 : x > 1 ? 1 : x", 1, [0, 1]],
    ["x <= 3 ? (x - 2) ** 2 : 4 * log(x - 2) + 1", 3, [2, 4]],
  ])("is that of both sides where they meet: %s", (text, at, [lo, hi]) => {
    const [low, high] = derivative(text, at);
    expect(low <= lo && hi <= high).toBe(true);
    expect(high - low).toBeCloseTo(hi - lo, 12);
  });

  test.each([
    ["x < 1 ? x : x + 1e-30", 1],
    ["abs(x) < 1 ? x : 1", -1],
    ["x < 1 ? floor(x) : x", 1],
    ["x > 0 ? sqrt(x) : 0", 0],
  ])("is unbounded where they do not, or one is steep: %s", (text, at) => {
    expect(derivative(text, at)[1]).toBe(Infinity);
  });
});

test("a fraction of a bound can end exactly at the edge of a domain", () => {
  const { graph, root } = readExpression("acos(x / 3) + sqrt(1 - x * x / 9)", { bounds: "-3..3" }).objective;
  expect(graph.isTotal(root)).toBe(true);
});

test("a variable that meets all the others is ordered last, where the Hessian's factor stays sparse", () => {
  const terms = Array.from({ length: 300 }, (_, i) => `(x${i} - hub - 1) ** 2 + cos(x${i}) / 10`);
  const { variables, structure } = problemOf(`hub ** 2 + ${terms.join(" + ")}`, "-3..3");
  expect(structure?.parts.map((part) => variables[part.variables[300]])).toEqual(["hub"]);
  expect(structure?.models[0].hessian).toHaveLength(2 * 601);
});

test("an assumption that proves false leaves no lower bound that rests on it", () => {
  const result = minimize(problemOf("sin(3 * x) * y + y * y", "1..2"), { assumeInterior: true, maximize: true });
  expect(result).toMatchObject({ reason: "assumption", optimum: [expect.any(Number), Infinity] });
});

test.each(["auto", "csendes-ratz"] as const)("%s reports a fixed variable as it was written", (method) => {
  const { point } = minimize(problemOf("x * x + y + z", "x=-1..2,y=0.1..0.1,z=0.3..0.3"), { method });
  expect(point?.slice(1)).toEqual([0.1, 0.3]);
});

test("a sum of squares in separate parts has the lower bound 0", () => {
  expect(minimize(problemOf("x ** 4 + (y - 1) ** 2", "-1..2")).optimum[0]).toBe(0);
});

test("maximizeAsync finds what maximize does", async () => {
  const problem = problemOf("x * (3 - x)", "0..4");
  const { optimum, optimizers } = await maximizeAsync(problem, { threads: 1 });
  expect(optimum[0] <= 2.25 && 2.25 <= optimum[1]).toBe(true);
  expect(maximize(problem)).toMatchObject({ status: "solved", optimum, optimizers });
});

describe.each(["1..1 + 1e-20", "0.1..0.1 + 1e-20"])("a variable of %s is not taken for a fixed one", (side) => {
  const [least] = side.split("..");
  const options = { maxBoxes: 100 };

  test("where that would lose the minimum", () => {
    const problem = problemOf(`1e30 * (x - ${least}) * y + y * y`, `x=${side},y=${LINE}`);
    expect(minimize(problem, options).optimum[0]).toBeLessThanOrEqual(-2.5e19);
  });

  test.each([
    ["(x * y - 2.5) ** 2", []],
    ["(y - 2.5) ** 2 + 0 * x", []],
    ["0 * x * y", ["x * y === 2.5"]],
  ])("where %s %j has a continuum of minimizers", (text, subjectTo) => {
    const problem = buildProblem(readExpression(text, { bounds: `x=${side},y=0..30`, subjectTo }).objective);
    expect(minimize(problem, options).optimizers.map(({ unique }) => unique)).toEqual([false]);
  });
});
