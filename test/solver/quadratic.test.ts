import { describe, expect, test } from "vitest";
import { nodeLayout } from "../../runtime/module/layout.js";
import { SkylineMatrix } from "../../runtime/numeric/cholesky.js";
import { Domain } from "../../runtime/search/domain.js";
import { SearchNode } from "../../runtime/search/node.js";
import { QuadraticModel } from "../../runtime/search/quadratic-model.js";
import { Random } from "../functions/doubles.js";
import { SEED, scaled } from "../kernels/terms.js";

const indices = (n: number) => [...Array(n).keys()];
const dot = (a: ArrayLike<number>, b: ArrayLike<number>) => indices(a.length).reduce((s, i) => s + a[i] * b[i], 0);

/** BᵀB + I for a B with small whole entries in a band, so that it is banded, definite and exact. */
function definite(random: Random, n: number, band: number) {
  const b = indices(n).map((i) => indices(n).map((k) => (k <= i && i - k <= band ? random.below(9) - 4 : 0)));
  const dense = b.map((p, i) => b.map((q, j) => dot(p, q) + Number(i === j)));
  const pattern = indices(n).flatMap((i) => indices(i + 1).flatMap((j) => (dense[i][j] === 0 ? [] : [i, j])));
  return { dense, pattern };
}

function fill({ entries, row, first, n }: SkylineMatrix, dense: number[][]) {
  for (const i of indices(n)) for (let j = first[i]; j <= i; j++) entries[row[i] + j] = dense[i][j];
}

describe("a symmetric matrix", () => {
  test("multiplies, and solves by its factor", () => {
    const random = new Random(SEED + 1);
    for (let round = 0; round < scaled(50); round++) {
      const n = 1 + random.below(8);
      const { dense, pattern } = definite(random, n, random.below(n));
      const matrix = new SkylineMatrix(n, pattern);
      fill(matrix, dense);
      const x = Float64Array.from(indices(n), () => random.below(9) - 4);
      const v = new Float64Array(n).fill(Number.NaN);
      matrix.multiply(2, x, v);
      expect([...v].map((y) => y + 0)).toEqual(dense.map((row, i) => dot(row, x) + 2 * x[i]));
      expect(matrix.factor(2)).toBe(true);
      matrix.forward(v, 0);
      matrix.backward(v);
      for (const i of indices(n)) expect(v[i]).toBeCloseTo(x[i], 10);
    }
  });

  test("stores only its band", () => {
    const tridiagonal = indices(999).flatMap((i) => [i + 1, i]);
    expect(new SkylineMatrix(1000, tridiagonal).entries.length).toBe(1999);
  });

  test.each([[[1, 2, 1]], [[1, 1, 1]], [[Infinity, 0, 1]], [[1, Number.NaN, 1]]])("%j has no factor", (entries) => {
    const matrix = new SkylineMatrix(2);
    matrix.entries.set(entries);
    expect(matrix.factor(0)).toBe(false);
  });
});

describe("a quadratic model", () => {
  /** A model on [-1, 1]ⁿ whose minimizer is planted: its derivative is 0 there, or pushes into a face. All of it is exact. */
  function planted(random: Random) {
    const n = 1 + random.below(6);
    const { dense, pattern } = definite(random, n, random.below(n));
    const least = indices(n).map(() => (random.below(9) - 4) / 4);
    const linear = dense.map((row, i) => -dot(row, least) - Math.trunc(least[i]) * random.below(4));
    const q = (t: number[]) => dot(linear, t) + dense.reduce((sum, row, i) => sum + (t[i] * dot(row, t)) / 2, 0);

    const memory = new Float64Array(nodeLayout(n, 0).size);
    const cube = Float64Array.from(indices(n).flatMap(() => [-1, 1]));
    const node = new SearchNode(memory, new Domain(cube, cube), nodeLayout(n, 0), 0);
    memory.set(cube, node.box);
    node.reset(-Infinity, 0);
    const model = new QuadraticModel(memory, n, pattern);
    model.scaleTo(node);
    fill(model.matrix, dense);
    model.linear.set(linear);
    const holds = (t: number[]) => node.alive && t.every((x, i) => memory[2 * i] <= x && x <= memory[2 * i + 1]);
    return { model, node, least, q, holds };
  }

  test("is bounded below, nearly always at its minimum, and keeps the points near that", () => {
    const random = new Random(SEED + 2);
    let [tight, shrunk] = [0, 0];
    for (let round = 0; round < scaled(300); round++) {
      const { model, node, least, q, holds } = planted(random);
      const shift = random.below(4) === 0 ? 0.5 : 0;
      expect(model.minimize(shift)).toBe(true);
      const bound = model.bound(shift);
      expect(bound).toBeLessThanOrEqual(q(least));
      if (bound > q(least) - 1e-9) tight++;

      const near = least.map((t) => Math.min(Math.max(t + (random.below(3) - 1) / 64, -1), 1));
      model.contract(node, q(near) - bound);
      expect([holds(least), holds(near)]).toEqual([true, true]);
      if (node.kept < 0.5) shrunk++;
    }
    expect(Math.min(tight, shrunk)).toBeGreaterThan(0.65 * scaled(300));
  });

  test("exceeds a number only if its least eigenvalue does", () => {
    const model = new QuadraticModel(new Float64Array(), 2);
    model.radius.fill(1);
    model.matrix.entries.set([2, 1, 2]);
    expect([1 - 1e-12, 1, 1.5].map((least) => model.exceeds(least))).toEqual([true, false, false]);
    model.radius[1] = 0;
    expect([1.5, 2].map((least) => model.exceeds(least))).toEqual([true, false]);
  });
});
