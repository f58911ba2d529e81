/** Branches among many variables are differentiated in reverse, and their jumps are no longer told apart. */
import { compile } from "igoc";
import { expect, test } from "vitest";

const N = 300;
const names = Array.from({ length: N }, (_, i) => `x${i}`);
const pointWith = (values: Record<number, number>) => names.map((_, i) => [values[i] ?? 0, values[i] ?? 0]);

test("a maximum has the slope of its largest operand, and at a tie those of both", async () => {
  const { gradient } = await compile(`max(${names.map((x, i) => `${i + 1} * ${x}`)}) ** 2`, { bounds: "-2..2" });
  const alone = gradient(pointWith({ 99: 1 }));
  for (const [i, slope] of alone.entries()) for (const end of slope) expect(end).toBeCloseTo(i === 99 ? 20000 : 0, 8);
  const tied = gradient(pointWith({ 99: 1, 199: 0.5 }));
  expect(tied[99]).toEqual([expect.closeTo(0, 8), expect.closeTo(20000, 8)]);
  expect(tied[199]).toEqual([expect.closeTo(0, 8), expect.closeTo(40000, 8)]);
});

test("a long chain of branches has unbounded slopes at a jump, and exact ones away from it", async () => {
  const { gradient } = await compile((x: number[]) => x.reduce((sum, t) => (t > 1 ? 2 * sum + 1 : sum + t), 0), {
    bounds: names.map(() => [-2, 2]),
  });
  expect(gradient(pointWith({ 7: 1 }))[7]).toEqual([-Infinity, Infinity]);
  for (const [i, slope] of gradient(pointWith({ 7: 1.5 })).entries()) {
    for (const end of slope) expect(end).toBeCloseTo(i < 7 ? 2 : i === 7 ? 0 : 1, 9);
  }
});
