import { availableParallelism } from "node:os";
import type { ParameterValues } from "../../../runtime/module/parameters.js";
import type { Problem } from "../../../runtime/module/problem.js";
import { minimizeAsync } from "../../../runtime/node.js";
import type { Options } from "../../../runtime/options.js";
import { freeAddresses, MEMORY_BYTES, THREAD_BYTES } from "../../../runtime/parallel/addresses.js";
import type { Result } from "../../../runtime/result.js";
import type { Cluster } from "../../../runtime/solve.js";
import type { Target } from "../../driver/build.js";
import type { Objective } from "../../graph/objective.js";
import { type Question, questionOf } from "../text/question.js";
import { summary } from "../text/summary.js";
import { UsageError, warn } from "./errors.js";
import { checkOutput } from "./files.js";
import { checkInput, type InputFlags } from "./input.js";
import { isModule, loadModule } from "./module.js";
import { type ParameterFlags, readWithValues, valuesFor } from "./parameters.js";
import type { StartingPoint } from "./places.js";
import { print, printJson, stdout } from "./terminal.js";
import { watched } from "./watched.js";

type SearchFlags = Omit<Options, "bounds" | "start" | "parameters">;

export interface SolveFlags extends InputFlags, ParameterFlags, SearchFlags {
  readonly target?: Target;
  readonly start?: string;
  readonly json?: boolean;
  readonly report?: string;
  readonly cluster?: string;
}

export const clusterFor = async (url: string | undefined): Promise<Cluster | undefined> =>
  url === undefined ? undefined : (await import("./cluster.js")).clusterOf(url);

/** Under `ulimit -v`, JavaScript on every thread is quicker than WebAssembly on those that have room for its memory. */
function defaultTarget({ threads, cluster }: SolveFlags): Target | undefined {
  // A cluster takes no other.
  if (cluster !== undefined) return "wasm";
  const free = freeAddresses();
  if (free === Infinity) return undefined;
  // The main thread has three machines at most, and the boxes get as much as one more.
  return free < ((threads ?? availableParallelism()) + 3) * (MEMORY_BYTES + THREAD_BYTES) ? "js" : undefined;
}

/** What a problem is compiled for. To evaluate it needs no structure, and any method but `auto` goes without. */
type Use = "search" | "evaluate";

export async function compiled(objective: Objective, flags: SolveFlags, use: Use = "search"): Promise<Problem> {
  const { build } = await import("../../driver/build.js");
  const { target = defaultTarget(flags), method = use === "search" ? "auto" : "csendes-ratz", verify, report } = flags;
  const { problem, warnings } = build(objective, {
    target,
    method,
    isForSearchAlone: use === "search" && !verify && !report,
  });
  await warn(warnings);
  return problem;
}

/** The problem, with its parameters' values, and the files that it came from. */
export async function load(
  file: string | undefined,
  flags: SolveFlags,
  use?: Use,
): Promise<[Problem, readonly string[]]> {
  const bound = (
    problem: Problem,
    values: ParameterValues | undefined,
    files: readonly string[],
  ): [Problem, string[]] => [problem.bind?.(values) ?? problem, [...files, ...(flags.parameters ?? [])]];
  checkInput(file, flags);
  if (file !== undefined && isModule(file)) {
    const fixed = (["export", "subjectTo", "integer", "target"] as const).find((name) => flags[name] !== undefined);
    const flag = fixed === "subjectTo" ? "subject-to" : fixed;
    if (flag) throw new UsageError(`${file} is already compiled, so --${flag} cannot change it.`);
    const problem = await loadModule(file, flags.bounds);
    return bound(problem, await valuesFor(problem.parameters, flags), [file]);
  }
  const { objective, files, values } = await readWithValues(file, flags);
  return bound(await compiled(objective, flags, use), values, files);
}

/** The flags that are options of the runtime as they stand. */
export function optionsOf(flags: SolveFlags): SearchFlags {
  const { expression, bounds, export: name, subjectTo, integer, set, parameters, ...rest } = flags;
  const { target, start, json, report, cluster, ...options } = rest;
  return options;
}

export const startFor = async (problem: Problem, text: string | undefined): Promise<StartingPoint | undefined> =>
  text === undefined ? undefined : (await import("./places.js")).startFrom(problem, text);

/** Searches a problem that came from these files, or else from the text `source`. */
export async function search(
  problem: Problem,
  files: readonly string[],
  source: string | undefined,
  flags: SolveFlags,
  show: (result: Result, question: Question) => void,
): Promise<void> {
  const { report, cluster: url } = flags;
  const start = await startFor(problem, flags.start);
  const options = { maximize: problem.maximize, ...optionsOf(flags), start: start?.option };
  if (options.checkpoint !== undefined) checkOutput(options.checkpoint, files);
  const page = report ? (await import("./report.js")).openReport(report, problem, source, files, options) : undefined;
  const cluster = await clusterFor(url);
  const found = await watched(
    options,
    (hooks) => minimizeAsync(problem, { ...options, ...hooks, cluster }),
    page?.record,
  );
  const result = start?.restate(found, options.maximize) ?? found;
  show(result, questionOf(problem, options.maximize, result));
  // The result is out first, so it is not lost if the page cannot be written.
  page?.write(result);
}

export async function solve(file: string | undefined, flags: SolveFlags): Promise<void> {
  const [problem, files] = await load(file, flags);
  const source = file === undefined ? (flags.expression ?? flags.subjectTo?.join(", ")) : undefined;
  await search(problem, files, source, flags, (result, question) => {
    process.exitCode = result.status === "solved" ? 0 : 2;
    const columns = stdout.columns;
    if (flags.json) printJson(result);
    else print(summary(result, { colors: stdout.colors, columns, ...question }));
  });
}
