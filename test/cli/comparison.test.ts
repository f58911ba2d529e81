import { expect, test } from "vitest";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { refuseEquation } from "../../compiler/tools/cli/comparison.js";
import { igoc, scratch } from "./harness.js";

test.each([
  ["sin(x) >= x", /igoc range/],
  ["(x < 1)", /igoc range/],
  ["cos(x) === x", /igoc solve/],
  ["cos(x) == x", /igoc solve/],
  ["x > 0 && x < 1", /igoc range/],
  ["(x) => x > 1", /igoc range.*`constraints`/],
  ["(x) => x * x === 2", /^To solve it.*`constraints`/],
  ["(x) => { if (x > 1) return true; return false; }", /igoc range/],
])("%s is warned of", (text, fix) => {
  expect(readExpression(text).warnings.map((warning) => warning.fix)).toEqual([expect.stringMatching(fix)]);
});

test.each(["x * x", "x > 0 ? x : 1", "(x > 0) * x", "(x) => x * x", "(x) => Number(x > 1)", "x > 0 ? 1 : 0"])(
  "%s is not",
  (text) => {
    expect(readExpression(text).warnings).toEqual([]);
  },
);

test("an equation with = is refused, with the flag that solves it", () => {
  expect(() => refuseEquation("cos(x) = x")).toThrow(/^<expression>:1:1: .* an equation\. .* --subject-to/);
  for (const text of ["cos(x) == x", "x <= 1", "x =", "(x) => x"]) expect(() => refuseEquation(text)).not.toThrow();
});

test("the command shows the warning, and still answers", () => {
  const { status, stderr } = igoc(["eval", "-e", "sin(x) >= x", "--at", "1"]);
  expect([status, stderr]).toEqual([0, expect.stringContaining("warning: This is a comparison")]);
});

test("so it does for a file", () => {
  const folder = scratch({ "f.js": "export default (x) => Math.sin(x) >= x;" });
  const { status, stderr } = igoc(["eval", "f.js", "--at", "1"], folder);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/^f\.js:1:16: warning: This function returns a cond/)]);
});
