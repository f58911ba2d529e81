/**
 * npm run bench:warm, after a build: `minimize` with `valueOnly` in a warm process, on every problem of examples/problems,
 * beside the search time of IBEX's `ibexopt` from the PATH. It exits with 1 if IBEX is the quicker on any.
 */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildProblem } from "../compiler/driver/build.js";
import { readFile } from "../compiler/frontend/typescript/file.js";
import { geometricMean } from "../compiler/tools/measure/timing.js";
import { figure, ratio } from "../compiler/tools/text/layout.js";
import { hasIbex, ibexopt } from "./ibex.js";
import { publish, table } from "./markdown.js";
import { minibex } from "./minibex.js";
import { pathOf } from "./problems.js";
import { scratch } from "./processes.js";

const FOLDERS = ["csendes-ratz", "hard", "univariate", "constrained"];
const TOLERANCES = { tolerance: 1e-8, relTolerance: 1e-8 };
const ROUNDS = 3;

/** In each round igoc repeats a problem for this many seconds. */
const REPEAT = 0.1;

/** IBEX is stopped after this many seconds, or this many times igoc's if that is more. */
const PATIENCE = { seconds: 1, factor: 3 };

if (!hasIbex()) throw new Error("ibexopt is not on the PATH.");
const { minimize }: typeof import("../runtime/index.js") = await import(
  new URL("../dist/runtime.node.js", import.meta.url).href
);

const flags: Record<string, { flags?: string[] }> = JSON.parse(
  readFileSync(pathOf("constrained/reference.json"), "utf8"),
);
const rows = [];
for (const folder of FOLDERS) {
  for (const file of readdirSync(pathOf(folder)).filter((name) => name.endsWith(".ts"))) {
    const name = file.slice(0, -3);
    const { objective } = await readFile(pathOf(`${folder}/${file}`), {});
    const maximize = flags[name]?.flags?.includes("--maximize") === true;
    const text = minibex(maximize ? { ...objective, root: objective.graph.neg(objective.root) } : objective);
    rows.push({
      folder,
      name,
      problem: buildProblem(objective),
      maximize,
      text,
      igoc: Infinity,
      ibex: Infinity,
      settled: false,
    });
  }
}

for (let round = 0; round < ROUNDS; round++) {
  for (const row of rows) {
    for (let spent = 0; spent < REPEAT; ) {
      const start = performance.now();
      const { status } = minimize(row.problem, { ...TOLERANCES, valueOnly: true, maximize: row.maximize });
      const seconds = (performance.now() - start) / 1000;
      if (status === "stopped") throw new Error(`${row.name} was not solved.`);
      row.igoc = Math.min(row.igoc, seconds);
      spent += seconds;
    }
    if (row.text === undefined || (round > 0 && !row.settled)) continue;
    const file = join(scratch, "problem.mbx");
    writeFileSync(file, row.text);
    const timeLimit = Math.max(PATIENCE.seconds, PATIENCE.factor * row.igoc);
    const { search, settled } = ibexopt(file, { ...TOLERANCES, timeLimit });
    Object.assign(row, { ibex: Math.min(row.ibex, search), settled });
  }
}

const compared = rows.filter(({ text }) => text !== undefined).sort((a, b) => a.ibex / a.igoc - b.ibex / b.igoc);
const lines = FOLDERS.map((folder) => {
  const own = compared.filter((row) => row.folder === folder);
  const both = own.filter(({ settled }) => settled).map(({ igoc, ibex }) => ibex / igoc);
  const [{ name, igoc, ibex }] = own;
  const wins = own.filter((row) => row.igoc < row.ibex).length;
  return [
    folder,
    `${wins} of ${own.length}`,
    `${ratio(geometricMean(both))} on ${both.length}`,
    name,
    figure(1000 * igoc),
    figure(1000 * ibex),
  ];
});
const left = rows.filter(({ text }) => text === undefined).map(({ name }) => name);
const header = ["Set", "igoc is quicker on", "gain where both finish", "closest", "igoc, ms", "IBEX, ms"];
publish(
  "benchmarks.md",
  "warm",
  `${table(header, lines)}\n\nLeft out, since Minibex cannot state them: ${left.join(", ")}.`,
);
const losses = compared.filter(({ igoc, ibex }) => igoc >= ibex);
for (const { name, igoc, ibex } of losses)
  console.error(`${name}: igoc ${figure(1000 * igoc)} ms, IBEX ${figure(1000 * ibex)} ms`);
if (losses.length > 0) process.exitCode = 1;
