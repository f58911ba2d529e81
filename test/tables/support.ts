import { expect } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { readFunction } from "../../compiler/frontend/typescript/index.js";
import { evaluators } from "../../runtime/module/evaluators.js";

/** Lehmer's generator. */
export function seeded(seed: number) {
  let state = (seed * 48271 + 11) % 2147483647;
  const next = () => {
    state = (state * 16807) % 2147483647;
    return state / 2147483647;
  };
  const whole = (from: number, to: number) => from + Math.floor(next() * (to - from + 1));
  return { next, whole, pick: <T>(items: readonly T[]) => items[whole(0, items.length - 1)] };
}

/** The function as Node runs it, with NaN where it throws or gives no number. */
export function inNode(source: string) {
  const f = new Function(`return ${source}`)();
  return (...point: number[]) => {
    try {
      return Number(f(...point));
    } catch {
      return Number.NaN;
    }
  };
}

/** F must be tight around Node's value at each point, or empty where that is no real number. */
export function expectAgreement(
  source: string,
  bounds: string,
  points: number[][],
  target: "wasm" | "js" | "interpreter" = "interpreter",
) {
  const reading = readFunction(source, { bounds });
  const kernels = evaluators(buildProblem(reading.objective, { target, method: "csendes-ratz" }));
  const f = inNode(source);
  for (const point of points) {
    const [enclosure, value] = [kernels.F(point.map((x) => [x, x])), f(...point)];
    const what = `${enclosure} for ${value} at ${point} of ${source.slice(-600)}`;
    if (!Number.isFinite(value)) expect(enclosure, what).toEqual([Infinity, -Infinity]);
    else for (const end of enclosure) expect(Math.abs(end - value), what).toBeLessThan(1e-9 * (1 + Math.abs(value)));
  }
  return { ...kernels, f, warnings: reading.warnings.map(({ message }) => message) };
}

export const grid = (xs: number[], ys: number[]) => xs.flatMap((x) => ys.map((y) => [x, y]));
