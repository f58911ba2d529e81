import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compileProblem, references } from "../../bench/problems.js";
import { minimize } from "../../runtime/index.js";
import { Rational } from "../../runtime/numeric/rational.js";
import { AT, adjustCenter, optimalCenter, pruningSteps } from "../../runtime/papers/pruning.js";
import { expectAnswer, solve, width } from "./support.js";

describe("the center", () => {
  test("Theorem 2: no other center gives the mean-value form a greater lower bound", () => {
    const [lo, hi, dLo, dHi] = [1, 5, -1, 3];
    const loss = (c) => Math.min(dLo * (hi - c), dHi * (lo - c));
    const best = optimalCenter(lo, hi, dLo, dHi);
    expect(best).toBe(2);
    for (let c = lo; c <= hi; c += 0.125) expect(loss(c)).toBeLessThanOrEqual(loss(best));
  });

  test("it is the downhill end if F' has one sign, and the midpoint if F' says nothing", () => {
    expect(optimalCenter(1, 5, 0, 3)).toBe(1);
    expect(optimalCenter(1, 5, -3, 0)).toBe(5);
    expect(optimalCenter(1, 5, 0, 0)).toBe(3);
    expect(optimalCenter(1, 5, -1, Infinity)).toBe(3);
  });

  test("AdjustCenter keeps ε from the ends, and takes the midpoint of a narrow interval", () => {
    expect([1, 2, 5].map((c) => adjustCenter(1, 5, 0.25, c))).toEqual([1.25, 2, 4.75]);
    expect(adjustCenter(1, 1.25, 0.25, 1)).toBe(1.125);
  });
});

describe("PruningSteps", () => {
  function prune({ X, D, c, fc, ends, level }) {
    const memory = new Float64Array(3 * AT.SIZE);
    const [Y1, Y2] = [AT.SIZE, 2 * AT.SIZE];
    for (const at of [0, Y1, Y2]) {
      memory.set(X, at + AT.LO);
      memory.set(D, at + AT.D);
      memory.set([c, c, fc], at + AT.CENTER);
      memory.set(ends, at + AT.F_LEFT);
    }
    const subdivided = pruningSteps(memory, 0, level, Y1, Y2);
    const parts = [Y1, Y2].map((at) => [memory[at + AT.LO], memory[at + AT.HI]]);
    return { subdivided, parts: parts.filter(([lo, hi]) => lo <= hi) };
  }
  const near = (parts) => parts.map((part) => part.map((x) => expect.closeTo(x, 12)));
  const X = [0, 10];

  test("cuts a gap around the center, and a piece from each end", () => {
    expect(prune({ X, D: [-1, 2], c: 4, fc: 2, ends: [1, 4], level: 0 })).toEqual({
      subdivided: false,
      parts: near([
        [1, 3],
        [6, 8],
      ]),
    });
  });

  test("subdivides at a center that is not above the level", () => {
    expect(prune({ X, D: [-1, 2], c: 4, fc: 0, ends: [1, 4], level: 0 })).toEqual({
      subdivided: true,
      parts: near([
        [1, 4],
        [4, 8],
      ]),
    });
  });

  test("leaves nothing on a side towards which f cannot fall", () => {
    expect(prune({ X, D: [0, 2], c: 4, fc: 2, ends: [0, 4], level: 0 }).parts).toEqual(near([[0, 3]]));
    expect(prune({ X: [-Infinity, Infinity], D: [0, 0], c: 0, fc: 2, ends: [2, 2], level: 0 }).parts).toEqual([]);
  });

  test("cuts nothing if F' is unbounded", () => {
    const { parts } = prune({ X, D: [-Infinity, Infinity], c: 4, fc: 2, ends: [1, 4], level: 0 });
    expect(parts.flat()).toEqual([0, 4, 4, 10]);
  });

  test("rounds p and q so that the gap lies within the exact one", () => {
    const size = fc.double({ min: 1e-9, max: 1e9, noNaN: true });
    const exact = Rational.fromDouble;
    const property = fc.property(size, size, size, size, (c, level, excess, derivative) => {
      const height = level + excess;
      const ends = [-Infinity, -Infinity];
      const { parts } = prune({ X: [-1e30, 1e30], D: [-derivative, derivative], c, fc: height, ends, level });
      const reach = exact(height).sub(exact(level)).div(exact(derivative));
      expect(exact(c).sub(exact(parts[0][1])).compare(reach)).toBeLessThanOrEqual(0);
      expect(exact(parts[1][0]).sub(exact(c)).compare(reach)).toBeLessThanOrEqual(0);
      const gap = (2 * (height - level)) / derivative;
      expect(parts[1][0] - parts[0][1]).toBeGreaterThanOrEqual(gap - 1e-14 * (gap + c));
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

test("both methods cover every minimizer of the 20 problems, and pruning saves over a third of the evaluations", async () => {
  const ratios = [];
  for (const { name, minimum, minimizers } of references("univariate")) {
    const problem = await compileProblem(name, "prune");
    const [M, P] = ["bisect", "prune"].map((method) => minimize(problem, { method, tolerance: 1e-8 }));
    for (const result of [M, P]) {
      expect(result.status).toBe("solved");
      expectAnswer(result, minimum, minimizers);
      expect(width(result.optimum)).toBeLessThanOrEqual(1e-8 * Math.max(1, Math.abs(Number(minimum))));
      for (const { box } of result.optimizers) expect(width(box[0]), name).toBeLessThan(0.01);
    }
    expect(M.stats.nde).toBe(2 * M.stats.bisections + 1);
    ratios.push(P.stats.nfe / M.stats.nfe);
  }
  expect(ratios).toHaveLength(20);
  expect(ratios.reduce((a, b) => a + b) / 20).toBeLessThanOrEqual(0.65);
});

test("pruning does not creep along a plateau ε at a time", () => {
  const result = solve("max(x - 0.3, 0)", "x=-1..1", { method: "prune", maxBoxes: 1000 });
  expect(result.status).toBe("solved");
  expectAnswer(result, "0", [["-1"], ["0"], ["0.3"]]);
});

test.each(["prune", "bisect"])("%s refuses two variables", (method) => {
  expect(() => solve("x + y", "x=0..1,y=0..1", { method })).toThrow(/one variable/);
});
