/** npm run bench:solvers: the default method on the problem sets, beside IBEX's `ibexopt` if that is on the PATH. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readFile } from "../compiler/frontend/typescript/file.js";
import { geometricMean } from "../compiler/tools/measure/timing.js";
import { count, figure, ratio } from "../compiler/tools/text/layout.js";
import { publish, table } from "./markdown.js";
import { minibex } from "./minibex.js";
import { checkAnswer, pathOf, type Reference, references } from "./problems.js";
import { scratch, solve, timed } from "./processes.js";

const LIMIT = 30;
/** Problems that take IBEX less than this many seconds measure little but starting up. */
const NOTABLE = 0.1;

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
function best<T extends Times | undefined>(run: () => T): T {
  const first = run();
  if (first === undefined || first.process > 2) return first;
  const runs = [first, run(), run()] as Times[];
  const least = (time: "search" | "process"): number => Math.min(...runs.map((times) => times[time]));
  return { ...first, search: least("search"), process: least("process") };
}

function runIgoc(reference: Reference, flags: readonly string[]): Times & { boxes: number } {
  const { result, seconds } = solve([pathOf(`${reference.name}.ts`), "--time-limit", `${LIMIT}`, ...flags]);
  checkAnswer(reference, result);
  return { search: result.stats.seconds, process: seconds, solved: true, boxes: result.stats.boxes };
}

function runIbex({ name, minimum }: Reference, file: string): Times | undefined {
  const run = timed("ibexopt", ["-a", "1e-8", "-r", "1e-8", "-t", `${LIMIT}`, "-o", join(scratch, "out.cov"), file]);
  if (run === undefined) return undefined;
  const [, search] = /cpu time used:\s*([^s\s]+)/.exec(run.stdout) ?? [];
  const [, lo, hi] = (/f\* in\s*\[([^,]+),([^\]]+)\]/.exec(run.stdout) ?? []).map(Number);
  if (search === undefined) throw new Error(`ibexopt failed on ${name}:\n${run.stdout}${run.stderr}`);
  // It prints 12 digits.
  const slack = 1e-10 * Math.max(1, Math.abs(+minimum));
  if (lo - slack > +minimum || hi + slack < +minimum) throw new Error(`IBEX has another minimum for ${name}.`);
  return { search: Number(search), process: run.seconds, solved: !run.stdout.includes("time limit") };
}

async function measure(reference: Reference): Promise<Row> {
  console.error(reference.name);
  const file = join(scratch, "problem.mbx");
  const text = minibex((await readFile(pathOf(`${reference.name}.ts`), {})).objective);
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
