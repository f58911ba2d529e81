/** For a long run: `PROGRAMS=5000 FIRST_SEED=1000 npx vitest run test/frontend/projects --testTimeout 0`. */
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { CompileError } from "../../compiler/frontend/diagnostic.js";
import { readFile } from "../../compiler/frontend/typescript/file.js";
import { valuesInNode } from "./node.js";
import { PACKAGE, randomProject } from "./projects.js";
import { compiled, scratch } from "./support.js";

const PROGRAMS = Number(process.env.PROGRAMS ?? 120);
const seeds = Array.from({ length: PROGRAMS }, (_, i) => Number(process.env.FIRST_SEED ?? 0) + i);

/** The first comes again, so that a memory would show. */
const POINTS = [
  [1.5, -0.25],
  [-2, 0.75],
  [0.5, 3],
  [1.5, -0.25],
];

function write(files: Record<string, string>, folder: string): string {
  const paths = Object.entries(files).map(([name, text]) => {
    const path = join(scratch, folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    return path;
  });
  return paths[paths.length - 1];
}

test("a random program of several files is refused, or compiles to what Node computes", async () => {
  write({ "package.json": '{ "type": "module" }' }, ".");
  const projects = seeds.map(randomProject);
  const entries = projects.map(({ files }, i) => {
    // Each has its own copy of the package, which keeps what it is given.
    write(
      { "package.json": '{ "type": "module", "main": "index.js" }', "index.js": PACKAGE },
      `${seeds[i]}/node_modules/tools`,
    );
    return write(files, String(seeds[i]));
  });
  const values = valuesInNode(entries, POINTS);
  const seen = { plain: 0, agreed: 0, refused: 0 };
  const faults: string[] = [];
  for (const [i, { files, isPlain }] of projects.entries()) {
    const report = (fault: string) =>
      faults.push(`seed ${seeds[i]}: ${fault}\n${faults.length < 3 ? Object.values(files).join("\n\n") : ""}`);
    const expected = values[i];
    if (typeof expected === "string") throw new Error(`seed ${seeds[i]} throws in Node: ${expected}`);
    seen.plain += Number(isPlain);
    try {
      const { F } = compiled(await readFile(entries[i], { bounds: "-4..4" }));
      const enclosures = POINTS.map((point) => F(point.map((x) => [x, x])));
      const agrees = enclosures.every((ends, k) =>
        ends.every((end) => Math.abs(end - expected[k]) <= 1e-11 * (1 + Math.abs(end))),
      );
      if (agrees) seen.agreed++;
      else report(`wrong: Node gives ${expected}, and F ${enclosures.join(" ")}`);
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      seen.refused++;
      if (isPlain) report(`refused: ${error.message}`);
    }
  }
  if (process.env.PROGRAMS) console.log(seen, `${faults.filter((each) => /^seed \d+: wrong/.test(each)).length} wrong`);
  expect(faults.slice(0, 10).join("\n\n")).toBe("");
  expect(seen.agreed).toBeGreaterThan(0.7 * PROGRAMS);
  // Those with statements that cannot be evaluated must often pass too.
  expect(seen.agreed - seen.plain).toBeGreaterThan(0.3 * (PROGRAMS - seen.plain));
});
