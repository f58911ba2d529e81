/** The second front end: models in AMPL's .nl format, as Pyomo, JuMP and AMPL write them. */
import { readFileSync, type Stats, statSync } from "node:fs";
import { parse, resolve } from "node:path";
import { distinct } from "../../graph/conditions.js";
import { digest } from "../../graph/fingerprint.js";
import { CompileError, count, type Diagnostic, diagnose, fail, listed, placeIn } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import type { Reading, ReadOptions } from "../typescript/index.js";
import { type Header, readHeader } from "./header.js";
import { buildModel } from "./model.js";
import { BinaryScanner, TextScanner } from "./scanner.js";
import { readSegments } from "./segments.js";

export interface NlReading extends Reading {
  readonly header: Header;
  /** The number of the objective, from 0, if there is one. */
  readonly chosen: number | undefined;
}

const startOf = (file: string) => placeIn({ file, text: "" });

/** Only a regular file tells its size before it is read. */
function readBytes(file: string): Buffer {
  let stats: Stats;
  try {
    stats = statSync(file);
    if (stats.isFile() && stats.size <= LIMITS.nlBytes) return readFileSync(file);
  } catch (error) {
    fail(startOf(file), `\`${file}\` cannot be read (${(error as NodeJS.ErrnoException).code}).`, "Check the path.");
  }
  if (!stats.isFile()) fail(startOf(file), `\`${file}\` is not a regular file.`, "Write the model to one.");
  return fail(startOf(file), `The file is past the limit of ${LIMITS.nlBytes / 2 ** 20} MiB.`, "Use a smaller model.");
}

/** A name is repeated in modules, results and reports. */
const LONGEST_NAME = 1000;

class Names {
  readonly files: string[] = [];
  readonly warnings: Diagnostic[] = [];

  constructor(private readonly model: string) {}

  /** The lines of a file beside the model, if it is there and has a name for each of the `defaults`. */
  read(extension: string, defaults: readonly string[]): readonly string[] {
    const file = this.model.replace(/\.nl$/i, "") + extension;
    this.files.push(resolve(file));
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return defaults;
    const lines = readBytes(file)
      .toString("utf8")
      .trim()
      .split(/\r?\n/, defaults.length + 1);
    const names = lines.map((line) => line.trim()).filter((name) => name !== "");
    if (names.length !== defaults.length) {
      const amount = names.length < defaults.length ? "fewer" : "more";
      const cause = `The model needs ${defaults.length} names here, and these are ${amount}.`;
      this.warn(file, cause, "It may be of an earlier model. Have both files written again.");
    } else if (names.some(({ length }) => length > LONGEST_NAME))
      this.warn(file, `One of these names is past the limit of ${count(LONGEST_NAME, "character")}.`, "Shorten it.");
    else return distinct(names);
    return defaults;
  }

  private warn(file: string, cause: string, fix: string): void {
    this.warnings.push(diagnose(startOf(file), `${cause} They are not used.`, fix));
  }
}

/** `wanted` is a name, or a number from 1 as in AMPL's option objno, where 0 is none. */
function chooseObjective(file: string, names: readonly string[], wanted: string | undefined): number | undefined {
  if (wanted === undefined && names.length < 2) return names.length === 1 ? 0 : undefined;
  const index = /^\d+$/.test(wanted ?? "") ? Number(wanted) - 1 : names.indexOf(wanted ?? "");
  if (wanted === "0" || names[index] !== undefined) return index < 0 ? undefined : index;
  const cause = wanted === undefined ? `has ${names.length} objectives` : `has no objective \`${wanted}\``;
  const fix = `Choose one by name or by number from 1, with --export or the solver option objno: ${listed(names)}.`;
  return fail(startOf(file), `The model ${cause}.`, names.length > 0 ? fix : "It has only constraints.");
}

const ADDITIONS = [
  ["subjectTo", "more constraints"],
  ["integer", "more integers"],
  ["parameters", "parameters"],
] as const;

const numbered = (stem: string, length: number): string[] => Array.from({ length }, (_, i) => `${stem}[${i}]`);

/** `bounds` narrow the file's own, and `export` chooses among several objectives. */
export async function readNl(file: string, options: ReadOptions = {}, bytes?: Buffer): Promise<NlReading> {
  const names = new Names(file);
  const files = (): string[] => [resolve(file), ...names.files];
  try {
    for (const [option, what] of ADDITIONS)
      if (options[option] !== undefined)
        fail(startOf(file), `An .nl file cannot be given ${what}.`, "State them in the model.");
    const content = bytes ?? readBytes(file);
    const text = content.toString("latin1");
    const start = new TextScanner(file, text);
    const header = readHeader(start);
    const { byteOrder, constraints, logicalConstraints } = header;
    const scanner = byteOrder ? new BinaryScanner(file, content, start.offset, byteOrder === "little") : start;
    const segments = readSegments(scanner, header);

    const variables = names.read(".col", numbered("x", header.variables));
    const rows = names.read(".row", [
      ...numbered("c", constraints + logicalConstraints),
      ...numbered("f", header.objectives),
    ]);
    const objectives = rows.slice(constraints + logicalConstraints);
    const chosen = chooseObjective(file, objectives, options.export);
    const narrower =
      options.bounds === undefined
        ? undefined
        : (await import("../typescript/index.js")).readBounds(variables, options.bounds);
    const model = buildModel(header, segments, scanner, {
      name: parse(file).name,
      variables,
      rows,
      objective: chosen,
      narrower,
    });
    // Stored checkpoints rely on this digest, so how it is computed must never change.
    const sourceDigest = digest(JSON.stringify([digest(text), chosen, options.bounds]));
    return { objective: { ...model, sourceDigest }, warnings: names.warnings, files: files(), header, chosen };
  } catch (error) {
    if (error instanceof CompileError) error.files = files();
    throw error;
  }
}
