import { readFileSync, statSync } from "node:fs";
import { basename } from "node:path";
import * as runtime from "../../../runtime/node.js";
import type { Target } from "../../driver/build.js";
import { type SearchOptions, solveFit } from "../../fit/solve.js";
import { checkTableSize, readTable, type Table } from "../../frontend/data/table.js";
import { type FitReading, readFitEntry, readFitFormula, signedFit } from "../../frontend/typescript/fit/index.js";
import { fitSummary } from "../text/fit.js";
import { questionOf } from "../text/question.js";
import { UsageError, warn } from "./errors.js";
import { attempt, checkOutput } from "./files.js";
import { checkInput, type InputFlags } from "./input.js";
import { isModule } from "./module.js";
import { clusterFor, compiled, startFor } from "./solve.js";
import { print, printJson, stdout } from "./terminal.js";
import { watched } from "./watched.js";

interface FitFlags extends InputFlags, Omit<SearchOptions, "cluster" | "start"> {
  readonly sigma?: string;
  readonly start?: string;
  readonly decimal?: "." | ",";
  readonly set?: readonly string[];
  readonly target?: Target;
  readonly json?: boolean;
  readonly report?: string;
  readonly cluster?: string;
}

const SOURCE = /\.[cm]?[jt]s$/i;

function bytesOf(path: string): Uint8Array {
  return attempt("read", path, () => {
    if (path === "-") return readFileSync(0);
    const stats = statSync(path);
    if (stats.isDirectory()) throw new UsageError(`Cannot read ${path}: it is a folder.`);
    checkTableSize(path, stats.size);
    return readFileSync(path);
  });
}

/** A fit is compiled for its data, so a value that is set is a variable whose bounds are equal. */
function withFixed(bounds: string | undefined, set: readonly string[] = []): string | undefined {
  const fixed = set
    .flatMap((text) => text.split(","))
    .map((entry) => {
      const [, name, value] = /^([^=]+)=([^=[]+)$/.exec(entry) ?? [];
      if (name === undefined) throw new UsageError(`--set takes name=number here, and not ${entry}.`);
      return `${name}=${value}`;
    });
  return fixed.length === 0 ? bounds : [bounds ?? [], fixed].flat().join(",");
}

async function read(data: string, file: string | undefined, flags: FitFlags): Promise<FitReading> {
  const { expression, export: name, subjectTo, integer, sigma, decimal } = flags;
  if (SOURCE.test(data)) throw new UsageError(`The table comes first: igoc fit ${file ?? "data.csv"} ${data}`);
  if (file === undefined && expression === undefined)
    throw new UsageError("Give a model: a file, or an equation as in -e 'y = a * exp(-k * t) + c'.");
  if (file?.includes("=") && expression === undefined && !SOURCE.test(file))
    throw new UsageError(`Put -e before an equation: -e '${file}'`);
  checkInput(file, flags);
  if (file !== undefined && isModule(file))
    throw new UsageError(`${file} is compiled. A fit needs the model's source.`);

  const bytes = bytesOf(data);
  const open = (names: readonly string[]): Table =>
    readTable(data === "-" ? "<stdin>" : data, bytes, { names, decimal });
  const options = { bounds: withFixed(flags.bounds, flags.set), export: name, subjectTo, integer, sigma };
  if (file === undefined) return readFitFormula(expression as string, open, options);
  const { readExports } = await import("../../frontend/typescript/file.js");
  return signedFit(...(await readExports(file, options, (c, entry) => readFitEntry(c, entry, open, options))), options);
}

export async function fit(data: string, file: string | undefined, flags: FitFlags): Promise<void> {
  const { expression, bounds, export: name, subjectTo, integer, sigma, decimal, set, start: from, ...rest } = flags;
  const { target, json, report, cluster: url, ...options } = rest;
  const reading = await read(data, file, flags);
  await warn(reading.warnings);
  const files = [data, ...reading.files];
  if (options.checkpoint !== undefined) checkOutput(options.checkpoint, files);
  // A fit's page draws from the data, and needs no kernel of its own.
  const problem = await compiled(reading.objective, { ...options, target, cluster: url });
  const writePage = report ? (await import("./report.js")).openPage(report, files, options) : undefined;
  const cluster = await clusterFor(url);
  const start = await startFor(problem, from);
  const found = await watched(options, (hooks) =>
    solveFit(reading, problem, { ...options, ...hooks, start: start?.option, cluster }, runtime),
  );
  const result = start?.restate(found) ?? found;
  process.exitCode = result.status === "solved" ? 0 : 2;
  const style = { colors: stdout.colors, columns: stdout.columns, ...questionOf(problem, false, result) };
  if (json) printJson(result);
  else print(fitSummary(result, reading, style));
  // The result is out first, so it is not lost if the page cannot be written. A page names no folder.
  writePage?.((await import("../report/fit.js")).fitPage(result, reading, style, basename(reading.table.source.file)));
}
