/** Runs the examples as examples/README.md says to. */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import nights from "../../examples/fit/data.json" with { type: "json" };
import { levenbergMarquardt } from "../../examples/fit/levenberg-marquardt.js";
import misfit, { residuals } from "../../examples/fit/orbit.js";
import needle from "../../examples/needle/needle.js";
import { ROOT } from "../cli/harness.js";

const run = (file: string) =>
  execFileSync(process.execPath, ["--import", "tsx", `examples/${file}`], { cwd: ROOT, encoding: "utf8" });

const numbers = (text: string, pattern: RegExp) => (pattern.exec(text) ?? []).slice(1).map(Number);

test("the data are what their script makes", () => {
  expect(JSON.parse(run("fit/make-data.ts"))).toEqual(nights);
});

test("the local optimizer is a sound one: it solves Rosenbrock's problem", () => {
  const end = levenbergMarquardt(([x, y]) => [10 * (y - x * x), 1 - x], [-1.2, 1]);
  expect(end).toEqual([expect.closeTo(1, 8), expect.closeTo(1, 8)]);
});

test("the local fit ends in a wrong valley, and igoc proves the one that made the data", () => {
  const printed = run("fit/compare.ts");
  const [period, localMisfit] = numbers(printed, /Marquardt: period (\S+) days, misfit (\S+)/);
  const [floor] = numbers(printed, /below (\S+)\./);
  expect(Math.abs(period - 4.7)).toBeGreaterThan(1);
  expect(localMisfit).toBeGreaterThan(10 * floor);

  // Started at the truth, the local method reaches the proved minimum from above.
  type Orbit = Parameters<typeof misfit>;
  const best = levenbergMarquardt((x) => residuals(...(x as Orbit)), [4.7, 40, -25, 12]) as Orbit;
  expect(misfit(...best)).toBeGreaterThan(floor);
  expect(misfit(...best)).toBeCloseTo(floor, 4);
  expect(numbers(printed, /lie in \[(\S+), (\S+)\]/)).toEqual([expect.closeTo(best[0], 5), expect.closeTo(best[0], 5)]);
});

test("sampling misses the needle, and igoc encloses it", () => {
  const printed = run("needle/compare.ts");
  const [lo, hi] = numbers(printed, /solved .* \[(\S+), (\S+)\]/);
  expect(numbers(printed, /values is (\S+)/)[0]).toBeGreaterThanOrEqual(0);
  expect(lo).toBeLessThanOrEqual(needle(Math.PI, -Math.SQRT2));
  expect(hi).toBeCloseTo(needle(Math.PI, -Math.SQRT2), 7);
});

test("the index links to every example", () => {
  const index = readFileSync(join(ROOT, "examples/README.md"), "utf8");
  const names = readdirSync(join(ROOT, "examples")).filter((name) => !/README|\.igoc\./.test(name));
  expect(names.filter((name) => !index.includes(`](${name}`))).toEqual([]);
});
