/** `--report`. This file and all the drawing code are loaded only when that flag is given. */
import { basename, resolve } from "node:path";
import type { Problem } from "../../../runtime/module/problem.js";
import type { Options } from "../../../runtime/options.js";
import type { Progress, Result } from "../../../runtime/result.js";
import { printable } from "../../support/printable.js";
import { Report } from "../report/page.js";
import { UsageError } from "./errors.js";
import { checkOutput, writeFiles } from "./files.js";
import { tell } from "./terminal.js";

export interface ReportFile {
  record(progress: Progress): void;
  write(result: Result): void;
}

/** Refuses a bad path now, and not after a long search. Returns what writes the page. */
export function openPage(
  path: string,
  inputs: readonly string[],
  { checkpoint, resume }: Options,
): (page: string) => void {
  if (checkpoint !== undefined && resolve(checkpoint) === resolve(path)) {
    throw new UsageError(`Cannot write ${path}: it is also the checkpoint. Choose another name.`);
  }
  const kept = [...inputs, checkpoint, resume].filter((file) => file !== undefined);
  checkOutput(path, kept);
  return (page) => {
    writeFiles(new Map().set(path, page), kept);
    tell(printable(`Wrote ${path}`));
  };
}

/** The first of the `inputs` is the objective's own file. */
export function openReport(
  path: string,
  problem: Problem,
  expression: string | undefined,
  inputs: readonly string[],
  options: Options,
): ReportFile {
  const write = openPage(path, inputs, options);
  // A report gets passed around, so it names no folder.
  const source = expression ?? `${problem.name}, in ${basename(inputs[0])}`;
  const report = new Report({ problem, source, options });
  return { record: report.record, write: (result) => write(report.render(result)) };
}
