/** The first line of each file in `fixtures/programs` says what must come of it. Node gives the right values. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { readFile } from "../../compiler/frontend/typescript/file.js";
import { valuesInNode } from "./node.js";
import { expectValues, refusalOf, scratch } from "./support.js";

const folder = join(import.meta.dirname, "../fixtures/programs");
const names = readdirSync(folder).filter((name) => name.endsWith(".ts"));
const POINTS = [[1.0625], [-1.53125], [2.40625], [-0.28125]];

buildSync({
  entryPoints: names.map((name) => join(folder, name)),
  outdir: scratch,
  outExtension: { ".js": ".mjs" },
  bundle: true,
  format: "esm",
  target: "es2022",
  logLevel: "silent",
});
const values = valuesInNode(
  names.map((name) => join(scratch, name.replace(/ts$/, "mjs"))),
  POINTS,
);

test.each(names.map((name, i) => [name, values[i]] as const))("%s", async (name, expected) => {
  const path = join(folder, name);
  const [, rule, text] =
    /^\/\/ (Must agree|Must warn|Must be refused)(?: with "(.*?)")?:/.exec(readFileSync(path, "utf8")) ?? [];
  if (rule === "Must be refused") expect((await refusalOf(() => readFile(path))).message).toContain(text);
  else if (rule === "Must warn") expect((await readFile(path)).warnings).not.toEqual([]);
  else {
    expect(rule).toBe("Must agree");
    expectValues(await readFile(path), POINTS, (x) => expected[POINTS.findIndex(([each]) => each === x)] as number);
  }
});
