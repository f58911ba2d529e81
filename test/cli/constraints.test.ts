import { expect, test } from "vitest";
import { igoc, scratch } from "./harness.js";

test.each(["solve", "compile", "bench"])("%s reads every --subject-to and --integer", (command) => {
  const run = (...flags: string[]) => igoc([command, ...flags], scratch());
  const chained = run("--subject-to", "0 <= x <= 1", "--subject-to", "x = y");
  expect([chained.status, chained.stderr]).toEqual([1, expect.stringMatching(/^--subject-to:1:1: .*does not chain/)]);
  const unknown = run("-e", "x + n", "--integer", "n,k", "--integer", "x");
  expect([unknown.status, unknown.stderr]).toEqual([1, expect.stringMatching(/^--integer:1:3: .*not a variable/)]);
});

test("a compiled module takes no further constraints", () => {
  const folder = scratch();
  igoc(["compile", "-e", "x * x", "-o", "square.mjs"], folder);
  for (const flags of [
    ["--subject-to", "x > 1"],
    ["--integer", "x"],
  ]) {
    const { status, stderr } = igoc(["solve", "square.mjs", ...flags], folder);
    expect([status, stderr]).toEqual([1, expect.stringContaining(`so ${flags[0]} cannot change it`)]);
  }
});
