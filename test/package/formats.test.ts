/** Modules that earlier releases wrote, which must never be regenerated. Each new format adds a folder. */
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { minimize } from "../../runtime/index.js";
import { FORMAT } from "../../runtime/module/problem.js";

const formats = Array.from({ length: FORMAT }, (_, k) => k + 1);
const MINIMIZER = [2, 0.5, 2, 1, 1, 0];

describe.each(formats.flatMap((format) => ["wasm", "js"].map((target) => ({ format, target }))))(
  "a $target module of format $format",
  ({ format, target }) => {
    const load = () => import(join(import.meta.dirname, `../fixtures/format-${format}/${target}.igoc.mjs`));

    test("still evaluates", async () => {
      const { default: problem, F, dF } = await load();
      const box = [...MINIMIZER.slice(0, 5), 1].map((x) => [x, x]);
      expect(problem.format).toBe(format);
      for (const end of F(box)) expect(end).toBeCloseTo(Math.log(3), 13);
      for (const end of dF[5](box)) expect(end).toBeCloseTo(1 / 6, 13);
    });

    test.each([
      ["with its structure", {}],
      ["with only the kernels that every module has", { structure: undefined }],
    ])("is still solved, %s", async (_, changes) => {
      const { status, optimum, optimizers } = minimize({ ...(await load()).default, ...changes });
      expect(status).toBe("solved");
      expect(optimum[0] < Math.LN2 && Math.LN2 < optimum[1]).toBe(true);
      expect(optimizers?.some(({ box }) => box.every(([lo, hi], i) => lo <= MINIMIZER[i] && MINIMIZER[i] <= hi))).toBe(
        true,
      );
    });

    test("is refused if it claims a later format", async () => {
      const problem = { ...(await load()).default, format: FORMAT + 1 };
      expect(() => minimize(problem)).toThrow(/Update igoc/);
    });
  },
);
