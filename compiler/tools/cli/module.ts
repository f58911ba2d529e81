/** Generated modules as input to `igoc solve`. */
import { closeSync, openSync, readSync, statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { FORMAT, type Problem } from "../../../runtime/module/problem.js";
import { UsageError } from "./errors.js";
import { attempt } from "./files.js";

const FIRST_LINE = /^\ufeff?\/\/ .*, compiled by igoc \(format \d+/;

function opening(file: string): string {
  const bytes = Buffer.alloc(4096);
  const descriptor = openSync(file, "r");
  try {
    return bytes.toString("utf8", 0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}

/** A module is run and a source file never is, so the name alone does not decide. */
export function isModule(file: string): boolean {
  const generated = attempt("read", file, () => statSync(file).isFile() && FIRST_LINE.test(opening(file)));
  if (!generated && file.endsWith(".igoc.mjs")) {
    throw new UsageError(`${file} does not open as a generated module does. Compile it again.`);
  }
  return generated;
}

export type Importer = (url: string) => Promise<{ default: Problem }>;
let importModule: Importer;

/** Code that runs from V8's cache cannot use `import()`, so the launcher lends its own. */
export function useImporter(importer: Importer): void {
  importModule = importer;
}

async function importProblem(file: string): Promise<Problem> {
  try {
    const { default: problem } = await importModule(pathToFileURL(file).href);
    if (typeof problem?.format !== "number") throw new Error("it exports no problem");
    return problem;
  } catch (error) {
    throw new UsageError(`Cannot load ${file} (${(error as Error).message}). Compile it again.`);
  }
}

export async function loadModule(file: string, bounds: string | undefined): Promise<Problem> {
  const problem = await importProblem(file);
  if (problem.format > FORMAT) throw new UsageError(`${file} has format ${problem.format}. Update igoc to run it.`);
  return bounds === undefined ? problem : (await import("./narrow.js")).narrow(problem, bounds);
}
