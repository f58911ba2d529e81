/** `evaluateBatch` against one box at a time, which shares none of its loops. */
import { describe, expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { chunks } from "../../compiler/lower/program.js";
import { sampleBoxes } from "../../compiler/tools/measure/samples.js";
import { evaluators } from "../../runtime/module/evaluators.js";

/** More boxes than the memory holds at a time, and an odd number. */
const MANY = 2101;

describe.each(["wasm", "js"] as const)("%s", (target) => {
  const moduleOf = (text: string, bounds: string) =>
    evaluators(buildProblem(readExpression(text, { bounds }).objective, { target, method: "csendes-ratz" }));
  const mixed = moduleOf("sqrt(x) * sin(y) + cos(y * z) + sin(z)", "x=-1..2,y=-3..3,z=-Infinity..Infinity");
  const boxesFor = ({ bounds }: typeof mixed, count: number) => sampleBoxes(bounds, count).boxes;

  test.each([0, 1, 2, 3, 1024, 1025, MANY])(
    "%i boxes get the results of F and gradient, and no more is written",
    (count) => {
      // The second has results of -0.
      for (const module of [mixed, moduleOf("-abs(x)", "x=-1..1")]) {
        const n = module.variables.length;
        const boxes = boxesFor(module, count).fill(0, 0, 2 * n);
        const [alone, values, gradients] = [1, 1, n].map((each) => new Float64Array(2 * each * count + 2).fill(7));
        module.evaluateBatch(boxes, alone);
        module.evaluateBatch(boxes, values, gradients);
        const singly = chunks(chunks([...boxes], 2), n);
        for (const each of [alone, values]) expect([...each]).toEqual([...singly.flatMap(module.F), 7, 7]);
        expect([...gradients]).toEqual([...singly.flatMap(module.gradient).flat(), 7, 7]);
        if (module === mixed && count > 100) expect(values).toContain(Infinity);
      }
    },
  );

  test("the gradients may take the place of the boxes", () => {
    const [boxes, values] = [boxesFor(mixed, MANY), new Float64Array(2 * MANY)];
    const expected = new Float64Array(boxes.length);
    mixed.evaluateBatch(boxes, values, expected);
    mixed.evaluateBatch(boxes, values, boxes);
    expect(boxes.join()).toBe(expected.join());
  });

  test.each([
    [0, [-1.5, 0], "x = [-1.5, 0] is outside its compiled bounds [-1, 2]."],
    [1, [0, 3.5], "y = [0, 3.5] is outside its compiled bounds [-3, 3]."],
    [1, [5e-324, 0], "y needs an interval [lo, hi] with lo <= hi, not [5e-324,0]."],
    [0, [NaN, 1], "x needs an interval [lo, hi] with lo <= hi, not [NaN,1]."],
    [2, [1, NaN], "z needs an interval [lo, hi] with lo <= hi, not [1,NaN]."],
    [2, [Infinity, Infinity], "z needs an interval [lo, hi] with lo <= hi, not [Infinity,Infinity]."],
    [2, [-Infinity, -Infinity], "z needs an interval [lo, hi] with lo <= hi, not [-Infinity,-Infinity]."],
  ])("side %i cannot be %s in any box, and then nothing is written", (side, ends, message) => {
    const good = boxesFor(mixed, MANY);
    const values = new Float64Array(2 * MANY);
    for (const box of [0, 1, 1023, 1024, 1501, MANY - 1]) {
      const boxes = good.slice();
      boxes.set(ends, 6 * box + 2 * side);
      expect(() => mixed.evaluateBatch(boxes, values)).toThrow(new RangeError(message));
    }
    expect(values.some((x) => x !== 0)).toBe(false);
  });
});
