import type { ParameterValues } from "../../../runtime/module/parameters.js";
import type { Problem } from "../../../runtime/module/problem.js";
import { minimizeAsync } from "../../../runtime/node.js";
import type { Options } from "../../../runtime/options.js";
import type { Progress, Result } from "../../../runtime/result.js";
import type { Target } from "../../driver/build.js";
import { questionOf } from "../text/question.js";
import { summary } from "../text/summary.js";
import { UsageError, warn } from "./errors.js";
import { checkOutput } from "./files.js";
import { checkInput, type InputFlags } from "./input.js";
import { isModule, loadModule } from "./module.js";
import { type ParameterFlags, readWithValues, valuesFor } from "./parameters.js";
import { StatusLine } from "./status.js";
import { colorsFor, isLive, print, printJson } from "./terminal.js";

type SearchFlags = Omit<Options, "bounds" | "parameters">;

interface SolveFlags extends InputFlags, ParameterFlags, SearchFlags {
  readonly target?: Target;
  readonly json?: boolean;
  readonly report?: string;
}

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** The problem, with its parameters' values, and the files that it came from. */
async function load(file: string | undefined, flags: SolveFlags): Promise<[Problem, readonly string[]]> {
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
  const { build } = await import("../../driver/build.js");
  const { target, method = "auto", verify, report } = flags;
  const { problem, warnings } = build(objective, { target, method, isForSearchAlone: !verify && !report });
  await warn(warnings);
  return bound(problem, values, files);
}

/** The first Ctrl-C ends the search with what it has proved. It takes the handlers off, so a second one quits. */
async function search(problem: Problem, options: SearchFlags, record?: (progress: Progress) => void): Promise<Result> {
  const status = isLive(process.stderr) ? new StatusLine(process.stderr) : undefined;
  const controller = new AbortController();
  const release = (): void => {
    for (const name of SIGNALS) process.off(name, interrupt);
  };
  const interrupt = (): void => {
    release();
    status?.say("Stopping. Ctrl-C again quits.");
    controller.abort();
  };
  const onProgress = (progress: Progress): void => {
    status?.show(progress);
    record?.(progress);
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await minimizeAsync(problem, { ...options, signal: controller.signal, onProgress });
  } finally {
    release();
    status?.clear();
  }
}

export async function solve(file: string | undefined, flags: SolveFlags): Promise<void> {
  const {
    expression,
    bounds,
    export: name,
    subjectTo,
    integer,
    set,
    parameters,
    target,
    json,
    report,
    ...options
  } = flags;
  const [problem, files] = await load(file, flags);
  if (options.checkpoint !== undefined) checkOutput(options.checkpoint, files);
  const source = file === undefined ? (expression ?? subjectTo?.join(", ")) : undefined;
  const page = report ? (await import("./report.js")).openReport(report, problem, source, files, options) : undefined;
  const result = await search(problem, options, page?.record);
  process.exitCode = result.status === "solved" ? 0 : 2;
  const columns = process.stdout.columns || 100;
  if (json) printJson(result);
  else print(summary(result, { colors: colorsFor(process.stdout), columns, ...questionOf(problem, options.maximize) }));
  // The result is out first, so it is not lost if the page cannot be written.
  page?.write(result);
}
