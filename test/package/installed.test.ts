import { cpSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ROOT, write } from "../cli/harness.js";
import { install, shell, tool } from "./install.js";
import { blocksOf, isShown, runBlocks } from "./readme.js";

const read = (page) => readFileSync(join(ROOT, page), "utf8");

let installed: ReturnType<typeof install>;
beforeAll(() => {
  installed = install(blocksOf(read("docs/tutorial.md")).find(({ word }) => word === "setup").code);
}, 300_000);
afterAll(() => installed?.remove());

const TYPES = `
import { compile, CompileError, type Compiled } from "igoc";
import esbuild from "igoc/esbuild";
import { erf } from "igoc/math";
import { compileFile } from "igoc/node";
import { type Result, minimize } from "igoc/runtime";
import bundled, { F } from "./camel.ts?igoc";

const problems: Compiled[] = [await compile((x: number) => x * x), await compileFile("camel.ts", { target: "js" })];
export const results: Result[] = [...problems, bundled].map((problem) => minimize(problem));
export const lo: number = F([[0, 1]])[0];
export const names: string[] = [esbuild().name, CompileError.name];
// @ts-expect-error
await compile("x", { target: "c" });
export const area: number = erf(1);
export const table = async (): Promise<number> => (await import("./data.csv")).default[0].y + (await import("./data.tsv")).default.length;
export const rows = async (): Promise<number> => (await (await import("igoc")).fit([{ x: 1, y: 2 }], "y = a * x", { bounds: [0, 1] })).fit.rows;
// @ts-expect-error
erf("1");
// @ts-expect-error
F(1);
`;

describe("the installed tarball", () => {
  test("compiles the example, whose program then type-checks and solves it", () => {
    const project = join(installed.project, "typed");
    write(project, { "package.json": '{ "type": "module" }', "types.ts": TYPES });
    for (const name of ["camel.ts", "use-module.ts"]) cpSync(join(ROOT, "examples", name), join(project, name));
    shell("npx igoc compile typed/camel.ts", installed.project);
    shell(`${tool("tsc")} --strict --module nodenext --types igoc/client --outDir . use-module.ts types.ts`, project);
    expect(shell("node use-module.js", project)).toMatch(
      /solved: the minimum lies in \[ -1\.03162845\d+, -1\.03162845/,
    );
  });

  test("passes publint and arethetypeswrong", () => {
    const tarball = JSON.stringify(installed.tarball);
    expect(shell(`${tool("publint")} --strict ${tarball}`, ROOT)).toContain("All good");
    expect(shell(`${tool("attw")} --profile esm-only --no-definitely-typed ${tarball}`, ROOT)).toContain(
      "igoc/runtime",
    );
  });

  test.each([
    "README.md",
    "docs/tutorial.md",
    "docs/recipes.md",
    "docs/stops.md",
    "docs/command.md",
    "docs/api.md",
    "docs/functions.md",
    "docs/constraints.md",
    "docs/parameters.md",
    "docs/fits.md",
  ])("runs the code in %s", (page) => {
    const folder = join(installed.project, basename(page, ".md"));
    // As `npm init -y` makes it, from npm 11 on.
    write(folder, { "package.json": '{ "type": "commonjs" }' });
    expect(runBlocks(read(page), folder, join(installed.project, "node_modules/.bin"))).toBeGreaterThan(1);
  });
});

test.each([
  ["is 1.25, so\n4 boxes in 1.2 s\n", "is 1.2…, so\n… boxes in … ms\n", true],
  ["is 1.25e9, so", "is 1.2…, so", false],
  ["is -1.25", "is 1.2…", false],
  ["a\nb\nc\n", "a\n…\n", true],
  ["a\nb\nc\n", "…\nb\n", false],
])("%j is shown by %j: %s", (printed, shown, expected) => expect(isShown(printed, shown)).toBe(expected));
