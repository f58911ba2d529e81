import { describe, expect, test } from "vitest";
import { assertIdentical, deviation } from "../../compiler/tools/measure/agreement.js";
import { sampleBoxes } from "../../compiler/tools/measure/samples.js";
import { igoc } from "./harness.js";

const SQUARE = ["-e", "(x - 1)**2 + x * sin(y)", "--bounds", "-2..3"];

describe("igoc bench", () => {
  test("measures four engines that compute the same thing", () => {
    const report = JSON.parse(igoc(["bench", ...SQUARE, "--json"]).stdout);
    const { interpreter, js, wasm, "interval-arithmetic": peer } = report.engines;
    expect(report.deviation).toBeLessThan(1e-12);
    expect(js.solve.optimum).toEqual(wasm.solve.optimum);
    expect(interpreter.solve.status).toBe("solved");
    expect(peer.boxWidth / wasm.boxWidth).toBeCloseTo(1, 6);
    expect(wasm.speedup.gradient).toBe(interpreter.gradientNs / wasm.gradientNs);
  });

  test("says why interval-arithmetic is left out", () => {
    const { stdout } = igoc(["bench", "-e", "floor(x) + x**2", "--bounds", "-2..3", "--max-boxes", "100"]);
    expect(stdout).toMatch(/interpreter .*JavaScript .*WebAssembly .*lacks the operation/s);
  });

  test("--rules counts as solve does", () => {
    const { rules } = JSON.parse(igoc(["bench", ...SQUARE, "--rules", "--json"]).stdout);
    const paper = ["--method", "csendes-ratz", "--tolerance", "0.01", "--rule", "D", "--json"];
    const { stats } = JSON.parse(igoc(["solve", ...SQUARE, ...paper]).stdout);
    expect(Object.keys(rules)).toEqual(["A", "B", "C", "D"]);
    expect(rules.D.stats).toEqual({ ...stats, seconds: expect.any(Number) });
  });
});

test("engines that disagree are caught", () => {
  const outputs = (lo: number, hi: number) => Float64Array.of(lo, hi, 4, 4);
  expect(() => assertIdentical(outputs(1, 2), outputs(1, 2 + 2 ** -51), 4)).toThrow(/sample box 0/);
  expect(() => deviation(outputs(1, 2), outputs(3, 4), 4)).toThrow(/\[1, 2\].*\[3, 4\]/);
  expect(() => deviation(outputs(1, 2), outputs(Number.NaN, 2), 4)).toThrow(/NaN/);
  expect(deviation(outputs(1, 4), outputs(2, 4), 4)).toBe(0.25);
});

test("samples are finite boxes within any bounds", () => {
  const huge = Number.MAX_VALUE;
  const bounds = [
    [-Infinity, Infinity],
    [huge, Infinity],
    [-huge, huge],
    [0.1, 0.1],
    [-Infinity, -5],
  ];
  const { boxes } = sampleBoxes(bounds, 50);
  expect(boxes).toHaveLength(500);
  for (let k = 0; k < 250; k++) {
    const ends = [bounds[k % 5][0], boxes[2 * k], boxes[2 * k + 1], bounds[k % 5][1]];
    expect(ends.toSorted((a, b) => a - b || 0)).toEqual(ends);
    expect(ends.slice(1, 3).every(Number.isFinite)).toBe(true);
  }
});
