/** npm run bench:solvers: the default method on the problem sets, beside IBEX's `ibexopt` if that is on the PATH. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readFile } from "../compiler/frontend/typescript/file.js";
import { geometricMean } from "../compiler/tools/measure/timing.js";
import { count, figure, ratio } from "../compiler/tools/text/layout.js";
import { hasIbex, ibexopt, NOTABLE } from "./ibex.js";
import { publish, table } from "./markdown.js";
import { minibex } from "./minibex.js";
import { checkAnswer, pathOf, type Reference, references } from "./problems.js";
import { scratch, solve } from "./processes.js";

const LIMIT = 30;

interface Times {
  readonly search: number;
  readonly process: number;
  readonly solved: boolean;
}

interface Row {
  readonly reference: Reference;
  readonly boxes: number;
  readonly value: Times;
  readonly all: Times;
  readonly ibex: Times | undefined;
}

/** The best of three runs, or the only one if it takes long. Every run is a fresh process. */
function best<T extends Times>(run: () => T): T {
  const first = run();
  if (first.process > 2) return first;
  const runs = [first, run(), run()];
  const least = (time: "search" | "process"): number => Math.min(...runs.map((times) => times[time]));
  return { ...first, search: least("search"), process: least("process") };
}

function runIgoc(reference: Reference, flags: readonly string[]): Times & { boxes: number } {
  const { result, seconds } = solve([pathOf(`${reference.name}.ts`), "--time-limit", `${LIMIT}`, ...flags]);
  checkAnswer(reference, result);
  return { search: result.stats.seconds, process: seconds, solved: true, boxes: result.stats.boxes };
}

function runIbex({ name, minimum }: Reference, file: string): Times {
  const { settled, optimum, ...times } = ibexopt(file, { tolerance: 1e-8, relTolerance: 1e-8, timeLimit: LIMIT });
  if (optimum[0] > +minimum || optimum[1] < +minimum) throw new Error(`IBEX has another minimum for ${name}.`);
  return { ...times, solved: settled };
}

async function measure(reference: Reference): Promise<Row> {
  console.error(reference.name);
  const file = join(scratch, "problem.mbx");
  const text = hasIbex() ? minibex((await readFile(pathOf(`${reference.name}.ts`), {})).objective) : undefined;
  writeFileSync(file, text ?? "");
  const value = best(() => runIgoc(reference, ["--value-only"]));
  const all = best(() => runIgoc(reference, []));
  return { reference, boxes: value.boxes, value, all, ibex: text ? best(() => runIbex(reference, file)) : undefined };
}

const ms = (seconds: number): string => figure(1000 * seconds);

function line({ reference, boxes, value, all, ibex }: Row): string[] {
  const theirs = (time: "search" | "process"): string => (ibex ? (ibex.solved ? "" : "> ") + ms(ibex[time]) : "");
  const gain = ibex ? (ibex.solved ? "" : "> ") + ratio(ibex.search / value.search) : "";
  const name = reference.name.split("/")[1];
  return [
    name,
    `${reference.n}`,
    count(boxes),
    ms(value.search),
    theirs("search"),
    gain,
    ms(all.search),
    ms(value.process),
    theirs("process"),
  ];
}

function summary(title: string, rows: readonly Row[]): string[] {
  const cells = (["search", "process"] as const).flatMap((time) => {
    const gains = rows.map(({ value, ibex }) => (ibex as Times)[time] / value[time]);
    return [ratio(geometricMean(gains)), `${gains.filter((gain) => gain < 1).length}`];
  });
  return [title, `${rows.length}`, ...cells];
}

const rows: Row[] = [];
for (const set of ["csendes-ratz", "hard", "univariate"] as const) {
  for (const reference of references(set)) rows.push(await measure(reference));
}
const compared = rows.filter(({ ibex }) => ibex !== undefined);
const isNotable = ({ ibex }: Row): boolean => (ibex?.search ?? 0) >= NOTABLE;
const HEADER = [
  "Problem",
  "n",
  "boxes",
  "igoc",
  "IBEX",
  "gain",
  "igoc, all minimisers",
  "igoc, process",
  "IBEX, process",
];

if (compared.length > 0) {
  const groups = [
    summary(`${NOTABLE} s or more`, compared.filter(isNotable)),
    summary(
      `under ${NOTABLE} s`,
      compared.filter((row) => !isNotable(row)),
    ),
  ];
  const header = ["IBEX takes", "problems", "search: gain", "search: losses", "process: gain", "process: losses"];
  publish("benchmarks.md", "solvers-summary", table(header, groups));
  publish("benchmarks.md", "solvers-notable", table(HEADER, rows.filter(isNotable).map(line)));
}
publish("benchmarks.md", "solvers-rest", table(HEADER, rows.filter((row) => !isNotable(row)).map(line)));
