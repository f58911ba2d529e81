/** From the command line to an objective. */
import { accessSync, constants, statSync } from "node:fs";
import type { ParameterRanges } from "../../../runtime/module/parameters.js";
import { readObjective } from "../../frontend/file.js";
import type { Reading } from "../../frontend/typescript/index.js";
import { UsageError, warn } from "./errors.js";
import { attempt } from "./files.js";
import { isModule } from "./module.js";

export interface InputFlags {
  readonly expression?: string;
  readonly bounds?: string;
  readonly export?: string;
  readonly subjectTo?: readonly string[];
  readonly integer?: readonly string[];
}

/** Checks that there is one objective, and that it can be read. */
export function checkInput(file: string | undefined, flags: InputFlags): void {
  if (file === undefined) {
    if (flags.expression === undefined && flags.subjectTo === undefined)
      throw new UsageError("Give a file, or an expression as in -e 'x**2 - x'.");
    if (flags.export !== undefined) throw new UsageError("--export needs a file: an expression has no exports.");
    return;
  }
  if (flags.expression !== undefined) {
    throw new UsageError(`Give a file (${file}) or -e, not both. An expression with spaces needs quotes.`);
  }
  attempt("read", file, () => accessSync(file, constants.R_OK));
  if (statSync(file).isDirectory()) throw new UsageError(`Cannot read ${file}: it is a folder.`);
}

async function read(file: string | undefined, flags: InputFlags, parameters?: ParameterRanges): Promise<Reading> {
  // With no objective, the constraints are a system.
  const { expression = "0", bounds, export: name, subjectTo, integer } = flags;
  if (file === undefined) {
    (await import("./comparison.js")).refuseEquation(expression);
    const { readExpression } = await import("../../frontend/typescript/index.js");
    return readExpression(expression, { bounds, subjectTo, integer, parameters });
  }
  if (isModule(file)) throw new UsageError(`${file} is already compiled. Give the file that it was compiled from.`);
  return readObjective(file, {
    bounds,
    export: name,
    subjectTo,
    integer,
  });
}

/** Reads the objective, and shows its warnings. `parameters` are those of an expression. */
export async function readInput(
  file: string | undefined,
  flags: InputFlags,
  parameters?: ParameterRanges,
): Promise<Reading> {
  checkInput(file, flags);
  const reading = await read(file, flags, parameters);
  await warn(reading.warnings);
  return reading;
}
