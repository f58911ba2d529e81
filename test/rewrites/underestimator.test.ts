/** The linear underestimator: its kernel against MPFR for every operation, which models get one, and what it saves. */
import { expect, test } from "vitest";
import { kernelFunction } from "../../compiler/analysis/kernels.js";
import { planUnderestimator } from "../../compiler/analysis/underestimator/kernel.js";
import { wasmCode } from "../../compiler/driver/targets.js";
import { Graph } from "../../compiler/graph/graph.js";
import { abs } from "../../compiler/graph/ops/piecewise.js";
import { sumOf } from "../../compiler/graph/sums.js";
import { compile } from "../../compiler/index.js";
import { magnitude, product } from "../../compiler/interval/arithmetic.js";
import { thin } from "../../compiler/interval/rounding.js";
import { resolveOptions } from "../../runtime/options.js";
import { Run } from "../../runtime/run.js";
import { linearUnderestimator } from "../../runtime/search/bounds/underestimator.js";
import { SEQUENCE } from "../../runtime/search/sequence.js";
import { Random } from "../functions/doubles.js";
import { boxAround, caller, randomPoint } from "../kernels/checks.js";
import { boundsText, objectiveOf, SEED, scaled, valueOfTerm } from "../kernels/terms.js";
import { isValue } from "../oracle/mpfr.js";
import { AIMS, generate } from "./generator.js";

test("for f and -f, the kernel keeps each point that is as low as its target, and its bound is below it", () => {
  const random = new Random(SEED + 14);
  let [tried, narrowed] = [0, 0];
  for (let round = 0; round < scaled(50); round++) {
    const { f, bounds } = generate(random, { ...AIMS["opposed uses"], isOpen: round % 4 === 0 || undefined });
    const objective = objectiveOf(f, bounds);
    if (objective === undefined) continue;
    const [root, variables] = [kernelFunction(objective), objective.variables.map(({ node }) => node)];
    const outputs = planUnderestimator(objective.graph, root, root, variables);
    if (outputs === undefined) continue;
    const call = caller({ format: 1, code: wasmCode([{ name: "underestimate", outputs }]) });
    const sides = variables.map(({ range }) => [range.lo, range.hi]);
    for (let k = 0; k < 8; k++) {
      const point = randomPoint(random, sides);
      const value = valueOfTerm(f, point);
      for (let j = 0; j < 16 && isValue(value); j++) {
        const [box, sign] = [boxAround(random, point, sides), j % 2 === 0 ? 1 : -1];
        const most = sign > 0 ? value.hi : -value.lo;
        const kept = call("underestimate", [...box, [sign, sign], [-Infinity, most]], 6);
        const holds = point.every((x, i) => kept[i][0] <= x && x <= kept[i][1]) && kept[5][0] <= most;
        expect(holds, `${sign} · (${f.text}) on ${boundsText(bounds)}, at ${point} in ${box.join(" ")}`).toBe(true);
        tried++;
        if (box.some(([lo, hi], i) => lo < kept[i][0] || kept[i][1] < hi)) narrowed++;
      }
    }
  }
  expect(tried).toBeGreaterThan(scaled(2000));
  expect(narrowed).toBeGreaterThan(tried / 5);
});

const RING = "a * b + b * c + c * d + d * e + e * a";

/** The bound of sign · f on all of the bounds. */
const boundOn = (problem, sign = 1) =>
  caller(problem)("underestimate0", [...problem.bounds, [sign, sign], [-Infinity, Infinity]], 6)[5][0];

test.each([
  ["each use of a variable rises with it", `exp(a * c) + ${RING}`],
  ["there are few variables", "a * b * c - a * c * d - b * d + a * d"],
  ["the terms form a chain", "a * b - b * c + c * d - d * e"],
  ["a few terms have all the variables", "sin(a + b + c + d + e) - a * b * c * d * e"],
  ["the uses are all within a branch", `a < b ? ${RING} - a * c : exp(${RING})`],
])("there is no kernel where %s", async (_, text) => {
  const { structure } = await compile(text, { bounds: [1, 2] });
  expect(structure.models[0].costs.underestimate).toBeUndefined();
});

test.each([
  ["planes of products", `${RING} - a - b - c - d - e`, 1, 0],
  ["a tangent that cancels the other slopes", `${RING} + 2 * a ** 2 - 8 * a`, 1, -1.5],
  ["a chord", `${RING} + sqrt(3 * a - 2) - 3 * a + 0.5`, 1, 3.5],
  ["a least slope", `${RING} - 2.2 * a - b - c - d - e + sin(3 * a - 4.5)`, 1, -1.2 - Math.sin(1.5)],
  ["planes for -f", `${RING} - a - b - c - d - e`, -1, -10],
])("the bound is the least value, by %s", async (_, text, sign, least) => {
  expect(boundOn(await compile(text, { bounds: [1, 2] }), sign)).toBeCloseTo(least, 10);
});

const names = [..."abcde"];
const TANGLE = names
  .map((x, i) => {
    const [y, z, w] = [1, 2, 3].map((k) => names[(i + k) % 5]);
    return `cos(${1 + i / 4} * (${x} - ${z}) * ${w} + ${i}) * (1 + ${y} / 9) + 0.03 * ${x} ** 2`;
  })
  .join(" + ");

test.each([1, -1])("a long search for the least of %d · f takes a fraction of the boxes", async (sign) => {
  const problem = await compile(`${sign} * (${TANGLE})`, { bounds: [-3, 3] });
  const [result, without] = [SEQUENCE, SEQUENCE.filter((each) => each !== linearUnderestimator)].map((contractors) => {
    const run = new Run(problem, resolveOptions({ maximize: sign < 0, valueOnly: true }), undefined, { contractors });
    run.advance(Infinity);
    return run.result();
  });
  expect(result.status).toBe("solved");
  expect(result.optimum[0]).toBeCloseTo(without.optimum[0], 7);
  expect(result.stats.boxes).toBeLessThan(without.stats.boxes / 3);
});

test("a weight that is a parameter may have either sign", async () => {
  const problem = await compile(`${RING} + k * a ** 2 - 8 * a`, { bounds: [1, 2], parameters: { k: [-2, 2] } });
  expect([2, -1].map((k) => boundOn(problem.bind({ k })))).toEqual([expect.closeTo(-1.5, 10), expect.closeTo(-13, 10)]);
});

test("both targets give the same bits", async () => {
  const text = `${RING} - exp(a / c) + sin(d - b) - sqrt(e)`;
  const [wasm, js] = await Promise.all(["wasm", "js"].map((target) => compile(text, { bounds: [1, 2], target })));
  expect([boundOn(js), boundOn(js, -1)]).toEqual([boundOn(wasm), boundOn(wasm, -1)]);
});

test("an operand that passes the largest double gets no chord, which would end there", () => {
  // Each convex operation in the library overflows at the largest double, which hides the fault. |u| / 4 does not.
  const g = new Graph();
  const quarter = {
    ...abs,
    name: "quarter",
    traits: ["function"],
    enclose: ([u]) => product(thin(0.25), magnitude(u)),
    derivative: (_, node) => g.mul(g.number(0.25), abs.derivative(g, node, 0)),
  };
  const x = [2, 2, 2, 2, 2, 1e200].map((hi, i) => g.variable(i, 1, hi));
  const ring = x.slice(0, 5).map((each, i) => g.mul(each, x[(i + 1) % 5]));
  const fall = g.apply(quarter, [g.sub(g.mul(g.number(1e200), x[5]), g.mul(g.number(1e200), x[0]))]);
  const f = g.sub(sumOf(g, ring), g.add(g.mul(x[0], x[2]), g.mul(g.number(1e-200), fall)));
  const code = wasmCode([{ name: "underestimate", outputs: planUnderestimator(g, f, f, x) }]);
  const box = x.map(({ range }) => [range.lo, range.hi]);
  const [bound] = caller({ format: 1, code })("underestimate", [...box, [1, 1], [-Infinity, Infinity]], 7)[6];
  expect(bound).toBeLessThan(-0.24e200);
});
