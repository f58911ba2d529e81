/**
 * npm run bench:constrained -- [FOLDER] [NAME…]: the problems of a folder, beside IBEX's `ibexopt` if that is on the
 * PATH. A line for each goes to standard error, and the summary to standard output.
 */
import { readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { readFile } from "../compiler/frontend/typescript/file.js";
import { geometricMean } from "../compiler/tools/measure/timing.js";
import { duration, ratio } from "../compiler/tools/text/layout.js";
import type { Interval } from "../runtime/module/problem.js";
import { hasIbex, ibexopt, NOTABLE, type Outcome, type Settings } from "./ibex.js";
import { publish, publishClaim, table } from "./markdown.js";
import { minibex } from "./minibex.js";
import { pathOf } from "./problems.js";
import { scratch, solve } from "./processes.js";

const SETTINGS: Settings = { tolerance: 1e-7, relTolerance: 1e-6, timeLimit: 5 };
/** IBEX's clock may read 0, which no geometric mean survives. Shorter times count as this, for both solvers. */
const SHORTEST = 1e-3;

interface Row {
  readonly name: string;
  readonly igoc: Outcome;
  /** Undefined if Minibex cannot state the problem, or IBEX is not installed. */
  readonly ibex: Outcome | undefined;
}

type Pair = Row & { readonly ibex: Outcome };

/** A solver that fails has not settled the problem, and says nothing of its optimum. */
function attempt(run: () => Outcome): Outcome {
  try {
    return run();
  } catch (error) {
    console.error((error as Error).message);
    return { settled: false, optimum: [-Infinity, Infinity], search: SETTINGS.timeLimit, failed: true };
  }
}

function runIgoc(file: string): Outcome {
  const { tolerance, relTolerance, timeLimit } = SETTINGS;
  const flags = ["--tolerance", tolerance, "--rel-tolerance", relTolerance, "--time-limit", timeLimit];
  const { status, optimum, stats } = solve([file, "--value-only", ...flags.map(String)]).result;
  return { settled: status !== "stopped", optimum, search: stats.seconds };
}

async function runIbex(file: string): Promise<Outcome | undefined> {
  const text = minibex((await readFile(file)).objective);
  if (text === undefined) return undefined;
  const translation = join(scratch, `${basename(file, ".ts")}.mbx`);
  writeFileSync(translation, text);
  return attempt(() => ibexopt(translation, SETTINGS));
}

const described = ({ settled, optimum, search }: Outcome): string =>
  `${settled ? "settled" : "open"} [${optimum.join(", ")}] in ${duration(search)}`;

async function measure(folder: string, name: string): Promise<Row> {
  const file = join(folder, `${name}.ts`);
  const igoc = attempt(() => runIgoc(file));
  const ibex = hasIbex() ? await runIbex(file) : undefined;
  console.error(`${name}: igoc ${described(igoc)}${ibex ? `; IBEX ${described(ibex)}` : ""}`);
  return { name, igoc, ibex };
}

const lacksPoint = ({ settled, optimum }: Outcome): boolean => !settled && optimum[1] === Infinity;
const isBelow = (a: Interval, b: Interval): boolean => a[1] < b[0];

/** IBEX's relaxed problem has every feasible point of igoc's, so igoc's optimum may be the higher but never the lower. */
const contradicts = ({ igoc, ibex }: Pair): boolean => isBelow(igoc.optimum, ibex.optimum);
const isHigher = ({ igoc, ibex }: Pair): boolean => isBelow(ibex.optimum, igoc.optimum);
const distance = ({ igoc, ibex }: Pair): number =>
  (igoc.optimum[0] - ibex.optimum[1]) / Math.max(1, Math.abs(ibex.optimum[1]));

function counts(pairs: readonly Pair[]): string {
  const line = (title: string, test: (own: Outcome, other: Outcome) => boolean): string[] => [
    title,
    `${pairs.filter(({ igoc, ibex }) => test(igoc, ibex)).length}`,
    `${pairs.filter(({ igoc, ibex }) => test(ibex, igoc)).length}`,
  ];
  return table(
    [`Of ${pairs.length} problems`, "igoc", "IBEX"],
    [
      line(`settled in ${SETTINGS.timeLimit} s`, (own) => own.settled),
      line("settled by it alone", (own, other) => own.settled && !other.settled),
      line("left with no feasible point", lacksPoint),
    ],
  );
}

const gainsOn = (pairs: readonly Pair[]): number[] =>
  pairs.map(({ igoc, ibex }) => Math.max(ibex.search, SHORTEST) / Math.max(igoc.search, SHORTEST));

function speeds(pairs: readonly Pair[]): string {
  const line = (title: string, some: readonly Pair[]): string[] => {
    const gains = gainsOn(some);
    const losses = gains.filter((gain) => gain < 1);
    return [title, `${some.length}`, some.length > 0 ? ratio(geometricMean(gains)) : "", `${losses.length}`];
  };
  const both = pairs.filter(({ igoc, ibex }) => igoc.settled && ibex.settled);
  const notable = both.filter(({ ibex }) => ibex.search >= NOTABLE);
  return table(
    ["Settled by both", "problems", "gain", "losses"],
    [line("all", both), line(`IBEX takes ${NOTABLE} s or more`, notable)],
  );
}

function agreement(pairs: readonly Pair[]): string {
  const reported = pairs.filter(({ igoc, ibex }) => !igoc.failed && !ibex.failed);
  const overlapping = reported.filter((pair) => !isHigher(pair) && !contradicts(pair));
  const overlap = `The enclosures overlap on ${overlapping.length} of ${reported.length}.`;
  const higher = reported.filter(isHigher).sort((a, b) => distance(b) - distance(a));
  if (higher.length === 0) return overlap;
  const most = `${distance(higher[0]).toExponential(1)} × max(1, |f|), on ${higher[0].name}`;
  return `${overlap} On ${higher.length}, igoc's lies above IBEX's, by at most ${most}.`;
}

/** Whether the enclosures agree, and the problems that need a word, by name. */
function remarks(rows: readonly Row[], pairs: readonly Pair[]): string {
  const exceptions: [string, readonly Row[]][] = [
    ["igoc's lies below IBEX's, so one of them is wrong", pairs.filter(contradicts)],
    ["igoc failed", rows.filter(({ igoc }) => igoc.failed)],
    ["IBEX failed", rows.filter(({ ibex }) => ibex?.failed)],
    ["Left out, since Minibex cannot state them", rows.filter(({ ibex }) => ibex === undefined)],
  ];
  const named = exceptions
    .filter(([, some]) => some.length > 0)
    .map(([title, some]) => `${title}: ${some.map(({ name }) => name).join(", ")}.`);
  return [agreement(pairs), ...named].join("\n");
}

/** The README's sentence. */
function claim(pairs: readonly Pair[]): string {
  const [ours, theirs] = (["igoc", "ibex"] as const).map(
    (solver) => pairs.filter((pair) => pair[solver].settled).length,
  );
  const both = pairs.filter(({ igoc, ibex }) => igoc.settled && ibex.settled);
  const notable = both.filter(({ ibex }) => ibex.search >= NOTABLE);
  const [overall, onNotable] = [both, notable].map((some) => Number(geometricMean(gainsOn(some)).toPrecision(2)));
  return `- **Constraints.** Of ${pairs.length} problems from GLOBALLib and MINLPLib, igoc settles ${ours} in ${SETTINGS.timeLimit} s each, and IBEX ${theirs} with its defaults (value only, to 1e-6, one thread). Where both finish, igoc's search is ${overall} times as fast, and ${onNotable} times on the ${notable.length} that take IBEX ${NOTABLE} s or more.`;
}

const { positionals } = parseArgs({ allowPositionals: true, options: { write: { type: "boolean" } } });
const [folder = pathOf("constrained"), ...chosen] = positionals;
const all = readdirSync(folder).flatMap((file) => (file.endsWith(".ts") ? [basename(file, ".ts")] : []));
const missing = chosen.filter((name) => !all.includes(name));
if (all.length === 0 || missing.length > 0) throw new Error(`${folder} has no ${missing[0] ?? "*"}.ts.`);

const rows: Row[] = [];
for (const name of chosen.length > 0 ? chosen : all.sort()) rows.push(await measure(folder, name));
const pairs = rows.filter((row): row is Pair => row.ibex !== undefined);

if (pairs.length > 0) {
  publish("benchmarks.md", "constrained", [counts(pairs), speeds(pairs), remarks(rows, pairs)].join("\n\n"));
  // The README speaks of that collection, and not of the examples.
  if (positionals.length === 1) publishClaim("constrained", claim(pairs));
} else {
  const settled = rows.filter(({ igoc }) => igoc.settled);
  const why = hasIbex() ? "Minibex can state none of them" : "ibexopt is not on the PATH";
  console.log(`igoc settles ${settled.length} of ${rows.length}. There is no table, since ${why}.`);
}
if (pairs.some(contradicts) || rows.some(({ igoc }) => igoc.failed)) process.exitCode = 1;
