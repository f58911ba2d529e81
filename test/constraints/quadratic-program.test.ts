/** The program is strictly convex, so a point that meets its optimality conditions is the minimizer. */
import { expect, test } from "vitest";
import { QuadraticProgram } from "../../runtime/numeric/quadratic-program.js";
import { type Draw, list, property } from "../solver/exact/rig.js";

const dot = (a: number[], b: ArrayLike<number>) => a.reduce((sum, x, i) => sum + x * b[i], 0);

/** Limits that hold at one point. Many bind there, and some are combinations of the others. */
function randomLimits(draw: Draw, qp: QuadraticProgram, n: number, rows: number): number[][] {
  const p = list(n, () => draw.below(9) / 4 - 1);
  const normals = list(n, (i) => list(n, (j) => Number(i === j)));
  while (normals.length < n + rows) {
    const [u, v] = [draw.pick(normals), draw.pick(normals)];
    normals.push(draw.below(3) ? list(n, () => draw.below(17) / 4 - 2) : u.map((x, j) => x - 2 * v[j]));
  }
  Object.assign(qp, { n, limits: normals.length });
  qp.normals.set(normals.slice(n).flat());
  qp.slack.fill(1e-12);
  for (const [k, a] of normals.entries()) {
    qp.low[k] = dot(a, p) - draw.pick([0, 0.5, 2, Infinity]);
    qp.high[k] = dot(a, p) + draw.pick([0, 0.5, 2, Infinity]);
  }
  return normals;
}

function expectOptimal(qp: QuadraticProgram, normals: number[][], gradient: number[]): boolean {
  for (const [k, a] of normals.entries()) {
    const [activity, multiplier] = [dot(a, qp.d), qp.multipliers[k]];
    expect(Math.max(qp.low[k] - activity, activity - qp.high[k])).toBeLessThan(1e-8);
    if (Math.abs(multiplier) > 1e-8) expect(activity).toBeCloseTo(multiplier > 0 ? qp.high[k] : qp.low[k], 8);
  }
  const residuals = gradient.map(
    (g, j) =>
      g +
      dot(
        normals.map((a) => a[j]),
        qp.multipliers,
      ),
  );
  return residuals.every((residual) => Math.abs(residual) < 1e-7);
}

// One object serves all the cases, as it does in a search.
const qp = new QuadraticProgram(8, 12);

property("the minimizer meets the optimality conditions", 400, 1, (draw) => {
  const n = 1 + draw.below(8);
  const normals = randomLimits(draw, qp, n, draw.below(13));
  const root = list(n, () => list(n, () => draw.between(-1, 1)));
  const matrix = root.map((u, i) => root.map((v, j) => dot(u, v) + (i === j ? 0.01 : 0)));
  const linear = list(n, () => draw.between(-5, 5));
  qp.matrix.set(matrix.flat());
  qp.linear.set(linear);
  expect(qp.factor() && qp.minimize()).toBe(true);
  return expectOptimal(
    qp,
    normals,
    linear.map((g, i) => g + dot(matrix[i], qp.d)),
  );
});

property("the projection meets them too", 400, 1, (draw) => {
  const n = 1 + draw.below(8);
  const normals = randomLimits(draw, qp, n, draw.below(13));
  expect(qp.project()).toBe(true);
  return expectOptimal(qp, normals, [...qp.d.subarray(0, n)]);
});

test("limits that conflict, and a matrix that is not definite, are reported", () => {
  const small = Object.assign(new QuadraticProgram(2, 1), { n: 2, limits: 3 });
  small.normals.set([1, 1]);
  small.low.set([0, 0, 3]);
  small.high.set([1, 1, Infinity]);
  expect(small.project()).toBe(false);
  small.matrix.set([1, 2, 2, 1]);
  expect(small.factor()).toBe(false);
});
