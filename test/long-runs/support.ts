import type { Result } from "igoc/runtime";
import { expect } from "vitest";

/** Waves around a ring of n variables. Each one more takes about ten times the boxes, some 200,000 at six. */
export function ring(n: number) {
  const x = (i: number) => `x${i % n}`;
  return Array.from(
    { length: n },
    (_, i) =>
      `sin(${3 + i} * ${x(i)} * ${x(i + 1)} + ${x(i + 2)}) + cos(${2 + i} * ${x(i)} - ${x(i + 3)} * ${x(i + 1)}) + ${x(i)} ** 2 / 20`,
  ).join(" + ");
}

export const RING_BOUNDS = "-3..3";

export const covers = ({ optimizers = [] }: Result, point: readonly number[], slack = 0) =>
  optimizers.some(({ box }) => box.every(([lo, hi], i) => lo - slack <= point[i] && point[i] <= hi + slack));

/** Whatever its status, the result must not contradict one that is solved. */
export function expectValid(result: Result, solved: Result) {
  expect(solved.status).toBe("solved");
  expect(result.optimum[0]).toBeLessThanOrEqual(solved.optimum[1]);
  expect(result.optimum[1]).toBeGreaterThanOrEqual(solved.optimum[0]);
  expect(covers(result, solved.point as number[], 1e-6)).toBe(true);
}

export function expectSame(result: Result, solved: Result) {
  expectValid(result, solved);
  expect(result.status).toBe("solved");
  expect(result.optimum[0]).toBeCloseTo(solved.optimum[0], 6);
  expect(result.optimizers?.map(({ narrowed }) => narrowed)).toEqual(
    solved.optimizers?.map(({ narrowed }) => narrowed),
  );
}

/** Holds up this thread, as a slow machine would. */
export const pause = (milliseconds: number) =>
  void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
