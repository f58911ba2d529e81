import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { igoc, objective, ROOT, scratch, solveJson, start } from "./harness.js";

const CAMEL_MINIMUM = -1.0316284534898774;
/** This is 1 everywhere, which no enclosure can show, so the search does not end. */
const ENDLESS = ["-e", "sin(x + y*z) - sin(x)*cos(y*z) - cos(x)*sin(y*z) + 1", "--bounds", "0..100"];

function expectEncloses([lo, hi]: number[], value: number, width = 1e-7) {
  expect(lo).toBeLessThanOrEqual(value);
  expect(hi).toBeGreaterThanOrEqual(value);
  expect(hi - lo).toBeLessThanOrEqual(width);
}

describe("igoc solve", () => {
  test("proves the minimum of a file, with nothing on standard error", () => {
    const { status, stdout, stderr } = igoc(["solve", "examples/camel.ts"]);
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(stdout).toMatch(/^Proved: the global minimum is -1\.03162/);
    expectEncloses(JSON.parse(stdout.match(/minimum +(\[.*\])/)?.[1] ?? ""), CAMEL_MINIMUM);
  });

  test("takes an expression and bounds that begin with a minus, and --bounds more than once", () => {
    const result = solveJson([
      "-e",
      "-V + h",
      "--bounds",
      "h=-2..-1",
      "--bounds",
      "V=0..3",
      "--maximize",
      "--value-only",
    ]);
    expect(result.variables).toEqual(["h", "V"]);
    expect(result).not.toHaveProperty("optimizers");
    expectEncloses(result.optimum, -1);
    expectEncloses(solveJson(["-e", "-h", "--bounds", "-2..5"]).optimum, -5);
  });

  test("exits with 2 and a result when stopped or empty, and spells infinities as strings", () => {
    const stopped = igoc(["solve", "-e", "x", "--max-boxes", "50", "--json"]);
    expect(stopped.status).toBe(2);
    expect(JSON.parse(stopped.stdout)).toMatchObject({ status: "stopped", optimum: ["-Infinity", expect.anything()] });
    const empty = igoc(["solve", "-e", "log(x)", "--bounds", "-2..-1", "--json"]);
    expect(empty.status).toBe(2);
    expect(JSON.parse(empty.stdout)).toMatchObject({ status: "empty", point: null });
    expect(empty.stderr).toMatch(/:1:\d+: warning:/);
  });

  test("solves a module under any name, and narrows it to real bounds", () => {
    const folder = scratch();
    igoc(["compile", "-e", "x - y", "--bounds", "x=0..1,y=0..1", "-o", "m.mjs"], folder);
    expectEncloses(solveJson(["m.mjs"], folder).optimum, -1);
    // The double 0.1 is above one tenth, so an answer for doubles would start there.
    const { optimum } = solveJson(["m.mjs", "--bounds", "x=0.1..1,y=0..0"], folder);
    expectEncloses(optimum, 0.1);
    expect(optimum[0]).toBeLessThan(0.1);
    expect(igoc(["solve", "m.mjs", "--bounds", "y=0..2"], folder)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/y .*outside/),
    });
    expect(igoc(["solve", "m.mjs", "--bounds", "z=0..1"], folder).stderr).toMatch(/\bz\b/);
  });

  test("never runs a file that is not a generated module, whatever its name", () => {
    const folder = scratch({ "f.igoc.mjs": `console.log("ran");\n${objective("x")}` });
    expect(igoc(["solve", "f.igoc.mjs"], folder).stdout).not.toMatch(/^ran/m);
  });

  test("refuses a damaged module by name", () => {
    const folder = scratch();
    igoc(["compile", "-e", "x", "-o", "m.mjs"], folder);
    const text = readFileSync(join(folder, "m.mjs"), "utf8");
    const { status, stderr } = igoc(["solve", "cut.mjs"], scratch({ "cut.mjs": text.slice(0, text.length / 2) }));
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringMatching(/^error: .*cut\.mjs.*\n$/) });
  });

  test("ends with a valid enclosure on Ctrl-C", async () => {
    const announce = `data:text/javascript,process.on("newListener", (name) => name === "SIGINT" && console.error("ready"))`;
    const run = start(["solve", ...ENDLESS, "--json"], ROOT, ["--import", announce]);
    await vi.waitUntil(() => run.stderr.includes("ready"), 60_000);
    run.child.kill("SIGINT");
    expect(await run.closed).toEqual([2, null]);
    const { reason, optimum } = JSON.parse(run.stdout);
    expect(reason).toBe("interrupted");
    expectEncloses(optimum.map(Number), 1, Infinity);
  });

  test("is quiet when its reader has gone", async () => {
    const run = start(["solve", "-e", "x**2", "--bounds", "-1..1"]);
    run.child.stdout.destroy();
    expect(await run.closed).toEqual([0, null]);
    expect(run.stderr).toBe("");
  });

  test("uses colour when asked, and not under NO_COLOR", () => {
    const args = ["solve", "-e", "x**2", "--bounds", "-1..1"];
    expect(igoc(args, ROOT, { FORCE_COLOR: "1" }).stdout).toContain("\x1b[");
    expect(igoc(args, ROOT, { FORCE_COLOR: "1", NO_COLOR: "1" }).stdout).not.toContain("\x1b");
  });
});

describe("mistakes", () => {
  test.each([
    [["solve"], /Give a file/],
    [["solve", "missing.ts"], /missing\.ts: no such file/],
    [["solve", "src"], /src: it is a folder/],
    [["solve", "src/f.js", "-e", "x"], /not both/],
    [["solve", "-e", "x", "--tolerance", "-1"], /--tolerance.*from 0 up/],
    [["solve", "-e", "x", "--time-limit", ""], /--time-limit/],
    [["solve", "-e", "x", "--threads", "1.5"], /--threads.*whole number/],
    [["solve", "-e", "x", "--method", "best"], /--method.*csendes-ratz/],
    [["solve", "-e", "x", "--tolerence", "1"], /Did you mean --tolerance/],
    [["solve", "-e", "x", "--bounds", "x=1..0"], /bound/i],
    [["solve", "-e", "x * y", "--bounds", "0..1", "--method", "prune"], /one variable/],
    [["solve", "src/f.js", "--checkpoint", "src/f.js"], /it is an input/],
    [["solve", "\x1b[2J.ts"], /\ufffd\[2J\.ts/],
    [["slove"], /Did you mean solve/],
  ])("%j", (args, cause) => {
    const { status, stdout, stderr } = igoc(args, scratch({ "src/f.js": objective("x") }));
    expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
    expect(stderr).toMatch(cause);
    expect(stderr).not.toMatch(/^\s+at |fault in igoc/m);
  });
});

test("--version and --help", () => {
  expect(igoc(["--version"]).stdout).toBe(`${manifest.version}\n`);
  const manual = readFileSync(join(ROOT, "docs/command.md"), "utf8");
  for (const command of ["solve", "compile", "bench"]) {
    const { stdout } = igoc([command, "--help"]);
    expect(stdout).toContain(`Examples:\n  igoc ${command}`);
    for (const flag of stdout.match(/--[a-z-]+/g) ?? []) expect(manual).toContain(flag);
  }
});
