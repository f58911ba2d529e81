/** npm run bench:solvers: the default method on the problem sets, beside each build of IBEX that is on the PATH. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readFile } from "../compiler/frontend/typescript/file.js";
import { geometricMean } from "../compiler/tools/measure/timing.js";
import { count, figure, ratio } from "../compiler/tools/text/layout.js";
import { BUILDS, hasIbex, ibexopt, NOTABLE } from "./ibex.js";
import { publish, publishClaim, table } from "./markdown.js";
import { minibex } from "./minibex.js";
import { checkAnswer, pathOf, type Reference, references } from "./problems.js";
import { scratch, solve } from "./processes.js";

const SETTINGS = { tolerance: 1e-8, relTolerance: 1e-8, timeLimit: 10 };

interface Times {
  readonly search: number;
  readonly process: number;
  readonly solved: boolean;
}

interface Row {
  readonly reference: Reference;
  readonly igoc: Times & { readonly boxes: number };
  /** For each build, if Minibex can state the problem, and the best of those. */
  readonly builds: readonly Times[];
  readonly ibex: Times | undefined;
}

type Pair = Row & { readonly ibex: Times };

const builds = BUILDS.filter((command) => hasIbex(command));

/** The best of three runs, or the only one if it takes long. Every run is a fresh process. */
function best<T extends Times>(run: () => T): T {
  const first = run();
  if (first.process > 2) return first;
  const runs = [first, run(), run()];
  const least = (time: "search" | "process"): number => Math.min(...runs.map((times) => times[time]));
  return { ...first, search: least("search"), process: least("process") };
}

function runIgoc(reference: Reference): Row["igoc"] {
  const flags = ["--value-only", "--time-limit", `${SETTINGS.timeLimit}`];
  const { result, seconds } = solve([pathOf(`${reference.name}.ts`), ...flags]);
  checkAnswer(reference, result);
  return { search: result.stats.seconds, process: seconds, solved: true, boxes: result.stats.boxes };
}

function runIbex({ name, minimum }: Reference, file: string, command: string): Times {
  const { settled, optimum, ...times } = ibexopt(file, SETTINGS, command);
  if (optimum[0] > +minimum || optimum[1] < +minimum) throw new Error(`${command} has another minimum for ${name}.`);
  return { ...times, solved: settled };
}

async function measure(reference: Reference): Promise<Row> {
  console.error(reference.name);
  const file = join(scratch, "problem.mbx");
  const text = builds.length > 0 && minibex((await readFile(pathOf(`${reference.name}.ts`), {})).objective);
  writeFileSync(file, text || "");
  const igoc = best(() => runIgoc(reference));
  const theirs = text ? builds.map((command) => best(() => runIbex(reference, file, command))) : [];
  const [ibex] = theirs.toSorted((a, b) => Number(b.solved) - Number(a.solved) || a.search - b.search);
  return { reference, igoc, builds: theirs, ibex };
}

const ms = (seconds: number): string => figure(1000 * seconds);

function line({ reference, igoc, builds: theirs, ibex }: Row): string[] {
  const times = builds.map((_, k) => theirs[k] && (theirs[k].solved ? ms(theirs[k].search) : "unsolved"));
  const gain = ibex?.solved ? ratio(ibex.search / igoc.search) : "";
  const own = [reference.name.split("/")[1], `${reference.n}`, count(igoc.boxes), ms(igoc.search), ms(igoc.process)];
  return [...own, ...times.map((time) => time ?? ""), gain];
}

const gains = (pairs: readonly Pair[], time: "search" | "process"): number[] =>
  pairs.map(({ igoc, ibex }) => ibex[time] / igoc[time]);

function summary(title: string, pairs: readonly Pair[]): string[] {
  const cells = (["search", "process"] as const).flatMap((time) => [
    ratio(geometricMean(gains(pairs, time))),
    `${gains(pairs, time).filter((gain) => gain < 1).length}`,
  ]);
  return [title, `${pairs.length}`, ...cells];
}

const rows: Row[] = [];
for (const set of ["csendes-ratz", "hard", "univariate"] as const) {
  for (const reference of references(set)) rows.push(await measure(reference));
}
const HEADER = ["Problem", "n", "boxes", "igoc", "igoc, process", ...builds.map((name) => `\`${name}\``), "gain"];
const pairs = rows.filter((row): row is Pair => row.ibex !== undefined);

if (pairs.length === 0) console.log(table(HEADER, rows.map(line)));
else {
  const both = pairs.filter(({ ibex }) => ibex.solved);
  const notable = both.filter(({ ibex }) => ibex.search >= NOTABLE);
  const solvedBy = builds.map((name, k) => `\`${name}\` ${pairs.filter((row) => row.builds[k].solved).length}`);
  const counts = `Of ${pairs.length} problems, igoc solves all, ${solvedBy.join(", ")}, and one or another build ${both.length}.`;
  const header = ["Solved by both", "problems", "search: gain", "search: losses", "process: gain", "process: losses"];
  const groups = [summary("all", both), summary(`IBEX takes ${NOTABLE} s or more`, notable)];
  publish("benchmarks.md", "solvers-summary", `${counts}\n\n${table(header, groups)}`);
  const slow = pairs.filter(({ builds: [first] }) => first.search >= NOTABLE);
  publish("benchmarks.md", "solvers-notable", table(HEADER, slow.map(line)));

  const [overall, onNotable] = [both, notable].map((some) => geometricMean(gains(some, "search")).toPrecision(2));
  const claim = `- **Bounds alone.** Of ${pairs.length} standard problems, igoc solves all in ${SETTINGS.timeLimit} s each, and IBEX ${both.length} with the better of two bisectors (value only, to 1e-8, one thread). Where both finish, igoc's search is ${Number(overall)} times as fast, and ${Number(onNotable)} times on the ${notable.length} that take IBEX ${NOTABLE} s or more. Counting start-up, IBEX is the quicker on ${gains(both, "process").filter((gain) => gain < 1).length}.`;
  publishClaim("solvers", claim);
}
