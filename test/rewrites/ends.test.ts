/** Singular ends: what is solved, what is honestly not, and the enclosures against MPFR very near the ends. */
import { expect, test } from "vitest";
import { withSingularEnds } from "../../compiler/analysis/ends/ends.js";
import { hasPolesOnBoundsOnly } from "../../compiler/analysis/ends/faces.js";
import { build } from "../../compiler/driver/build.js";
import { wasmCode } from "../../compiler/driver/targets.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { Graph } from "../../compiler/graph/graph.js";
import { sin } from "../../compiler/graph/ops/trigonometric.js";
import { ENDS } from "../../compiler/tuning.js";
import { minimize } from "../../runtime/index.js";
import { FORMAT } from "../../runtime/module/problem.js";
import { Random } from "../functions/doubles.js";
import { caller, randomPoint, thin } from "../kernels/checks.js";
import { boundsText, objectiveOf, SEED, scaled, valueOfTerm } from "../kernels/terms.js";
import { isValue } from "../oracle/mpfr.js";
import { AIMS, generate } from "./generator.js";

const { E, LN2, log, sqrt } = Math;
const [LINE, RAY] = ["-Infinity..Infinity", "0..Infinity"];

function problemOf(text: string, bounds: string, more = {}) {
  const { problem, warnings } = build(readExpression(text, { bounds, ...more }).objective, { method: "auto" });
  expect(warnings).toEqual([]);
  return problem;
}

function expectSolved({ status, optimum }, value: number) {
  expect(status).toBe("solved");
  expect(optimum[0]).toBeLessThanOrEqual(value + 1e-14);
  expect(optimum[1]).toBeGreaterThanOrEqual(value - 1e-14);
}

test.each([
  ["x ** 1.5 * log(x) ** 3", "0..2", -8 / E ** 3],
  ["x * log(x / y) + y", "x=0..3,y=0..3", 0],
  ["-(x ** (1 / x))", RAY, -(E ** (1 / E))],
  ["log(1 - p) + 0.2 / (1 - p)", "0..1", 1 + log(0.2)],
  ["log(s) + ((1 - m) ** 2 + (3 - m) ** 2) / (4 * s * s)", `m=${LINE},s=${RAY}`, 0.5],
  ["(x ** 3 - x) / (x * x - 3 * x + 2)", "0..1.5", -7.5],
  ["sin(x) / (x - PI)", "2..4", -1],
  ["1 / sin(x) ** 2 - 1 / x ** 2", "-1..1", 1 / 3],
  ["x * x * y / (x * x + y * y) + x * x + y * y", "-1..1", -1 / 27],
  ["-exp(x) / (1 + exp(x)) ** 2", "-1000..1000", -0.25],
  ["log(exp(x) + exp(2 * x)) - 1.5 * x", LINE, LN2],
  ["x / log(x)", "1..Infinity", E],
  ["lgamma(x + 1) - lgamma(x) + 1 / x", RAY, 1],
  ["hypot(x, 1) - x / 2", LINE, sqrt(0.75)],
  ["x * exp(-x * x - y * y)", LINE, -1 / sqrt(2 * E)],
  ["(x - y) ** 2 + x * x - log(1 + y * y)", LINE, 0.5 - LN2],
  ["1 / log(x) - 1 / (x - 1)", "0..2", 1 / LN2 - 1],
  ["(log10(x) - 1) / (x - 10)", "1..100", 1 / 90],
  ["((1 + x) ** 1.5 - 1 - 1.5 * x) / x ** 2", "-1..3", 5 / 18],
  ["((1 + x) ** (1 / x) - E) / x", "-0.5..1", 2 * E - 8],
  ["(tanh(x) + asinh(x) - 2 * x) / x ** 3", "-1..1", -0.5],
  ["(x * x - 1) * log1p(-x) ** 2 / (x + 1)", "0..1", -4 / E ** 2],
  ["(x - PI / 2) * tan(x)", "1..2", -1],
  ["x * (PI - x) / sin(x)", "0..PI", Math.PI ** 2 / 4],
  ["x * (atan(x) - PI / 2)", RAY, -1],
  ["acosh(x) + asinh(x) - 2 * log(x)", "1..Infinity", Math.asinh(1)],
  ["x ** 4 - 4 * x ** 3 + 4 * x * x - 1", "-1e300..1e300", -1],
  ["1 / x ** 12 - 2 / x ** 6", "1e-60..10", -1],
  ["x ** -12 - 2 * x ** -6", "1e-60..1e60", -1],
  ["x * log(x / y) + y * log(y / x) + (x - 1) ** 2", "0..2", 0],
  ["(x * x - 1) * log((x * x - 1) / y) + y * y", "x=-3..3,y=0..2", -0.25 / E ** 2],
  ["-x * erfc(x)", RAY, -0.240375586831011],
])("%s on %s is solved", (text, bounds, minimum) => {
  // About half are maximized, as their negatives.
  const options = { valueOnly: true, maxBoxes: 3000 };
  const isUpward = text.length % 2 === 0;
  const result = minimize(problemOf(isUpward ? `-(${text})` : text, bounds), { ...options, maximize: isUpward });
  expectSolved(result, isUpward ? -minimum : minimum);
});

test("a constraint may have a singular end", () => {
  const problem = problemOf("y", "x=0..2,y=-1..1", { subjectTo: "x * x * log(x) <= y" });
  expectSolved(minimize(problem, { maxBoxes: 300 }), -0.5 / E);
});

test("a parameter may place a hole, or weigh a pole with either sign", () => {
  const objectiveWith = (text: string) => problemOf(text, "x=0..4", { parameters: { a: [-1, 3] } });
  const [hole, pole] = ["-sin(x - a) / (x - a)", "a / x + log(x)"].map(objectiveWith);
  const solve = (problem, a: number) => minimize(problem, { parameters: { a }, valueOnly: true, maxBoxes: 300 });
  expectSolved(solve(hole, 1.7), -1);
  expectSolved(solve(pole, 2), 1 + LN2);
  for (const a of [0, -1e-9]) expect(solve(pole, a).optimum[0]).toBe(-Infinity);
});

test.each([
  ["log(x) - x", RAY],
  ["1 / x - 1e-30 / x ** 2", "0..1"],
  ["x * log(x) - 1e-9 * log(-log(x))", "0..0.5"],
  ["log(s) + (1 - m) ** 2 / s ** 2", "m=-3..3,s=0..3"],
  ["x ** 4 + y ** 4 - 2.001 * x * x * y * y", LINE],
  ["(sin(x) + 1e-30) / x", "-1..1"],
  ["x / (x * x - 2e-38)", "1e-20..1e-18"],
])("%s on %s has no lower bound", (text, bounds) => {
  const { status, optimum } = minimize(problemOf(text, bounds), { maxBoxes: 500 });
  expect([status, optimum[0]]).toEqual(["stopped", -Infinity]);
});

test.each([
  ["x * x * log(x) + sin(x) / x", "0.001..5"],
  ["exp(2 * x) - 2 * exp(x) * y", "-200..200"],
  ["1 / x + x * x - log(y) + exp(y)", "x=0..Infinity,y=0..1"],
])("%s on %s has no singular end, and is left as it is", (text, bounds) => {
  const { graph, root } = readExpression(text, { bounds }).objective;
  expect(withSingularEnds(graph, root) === root).toBe(true);
});

test("a series that is far too long for the budget is given up early", () => {
  const g = new Graph();
  const [a, b] = [g.variable(0, 0, 2), g.variable(1, 0, 1)];
  let [y, sum] = [g.number(0.5), g.zero];
  for (let step = 0; step < 5000; step++) {
    const rate = g.sub(g.mul(g.mul(a, y), g.sub(g.one, y)), g.mul(b, g.apply(sin, [y])));
    y = g.add(y, g.mul(g.number(2 ** -4), rate));
    sum = g.add(sum, g.powi(g.sub(y, g.one), 2));
  }
  const before = g.size;
  expect(withSingularEnds(g, sum) === sum).toBe(true);
  expect(g.size - before).toBeGreaterThan(ENDS.sample);
  expect(g.size - before).toBeLessThan(20 * ENDS.sample);
});

test.each([
  ["log(x) * y + 1 / (x * (2 - x) ** 2)", true],
  ["log(x + 1) * y", false],
  ["1 / (x - 1) + log(x)", false],
  ["log(x + y)", false],
  ["log(x) + sqrt(y)", false],
  ["log(x) + abs(y - 1)", false],
])("%s is smooth but for poles on the bounds: %s", (text, expected) => {
  const { graph, root } = readExpression(text, { bounds: "0..2" }).objective;
  expect(hasPolesOnBoundsOnly(graph, root)).toBe(expected);
});

test("poles on the bounds of many variables cost few boxes, and an infimum at one is kept", () => {
  const x = Array.from({ length: 10 }, (_, i) => `x${i}`);
  const walls = x.map((t) => `log(${t} - 2) ** 2 + log(10 - ${t}) ** 2`).join(" + ");
  const paviani = problemOf(`${walls} - 10000 * (${x.join(" * ")}) ** 0.2`, "2..10");
  expect(minimize(paviani, { valueOnly: true, maxBoxes: 100 }).status).toBe("solved");
  const approached = problemOf("(y - 1) ** 2 - (1 + y) / log(x) + x * y", "x=0..0.5,y=0..2");
  expect(minimize(approached, { maxBoxes: 500 }).optimum[0]).toBeLessThanOrEqual(0);
});

/** A value within the bounds that is very near one of them or a hole, or very far out; and that end. */
function nearAnEnd(random: Random, [lo, hi]: number[]): number[] {
  const end = random.pick([lo, hi, 0, 0, 1, -0.5].filter((x) => lo <= x && x <= hi));
  const size = (1 + random.below(1000) / 1000) * 2 ** random.below(random.pick([4, 12, 50, 50, 400]));
  const x = Number.isFinite(end) ? end + random.pick([-1, 1]) / size : Math.sign(end) * size;
  return [Math.min(Math.max(x, lo), hi), end];
}

test.each(["holes", "scales", "far ends", "entropy"])("a series encloses f very near its ends, on %s", (aim) => {
  let checked = 0;
  for (let round = 0; round < scaled(15); round++) {
    const random = new Random(SEED * 1000 + round);
    const { f, bounds } = generate(random, AIMS[aim]);
    const objective = objectiveOf(f, bounds);
    const tight = objective && withSingularEnds(objective.graph, objective.root);
    if (tight === objective?.root) continue;
    const call = caller({ format: FORMAT, code: wasmCode([{ name: "tight", outputs: [tight] }]) }, 64);
    const inner = objective.variables.map((variable) => variable.inner);
    for (let k = 0; k < 20 && inner.every(([lo, hi]) => lo <= hi); k++) {
      const ordinary = randomPoint(random, inner);
      const pairs = inner.map((side, i) => (random.below(4) ? nearAnEnd(random, side) : [ordinary[i], ordinary[i]]));
      const point = pairs.map(([x]) => x);
      const value = valueOfTerm(f, point);
      if (!isValue(value)) continue;
      checked++;
      for (const box of [thin(point), pairs.map((pair) => pair.toSorted((a, b) => a - b)), inner]) {
        const [[lo, hi]] = call("tight", box, 1);
        const where = `${f.text} on ${boundsText(bounds)} is ${value.near} at ${point}, but [${lo}, ${hi}] on ${box}`;
        expect(lo <= value.lo && value.hi <= hi, where).toBe(true);
      }
    }
  }
  expect(checked).toBeGreaterThan(scaled(15));
  if (process.env.FUZZ_SCALE) console.log(`${aim}: ${checked} points`);
});

test.each(["0..1e-20", "0..1e-300"])("a pole is found on %s, where no simple fraction lies beside it", (bounds) => {
  const { optimum } = minimize(problemOf("cos(x) / sin(x) + x", bounds));
  const least = 1 / Number(bounds.slice(3));
  for (const end of optimum) expect(end / least).toBeCloseTo(1, 6);
});
