import { describe, expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { readFunction } from "../../compiler/frontend/typescript/index.js";
import { reachable } from "../../compiler/graph/node.js";
import { minimize } from "../../runtime/index.js";
import { preamble, READERS } from "./programs.js";
import { expectAgreement, grid, seeded } from "./support.js";

function table(n: number) {
  const random = seeded(n);
  const xs = Array.from({ length: n }, (_, i) => (10 * i + random.whole(0, 8)) / 1000);
  const ys = xs.map(() => random.whole(0, 9999) / 1000);
  const lowest = random.whole(1, n - 2);
  return { xs, ys: ys.with(lowest, -0.7), lowest };
}

function expectMinimum(source: string, bounds: string, minimum: number) {
  const { objective } = readFunction(source, { bounds });
  const result = minimize(buildProblem(objective, { method: "auto" }), { valueOnly: true, maxBoxes: 1_000_000 });
  expect(result.status).toBe("solved");
  expect([result.optimum[0] <= minimum + 1e-15, result.optimum[1] >= minimum - 1e-15]).toEqual([true, true]);
  return objective;
}

describe("the least entry is found", () => {
  test.each(Object.keys(READERS).filter((name) => name !== "with a default"))("%s", (name) => {
    const { xs, ys } = table(40);
    expectMinimum(`(x) => { ${preamble(READERS[name], xs, ys)}; return read(x); }`, `${xs[0]}..${xs.at(-1)}`, -0.7);
  });

  test.each(["early return", "array of objects"])(
    "among 5,000, in a few operations: %s",
    (name) => {
      const { xs, ys, lowest } = table(5000);
      const source = `(x, y) => { ${preamble(READERS[name], xs, ys)}; return read(x) + (y - x + ${xs[lowest]}) ** 2; }`;
      const { root } = expectMinimum(source, `x=${xs[0]}..${xs.at(-1)},y=-50..50`, -0.7);
      expect(reachable([root]).length).toBeLessThan(200);
    },
    30_000,
  );

  test("at a corner of four cells of a table in 2-D", () => {
    const source = `(x, y) => {
      const z = Array.from({ length: 70 }, (_, i) => Array.from({ length: 70 }, (_, j) => ((i * 37 + j * 11 + i * j) % 23) / 10));
      z[41][17] = -0.7;
      const i = Math.min(Math.floor(x), 68), j = Math.min(Math.floor(y), 68), s = x - i, t = y - j;
      return (1 - s) * ((1 - t) * z[i][j] + t * z[i][j + 1]) + s * ((1 - t) * z[i + 1][j] + t * z[i + 1][j + 1]);
    }`;
    const { warnings } = expectAgreement(source, "0..69", grid([0, 0.3, 41, 55.5, 69], [0, 17, 17.25, 68.5, 69]));
    expect(warnings).toEqual([]);
    expectMinimum(source, "0..69", -0.7);
  });

  test("where a value that the table skips would be lower", () => {
    expectMinimum("(x, y) => ([5, 2, 3, 9][Math.floor(x)] - y) ** 2 + (y - 2.2) ** 2", "x=0..3.5,y=0..9", 0.02);
  });
});

test.each([
  "while scan",
  "endless loop",
  "findIndex",
  "binary search",
  "even grid, guarded by x",
  "even grid, guarded by i",
])("guards prove that no read is outside: %s", (name) => {
  const { xs, ys } = table(40);
  const source = `(x) => { ${preamble(READERS[name], xs, ys)}; return read(x); }`;
  expect(readFunction(source, { bounds: "-1..1" }).warnings).toEqual([]);
});
