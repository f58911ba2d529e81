import { compile } from "igoc";
import { minimize } from "igoc/runtime";
import { expect, test } from "vitest";
import { igoc, scratch, start } from "../cli/harness.js";
import { expectSame, expectValid, RING_BOUNDS, ring } from "./support.js";

const problem = await compile(ring(6), { bounds: RING_BOUNDS });
const free = minimize(problem);

test("near its limit the search goes depth first, and still ends", () => {
  const result = minimize(problem, { maxMemory: 0.25 });
  expectSame(result, free);
  expect(result.stats.maxList).toBeLessThan(free.stats.maxList / 2);
});

test("with no room even for that, it stops with a valid enclosure", async () => {
  const result = minimize(problem, { maxMemory: 0 });
  expect(result).toMatchObject({ status: "stopped", reason: "memory" });
  expectValid(result, free);
});

test("it gives up when going depth first makes no headway", async () => {
  // f is 1 everywhere, and no enclosure shows it.
  const flat = await compile("sin(x * y * z) ** 2 + sin(x * y * z + PI / 2) ** 2", { bounds: "0..30" });
  const { reason, optimum } = minimize(flat, { maxMemory: 1 });
  expect(reason).toBe("memory");
  expect(optimum[0]).toBeLessThanOrEqual(1);
  expect(optimum[1]).toBeGreaterThanOrEqual(1);
});

const PEAK = `
import { isMainThread } from "node:worker_threads";
if (isMainThread) process.on("exit", () => console.error(process.resourceUsage().maxRSS / 1024));`;

// f is 0 everywhere, no enclosure shows it, and its boxes are wide: the list is soon full.
const WIDE = `
export const bounds = Array.from({ length: 60 }, () => [-1, 2]);
export default function f(x) {
  const sum = x.reduce((a, b) => a + b);
  return Math.sign(Math.sin(sum)) + Math.sign(Math.sin(sum + Math.PI));
}`;

test("under --max-memory 256 the process stays near that, with threads, a checkpoint and its final cover", async () => {
  const folder = scratch({ "peak.mjs": PEAK, "wide.js": WIDE });
  igoc(["compile", "wide.js"], folder);
  const limits = ["--max-memory", "256", "--max-boxes", "500000", "--threads", "2"];
  const run = start(["solve", "wide.igoc.mjs", ...limits, "--checkpoint", "c", "--json"], folder, [
    "--import",
    "./peak.mjs",
  ]);
  await run.closed;
  const result = JSON.parse(run.stdout);
  // The list was full: a box takes a little over 1 kB.
  expect(result.stats.maxList).toBeGreaterThan(180_000);
  expect(Number(run.stderr)).toBeLessThan(1.4 * 256);
  expect(result.optimum[0]).toBeLessThanOrEqual(0);
  expect(result.optimum[1]).toBeGreaterThanOrEqual(0);
  expect(result.optimizers.some(({ box }) => box.every(([lo, hi]) => lo <= 0 && hi >= 0))).toBe(true);
});
