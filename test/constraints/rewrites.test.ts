/** The compiler's rewrites of constraints keep the problem, and keep their size in proportion to it. */
import { describe, expect, test } from "vitest";
import { compile } from "../../compiler/index.js";
import { minimize } from "../../runtime/node.js";
import { expectAnswer } from "../solver/answers.js";

const bounds = { x: [-2, 2], y: [-2, 2] };

async function compiled(objective, options = {}) {
  const problem = await compile(objective, { bounds, ...options });
  expect(problem.warnings.filter(({ message }) => message.includes("rewrite"))).toEqual([]);
  return problem;
}

function expectOptimum(result, value, ...points) {
  expect(result.status).toBe("solved");
  expectAnswer(result, { minimum: value, minimizers: points });
}

const constraintsOf = ({ structure }) => structure.models.find((model) => model.constraints).constraints;

describe("a tolerance on equations", () => {
  const equalityTolerance = 0.125;

  test("leaves exact a test that picks a number", async () => {
    const problem = await compiled("(x === 1 ? -5 * x : x) + y", { subjectTo: ["y === x - 1", "x >= 0"] });
    expectOptimum(minimize(problem, { equalityTolerance }), -5.125, [1, -0.125]);
  });

  test.each([["x === 2.0625"], ["x === 2.0625 || x > 3 + y * y"], ["x === 2.0625 && y <= x"]])(
    "admits points of %s, which the bounds rule out",
    async (condition) => {
      const problem = await compiled("x + y", { subjectTo: [condition] });
      expect(minimize(problem).status).toBe("empty");
      expectOptimum(minimize(problem, { equalityTolerance }), -0.0625, [1.9375, -2]);
    },
  );
});

describe("functions of integers that land on a tie", () => {
  const whole = Array.from({ length: 11 }, (_, k) => k - 4);
  const points = whole.flatMap((n) => whole.map((m) => [n, m]));

  test.each([
    [(n, m) => Math.sin(Math.floor(n / 2)) - n / 10 + Math.exp(m / 4), (n, m) => n + m >= 0],
    [(n, m) => Math.sin(Math.round(n / 2 + m / 4)) + Math.ceil((n * m) / 4) / 9 + n / 7, (n, m) => n !== m],
    [(n, m) => Math.sin(Math.trunc(n / 3)) + Math.trunc((m - 6) / 2) / 7 + m / 50 - n / 40, (n, m) => n * m > 2],
    [(n, m) => Math.exp((n + m) / 3) + Math.sin(n), (n, m) => n + m < 3],
    [(n, m) => Math.exp(m / 3) - n, (n, m) => [1, 2, 0, 7][n] * Math.exp(m) >= 1.5],
  ])("%s where %s", async (f, subjectTo) => {
    const problem = await compiled(f, { bounds: { n: [-4, 6], m: [-4, 6] }, integer: ["n", "m"], subjectTo });
    const values = points.filter(([n, m]) => subjectTo(n, m)).map(([n, m]) => f(n, m));
    for (const maximize of [false, true]) {
      const { status, optimum } = minimize(problem, { maximize });
      expect(status).toBe("solved");
      for (const end of optimum) expect(end).toBeCloseTo((maximize ? Math.max : Math.min)(...values), 9);
    }
  });
});

describe("size", () => {
  test("a chain of alternatives has a few rows for each", async () => {
    const subjectTo = (x, y) => Array.from({ length: 30 }, (_, i) => i / 16).some((c) => (x - c) ** 2 + y * y <= 1);
    const problem = await compiled("x", { subjectTo });
    expect(constraintsOf(problem).rows.length).toBeLessThanOrEqual(1 + 3 * 30);
    expectOptimum(minimize(problem), -1, [-1, 0]);
  });

  test("extremes that share their operands are lifted once", async () => {
    const lattice = (x, y) => {
      let [a, b] = [x, y];
      for (let i = 0; i < 36; i++) [a, b] = [Math.max(a + x / 2, b - y), Math.min(a - y / 3, b + x) + 1];
      return a * b;
    };
    const { atoms } = constraintsOf(await compiled(lattice, { subjectTo: ["x * x + y * y <= 1"] }));
    expect(atoms.length).toBeLessThan(100);
  });

  test("a limit on each step of a recurrence holds, though the later rows are not rewritten", async () => {
    const subjectTo = (x, y) => {
      let s = x;
      return Array.from({ length: 160 }, () => {
        s = Math.hypot(s, y) + y;
        return s <= 1;
      });
    };
    const problem = await compiled("-y", { bounds: { x: [0, 0], y: [0, 1] }, subjectTo });
    let reached = 0;
    for (let i = 0; i < 160; i++) reached = Math.hypot(reached, 1) + 1;
    const { status, optimum } = minimize(problem);
    expect(status).toBe("solved");
    for (const end of optimum) expect(end).toBeCloseTo(-1 / reached, 6);
  });

  test("a guard on each step of a long recurrence stays in the objective", async () => {
    const problem = await compiled((x, y) => {
      let s = x;
      for (let i = 0; i < 200; i++) {
        s = s / 2 + Math.sin(s * y);
        if (s > 3 + y) return Number.NaN;
      }
      return s;
    });
    expect(problem.structure.models.some((model) => model.constraints)).toBe(false);
  });

  test("constraints that share too much are refused", async () => {
    const subjectTo = (x, y) => {
      let s = x;
      return Array.from({ length: 1500 }, () => {
        s = Math.sin(s * y);
        return s <= y;
      });
    };
    await expect(compile("x", { bounds, subjectTo })).rejects.toThrow("The constraints have passed the limit");
  });
});
