/** The check at compile time notices a small error in each kind of kernel. */
import { expect, test } from "vitest";
import { reachBranches } from "../../compiler/analysis/validate/branches.js";
import { Sampler } from "../../compiler/analysis/validate/samples.js";
import { validate } from "../../compiler/analysis/validate/validate.js";
import { build, wasmCode } from "../../compiler/driver/build.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";

const CHAIN = "sqrt((a * b - 1) ** 2 + (b - sin(c)) ** 2 + 1)";
const SEAM = "(a > b ? a - b : 0) * c + a * a";
const STEP = "floor(a) * exp(b) + a / 100";

/** Validates an objective's code, in which one output of one kernel has been changed. */
function withChange(text: string, name: string, output: number, change: (lo: number, hi: number) => number[]) {
  const { objective } = readExpression(text, { bounds: "-2..3" });
  const { problem } = build(objective, { target: "js" });
  const link = (memory: Float64Array) => {
    const kernels = problem.code.link(memory);
    const changed = (inputA, outputA, inputB, outputB) => {
      kernels[name](inputA, outputA, inputB, outputB);
      for (const at of [outputA + 2 * output, outputB + 2 * output]) memory.set(change(memory[at], memory[at + 1]), at);
    };
    return { ...kernels, [name]: changed };
  };
  return validate({ ...problem, code: { link } }, objective, wasmCode);
}

const shifted = (lo: number, hi: number) => [lo + 0.01, hi + 0.01];
const halved = (lo: number, hi: number) => [lo, (lo + hi) / 2];

test.each([
  [CHAIN, "value0", 0, shifted, "value0"],
  [CHAIN, "value0", 0, halved, "value0"],
  [CHAIN, "value0", 1, () => [0, 0], "value0"],
  [CHAIN, "gradient0", 0, shifted, "outer"],
  [CHAIN, "gradient0", 3, shifted, "(gradient|stationary)0"],
  [CHAIN, "outer", 0, shifted, "outer"],
  [CHAIN, "hessian0", 1, shifted, "hessian0"],
  [CHAIN, "residuals0", 1, shifted, "residuals0"],
  [CHAIN, "jacobian0", 1, shifted, "jacobian0"],
  [CHAIN, "narrow0", 2, halved, "narrow0"],
  [CHAIN, "stationary0", 2, halved, "stationary0"],
  [CHAIN, "link1of0", 0, shifted, "link0of0"],
  [CHAIN, "link1of0", 3, shifted, "link1of0"],
  [SEAM, "gradient", 0, shifted, "gradient"],
  [SEAM, "gradient", 2, shifted, "gradient"],
  [SEAM, "value", 0, shifted, "value"],
  [SEAM, "partial1", 0, shifted, "partial1"],
  [STEP, "gradient0", 2, (lo, hi) => (hi - lo < Infinity ? [lo, hi] : [-0.5, 0.5]), "gradient0"],
])("of %s, a change in %s, output %i, is noticed", (text, name, output, change, blamed) => {
  expect(withChange(text, name, output, (lo, hi) => [lo, hi])).toBeUndefined();
  expect(withChange(text, name, output, change)).toMatch(new RegExp(`the kernel ${blamed} does not`));
});

test("a kernel that is merely wide passes", () => {
  expect(withChange(CHAIN, "hessian0", 1, () => [-Infinity, Infinity])).toBeUndefined();
  expect(withChange(CHAIN, "value0", 0, (lo, hi) => [lo - 1, hi + 1])).toBeUndefined();
});

const names = Array.from({ length: 20 }, (_, i) => `x${i}`);

test.each([
  ["a sum that is almost never so large", `${names.join(" + ")} > 55 ? x0 : x1`, (x) => x.reduce((a, b) => a + b) > 55],
  ["a small disc", "(x - 1) ** 2 + (y - 2) ** 2 < 0.01 ? x : y", ([x, y]) => Math.hypot(x - 1, y - 2) < 0.1],
  ["a conjunction", "x > 2.9 && y < -1.9 ? x : y", ([x, y]) => x > 2.9 && y < -1.9],
  ["a branch within another", "x > 2.9 ? (y < -1.9 ? x * y : x) : y", ([x, y]) => x > 2.9 && y < -1.9],
])("the points reach both sides of %s", (_, text, isRare) => {
  const { graph, root, variables } = readExpression(text, { bounds: "-2..3" }).objective;
  const sampler = new Sampler(variables.map(() => [-2, 3]));
  const points = reachBranches(graph, root, [sampler.point(true)], sampler, wasmCode);
  expect(new Set(points.map(isRare))).toEqual(new Set([true, false]));
});
