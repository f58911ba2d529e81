import type { ParameterValues } from "../../../runtime/module/parameters.js";
import type { Problem } from "../../../runtime/module/problem.js";
import { minimizeAsync } from "../../../runtime/node.js";
import type { Options } from "../../../runtime/options.js";
import type { Target } from "../../driver/build.js";
import { questionOf } from "../text/question.js";
import { summary } from "../text/summary.js";
import { UsageError, warn } from "./errors.js";
import { checkOutput } from "./files.js";
import { checkInput, type InputFlags } from "./input.js";
import { isModule, loadModule } from "./module.js";
import { type ParameterFlags, readWithValues, valuesFor } from "./parameters.js";
import { colorsFor, print, printJson } from "./terminal.js";
import { watched } from "./watched.js";

type SearchFlags = Omit<Options, "bounds" | "parameters">;

interface SolveFlags extends InputFlags, ParameterFlags, SearchFlags {
  readonly target?: Target;
  readonly json?: boolean;
  readonly report?: string;
}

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
  const result = await watched((hooks) => minimizeAsync(problem, { ...options, ...hooks }), page?.record);
  process.exitCode = result.status === "solved" ? 0 : 2;
  const columns = process.stdout.columns || 100;
  if (json) printJson(result);
  else print(summary(result, { colors: colorsFor(process.stdout), columns, ...questionOf(problem, options.maximize) }));
  // The result is out first, so it is not lost if the page cannot be written.
  page?.write(result);
}
