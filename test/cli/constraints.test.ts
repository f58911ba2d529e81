import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { compile } from "../../compiler/index.js";
import { narrow } from "../../compiler/tools/cli/narrow.js";
import { igoc, objective, scratch, solveJson, start, write } from "./harness.js";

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

const VESSEL = `export const bounds = { r: [0.1, 4], h: [0.1, 9], plates: [1, 9] };
export default (r, h, plates) => plates * r * (r + h);
export const constraints = (r, h, plates) => ({
  volume: r * r * h === 2,
  wall: plates >= 2.5 * r,
  "roomy\\n*/\\u001b[31m": h <= 8,
  whole: Number.isInteger(plates),
});
`;
const SYSTEM = ["--subject-to", "x*x + y*y = 1", "--subject-to", "y = x*x", "--bounds", "-2..2"];

describe("the text", () => {
  const solve = (...flags: string[]) => igoc(["solve", ...flags], scratch({ "f.js": VESSEL }));

  test("says what binds, shows integers, and owns up to rounding", () => {
    const { status, stdout } = solve("f.js", "--verify");
    expect(status).toBe(0);
    expect(stdout).toMatch(/only to rounding.*binding +volume; +wall\n.*verified +yes.*box 1 .* plates = 2\n/s);
  });

  test("shows the tolerance on equations as an assumption", () => {
    const { stdout } = solve("f.js", "--equality-tolerance", "0.25");
    expect(stdout).toMatch(/^Proved under an assumption.*assuming +each equation holds to within 0.25/s);
    expect(solve("f.js", "--equality-tolerance", "Infinity").stderr).toContain("must be finite");
  });

  test("speaks of solutions where there is no objective", () => {
    const { stdout } = solve(...SYSTEM);
    expect(stdout).toMatch(/^Proved: there are exactly 2 solutions/);
    expect(stdout.match(/proved to hold exactly one solution/g)).toHaveLength(2);
    expect(stdout).not.toMatch(/minim|objective/);
    expect(solve(...SYSTEM, "--subject-to", "y < 0")).toMatchObject({
      status: 2,
      stdout: expect.stringMatching(/^No solution/),
    });
  });

  test("calls an infeasible problem that", () => {
    expect(solve("f.js", "--subject-to", "r * h > 30")).toMatchObject({
      status: 2,
      stdout: expect.stringMatching(/^Infeasible/),
    });
  });

  test("with no equation, advises looser constraints in place of a tolerance on equations", () => {
    const under = (bound) => solve("-e", "x", "--subject-to", `(x*x - 2)**2 <= ${bound}`, "--bounds", "0..3");
    expect(under(0).stdout).toMatch(/loosen them a little/);
    expect(under(0).stdout).not.toMatch(/--equality-tolerance/);
    expect(under(1e-8).status).toBe(0);
  });

  test("names what could not be proved, and its advice works", () => {
    const flags = ["-e", "x", "--subject-to", "sin(x)**2 = 0", "--subject-to", "x < 3.5", "--bounds", "1..4"];
    expect(solve(...flags).stdout).toMatch(
      /no point could be proved feasible.*unproved +sin\(x\)\*\*2 = 0\n.*--equality-tolerance 1e-8/s,
    );
    expect(solveJson(flags)).toMatchObject({
      reason: "feasibility",
      feasibleBox: null,
      constraints: [{ unproved: true }, {}],
    });
    expect(solve(...flags, "--equality-tolerance", "1e-8").status).toBe(0);
  });
});

describe("a module with constraints", () => {
  test.each(["wasm", "js"])("for %s shows them, and is solved as its source is", (target) => {
    const folder = scratch({ "f.js": VESSEL });
    igoc(["compile", "f.js", "--target", target], folder);
    const code = readFileSync(join(folder, "f.igoc.mjs"), "utf8");
    expect(code).toMatch(/^\/\/ .*format 2.*\/\/ subject to {whole}: Number.isInteger\(plates\)\n/s);
    expect(code).not.toContain("\u001b");
    const [compiled, source] = ["f.igoc.mjs", "f.js"].map((file) => ({
      ...solveJson([file, "--verify", "--threads", "1"], folder),
      stats: undefined,
    }));
    expect(compiled).toEqual(source);
    expect(compiled).toMatchObject({
      status: "solved",
      verified: true,
      feasibleBox: { length: 3 },
      constraints: { length: 4 },
    });
  });

  test("takes the new fractions with --bounds, and keeps the rest", async () => {
    const problem = await compile("x + y + z + w", {
      subjectTo: "x + y >= z + w",
      bounds: "x=0.1..0.9,y=0.1..PI,z=0.1..0.9,w=0.1..PI",
    });
    expect(narrow(problem, "x=0.3..0.7,y=sqrt(2)..2.1,z=0.09999999999999999999..0.9").exactBounds).toEqual([
      ["3/10", "7/10"],
      ["", "21/10"],
      ["1/10", "9/10"],
      ["1/10", ""],
    ]);
  });

  test("is solved on a bound that --bounds has moved", () => {
    const folder = scratch();
    igoc(["compile", "-e", "x - y", "--subject-to", "x + y = 1", "--bounds", "0.1..0.9", "-o", "m.mjs"], folder);
    const { status, optimum } = solveJson(["m.mjs", "--bounds", "x=0.3..0.9,y=0.1..0.7"], folder);
    expect([status, optimum[0] < -0.4, optimum[1] >= -0.4]).toEqual(["solved", true, true]);
  });

  test("--watch follows the constraints", async () => {
    const source = (least) => objective("x", `export const constraints = (x) => x >= ${least};\n`);
    const folder = scratch({ "f.js": source(0.25) });
    const run = start(["compile", "f.js", "--watch"], folder);
    for (const least of [0.25, 0.5]) {
      await vi.waitFor(() => expect(run.stderr).toMatch(/Wrote/), 30_000);
      expect(solveJson(["f.igoc.mjs"], folder).optimum[0]).toBeCloseTo(least, 7);
      run.stderr = "";
      write(folder, { "f.js": source(0.5) });
    }
  });
});

test("--emit formulas gives conditions their operators", () => {
  const conditions = ["x <= y", "x !== y", "x < 0 || y < 0"].flatMap((text) => ["--subject-to", text]);
  expect(
    igoc(["compile", ...conditions, "--emit", "formulas"])
      .stdout.trimEnd()
      .split("\n"),
  ).toEqual([
    "subject to {x <= y}: x <= y",
    "subject to {x !== y}: x !== y",
    "subject to {x < 0 || y < 0}: x < 0 || y < 0",
  ]);
});

test("bench solves with constraints, and the papers' methods refuse them by name", () => {
  const bench = (...flags: string[]) => igoc(["bench", "-e", "x + y", ...SYSTEM, ...flags]);
  const { engines } = JSON.parse(bench("--json").stdout);
  for (const name of ["interpreter", "js", "wasm"]) expect(engines[name].solve.optimum[0]).toBeCloseTo(-0.168117, 5);
  expect(bench("--rules")).toMatchObject({ status: 1, stderr: expect.stringMatching(/Csendes and Ratz.*constraints/) });
  expect(igoc(["solve", ...SYSTEM, "--method", "csendes-ratz"]).stderr).toMatch(/csendes-ratz is for bounds alone/);
});
