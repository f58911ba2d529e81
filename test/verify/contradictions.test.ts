import { closeSync, existsSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ContradictionError, maximize, minimize, minimizeAsync } from "igoc/runtime";
import { describe, expect, test } from "vitest";
import { readBlocks, writeBlocks } from "../../runtime/checkpoint/blocks.js";
import { igoc, ROOT, scratch } from "../cli/harness.js";
import { RING_BOUNDS, ring } from "../long-runs/support.js";
import { corrupted, mistranslated, problemOf } from "./support.js";

const METHODS = ["auto", "csendes-ratz", "prune", "bisect"] as const;
const WAVE = ["sin(3 * x) + x / 10", "x=-2..3"] as const;

/** F is far too high on narrow boxes, though right at points, so every box is ruled out in the end. */
const losesBoxes = (problem) =>
  corrupted(problem, /^(value|gradient)\d*$/, (memory, input, output) => {
    const width = memory[input + 1] - memory[input];
    if (width > 0 && width < 0.1) memory[output] = memory[output + 1] = 100;
  });

describe("an impossible state is an error", () => {
  test.each(METHODS)("no box is left, under %s", async (method) => {
    const problem = losesBoxes({ ...(await problemOf(...WAVE)), structure: undefined });
    for (const valueOnly of [false, true]) {
      expect(() => minimize(problem, { method, valueOnly })).toThrow(ContradictionError);
    }
    await expect(minimizeAsync(problem, { method })).rejects.toMatchObject({
      name: "ContradictionError",
      code: "IGOC_CONTRADICTION",
      message: expect.stringMatching(/^(?!.*assum).*Please report/),
    });
  });

  test("one part of several has no box left", async () => {
    const problem = await problemOf("sin(3 * x) + x / 10 + y * y - y", "-2..3");
    expect(problem.structure?.parts).toHaveLength(2);
    let calls = 0;
    const spoiled = corrupted(problem, /^gradient0$/, (memory, input, output) => {
      if (memory[input] < memory[input + 1] && ++calls > 1) memory[output] = 100;
    });
    expect(() => minimize(spoiled)).toThrow(/ruled out every box/);
  });

  test.each([
    ["is above the enclosure", "x * x + 1e-9", /f is in .* outside the m..imum's enclosure/],
    ["is below the enclosure", "x * x - 1e-9", /f is in .* outside the m..imum's enclosure/],
    ["is undefined", "x * x + 0 * sqrt(x - 1)", /undefined/],
  ])("f at the best point %s", async (_, written, message) => {
    const [low, high] = [1, -1].map((sign) => mistranslated(`${sign} * (${written})`, `${sign} * x * x`, "x=-1..2"));
    const options = { tolerance: 1e-12 };
    await expect(minimizeAsync(await low, options)).rejects.toThrow(message);
    const negated = await high;
    expect(() => maximize(negated, options)).toThrow(message);
  });

  test("f is defined, and was called empty", async () => {
    const problem = await mistranslated("x", "sqrt(x * x - x - 1)", "x=0..1");
    expect(() => minimize(problem)).toThrow(/defined nowhere/);
    expect(() => minimize(problem, { assumeInterior: true })).toThrow(/defined nowhere/);
  });

  test("the search ran on threads", async () => {
    const problem = await mistranslated(`${ring(5)} + 1e-3`, ring(5), RING_BOUNDS);
    await expect(minimizeAsync(problem, { threads: 2 })).rejects.toThrow(ContradictionError);
  });

  test("it is not saved over a checkpoint", async () => {
    const checkpoint = join(scratch(), "saved");
    const problem = { ...(await problemOf(...WAVE)), structure: undefined };
    minimize(problem, { checkpoint, maxBoxes: 2 });
    const bytes = readFileSync(checkpoint);
    expect(() => minimize(losesBoxes(problem), { checkpoint, resume: checkpoint })).toThrow(ContradictionError);
    expect(readFileSync(checkpoint)).toEqual(bytes);
  });
});

/** Saves a search, and rewrites the numbers of each unit in the file: its best value, its point and its boxes. */
function edited(problem, options, edit) {
  const [checkpoint, resume] = ["saved", "edited"].map((name) => join(scratch(), name));
  minimize(problem, { ...options, checkpoint });
  const [from, to] = [openSync(checkpoint, "r"), openSync(resume, "w")];
  writeBlocks(to, (write) => {
    for (const [data, numbers] of readBlocks(from)) {
      write(data as object, "stats" in (data as object) ? numbers : Float64Array.from(edit([...numbers])));
    }
  });
  for (const file of [from, to]) closeSync(file);
  return { ...options, resume };
}

test.each([
  ["no box", ([best, x]) => [best, x]],
  ["a best value that f does not have", ([best, x, lo, hi]) => [best - 1, x, lo, hi, -Infinity]],
  ["a best point outside the bounds", ([best, , ...boxes]) => [best, 7, ...boxes]],
])("a checkpoint with %s is a contradiction", async (_, edit) => {
  const problem = await problemOf(...WAVE);
  const options = edited(problem, {}, edit);
  expect(() => minimize(problem, options)).toThrow(ContradictionError);
});

describe("with assumeInterior", () => {
  const assumeInterior = true;

  test.each(METHODS)("%s blames the assumption for a lost optimizer", async (method) => {
    const result = minimize(await problemOf("x + 2", "x=0..1"), { method, assumeInterior });
    expect(result).toMatchObject({ status: "stopped", reason: "assumption", optimizers: [] });
    expect(result.optimum[0] <= 2 && 2 <= result.optimum[1]).toBe(true);
  });

  test.each(["exp(1000 + x) + x", "exp(1000 - x * x)", "exp(1000 + x) + y * y", "x + y * y", "x * y + x + y"])(
    "%s is not called empty",
    async (expression) => {
      const problem = await problemOf(expression, "0..1");
      for (const method of METHODS.slice(0, problem.variables.length === 1 ? 4 : 2)) {
        for (const solve of [minimize, maximize]) {
          expect(solve(problem, { method, assumeInterior, maxBoxes: 2000 }).status).not.toBe("empty");
        }
      }
    },
  );

  test("what is defined nowhere is still empty", async () => {
    for (const expression of ["log(x * x - x - 1)", "y + log(x * x - x - 1)", "x + log(y * y - y - 1)"]) {
      expect(minimize(await problemOf(expression, "0..1"), { assumeInterior }).status).toBe("empty");
    }
  });

  test("a checkpoint with neither a point nor a box does not prove f empty", async () => {
    const problem = await problemOf("exp(1000 + x) + x", "x=0..1");
    const options = edited(problem, { assumeInterior }, ([, x]) => [Infinity, x]);
    expect(minimize(problem, options)).toMatchObject({
      status: "stopped",
      optimum: [expect.any(Number), Infinity],
    });
  });

  test("a best value that is too low is still a bug", async () => {
    const problem = await mistranslated("x * x + 1", "x * x", "x=-1..2");
    expect(() => minimize(problem, { assumeInterior })).toThrow(ContradictionError);
  });
});

/** Release 0.1.0 compiled these two modules wrongly. They must never be regenerated. */
test.each([
  ["step", []],
  ["seam", ["--verify"]],
])("the command claims nothing of the wrong module %s", (name, flags) => {
  const report = join(scratch(), "report.html");
  const module = join(ROOT, `test/fixtures/wrong/${name}.igoc.mjs`);
  const { status, stdout, stderr } = igoc(["solve", module, "--json", "--report", report, ...flags]);
  expect({ status, stdout, reported: existsSync(report) }).toEqual({ status: 3, stdout: "", reported: false });
  expect(stderr).toMatch(/contradicted itself.*bug report.*command line.*igoc \d.*Node v\d/s);
  expect(stderr).not.toContain("assum");
});
