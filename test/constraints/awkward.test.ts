/** Problems at the edges of the arguments for constraints: of the doubles, of the bounds and of the tolerances. */
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { compile } from "../../compiler/index.js";
import { minimize } from "../../runtime/node.js";
import { Rational } from "../../runtime/numeric/rational.js";
import { DENSE } from "../../runtime/tuning.js";
import { expectAnswer, has } from "../solver/answers.js";
import { atMost, exact } from "../solver/exact/fractions.js";

const maxBoxes = 2000;

describe("an integer whose bound is within rounding of a whole number", () => {
  const solve = async (f, bounds, options = {}) =>
    minimize(await compile(f, { bounds, integer: ["n"] }), { maxBoxes, ...options });

  test.each(["3 + 1e-20 * PI..3.5", "2.5..3 - 1e-20 * PI", "1e20 + 0.25..1e20 + 0.5"])(
    "has no point in %s",
    async (bounds) => {
      expect(await solve("n", bounds)).toMatchObject({ reason: "feasibility", point: null, feasibleBox: null });
    },
  );

  test("leaves both values open where the optimum is at that bound", async () => {
    const bounds = "log(8) / log(2)..log(512) / log(2)";
    expect(await solve("n", bounds)).toMatchObject({ reason: "precision", optimum: [3, 4] });
    expect(await solve("n", bounds, { maximize: true })).toMatchObject({ reason: "precision", optimum: [8, 9] });
    expect(await solve("(n - 7) ** 2", bounds)).toMatchObject({ status: "solved", point: [7] });
  });
});

test.each([
  [2 ** 53 - 1, 2 ** 53],
  [-(2 ** 53), 1 - 2 ** 53],
])("the integers %d and %d are told apart", async (lo, hi) => {
  const problem = await compile(`(n - (${lo})) * (${hi} - n) + x * x`, {
    bounds: `n=${lo}..${hi},x=-1..1`,
    subjectTo: [`x >= (n - (${lo})) / 2 - 0.75`],
    integer: ["n"],
  });
  const { status, stats, optimizers } = minimize(problem, { maxBoxes });
  expect([status, stats.boxes < 100]).toEqual(["solved", true]);
  for (const n of [lo, hi]) expect(optimizers.some(({ box }) => has(box[0], n) && has(box[1], 0))).toBe(true);
});

test("a constant near the largest double is not dropped from the relaxation's bound", async () => {
  const problem = await compile("x + y - 1.797693134862315e308", {
    bounds: "-1..1",
    subjectTo: ["x * x + y * y <= 1"],
  });
  expect(minimize(problem, { maxBoxes }).optimum[0]).toBeLessThan(-1.79e308);
});

test.each([1e-320, 1e-16, 1e-15])(
  "a tolerance of %d does not stand in the way of a proof",
  async (equalityTolerance) => {
    const problem = await compile("x + y", { bounds: "-2..2", subjectTo: ["x * x + y * y === 1"] });
    const { status, optimum } = minimize(problem, { equalityTolerance, maxBoxes });
    expect(status).toBe("solved");
    expect(optimum[1]).toBeCloseTo(-Math.SQRT2, 8);
  },
);

test("a point is found beside a plane that is ruled out", async () => {
  const problem = await compile("x + y + z", { bounds: "0..2", subjectTo: ["x !== y + z"] });
  const result = minimize(problem, { maxBoxes: 50 });
  expect(result.status).toBe("solved");
  expectAnswer(result, { minimum: 0, minimizers: [] });
});

describe("a step of a large problem stays valid when its dense algebra is cut short", async () => {
  const problem = await compile("-(a + 2 * b + 3 * c)", {
    bounds: "0..9",
    subjectTo: ["a * a + b * b + c * c <= 14", "a + b === c"],
  });

  test.each([{ work: 30 }, { columns: 1 }, { entries: 1 }])("by %o", (limits) => {
    const before = { ...DENSE };
    onTestFinished(() => void Object.assign(DENSE, before));
    Object.assign(DENSE, limits);
    const { optimum, optimizers } = minimize(problem, { maxBoxes: 300 });
    expect(has(optimum, -14)).toBe(true);
    expect(optimizers.some(({ box }) => [1, 2, 3].every((x, i) => has(box[i], x)))).toBe(true);
  });
});

test.each(["NaN", "1e6"])("beside a stated constraint, the best point is not where a guard gives %s", async (other) => {
  const f = `49 * y > 1 + x || 49 * y < 1 - x ? ${other} : x + n * y`;
  const problem = await compile(f, { bounds: "y=0..1,x=0..1,n=0..1", integer: ["n"] });
  const { status, point } = minimize(problem, { tolerance: 1e-8, maxBoxes });
  const [y, x] = point.map(exact);
  expect(status).toBe("solved");
  expect([atMost(y.times(49), x.plus(1)), atMost(1, y.times(49).plus(x))]).toEqual([true, true]);
});

test("an elimination in long fractions stops at the limit on work", async () => {
  const xs = Array.from({ length: 13 }, (_, i) => `x${i}`);
  const sums = xs
    .slice(2)
    .map((_, r) => xs.map((x, i) => `${Math.sin((r + 1) * (i + 1) ** 2).toFixed(12)} * ${x}`).join(" + "));
  const subjectTo = [...sums.map((sum) => `${sum} === 1`), `${sums[0]} + ${sums[1]} === 2`];
  const problem = await compile(xs.map((x) => `${x} ** 2`).join(" + "), { bounds: "-50..50", subjectTo });
  const [before, reductions] = [DENSE.work, vi.spyOn(Rational, "of")];
  onTestFinished(() => {
    Object.assign(DENSE, { work: before });
    reductions.mockRestore();
  });
  Object.assign(DENSE, { work: 2e6 });
  minimize(problem, { maxBoxes: 1 });
  const lengths = reductions.mock.results.map(({ value }) => value.bits);
  expect(Math.max(...lengths)).toBeGreaterThan(128);
  // The whole elimination has over 200,000 bits.
  expect(lengths.reduce((a, b) => a + b)).toBeLessThan(1e5);
});
