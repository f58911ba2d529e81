import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { PAGE, updated } from "../../scripts/accuracy.js";
import { CONSTANTS_FILE, constantsSource } from "../../scripts/constants.js";
import { APPROXIMATED, worstError } from "./accuracy.js";

test("the committed constants are those that the script makes", () => {
  expect(readFileSync(CONSTANTS_FILE, "utf8")).toBe(constantsSource());
});

test("the manual gives each export and each bound, and a worst error below it from a longer search than the one here", () => {
  const page = readFileSync(PAGE, "utf8");
  const unchanged = updated(page, ({ name, approximation }, listed) => {
    expect(listed ?? Infinity, `${name}: run \`npm run accuracy\``).toBeLessThanOrEqual(approximation.error);
    return listed;
  });
  expect(page).toBe(unchanged);
});

// Enclosures add a margin of their own, so only a test of the bare approximation notices a bound that is too small.
test.each(APPROXIMATED)("the error of $name is within its bound, and the bound is not idle", (entry) => {
  const worst = worstError(entry, 3000);
  expect(worst).toBeLessThanOrEqual(entry.approximation.error);
  expect(worst).toBeGreaterThan(entry.approximation.error / 6);
});
