import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { igoc, objective, scratch, solveJson, start, write } from "./harness.js";

describe("igoc compile", () => {
  test("writes the module and its declarations beside the file, the same each time", () => {
    const folder = scratch({ "src/f.js": objective("x ** 2") });
    const compiled = () => {
      expect(igoc(["compile", "src/f.js"], folder)).toMatchObject({ status: 0, stdout: "" });
      return readFileSync(join(folder, "src/f.igoc.mjs"), "utf8");
    };
    expect(compiled()).toBe(compiled());
    expect(readdirSync(join(folder, "src")).sort()).toEqual(["f.igoc.d.mts", "f.igoc.mjs", "f.js"]);
  });

  test("makes the folder of its output", () => {
    const folder = scratch();
    igoc(["compile", "-e", "x", "--target", "js", "-o", "a/b/m.js"], folder);
    expect(readdirSync(join(folder, "a/b")).sort()).toEqual(["m.d.ts", "m.js"]);
    expect(readFileSync(join(folder, "a/b/m.js"), "utf8")).not.toMatch(/AGFzbQ/);
  });

  test.each(["f.js", "k.js", "link.js"])("does not overwrite the input %s", (output) => {
    const files = { "f.js": objective("k * x", 'import { k } from "./k.js";\n'), "k.js": "export const k = 2;\n" };
    const folder = scratch(files);
    symlinkSync("f.js", join(folder, "link.js"));
    const { status, stderr } = igoc(["compile", "f.js", "-o", output], folder);
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining("it is an input") });
    for (const [name, text] of Object.entries(files)) expect(readFileSync(join(folder, name), "utf8")).toBe(text);
  });

  test("says why it cannot write", () => {
    const output = "f.js/out/m.mjs";
    const { status, stderr } = igoc(["compile", "f.js", "-o", output], scratch({ "f.js": objective("x") }));
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining(`Cannot write ${output}: `) });
  });

  test("writes neither file if it cannot write both", () => {
    const folder = scratch({ "m.mjs": "old" });
    mkdirSync(join(folder, "m.d.mts"));
    expect(igoc(["compile", "-e", "x", "-o", "m.mjs"], folder).stderr).toMatch(/Cannot write m\.d\.mts/);
    expect(readFileSync(join(folder, "m.mjs"), "utf8")).toBe("old");
    expect(readdirSync(folder).sort()).toEqual(["m.d.mts", "m.mjs"]);
  });

  test("shows an error's place, frame, cause and fix, and leaves no output", () => {
    const folder = scratch({ "f.js": objective("x ^ 2") });
    const { status, stderr } = igoc(["compile", "f.js"], folder);
    expect(status).toBe(1);
    expect(stderr).toMatch(/^f\.js:3:\d+: error: .*\n> 3 \| {3}return x \^ 2;\n +\| +\^.*\nfix: .*\*\*/s);
    expect(readdirSync(folder)).toEqual(["f.js"]);
  });

  test("--emit prints, in full however long, and writes nothing", () => {
    const folder = scratch();
    expect(igoc(["compile", "-e", "sin(x) * y", "--emit", "formulas"], folder).stdout).toContain("cos(x)");
    const terms = Array.from({ length: 200 }, (_, k) => `(x - ${k}) * (y + ${k})`).join(" + ");
    const { stdout } = igoc(["compile", "-e", terms, "--emit", "wat"], folder);
    expect(stdout.length).toBeGreaterThan(2 ** 17);
    expect(stdout).toMatch(/\(module.*f64x2\.mul.*\)\n$/s);
    expect(readdirSync(folder)).toEqual([]);
  });

  test("--watch follows imports through errors, deletions and saves by renaming", async () => {
    const folder = scratch({ "f.js": objective("x + k", 'import k from "./k.json" with { type: "json" };\n') });
    const run = start(["compile", "f.js", "--watch"], folder);
    const expectAfter = async (change: () => void, sign: RegExp) => {
      run.stderr = "";
      change();
      await vi.waitFor(() => expect(run.stderr).toMatch(sign), 30_000);
    };
    const save = (text: string) => () => {
      write(folder, { draft: text });
      renameSync(join(folder, "draft"), join(folder, "k.json"));
    };
    await expectAfter(() => {}, /error/);
    await expectAfter(save("1"), /Wrote/);
    await expectAfter(save("{"), /error/);
    await expectAfter(save("2"), /Wrote/);
    await expectAfter(() => rmSync(join(folder, "k.json")), /error/);
    await expectAfter(save("3"), /Wrote/);
    expect(solveJson(["f.igoc.mjs"], folder).optimum[0]).toBeCloseTo(3, 7);
  });
});
