import { readFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "igoc";
import { ContradictionError, maximize, maximizeAsync, minimize, minimizeAsync, type Result } from "igoc/runtime";
import { describe, expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { Rational } from "../../runtime/numeric/rational.js";
import { resolveOptions } from "../../runtime/options.js";
import { Domain } from "../../runtime/search/domain.js";
import { Claims } from "../../runtime/search/verify/claims.js";
import { PlainFunction } from "../../runtime/search/verify/plain.js";
import { Proof } from "../../runtime/search/verify/proof.js";
import { meanValueBound } from "../../runtime/search/verify/unconstrained.js";
import { igoc, ROOT, scratch } from "../cli/harness.js";
import { Random } from "../functions/doubles.js";
import { plantedCase, SHAPE_NAMES, wildCase } from "../kernels/objectives.js";
import { objectiveOf, SEED, scaled } from "../kernels/terms.js";
import { mistranslated, problemOf } from "./support.js";

const verify = true;
const CAMEL = "4 * x ** 2 - 2.1 * x ** 4 + x ** 6 / 3 + x * y - 4 * y ** 2 + 4 * y ** 4";

/** Convex, and so quick to solve, but far too many variables for first-order tests. */
const TRID = Array.from({ length: 12 }, (_, i) => `(x${i} - 1) ** 2${i ? ` - x${i} * x${i - 1}` : ""}`).join(" + ");

describe("a right result is verified, and not changed", () => {
  test.each([
    ["two minimizers", CAMEL, "-2..2"],
    ["a corner that is no double", "x + y", "0.1..1"],
    ["a variable fixed at no double", "(x - y) ** 2 + y", "x=-5..5,y=0.1..0.1"],
    ["a plateau", "max(0, x - 0.3) + max(0, y - 0.7) + max(0, z - 0.1)", "0..1"],
    ["a continuum", "(x * x + y * y - 1) ** 2", "-2..2"],
    ["a flat minimum", "(x - 1) ** 4 + (x + y) ** 6", "-3..3"],
    ["a kink", "abs(x - 0.3) + abs(x + y)", "-1..1"],
    ["a jump", "floor(x) + (y - 0.2) ** 2", "0..3"],
    ["the end of a domain", "sqrt(x - 1) + y * y", "-2..2"],
    ["unbounded sides", "cosh(x - 1) + y * y", "-Infinity..Infinity"],
    ["no point", "log(x * x - x - 1)", "0..1"],
    ["a constant", "0 * x + 3", "0..1"],
    ["a tiny scale", "sin(3e15 * x) + x * 1e14", "0..1e-14"],
  ])("%s", async (_, expression, bounds) => {
    const problem = await compile(expression, { bounds });
    const { stats, ...result } = minimize(problem);
    expect(result).not.toHaveProperty("verified");
    expect(minimize(problem, { verify })).toMatchObject({ ...result, verified: true });
  });

  test.each(["auto", "csendes-ratz", "prune", "bisect"] as const)("under %s, either way", async (method) => {
    const problem = await problemOf("sin(3 * x) + x / 10", "x=-2..3");
    for (const solve of [minimize, maximize, minimizeAsync, maximizeAsync]) {
      for (const more of [{}, { valueOnly: true }, { bounds: { x: [0, 1] } }]) {
        expect(await solve(problem, { method, verify, ...more })).toMatchObject({ status: "solved", verified: true });
      }
    }
  });

  test.each(["wasm", "js"])("from a stored %s module of format 1", async (target) => {
    const { default: problem } = await import(join(ROOT, `test/fixtures/format-1/${target}.igoc.mjs`));
    expect(minimize(problem, { verify }).verified).toBe(true);
  });
});

describe("a wrong result, which the search cannot tell from a right one", () => {
  const WELL = "exp(-1e4 * ((x - 1.234) ** 2 + (y + 0.567) ** 2))";
  const [BOWL, BOUNDS] = ["x * x + y * y", "-2..3"];

  test.each([
    ["misses a narrow well", `${BOWL} - 2 * ${WELL}`, BOWL, /outside the m..imum's enclosure/],
    ["misses one that is barely deeper", "min(x * x, (x - 2.1) ** 2 - 1e-10)", "x * x", /outside the m..imum's/],
    ["misses a second minimizer", "x > 2 ? 0 : x * x", "x * x", /lies in no box/],
  ])("is refuted if it %s", async (_, written, analysed, message) => {
    for (const [solve, sign] of [
      [minimize, ""],
      [maximize, "-"],
    ] as const) {
      const problem = await mistranslated(`${sign}(${written})`, `${sign}(${analysed})`, BOUNDS);
      expect(solve(problem).status).toBe("solved");
      expect(() => solve(problem, { verify })).toThrow(ContradictionError);
      expect(() => solve(problem, { verify })).toThrow(message);
    }
  });

  test("is not verified if it misses a minimizer that only rounding hides", async () => {
    const problem = await mistranslated("1 + min(x * x, (x - 2.1) ** 2)", "1 + x * x", BOUNDS);
    expect(minimize(problem, { verify })).toMatchObject({ status: "solved", verified: false });
    expect(minimize(problem, { verify, valueOnly: true }).verified).toBe(true);
  });

  test("shows that an assumption is false", async () => {
    const problem = await problemOf("x * x - 10 * exp(50 * (x - 3))", "x=-1..3");
    const results = [false, true].map((verify) => minimize(problem, { assumeInterior: true, verify }));
    expect(results[0].status).toBe("solved");
    expect(results[1]).toMatchObject({ reason: "assumption", verified: false, optimizers: [] });
    expect(results[1].optimum[0]).toBe(-Infinity);
  });
});

describe("claims about (x - 1)² on [-2, 3], with no best point", () => {
  async function prove(optimum, side) {
    const [problem, settings] = [await problemOf("x * x - 2 * x + 1", "x=-2..3"), resolveOptions()];
    const result = { ...minimize(problem), point: null, optimum, optimizers: [{ box: [side] }] } as Result;
    const f = new PlainFunction(problem, Domain.of(problem, settings), false);
    const proof = new Proof(new Claims(f, result), settings);
    while (proof.step());
    return proof.conclude();
  }

  test("are proved if true", async () => expect(await prove([-1e-3, 1e-3], [1, 1])).toBe(true));

  test.each([
    ["the lower end", [1e-6, 1], [0, 2], /outside the minimum's enclosure/],
    ["the upper end", [-1, -1e-6], [0, 2], /never reaches/],
    ["the box", [-1, 1], [1.001, 2], /none of the boxes/],
  ])("are refuted if %s is false", (_, optimum, side, message) =>
    expect(prove(optimum, side)).rejects.toThrow(message),
  );
});

test("the mean-value bound is below the exact one, and near it", () => {
  const random = new Random(SEED);
  const exact = (x: number) => Rational.fromDouble(x);
  const draw = (count) =>
    Array.from({ length: count }, () => (random.below(2 ** 30) / 1e9 - 0.5) * 1.1 ** random.below(60)).sort(
      (a, b) => a - b,
    );
  for (let k = 0; k < scaled(2000); k++) {
    const [[lo, c, hi], partial, [atCentre]] = [draw(3), draw(2), k % 2 ? draw(1) : [0]];
    const bound = meanValueBound(atCentre, Float64Array.from(partial), Float64Array.of(lo, hi), Float64Array.of(c, c));
    const corners = partial.flatMap((d) =>
      [lo, hi].map((x) => exact(x).sub(exact(c)).mul(exact(d)).add(exact(atCentre))),
    );
    const isBelow = (x: number) => corners.every((corner) => exact(x).compare(corner) <= 0);
    if (!isBelow(bound) || isBelow(bound + 1e-9)) expect.fail(`${bound} for ${[atCentre, partial, lo, c, hi]}`);
  }
});

describe("a limit leaves the result as it is, but unverified", () => {
  test.each([{ maxBoxes: 500 }, { timeLimit: 0.3 }, { maxMemory: 0.1 }])("%o", async (limit) => {
    const result = minimize(await compile(TRID, { bounds: "-100..100" }), { verify, ...limit });
    expect(result).toMatchObject({ status: "solved", verified: false });
    if (limit.maxBoxes) expect(result.stats.boxes).toBe(limit.maxBoxes);
  });

  test("an abort", async () => {
    const controller = new AbortController();
    const onProgress = ({ stats }) => stats.boxes > 1000 && controller.abort();
    const problem = await compile(TRID, { bounds: "-100..100" });
    const result = await minimizeAsync(problem, { verify, signal: controller.signal, onProgress });
    expect(result).toMatchObject({ status: "solved", verified: false });
  });

  test("a point that the plain F cannot resolve, with no limit given", async () => {
    const { verified, stats } = minimize(await problemOf("-sin(x) / x", "x=-1..2"), { verify });
    expect(verified).toBe(false);
    expect(stats.boxes).toBeLessThan(200_000);
  });

  test("its own effort, with no limit given", async () => {
    const problem = await compile(TRID, { bounds: "-100..100" });
    // The effort is counted in operations, so a costly kernel uses it up in a few boxes.
    for (const { costs } of problem.structure?.models ?? []) Object.assign(costs, { value: 1e6 });
    expect(minimize(problem, { verify })).toMatchObject({ status: "solved", verified: false });
  });
});

test("random objectives raise no false alarm, and most are verified", () => {
  const random = new Random(SEED);
  let [solved, verified] = [0, 0];
  for (let k = 0; k < scaled(16); k++) {
    const { f, bounds, maximize } = (k % 2 ? wildCase : plantedCase)(random, random.pick(SHAPE_NAMES));
    const objective = objectiveOf(f, bounds);
    if (objective === undefined) continue;
    const problem = buildProblem(objective);
    const methods = ["auto", "csendes-ratz", ...(bounds.length === 1 ? (["prune", "bisect"] as const) : [])] as const;
    for (const method of methods) {
      const solve = () => {
        const result = minimize(problem, { maximize, method, verify, maxBoxes: 6000 });
        if (result.status === "solved") solved++;
        if (result.status === "solved" && result.verified) verified++;
      };
      expect(solve, `${method}: ${f.text} on ${JSON.stringify(problem.bounds)}`).not.toThrow();
    }
  }
  expect(verified).toBeGreaterThan(solved / 2);
});

test("the text, the JSON and the report say whether it is verified", () => {
  const report = join(scratch(), "report.html");
  const camel = ["solve", "-e", CAMEL, "--bounds=-2..2", "--verify"];
  expect(igoc([...camel, "--report", report])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/verified +yes/),
  });
  expect(readFileSync(report, "utf8")).toMatch(/verified<\/dt><dd>yes/);
  expect(JSON.parse(igoc([...camel, "--json"]).stdout).verified).toBe(true);
  expect(igoc([...camel, "--max-boxes=70"])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/verified +no/),
  });
});
