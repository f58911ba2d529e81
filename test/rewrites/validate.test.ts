/** The check at compile time notices a small error in each kind of kernel. */
import { expect, test } from "vitest";
import { reachBranches } from "../../compiler/analysis/validate/branches.js";
import { Probe } from "../../compiler/analysis/validate/probe.js";
import { Sampler } from "../../compiler/analysis/validate/samples.js";
import { validate } from "../../compiler/analysis/validate/validate.js";
import { build } from "../../compiler/driver/build.js";
import { wasmCode } from "../../compiler/driver/targets.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { Grade } from "../../runtime/module/problem.js";

const RING = "sin(a * b) + b * c + c * d + d * g + g * h + h * k + k * a";
const CHAIN = "sqrt((a * b - 1) ** 2 + (b - sin(c)) ** 2 + 1)";
const SEAM = "(a > b ? a - b : 0) * c + a * a";
const STEP = "floor(a) * exp(b) + a / 100";

const TANGLE = "a * b * c - exp(c * d) / 999 + (e - a) ** 2 * sin(b + d) + a * d - b * e";

const WAVES = [..."abcdghk"].map((x, i, all) => `sin(${x} * ${all[(i + 1) % 7]} + ${all[(i + 3) % 7]})`).join(" + ");

const SMOOTH = "exp(a) + a * b + c / (b + 3)";
const GUARDED = "a + b > 1 ? NaN : a * b > 0.5 ? a : sin(a + b)";
const SUBJECT_TO = { [SMOOTH]: ["a * a + b * c <= 4", "a + b + c === 1"], [GUARDED]: ["a * a < 2 || a * b > 1"] };

function built(text: string) {
  const { objective } = readExpression(text, { bounds: "-2..3", subjectTo: SUBJECT_TO[text] });
  return { objective, problem: build(objective, { target: "js" }).problem };
}

/** Validates an objective's code, in which one output of one kernel has been changed. */
function withChange(text: string, name: string, output: number, change: (lo: number, hi: number) => number[]) {
  const { objective, problem } = built(text);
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
  [CHAIN, "curvature1of0", 1, shifted, "curvature1of0"],
  [RING, "link1of0", 0, shifted, "link0of0"],
  [WAVES, "minorant0", 0, shifted, "minorant0"],
  [TANGLE, "underestimate0", 2, halved, "underestimate0"],
  [TANGLE, "underestimate0", 5, shifted, "underestimate0"],
  [SEAM, "gradient", 0, shifted, "gradient"],
  [SEAM, "gradient", 2, shifted, "gradient"],
  [SEAM, "value", 0, shifted, "value"],
  [SEAM, "partial1", 0, shifted, "partial1"],
  [STEP, "gradient0", 2, (lo, hi) => (hi - lo < Infinity ? [lo, hi] : [-0.5, 0.5]), "gradient0"],
  [SMOOTH, "rows0", 0, shifted, "\\w+0"],
  [SMOOTH, "rows0", 2, shifted, "(rows|rowGradients|propagate)0"],
  [SMOOTH, "rows0", 3, () => [0, 0], "rows0"],
  [SMOOTH, "rowGradients0", 5, shifted, "rowGradients0"],
  [SMOOTH, "rowGradients0", 7, shifted, "rowGradients0"],
  [SMOOTH, "lagrangian0", 1, shifted, "lagrangian0"],
  [SMOOTH, "propagate0", 1, halved, "propagate0"],
  [SMOOTH, "propagate0", 3, shifted, "propagate0"],
  [SMOOTH, "propagate0", 5, shifted, "propagate0"],
  [SMOOTH, "propagate0", 6, () => [0, 0], "propagate0"],
  [SMOOTH, "lift0", 0, halved, "lift0"],
  [SMOOTH, "lift0", 4, shifted, "lift0"],
  [SMOOTH, "lift0", 8, shifted, "lift0"],
  [SMOOTH, "lift0", 11, shifted, "lift0"],
  [SMOOTH, "atoms0", 0, shifted, "atoms0"],
  [SMOOTH, "atoms0", 2, shifted, "atoms0"],
  [SMOOTH, "atoms0", 3, shifted, "atoms0"],
  [GUARDED, "hidden0", 0, (lo, hi) => [1 - hi, 1 - lo], "rows0"],
  [GUARDED, "domain0", 0, () => [0, 0], "\\w+"],
  [GUARDED, "domain0", 0, () => [Grade.SMOOTH, Grade.SMOOTH], "\\w+"],
  [GUARDED, "lift0", 5, shifted, "lift0"],
])("of %s, a change in %s, output %i, is noticed", (text, name, output, change, blamed) => {
  expect(withChange(text, name, output, (lo, hi) => [lo, hi])).toBeUndefined();
  expect(withChange(text, name, output, change)).toMatch(new RegExp(`the kernel ${blamed} does not`));
});

const negated = ({ coefficients }) => coefficients.splice(0, 2, -coefficients[1], -coefficients[0]);

test.each([
  ["a row's coefficient", SMOOTH, ({ forms }) => negated(forms[1])],
  ["an implied form's coefficient", SMOOTH, ({ forms, rows }) => negated(forms[rows.length])],
  ["an operand's coefficient", SMOOTH, ({ forms }) => negated(forms.at(-1))],
  ["a fraction", SMOOTH, ({ forms }) => forms[2].fractions.fill("2", 0, 1)],
  ["an inequality's relation", SMOOTH, ({ rows }) => Object.assign(rows[1], { relation: "=" })],
  ["an equation's relation", SMOOTH, ({ rows }) => Object.assign(rows[2], { relation: "<=" })],
  ["a row's variables", SMOOTH, ({ rows }) => rows[1].variables.reverse()],
  ["the Hessian's pattern", SMOOTH, (rows) => Object.assign(rows, { hessian: rows.hessian.with(2, 2) })],
  ["the equation of an implied form", SMOOTH, ({ implied }) => implied.fill(1)],
  ["an atom's kind", SMOOTH, ({ atoms }) => Object.assign(atoms[2], { kind: "product" })],
  ["an atom's curvature", SMOOTH, ({ atoms }) => Object.assign(atoms[0], { curvature: -1 })],
  ["an atom's power", SMOOTH, ({ atoms }) => Object.assign(atoms[3], { exact: 3 })],
  ["an operand's range", SMOOTH, ({ atoms }) => Object.assign(atoms[0], { ranges: [0, 1] })],
  ["a row's switch", GUARDED, ({ rows }) => Object.assign(rows[2], { when: [rows[2].when[0] ^ 1] })],
  ["a switch's bounds", GUARDED, ({ hidden }) => hidden[0].fill(0)],
  ["a choice's sides", GUARDED, ({ atoms: [, { operands }] }) => operands.push(...operands.splice(1, 1))],
])("a change in %s is noticed", (_, text, change) => {
  const { objective, problem } = built(text);
  const structure = structuredClone(problem.structure);
  expect(validate({ ...problem, structure }, objective, wasmCode)).toBeUndefined();
  change(structure.models[0].constraints);
  expect(validate({ ...problem, structure }, objective, wasmCode)).toMatch(/does not/);
});

test.each(["x + y <= 1", "x + y < 2 && x + y <= 1"])("a guard that makes one equation with %s passes", (subjectTo) => {
  const { objective } = readExpression("x + y >= 1 ? x * y : NaN", { bounds: "-2..3", subjectTo });
  const { problem, warnings } = build(objective);
  expect(problem.structure.models[0].constraints.rows.map(({ relation }) => relation)).toContain("=");
  expect(warnings).toEqual([]);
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
  const probeOf = (kernel) => new Probe(wasmCode([kernel]), 100);
  const points = reachBranches(graph, root, [sampler.point(true)], sampler, probeOf);
  expect(new Set(points.map(isRare))).toEqual(new Set([true, false]));
});
