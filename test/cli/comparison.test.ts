import { expect, test } from "vitest";
import { comparisonWarnings } from "../../compiler/tools/cli/comparison.js";
import { igoc } from "./harness.js";

test.each([
  ["sin(x) >= x", /igoc range/],
  ["(x < 1)", /igoc range/],
  ["cos(x) === x", /igoc solve/],
  ["cos(x) == x", /igoc solve/],
])("%s is warned of", (text, fix) => {
  expect(comparisonWarnings(text).map((warning) => warning.fix)).toEqual([expect.stringMatching(fix)]);
});

test.each(["x * x", "x > 0 ? x : 1", "(x > 0) * x", "(x) => x * x", "x >> 1", "x <"])("%s is not", (text) => {
  expect(comparisonWarnings(text)).toEqual([]);
});

test("an equation with = is refused, with the flag that solves it", () => {
  expect(() => comparisonWarnings("cos(x) = x")).toThrow(/^<expression>:1:1: .* an equation\. .* --subject-to/);
});

test("the command shows the warning, and still answers", () => {
  const { status, stderr } = igoc(["eval", "-e", "sin(x) >= x", "--at", "1"]);
  expect([status, stderr]).toEqual([0, expect.stringContaining("warning: This is a comparison")]);
});
