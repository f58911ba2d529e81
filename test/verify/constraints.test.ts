/** The second proof, where there are constraints. */
import { describe, expect, test } from "vitest";
import { compile } from "../../compiler/index.js";
import { minimize, type Options, type Problem, type Result } from "../../runtime/node.js";
import { resolveOptions } from "../../runtime/options.js";
import { Run } from "../../runtime/run.js";
import { Claims } from "../../runtime/search/verify/claims.js";
import { Proof } from "../../runtime/search/verify/proof.js";
import { PlainRows } from "../../runtime/search/verify/rows.js";
import { Witness } from "../../runtime/search/verify/witness.js";
import { corrupted, linkOf } from "./support.js";

const problemOf = (text, subjectTo, bounds = "-2..2") => compile(text, { subjectTo, bounds, target: "js" });

/** Runs the second proof alone, on claims of the test's own. */
function prove(problem: Problem, claimed: Partial<Result>, options: Options = {}) {
  const settings = resolveOptions(options);
  const result = { status: "solved", point: null, definedEverywhere: false, ...claimed } as Result;
  const proof = new Proof(new Claims(new Run(problem, settings).plain, result), settings);
  while (proof.boxes < 20_000 && proof.step());
  return proof.conclude();
}

const CASES: [name: string, f: string, subjectTo: string[] | undefined, least: number, bounds?: string][] = [
  ["a disc", "x + y", ["x*x + y*y <= 1"], -Math.SQRT2],
  ["a circle", "(x - 0.3)**2 + (y - 0.4)**2", ["x*x + y*y = 1"], 0.25],
  ["two equations", "x + z", ["x*x + y*y + z*z = 1", "x = y"], -Math.sqrt(1.5)],
  ["a strict inequality", "x*x + y*y", ["x + y > 1"], 0.5],
  ["alternatives", "x*x + y*y", ["x + y >= 1 || x - y <= -1.5"], 0.5],
  ["a slanted guard", "x + 2*y >= 1 ? x*x + y*y : NaN", undefined, 0.2],
  ["an equation as a guard", "x*x + y*y === 1 ? x + y : NaN", undefined, -Math.SQRT2],
  ["a guard that gives a domain", "x + y > 0.5 ? log(x + y) + x*x : Infinity", undefined, -Math.LN2],
  ["a full knapsack", "-5*n - 4*k", ["Number.isInteger(n) && Number.isInteger(k)", "3*n + 2*k <= 11"], -21, "0..9"],
  ["an equation in integers", "n*n + k", ["Number.isInteger(n) && Number.isInteger(k)", "3*n + 5*k = 19"], 11, "0..9"],
  ["an integer beside a real", "x + n", ["Number.isInteger(n)", "x * n = 7"], 16 / 3, "1..Infinity"],
  ["a bound that is no double", "x + y*y", ["x + y*y*y = 1.1"], 1.1, "x=0.1..2,y=-1..1"],
];

describe.each(CASES)("%s", (_, f, subjectTo, least, bounds) => {
  test("is verified", async () => {
    const { optimum, verified } = minimize(await problemOf(f, subjectTo, bounds), { verify: true });
    expect(verified).toBe(true);
    expect(optimum[0]).toBeCloseTo(least, 6);
  });

  test("refutes an enclosure that is too high or too low, with no point to start from", async () => {
    const problem = await problemOf(f, subjectTo, bounds);
    const around = (value: number) => prove(problem, { optimum: [value - 1e-9, value + 1e-9] });
    expect(() => around(least + 1e-5)).toThrow(/outside the minimum's enclosure/);
    expect(() => around(least - 1e-5)).toThrow(/never reaches/);
    expect(around(least)).toBe(true);
  });
});

test("a maximum is verified", async () => {
  const result = minimize(await problemOf("x + 2*y", ["x*x + y*y = 1"]), { verify: true, maximize: true });
  expect([result.verified, result.optimum[0]]).toEqual([true, expect.closeTo(Math.sqrt(5), 7)]);
});

test("a fault in the search's own kernels is caught", async () => {
  const [written, analysed] = await Promise.all(["1", "0.9"].map((r) => problemOf("x + y", [`x*x + y*y <= ${r}`])));
  const link = (memory) => {
    const { value, gradient, constraints, comparisons } = linkOf(written)(memory);
    return { ...linkOf(analysed)(memory), value, gradient, constraints, comparisons };
  };
  const problem = { ...analysed, code: { link } };
  expect(minimize(problem).status).toBe("solved");
  expect(() => minimize(problem, { verify: true })).toThrow(/outside the minimum's enclosure/);
});

test("it reads none of the search's kernels", async () => {
  const problem = corrupted(await problemOf("x + y", ["x*x + y*y = 2"]), /\d$/, (memory) => memory.fill(Number.NaN));
  expect(prove(problem, { optimum: [-2, -2] })).toBe(true);
});

test("infeasibility is verified, and refuted", async () => {
  const empty = { status: "empty", optimum: [Infinity, Infinity], optimizers: [] } as Partial<Result>;
  const problem = (least) => problemOf("x", ["x*x + y*y = 1", `x * y >= ${least}`]);
  expect(minimize(await problem(0.501), { verify: true })).toMatchObject({ status: "empty", verified: true });
  const feasible = await problem(0.499);
  expect(() => prove(feasible, empty)).toThrow(/infeasible/);
});

test("a system is verified, and a lost solution is found", async () => {
  const problem = await problemOf(undefined, ["x*x + y*y = 1", "y = x*x*x"]);
  const result = minimize(problem, { verify: true });
  expect([result.verified, result.optimizers?.length]).toEqual([true, 2]);
  for (const kept of result.optimizers ?? [])
    expect(() => prove(problem, { ...result, point: null, optimizers: [kept] })).toThrow(/lies in no box/);
});

describe("with a tolerance on equations", () => {
  const options = { equalityTolerance: 0.01 };

  test("the relaxed problem is the one that is verified", async () => {
    const problem = await problemOf("x*x + y*y", ["x + y = 1"]);
    expect(minimize(problem, { ...options, verify: true })).toMatchObject({
      verified: true,
      optimum: Array(2).fill(expect.closeTo(0.99 ** 2 / 2, 7)),
    });
    expect(() => prove(problem, { optimum: [0.5, 0.5] }, options)).toThrow(/outside/);
  });

  test.each([
    ["x*x + y*y", ["x + y = 1 || x - y = 1.5"]],
    ["x + y === 1 ? x*x + y*y : NaN", undefined],
  ])("an equation within %s or %s is not, and nothing is refuted", async (f, subjectTo) => {
    const result = minimize(await problemOf(f, subjectTo), { ...options, verify: true });
    expect(result).toMatchObject({ status: "solved", verified: false });
    expect(result.optimum[1]).toBeLessThan(0.5);
  });
});

test("dependent equations end unverified, and soon", async () => {
  const problem = await problemOf("x*x + y*y", ["x + y = 0.7", "3*x + 3*y = 2.1"]);
  const { status, verified, stats } = minimize(problem, { verify: true });
  expect([status, verified]).toEqual(["solved", false]);
  expect(stats.boxes).toBeLessThan(10_000);
});

test.each([
  ["a near miss", ["(x - 1)**2 + (y - 1)**2 = -1e-30"]],
  ["equations that nearly agree", ["x + y = 2", "x + y = 2.00000000000000000001"]],
  ["a solution just past a bound", ["x = 2.00000000000000000001", "y = 1"]],
  ["a jump across 0", ["(x < 1 ? -1e-20 : 1e-20) + (x - 1) = 0"]],
  ["an equation that an inequality just rules out", ["x + y = 2", "x + y > 2"]],
  ["an integer just past its bound", ["Number.isInteger(y)", "y >= 1.5"], "x=0..2,y=0..1.99999999999999999999"],
])("%s has no witness", async (_, subjectTo, bounds?) => {
  const problem = await problemOf("x + y", subjectTo, bounds);
  const rows = new PlainRows(problem, problem.comparisons as never, false, 0);
  const witness = new Witness(rows, new Run(problem, resolveOptions()).domain);
  for (const start of [
    [1, 1],
    [2, 1],
    [1.9, 2],
    [0.5, 0.25],
  ])
    expect(witness.prove(start, [])).toBe(false);
});

test("on random problems it never contradicts the search, nor bears out a bound above a planted point", async () => {
  let seed = Number(process.env.SEED ?? 12);
  const below = (n: number) => {
    seed = (seed * 48271) % 2147483647;
    return seed % n;
  };
  const pick = (items) => items[below(items.length)];
  const term = () =>
    `${pick([-3, -2, -1, 1, 2, 3])} * ${pick(["x", "y", "z", "x*y", "y*z", "x*x", "z*z*z", "abs(y - x)"])}`;
  const sum = () => `${term()} + ${term()} + ${term()}`;
  const runs = Number(process.env.RUNS ?? 16);
  let verified = 0;
  for (let run = 0; run < runs; run++) {
    // In quarters, all of this is exact.
    const point = [below(13) / 4 - 1.5, below(13) / 4 - 1.5, below(3) - 1];
    const at = (text) => new Function("x", "y", "z", "abs", `return ${text}`)(...point, Math.abs);
    const holding = (g = sum()) => pick([`${g} === ${at(g)}`, `${g} <= ${at(g) + below(2)}`, `${g} > ${at(g) - 0.5}`]);
    const subjectTo = [
      holding(),
      pick([holding(), `${sum()} > 2 || ${holding()}`, `x > y ? ${holding()} : ${holding()}`]),
    ];
    if (below(2) === 0) subjectTo.push("Number.isInteger(z)");
    const f = `${sum()} + ${pick(["0", "(x > y ? 1 : 0)", "z*z"])}`;
    const maximize = below(2) === 0;
    const problem = await problemOf(f, subjectTo, "x=-2..2,y=-2..2,z=-2..2");
    const label = `${f} subject to ${subjectTo.join("; ")}`;
    const options = { maximize, equalityTolerance: pick([0, 0, 1e-4]) };
    verified += Number(minimize(problem, { ...options, verify: true, maxBoxes: 1500 }).verified);

    const wrong = at(f) + (maximize ? -0.01 : 0.01);
    const outcome = () => {
      try {
        return prove(problem, { optimum: maximize ? [-Infinity, wrong] : [wrong, Infinity] }, options);
      } catch (error) {
        expect(error.name).toBe("ContradictionError");
        return false;
      }
    };
    expect(outcome(), label).toBe(false);
  }
  expect(verified).toBeGreaterThan(runs / 3);
});
