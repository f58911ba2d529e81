/** What a result says of constraints, on problems whose answers are known in closed form. */
import { describe, expect, test } from "vitest";
import { compile } from "../../compiler/index.js";
import { minimize } from "../../runtime/node.js";
import { expectAnswer, has } from "../solver/answers.js";
import { atMost, exact } from "../solver/exact/fractions.js";

const circle = await compile("x + y", { bounds: "-2..2", subjectTo: ["x * x + y * y === 1", "x <= 1.5"] });

function expectOptimum(result, value, ...points) {
  expect(result.status).toBe("solved");
  expectAnswer(result, { minimum: value, minimizers: points });
}

test("an equation is exact: it changes sign on the feasible box", () => {
  const result = minimize(circle);
  expectOptimum(result, "-1.41421356237309504880", [-Math.SQRT1_2, -Math.SQRT1_2]);
  const [x, y] = result.feasibleBox;
  const [outer, inner] = [0, 1].map((end) => exact(x[end]).squared().plus(exact(y[end]).squared()));
  expect([atMost(inner, 1), atMost(1, outer)]).toEqual([true, true]);
  expect(result.constraints).toEqual([
    { name: "x * x + y * y === 1", active: true },
    { name: "x <= 1.5", active: false },
  ]);
});

test("a maximum is over the same points", () => {
  expectOptimum(minimize(circle, { maximize: true }), "1.41421356237309504880", [Math.SQRT1_2, Math.SQRT1_2]);
});

describe("the option bounds", () => {
  test("moves the optimum to its own bound, or leaves nothing", () => {
    expectOptimum(minimize(circle, { bounds: { x: [0, 2] } }), -1, [0, -1]);
    expect(minimize(circle, { bounds: { x: [0.75, 2], y: [0.75, 2] } }).status).toBe("empty");
  });

  test("takes the place of a bound that is no double", async () => {
    const problem = await compile("x + y", { bounds: "0.1..2", subjectTo: ["y === 3 * x"] });
    expectOptimum(minimize(problem), "0.4", ["0.1", "0.3"]);
    expectOptimum(minimize(problem, { bounds: { x: [0.25, 1] } }), 1, [0.25, 0.75]);
    // This double is above 1/10.
    const pinned = await compile("x + y", { bounds: "0.1..2", subjectTo: ["x + y === 0.2"] });
    expect(minimize(pinned, { bounds: { x: [0.1, 1] } }).feasibleBox).toBeNull();
  });

  test.each([
    ["0.3..1", 0.3, "0.9"],
    ["0..0.1", 0.1, "0.3"],
    ["0.1..0.1", 0.1, "0.3"],
  ])("fixes a variable of %s at its own bound %d", async (side, x, y) => {
    const problem = await compile("y", { bounds: `x=${side},y=0..2`, subjectTo: ["y === 3 * x"] });
    expectOptimum(minimize(problem, { bounds: { x: [x, x] } }), y, [x, y]);
  });

  test("leaves an integer its whole values", async () => {
    const problem = await compile("(n - 2.4) ** 2", { bounds: "0..9", integer: ["n"] });
    const result = minimize(problem, { bounds: { n: [2.2, 7.5] } });
    expectOptimum(result, "0.36", [3]);
    expect(result.optimizers[0].box).toEqual([[3, 3]]);
    expect(minimize(problem, { bounds: { n: [2.2, 2.8] } }).status).toBe("empty");
  });
});

test.each([
  ["an odd sum of even numbers", ["2 * x + 2 * y === 3"], ["x", "y"]],
  ["a strict inequality at a bound", ["x + y > 4"], []],
  ["a constraint that is defined nowhere", ["sqrt(x + y - 5) >= 0"], []],
  ["an equation and its negation", ["x === 1", "x !== 1", "y >= x"], ["x"]],
])("%s is proved infeasible", async (_, subjectTo, integer) => {
  const result = minimize(await compile("x * y", { bounds: "-2..2", subjectTo, integer }));
  expect(result).toMatchObject({ status: "empty", optimum: [Infinity, Infinity], point: null, feasibleBox: null });
});

test.each([
  "x + y === 1 ? x * x + y * y : 10",
  "x + y !== 1 ? 1e20 : x * x + y * y",
  "x * x + y * y + (x + y === 1 ? 0 : 1e6)",
  "x + y === 1 && x < 2 ? x * x + y * y : 10",
])("the penalty on an equation in %s is solved", async (f) => {
  expectOptimum(minimize(await compile(f, { bounds: "-2..3" }), { maxBoxes: 3000 }), 0.5, [0.5, 0.5]);
});

test("a tie in an objective's own steps is not blamed on constraints", async () => {
  const f = "Math.ceil(x + y + z) - Math.ceil(x + y + z + 1) + 1";
  const { reason, optimum } = minimize(await compile(f, { bounds: "-1..2" }), { maxBoxes: 30_000 });
  expect(reason).not.toBe("feasibility");
  expect(has(optimum, 0)).toBe(true);
});

test("a system's curve of solutions is covered, and no box of it is called unique", async () => {
  const problem = await compile(undefined, { bounds: "-1..1", subjectTo: ["x * x === y"] });
  const { optimum, optimizers } = minimize(problem, { maxBoxes: 500 });
  expect(optimum).toEqual([0, 0]);
  expect(optimizers.some(({ unique }) => unique)).toBe(false);
  for (const x of [-1, -0.5, 0, 0.75, 1])
    expect(optimizers.some(({ box }) => has(box[0], x) && has(box[1], x * x))).toBe(true);
});

describe("an equation that touches 0 at an irrational point, and does not cross it", async () => {
  const problem = await compile("x + y", { bounds: "0..3", subjectTo: ["sin(x) === 1", "y >= x - 5"] });

  test("keeps its lower bound, and is named as unproved", () => {
    const result = minimize(problem);
    expect(result).toMatchObject({ status: "stopped", reason: "feasibility", point: null, feasibleBox: null });
    expect(result.optimum[1]).toBe(Infinity);
    expect(result.optimum[0]).toBeLessThanOrEqual(Math.PI / 2);
    expect(result.optimum[0]).toBeGreaterThan(Math.PI / 2 - 1e-4);
    expect(result.constraints.map(({ unproved }) => unproved)).toEqual([true, undefined]);
    expect(result.optimizers.some(({ box }) => has(box[0], Math.PI / 2) && has(box[1], 0))).toBe(true);
  });

  test("is solved with a tolerance, which the result lists", () => {
    const result = minimize(problem, { equalityTolerance: 0.5 });
    expectOptimum(result, "0.52359877559829887308", [Math.PI / 6, 0]);
    expect(result.assumptions).toEqual(["each equation holds to within 0.5"]);
  });
});

test("the tolerance is on both sides of an equation as it was written, and not on inequalities", async () => {
  const problem = await compile("x + y", { bounds: "-9..9", subjectTo: ["4 * x === 8", "y >= 1", "y <= 1"] });
  expectOptimum(minimize(problem, { equalityTolerance: 0.5 }), 2.875, [1.875, 1]);
  expectOptimum(minimize(problem, { equalityTolerance: 0.5, maximize: true }), 3.125, [2.125, 1]);
  const disc = await compile("x + y", { bounds: "-2..2", subjectTo: ["x * x + y * y <= 2"] });
  const result = minimize(disc, { equalityTolerance: 0.5 });
  expectOptimum(result, -2, [-1, -1]);
  expect(result.assumptions).toBeUndefined();
});

test.each(["csendes-ratz", "prune", "bisect"] as const)("the method %s refuses constraints by name", async (method) => {
  const refusal = new RegExp(`method ${method} .* constraints`);
  for (const options of [{ subjectTo: ["x * x >= 2"] }, { integer: ["x"] }]) {
    const problem = await compile("x", { bounds: "0..2", ...options });
    expect(() => minimize(problem, { method })).toThrow(refusal);
  }
});
