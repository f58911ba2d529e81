import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { CONSTANTS_FILE, constantsSource } from "../../scripts/constants.js";
import { SUBJECTS, worstError } from "./accuracy.js";

test("the committed constants are those that the script makes", () => {
  expect(readFileSync(CONSTANTS_FILE, "utf8")).toBe(constantsSource());
});

test("the manual gives each bound, and a worst error below it from a longer search than the one here", () => {
  const manual = readFileSync(new URL("../../docs/functions.md", import.meta.url), "utf8");
  const rows = [...manual.matchAll(/^\| `(\w+)` \| ([\d.]+) \| ([\d.]+) \|$/gm)];
  const bounds = Object.entries(SUBJECTS).map(([name, { error }]) => [name, error]);
  expect(rows.map(([, name, bound]) => [name, Number(bound)])).toEqual(bounds);
  for (const [, name, , seen] of rows) expect(Number(seen), name).toBeLessThanOrEqual(SUBJECTS[name].error);
});

// Enclosures add a margin of their own, so only a test of the bare approximation notices a bound that is too small.
test.each(Object.keys(SUBJECTS))("the error of %s is within its bound, and the bound is not idle", (name) => {
  const worst = worstError(name, 3000);
  expect(worst).toBeLessThanOrEqual(SUBJECTS[name].error);
  expect(worst).toBeGreaterThan(SUBJECTS[name].error / 6);
});
