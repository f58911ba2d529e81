/** Modules that earlier releases wrote, which must never be regenerated. Each new format adds a folder. */
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { minimize } from "../../runtime/index.js";
import { FORMAT } from "../../runtime/module/problem.js";

const formats = Array.from({ length: FORMAT }, (_, k) => k + 1);
const MINIMIZER = [2, 0.5, 2, 1, 1, 0];

const load = (format, target) => import(join(import.meta.dirname, `../fixtures/format-${format}/${target}.igoc.mjs`));

describe.each(["wasm", "js"])("a %s module", (target) => {
  test.each(formats)("of format %d is refused if it claims a later one", async (format) => {
    const { default: problem } = await load(format, target);
    expect(problem.format).toBe(format);
    expect(() => minimize({ ...problem, format: FORMAT + 1 })).toThrow(/Update igoc/);
  });

  test("of format 2 is still solved, subject to its constraints", async () => {
    const { status, optimum, optimizers, constraints } = minimize((await load(2, target)).default);
    expect(status).toBe("solved");
    expect(optimum[0] <= -1.75 && -1.75 <= optimum[1]).toBe(true);
    expect(optimizers).toHaveLength(1);
    expect(optimizers[0].box.every(([lo, hi], i) => lo <= [0.5, 0.5, 2, 1][i] && [0.5, 0.5, 2, 1][i] <= hi)).toBe(true);
    expect(constraints.map(({ name }) => name)).toEqual(["line", "whole", "either", "curve"]);
  });
});

test("a module of format 2 with parameters still takes their values", async () => {
  const { default: problem, F } = await load(2, "parameters");
  const parameters = { y: [1, 3], total: "0.3" };
  for (const end of F(
    [
      [0, 0],
      [1, 1],
    ],
    parameters,
  ))
    expect(end).toBeCloseTo(5.3, 12);
  const { status, point } = minimize(problem, { parameters });
  expect([status, ...point]).toEqual(["solved", expect.closeTo(-0.85, 9), expect.closeTo(1.15, 9)]);
});

describe.each(["wasm", "js"].map((target) => ({ format: 1, target })))(
  "a $target module of format $format",
  ({ format, target }) => {
    test("still evaluates", async () => {
      const { default: problem, F, dF } = await load(format, target);
      const box = [...MINIMIZER.slice(0, 5), 1].map((x) => [x, x]);
      expect(problem.format).toBe(format);
      for (const end of F(box)) expect(end).toBeCloseTo(Math.log(3), 13);
      for (const end of dF[5](box)) expect(end).toBeCloseTo(1 / 6, 13);
    });

    test.each([
      ["with its structure", {}],
      ["with only the kernels that every module has", { structure: undefined }],
    ])("is still solved, %s", async (_, changes) => {
      const { status, optimum, optimizers } = minimize({ ...(await load(format, target)).default, ...changes });
      expect(status).toBe("solved");
      expect(optimum[0] < Math.LN2 && Math.LN2 < optimum[1]).toBe(true);
      expect(optimizers?.some(({ box }) => box.every(([lo, hi], i) => lo <= MINIMIZER[i] && MINIMIZER[i] <= hi))).toBe(
        true,
      );
    });
  },
);
