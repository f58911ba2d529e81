/** Reads an objective from a file, and from the files that it imports. */

import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join, parse, relative, resolve, sep } from "node:path";
import { CompileError, count, fail, type Place, placeIn, type Source } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import type { Context } from "./evaluate/context.js";
import { Allowances } from "./program/allowance.js";
import { type Entry, openUnit, readEntry } from "./program/entry.js";
import { deferring, type Unit } from "./program/modules.js";
import { type Reading, type ReadOptions, reading, signed } from "./program/objective.js";
import { blankTypes } from "./source/blank.js";
import { decode } from "./source/decode.js";
import { parseJson } from "./source/json.js";
import { checkSize, parseModule } from "./source/parse.js";
import { noTypes } from "./source/shapes.js";
import { loadTypeScript } from "./source/typescript.js";

export async function readFile(path: string, options: ReadOptions = {}): Promise<Reading> {
  const [result, texts] = await readExports(path, options, (c, entry) => readEntry(c, entry, options));
  return signed(result, texts, options);
}

/** Runs a file's top-level code, and hands its exports to `read`. Also returns the texts that were read. */
export async function readExports<T extends Reading>(
  path: string,
  options: ReadOptions,
  read: (c: Context, entry: Entry) => T,
): Promise<[T, string[]]> {
  const files = new Files();
  try {
    const start = placeIn({ file: path, text: "" });
    const unit = files.open([path], start, path);
    const load = (specifier: string, place: Place): Unit =>
      files.open(candidates(specifier, place.sourceFile.file), place, specifier);
    const name = parse(path).name;
    const allowances = new Allowances();
    const attempt = (): T =>
      allowances.settle(() =>
        reading(start, (c, prefersVector) =>
          read(c, openUnit(c, unit, load, allowances, options, name, prefersVector)),
        ),
      );
    const result = await withTables(files, attempt);
    return [{ ...result, files: [...files.paths] }, files.texts];
  } catch (error) {
    if (error instanceof CompileError) error.files = [...files.paths];
    throw error;
  }
}

const TABLE = /\.(csv|tsv|tab|txt|dat)$/i;

class TablesNeeded extends Error {}

/** The reader of tables is loaded when an import first needs it. That is before any code has run, so little is lost. */
async function withTables<T>(files: Files, attempt: () => T): Promise<T> {
  try {
    return attempt();
  } catch (error) {
    if (!(error instanceof TablesNeeded)) throw error;
    files.tables = await import("../data/table.js");
    return attempt();
  }
}

/** Node starts from where the importer really is, past any symbolic link. The shorter spelling is kept for messages. */
function pathOf(specifier: string, importer: string): string {
  const [written, real] = [importer, realpathSync(importer)].map((file) => join(dirname(file), specifier));
  const folderOf = (path: string): string => (existsSync(dirname(path)) ? realpathSync(dirname(path)) : "");
  return folderOf(written) === folderOf(real) ? written : real;
}

/** An extension may be left off. Of `x.ts` and `x.js`, `./x.js` means the one in the importer's own language. */
function candidates(specifier: string, importer: string): string[] {
  const path = pathOf(specifier, importer);
  if (/\.[cm]?js$/.test(path)) {
    const typed = path.replace(/js$/, "ts");
    return /\.[cm]?js$/i.test(importer) ? [path, typed] : [typed, path];
  }
  if (/\.([cm]?ts|json)$/i.test(path) || TABLE.test(path)) return [path];
  return [".ts", ".mts", ".js", ".mjs", ".json", "/index.ts", "/index.js"].map((ending) => path + ending).concat(path);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

class Files {
  /** Absolute. A file that is missing is listed too, since making it would mend the error. */
  readonly paths = new Set<string>();
  tables: typeof import("../data/table.js") | undefined;
  private readonly units = new Map<string, Unit>();

  /** Each file's text, after its path from the first. They are sorted, so the order of reading does not matter. */
  get texts(): string[] {
    const sources = [...this.units.values()].filter(({ isIdle }) => !isIdle).map(({ source }) => source);
    return sources.map(({ file, text }) => `${relative(sources[0].file, file).replaceAll(sep, "/")} ${text}`).sort();
  }

  /** The first of the paths that is a file. */
  open(paths: readonly string[], place: Place, written: string): Unit {
    const path = paths.find(isFile);
    this.paths.add(resolve(path ?? paths[0]));
    if (path === undefined) fail(place, `There is no file \`${written}\`.`, "Check the path.");
    if (this.units.size >= LIMITS.files)
      fail(place, `This is past the limit of ${count(LIMITS.files, "file")}.`, "Import fewer.");
    if (this.units.size === 0 && /\.[ct]sv$/i.test(path))
      fail(place, "This is a table, and no objective.", `To fit a model to it: igoc fit ${written} -e 'y = a * x + b'`);
    const isTable = this.units.size > 0 && TABLE.test(path);
    if (this.units.size > 0 && !isTable && !/\.([cm]?[jt]s|json)$/i.test(path)) {
      fail(place, `\`${written}\` is not a source file, JSON or a table.`, "Save the data as CSV or JSON.");
    }
    const identity = realpathSync(path);
    const unit =
      this.units.get(identity) ?? (isTable ? this.openTable(path, place) : parseUnit(readSource(path, place)));
    this.units.set(identity, unit);
    return unit;
  }

  private openTable(file: string, place: Place): Unit {
    if (this.tables === undefined) throw new TablesNeeded();
    this.tables.checkTableSize(file, statSync(file).size);
    // Of the importer's words, only those beyond ASCII are likely to be headers. They tell the code page.
    const names = place.sourceFile.text.match(/\p{L}+/gu)?.filter((word) => /\P{ASCII}/u.test(word));
    const table = this.tables.readTable(file, readBytes(file, place), { names: [...new Set(names)] });
    const { source } = table;
    return { source, table, tree: { ...placeIn(source), type: "ArrayExpression", elements: [] }, types: noTypes() };
  }
}

function readBytes(file: string, place: Place): Uint8Array {
  try {
    return readFileSync(file);
  } catch (error) {
    fail(place, `\`${file}\` cannot be read (${(error as NodeJS.ErrnoException).code}).`, "Check its permissions.");
  }
}

function readSource(file: string, place: Place): Source {
  checkSize({ file, text: "" }, statSync(file).size);
  return decode(file, readBytes(file, place));
}

/** `f<T>(x)` is also JavaScript, for two comparisons. Wherever that could be, TypeScript must decide. */
const mayHaveTypeArguments = (text: string): boolean => text.includes("<") && /(?<!=)>\s*(?:[(`]|\/[*/])/.test(text);

function parseUnit(source: Source): Unit {
  const types = noTypes();
  if (/\.json$/i.test(source.file)) return { source, tree: parseJson(source), types };
  if (/\.[cm]?js$/i.test(source.file)) return { source, tree: parseModule(source), types };
  const plain = mayHaveTypeArguments(source.text) ? undefined : deferring(() => parseModule(source));
  if (plain && "type" in plain) return { source, tree: plain, types };
  const blanked = blankTypes(loadTypeScript(), source);
  return { source, tree: parseModule(source, blanked.code), types: blanked.types };
}
