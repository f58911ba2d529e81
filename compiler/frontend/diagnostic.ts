/** Errors and warnings, as data. Whoever shows them draws the code frame. */

export interface Diagnostic {
  /** A path, or a label such as `<expression>` or `--bounds`. */
  readonly file: string;
  /** From 1. */
  readonly line: number;
  /** From 1, in UTF-16 code units. */
  readonly column: number;
  /** How much of that line is at fault. */
  readonly length: number;
  /** The whole text of the file. */
  readonly source: string;
  /** The cause. */
  readonly message: string;
  readonly fix: string;
}

/** Bad input. Its message gives the place, the cause and the fix. */
export class CompileError extends Error {
  override readonly name = "CompileError";
  /** The files read so far: a change to any of them may mend it. */
  files: string[] = [];

  constructor(readonly diagnostic: Diagnostic) {
    super(`${diagnostic.file}:${diagnostic.line}:${diagnostic.column}: ${diagnostic.message} ${diagnostic.fix}`);
  }
}

export interface Source {
  readonly file: string;
  readonly text: string;
}

/** A stretch of a source. Every node of a syntax tree is one. */
export interface Place {
  readonly start: number;
  readonly end: number;
  readonly sourceFile: Source;
}

export const placeIn = (sourceFile: Source, start = 0, end = start): Place => ({ sourceFile, start, end });

export function diagnose({ sourceFile, start, end }: Place, message: string, fix: string): Diagnostic {
  const { file, text } = sourceFile;
  const before = text.slice(0, start).split(LINE_BREAK);
  const length = text.slice(start, end).split(LINE_BREAK, 1)[0].length;
  const column = before[before.length - 1].length + 1;
  return { file, line: before.length, column, length: Math.max(length, 1), source: text, message, fix };
}

/** `file:line:column`, for a message that names a second place. */
export function locate(place: Place): string {
  const { file, line, column } = diagnose(place, "", "");
  return `${file}:${line}:${column}`;
}

const LINE_BREAK = /\r\n?|[\n\u2028\u2029]/;

export const errorAt = (place: Place, message: string, fix: string): CompileError =>
  new CompileError(diagnose(place, message, fix));

export function fail(place: Place, message: string, fix: string): never {
  throw errorAt(place, message, fix);
}

/** The code at a place, short enough for a sentence. */
export function quote({ sourceFile, start, end }: Place): string {
  const text = sourceFile.text.slice(start, Math.min(end, start + 200)).replace(/\s+/g, " ");
  return `\`${text.length > 40 ? `${text.slice(0, 39)}…` : text}\``;
}

export const count = (n: number, noun: string): string => `${n.toLocaleString("en-US")} ${noun}${n === 1 ? "" : "s"}`;

export const listed = (names: readonly string[]): string =>
  names.length > 8 ? `${names.slice(0, 6).join(", ")}, …, ${names.at(-1)}` : names.join(", ");

/** "Did you mean …?", if one of the candidates is a slip of the finger away. */
export function didYouMean(name: string, candidates: Iterable<string>, prefix = ""): string | undefined {
  let [best, least] = ["", Math.min(3, Math.ceil(name.length / 2))];
  let stem: string | undefined;
  for (const candidate of candidates) {
    // `cos` for `cosine`.
    if (candidate.length >= 3 && name.startsWith(candidate)) stem ??= candidate;
    if (Math.abs(candidate.length - name.length) >= least || name.length > 100) continue;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance < least) [best, least] = [candidate, distance];
  }
  const guess = best || stem;
  return guess && `Did you mean \`${prefix}${guess}\`?`;
}

/** Insertions, deletions, replacements and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? rows[i - 2][j - 2] : Infinity;
      row[j] = Math.min(
        rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]),
        1 + Math.min(rows[i - 1][j], row[j - 1], swap),
      );
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}
