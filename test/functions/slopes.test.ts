/** First and second derivatives of each function, against differences taken in MPFR. */
import { describe, expect, test } from "vitest";
import { gradient, sparsePartials } from "../../compiler/graph/derivatives.js";
import { Grade } from "../../runtime/module/problem.js";
import { derivativeAt, isValue, type Value } from "../oracle/mpfr.js";
import { CASES, instantiate } from "./cases.js";
import { Random } from "./doubles.js";
import { enclose, ensure, isProper, ROUNDS } from "./enclose.js";

const ENTIRE = [-Infinity, Infinity];

function slopesOf(name: string, ...box: number[][]): number[][] {
  const { g, root } = instantiate(CASES.find((entry) => entry.name === name));
  return gradient(g, root, box.length).map((partial) => enclose(partial, box));
}

/** Where a function levels off, as erf does, it takes as many more bits as the doubles span to tell its slope from 0. */
function trueDerivative(root, point, by, side) {
  const first = derivativeAt(root, point, by, side);
  return isValue(first) && first.near === 0 ? derivativeAt(root, point, by, side, 256 + 1074) : first;
}

describe.each(CASES)("$name", (entry) => {
  const { g, root, variables } = instantiate(entry);
  const partials = gradient(g, root, entry.arity);
  const { thinDerivatives = 2 } = entry;
  const everyOrder = partials.flatMap((partial, i) => {
    const seconds = sparsePartials(g, sparsePartials(g, root).get(i) ?? g.zero);
    return [{ by: [i], node: partial }, ...variables.map((_, j) => ({ by: [i, j], node: seconds.get(j) ?? g.zero }))];
  });
  // One that is only enclosed cannot be differentiated again.
  const derivatives = everyOrder.filter(({ by }) => by.length <= thinDerivatives + 1);

  test("encloses its derivatives, and thinly at a point where it is smooth", () => {
    const random = new Random(8);
    const coordinate = (): number => random.pick([random.between(-1.2, 1.2), random.scaled(-6, 5)]);
    let judged = 0;
    for (let round = 0; round < ROUNDS / 5; round++) {
      const point = variables.map(() => (random.below(5) ? coordinate() : random.pick([-1, 0, 0, 1, 2])));
      const isThin = round % 2 === 0;
      const box = point.map((x) => (isThin ? [x, x] : [x - Math.abs(coordinate()), x + random.pick([0, 0.1, 9])]));
      const isSmooth = enclose(g.grade(root), box)[0] === Grade.SMOOTH;
      for (const { by, node } of derivatives) {
        const result = enclose(node, box);
        ensure(isProper(result), "the enclosure is proper", { box, by, result });
        // At the base 0, the differences of a power converge too slowly to judge by.
        if ((by.length === 2 && !isSmooth) || (entry.name === "pow" && point[0] === 0)) continue;
        const truth = trueDerivative(root, point, by, random.pick([-1, 1]));
        if (!isValue(truth) || !Number.isFinite(truth.near)) continue;
        const evidence = { box, point, by, result, truth };
        const doubt = 1e-20 * Math.abs(truth.near) + (point.some(Number.isInteger) ? 1e-14 : 1e-300);
        // At a cusp the differences are merely large, where the slope is infinite.
        const isCusp = !isSmooth && truth.near > 1e12 && result[1] === Infinity;
        ensure(isCusp || (result[0] <= truth.hi + doubt && truth.lo - doubt <= result[1]), "it is enclosed", evidence);
        if (!isThin || !isSmooth || Math.abs(truth.near) > 1e250) continue;
        const isNarrow = result[1] - result[0] <= 1e-10 * Math.abs(truth.near) + 1e-13;
        ensure(isNarrow || by.length > thinDerivatives, "it is thin", evidence);
        judged++;
      }
    }
    expect(judged).toBeGreaterThan(0);
  });
});

test("a slope is bounded where the true one is", () => {
  expect(slopesOf("hypot", [-1, 2], [0, 1])).toEqual([
    [-1, 1],
    [-1, 1],
  ]);
  expect(slopesOf("hypot", [3, Infinity], [0, 4])[0][0]).toBeCloseTo(0.6, 14);
  expect(slopesOf("tanh", ENTIRE)[0][1]).toBeCloseTo(1, 14);
  expect(slopesOf("tanh", [-100, 100])[0][0]).toBeGreaterThan(0);
  expect(slopesOf("asinh", ENTIRE)[0][1]).toBeCloseTo(1, 14);
  expect(slopesOf("x ** 1.5", [0, 4])[0][1]).toBeCloseTo(3, 13);
  expect(slopesOf("pow", [0, 0], [1, 1])[0][1]).toBeGreaterThanOrEqual(1);
  expect(slopesOf("log", [-1, 2])[0][0]).toBeCloseTo(0.5, 14);
});

test("a slope keeps its relative accuracy where the function has levelled off", () => {
  const { root } = instantiate(CASES.find(({ name }) => name === "erf"));
  const truth = trueDerivative(root, [25], [0], 1) as Value;
  for (const end of slopesOf("erf", [25, 25])[0]) expect(end / truth.near).toBeCloseTo(1, 11);
});

test("a slope is unbounded at a cusp, and across a jump", () => {
  for (const [name, x] of [
    ["cbrt", 0],
    ["x ** 0.3", 0],
    ["asin", 1],
    ["acosh", 1],
    ["sqrt", 0],
  ] as const) {
    expect([name, slopesOf(name, [x, x])[0][1]]).toEqual([name, Infinity]);
  }
  expect(slopesOf("pow", [0, 0], [0.3, 0.3])[0][1]).toBe(Infinity);
  expect(slopesOf("atan2", [-1, 1], [-2, -1])[0]).toEqual(ENTIRE);
  expect(slopesOf("%", [5, 7], [3, 3])[0]).toEqual(ENTIRE);
  expect(slopesOf("floor", [1, 1.5])[0]).toEqual(ENTIRE);
});
