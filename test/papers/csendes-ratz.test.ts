import { describe, expect, test } from "vitest";
import { compileProblem, references } from "../../bench/problems.js";
import { minimize } from "../../runtime/index.js";
import { instantiate } from "../../runtime/module/machine.js";
import { resolveOptions } from "../../runtime/options.js";
import { CsendesRatz } from "../../runtime/papers/csendes-ratz.js";
import { Domain } from "../../runtime/search/domain.js";
import { direction } from "../../runtime/search/rules.js";
import { expectAnswer, problemOf, solve, width } from "./support.js";

const method = "csendes-ratz";

describe("the paper's examples", () => {
  test.each(["B", "C"])("Example 1: Rule %s converges to [0, 1] × [0, 0] and never cuts x1", (rule) => {
    const problem = problemOf("x1**2 * x2**4", "x1=0..1,x2=0..1", method);
    const settings = resolveOptions({ method, rule, tolerance: 0 });
    const search = new CsendesRatz(problem, Domain.of(problem, settings), settings);
    for (let s = 1; s <= 50; s++) {
      expect(search.step()).toBe(true);
      expect(search.boxes(1)[0].flat()).toEqual([0, 1, 0, 2 ** -s]);
    }
  });

  test("Example 2: without the monotonicity test, Rule B never cuts x1, and F(Y) stays wide", () => {
    const { memory, kernels } = instantiate(problemOf("x1 + x2**2", "x1=0..1,x2=-1..1", method), 12);
    memory.set([0, 1, -1, 1]);
    for (let s = 0; s < 40; s++) {
      kernels.gradient(0, 4, 0, 4);
      expect(direction("B", memory, 0, 8, 2)).toBe(1);
      expect(memory[5] - memory[4]).toBeGreaterThanOrEqual(1);
      memory.set([-(2 ** -s) / 2, 2 ** -s / 2], 2);
    }
    expect(direction("C", memory, 0, 8, 2)).toBe(0);
  });

  test("Example 2: with the test, Rule B converges", () => {
    const result = solve("x1 + x2**2", "x1=0..1,x2=-1..1", { method, rule: "B" });
    expect(result.status).toBe("solved");
    expectAnswer(result, "0", [["0", "0"]]);
    expect(width(result.optimum)).toBeLessThan(1e-8);
  });
});

describe("the paper's problems", () => {
  const rows = references("csendes-ratz");

  test.each(rows)("$name: Rule C encloses the minimum and every minimizer", async (row) => {
    const result = minimize(await compileProblem(row.name, method), { method, rule: "C", tolerance: 0.01 });
    expect(result.status).toBe("solved");
    expect(width(result.optimum)).toBeLessThan(0.01);
    expectAnswer(result, row.minimum, row.minimizers);
  });

  test.each(["S5", "L8", "L14", "SC31"])("%s: the counts are those of Tables 2 to 4", async (label) => {
    const { name, paper } = rows.find((row) => row.label === label);
    const problem = await compileProblem(name, method);
    const stats = ["A", "B", "C", "D"].map(
      (rule) => minimize(problem, { method, rule, tolerance: 0.01, assumeInterior: true }).stats,
    );
    const column = (key) => stats.map((s) => s[key]);
    expect({ nfe: column("nfe"), nde: column("nde"), list: column("maxList") }).toEqual(paper);
  });
});

test("a module without single partials takes the same steps on its gradient", () => {
  const problem = problemOf("(x - 0.3)**2 + (y + 0.7)**4 + z", "x=-1..1,y=-1..1,z=0.1..1", method);
  const options = { method, rule: "A" };
  const link = (memory) => {
    const machine = instantiate(problem, memory.length);
    const copied =
      (kernel) =>
      (...places) => {
        machine.memory.set(memory);
        kernel(...places);
        memory.set(machine.memory);
      };
    return { value: copied(machine.kernels.value), gradient: copied(machine.kernels.gradient) };
  };
  const joint = minimize({ ...problem, code: { link } }, options);
  expectAnswer(joint, "0.1", [["0.3", "-0.7", "0.1"]]);
  expect(joint.stats.bisections).toBe(minimize(problem, options).stats.bisections);
  expect(joint.stats.nde).toBe(3 * joint.stats.boxes);
});

test("assumeInterior does not count a fixed variable as a boundary", () => {
  const result = solve("(x - y)**2 + y", "x=-5..5,y=2..2", { method, assumeInterior: true });
  expect(result.status).toBe("solved");
  expectAnswer(result, "2", [["2", "2"]]);
});

test.each([
  ["sqrt(x) + (x + 1)**2 + y**2", "1", ["0", "0"]],
  ["sqrt(x - 0.1) + (y - 0.3)**2", "0", ["0.1", "0.3"]],
  ["sqrt(x - 0.1) + sqrt(0.3 - y)", "0", ["0.1", "0.3"]],
])("finds an upper bound for %s, which is least where its domain ends", (f, minimum, minimizer) => {
  const result = solve(f, "x=-2..2,y=-1..1", { method, tolerance: 1e-6 });
  expect(result.status).toBe("solved");
  expect(width(result.optimum)).toBeLessThan(1e-6);
  expectAnswer(result, minimum, [minimizer]);
});
