/** `--set` and `--parameters`. What reads them is loaded only for a problem that needs it. */
import { readFileSync, statSync } from "node:fs";
import type { ParameterRanges, ParameterValues } from "../../../runtime/module/parameters.js";
import type { GivenValues } from "../../frontend/data/values.js";
import type { Reading } from "../../frontend/typescript/index.js";
import { UsageError, warn } from "./errors.js";
import { attempt } from "./files.js";
import { checkInput, type InputFlags, readInput } from "./input.js";

export interface ParameterFlags {
  readonly set?: readonly string[];
  readonly parameters?: readonly string[];
}

/** `names` are those that a table is asked for. */
async function readFlags(
  flags: ParameterFlags,
  names: readonly string[],
  ranges?: ParameterRanges,
): Promise<GivenValues> {
  const given = new (await import("../../frontend/data/values.js")).GivenValues();
  for (const file of flags.parameters ?? []) {
    const { checkTableSize, readTable } = await import("../../frontend/data/table.js");
    checkTableSize(file, attempt("read", file, () => statSync(file)).size);
    const bytes = attempt("read", file, () => readFileSync(file));
    if (/\.json$/i.test(file) || /^\s*\{/.test(bytes.toString("utf8", 0, 100))) {
      given.addJson((await import("../../frontend/typescript/source/decode.js")).decode(file, bytes));
      continue;
    }
    const table = readTable(file, bytes, { names });
    await warn(table.warnings);
    given.addTable(table, names, ranges);
  }
  for (const text of flags.set ?? []) given.addText(text);
  return given;
}

/** The values for a problem that has parameters with these ranges, if it has any. */
export async function valuesFor(
  ranges: ParameterRanges | undefined,
  flags: ParameterFlags,
): Promise<ParameterValues | undefined> {
  if (ranges === undefined) {
    if (!flags.set && !flags.parameters) return undefined;
    const fix = "A file declares them by `export const parameters`. To fix a variable, write --bounds x=1.";
    throw new UsageError(`--${flags.set ? "set" : "parameters"} needs an objective with run-time parameters. ${fix}`);
  }
  const given = await readFlags(flags, Object.keys(ranges), ranges);
  given.check(ranges);
  return given.values;
}

/** The objective and its values. An expression declares no parameters, so whatever is given a value becomes one. */
export async function readWithValues(
  file: string | undefined,
  flags: InputFlags & ParameterFlags,
): Promise<Reading & { values?: ParameterValues }> {
  if (file !== undefined || (!flags.set && !flags.parameters)) {
    const reading = await readInput(file, flags);
    return { ...reading, values: await valuesFor(reading.objective.parameters, flags) };
  }
  checkInput(file, flags);
  const names = (await import("../../frontend/typescript/index.js")).freeNamesIn(flags.expression ?? "0", flags);
  const given = await readFlags(flags, names);
  const { ranges, values } = given;
  if (Object.keys(ranges).length === 0)
    throw new UsageError(`No name in the expression has a value in ${flags.parameters?.join(" or ")}.`);
  given.check(ranges);
  return { ...(await readInput(file, flags, ranges)), values };
}
