import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { igoc, objective, scratch } from "../cli/harness.js";

const SOURCE = objective("Math.sin(9 * x)");
const read = (folder: string, name: string) => readFileSync(join(folder, name), "utf8");

test("a compiled module gets a report of the part searched, beside its JSON", () => {
  const folder = scratch({ "f.js": SOURCE, "out.html": "old" });
  igoc(["compile", "f.js"], folder);
  const { status, stdout } = igoc(
    ["solve", "f.igoc.mjs", "--bounds", "0.25..0.75", "--json", "--report", "out.html"],
    folder,
  );
  expect([status, JSON.parse(stdout).status]).toEqual([0, "solved"]);
  expect(read(folder, "out.html")).toMatch(/f, in f\.igoc\.mjs.*chart curve.*class="range">0\.25<.*<\/html>/s);
  expect(read(folder, "out.html")).not.toContain(folder);
  expect(readdirSync(folder).sort()).toEqual(["f.igoc.d.mts", "f.igoc.mjs", "f.js", "out.html"]);
});

test("a stopped search and its resumption each get one, and the checkpoint is the search's own", () => {
  const folder = scratch();
  const solve = ["solve", "-e", "sin(5*x*y) + x*cos(3*y)", "--bounds", "-3..3", "--json", "--report", "out.html"];
  const stopped = igoc([...solve, "--max-boxes", "8", "--checkpoint", "saved"], folder);
  expect([stopped.status, read(folder, "out.html")]).toEqual([2, expect.stringContaining("Stopped at")]);
  const resumed = igoc([...solve, "--max-boxes", "0", "--resume", "saved"], folder);
  expect(JSON.parse(resumed.stdout).optimum).toEqual(JSON.parse(stopped.stdout).optimum);
  expect(igoc([...solve, "--resume", "saved"], folder).status).toBe(0);
  expect(read(folder, "out.html")).toContain("Proved:");
});

test.each([
  [["--report", "f.js"], /it is an input/],
  [["--report", "."], /not a regular file/],
  [["--report", "a", "--checkpoint", "./a"], /also the checkpoint/],
])("%j is refused before the search", (flags, message) => {
  const folder = scratch({ "f.js": SOURCE });
  expect(igoc(["solve", "f.js", ...flags], folder)).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
  expect([readdirSync(folder), read(folder, "f.js")]).toEqual([["f.js"], SOURCE]);
});
