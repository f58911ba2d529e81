import {
  count,
  type Diagnostic,
  diagnose,
  didYouMean,
  fail,
  listed,
  type Place,
  placeIn,
  type Source,
} from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import { decodeTable } from "./encoding.js";
import { findLayout, type Layout } from "./layout.js";
import { markOf } from "./marks.js";
import { namesOf } from "./names.js";
import { Places } from "./places.js";
import type { Row } from "./records.js";
import { headersOf } from "./shape.js";
import { type DecimalMark, decimalOf, isMissing, isNumber } from "./spelling.js";

export interface TableOptions {
  /** The names that the caller will ask for. They help to find the header, and the code page. */
  readonly names?: readonly string[];
  /** The decimal mark, for numbers such as `1,234` that do not show it. */
  readonly decimal?: DecimalMark;
}

export interface Column {
  readonly index: number;
  /** As the file has it, or `column3` if it has none. */
  readonly header: string;
  /** The header, with the unit from a row of units. */
  readonly label: string;
  /** What it answers to: the header, and identifiers made from it. */
  readonly names: readonly string[];
  /** Most of its cells are numbers. */
  readonly isNumeric: boolean;
}

export function checkTableSize(file: string, bytes: number): void {
  if (bytes <= LIMITS.tableBytes) return;
  const message = `The table is larger than the limit of ${LIMITS.tableBytes / 2 ** 20} MiB.`;
  fail(placeIn({ file, text: "" }), message, "Keep only the rows and columns in use.");
}

/** `file` is for messages. Throws a `CompileError` if there is no table, or its rows do not fit its header. */
export function readTable(file: string, content: Uint8Array | string, options: TableOptions = {}): Table {
  checkTableSize(file, content.length);
  const { names = [] } = options;
  const text = decodeTable(file, content, names);
  if (/^\s*(\[\s*[[{]|\{\s*"|<[?!a-z])/i.test(text.slice(0, 100)) && /[\]}>]\s*$/.test(text.slice(-100)))
    fail(placeIn({ file, text }), "The file is JSON or markup, and not a table.", "Save the data as CSV.");
  return new Table({ file, text }, findLayout(text, names), options.decimal);
}

/** A column with no values at all counts as numeric, so that its `NA`s are missing. */
function holdsNumbers(rows: readonly Row[], index: number): boolean {
  let [votes, seen] = [0, 0];
  for (let row = 0; row < rows.length && seen < 1000; row++) {
    const cell = rows[row].cells[index] ?? "";
    if (isMissing(cell)) continue;
    votes += isNumber(cell) ? 1 : -1;
    seen++;
  }
  return votes >= 0;
}

const shown = (cell: string): string => `\`${cell.length > 40 ? `${cell.slice(0, 39)}…` : cell}\``;

export class Table {
  readonly columns: readonly Column[];
  /** How many rows of data it has. They are counted from 0. */
  readonly length: number;
  readonly warnings: readonly Diagnostic[];
  private readonly rows: readonly Row[];
  private readonly places: Places;

  constructor(
    readonly source: Source,
    private readonly layout: Layout,
    readonly decimal: DecimalMark | undefined,
  ) {
    const { units, rows, summaries, repeats, separator } = layout;
    if (rows.length === 0) {
      const message = source.text.trim() === "" ? "The file is empty." : "The table has no rows of data.";
      fail(placeIn(source), message, "It needs a line of column names, and a line of numbers for each row.");
    }
    this.rows = rows;
    this.length = rows.length;
    this.places = new Places(source, separator);
    const headers = headersOf(layout, this.places);
    this.columns = headers.flatMap((text, index) => {
      if (text === "" && rows.every(({ cells }) => !cells[index])) return [];
      const header = text || `column${index + 1}`;
      const unit = units?.cells[index]?.replace(/^[[(](.*)[\])]$/, "$1");
      const label = unit && unit !== "-" ? `${header} (${unit})` : header;
      return [{ index, header, label, names: namesOf(header), isNumeric: holdsNumbers(rows, index) }];
    });
    const warn = (message: string, fix: string) => (row: Row) => diagnose(this.places.of(row), message, fix);
    this.warnings = [
      ...summaries.map(warn("This row sums up the others, and is left out.", "If it is data, rename it.")),
      ...repeats
        .slice(0, 1)
        .map(
          warn(
            "The header is repeated, and the rows above and below are read as one table.",
            "If they are two, split the file.",
          ),
        ),
    ];
  }

  /** The column of that name, if there is one. With `ignoreCase`, one whose name differs in letter case will do. */
  find(name: string, ignoreCase = false): Column | undefined {
    const wanted = name.normalize("NFC");
    const tests = [
      ({ names }: Column) => names[0] === wanted,
      ({ names }: Column) => names.includes(wanted),
      ({ names }: Column) => ignoreCase && names.some((each) => each.toLowerCase() === wanted.toLowerCase()),
    ];
    const [first, second] = tests.map((test) => this.columns.filter(test)).find(({ length }) => length > 0) ?? [];
    if (second === undefined) return first;
    const message = `\`${name}\` could be column ${first.index + 1}, ${shown(first.header)}, or column ${second.index + 1}, ${shown(second.header)}.`;
    const [one, other] = [first, second].map((column) => this.nameOf(column));
    const fix = one === other ? "Rename one of them." : `Write \`${one}\` or \`${other}\`.`;
    return fail(this.places.of(this.layout.header, second.index), message, fix);
  }

  /** The same, in any letter case, or else an error at `place`, where the name is written. */
  column(name: string, place: Place = this.places.of(this.layout.header)): Column {
    const found = this.find(name, true);
    if (found) return found;
    const row = this.rows.find(({ cells }) => cells[0] === name && cells.length > 2);
    if (row) fail(this.places.of(row, 0), `\`${name}\` names a row, and no column.`, "Transpose the table.");
    const guess = didYouMean(
      name,
      this.columns.map((column) => this.nameOf(column)),
    );
    return fail(place, `${this.source.file} has no column \`${name}\`.`, guess ?? this.describeColumns());
  }

  /** The shortest identifier that names this column alone. */
  nameOf(column: Column): string {
    const identifiers = column.names.filter((name) => /^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(name));
    const isOwn = (name: string): boolean =>
      this.columns.every((other) => other === column || !other.names.includes(name));
    return identifiers.find(isOwn) ?? column.header;
  }

  /** A sentence that lists the columns. */
  describeColumns(): string {
    const names = this.columns.map((column) => {
      const name = this.nameOf(column);
      return name === column.header ? name : `${name} for ${shown(column.header)}`;
    });
    const lack = this.layout.header ? "Its" : "It has no line of column names, so its";
    return `${lack} ${names.length > 1 ? "columns are" : "only column is"} ${listed(names)}.`;
  }

  /** The text of a cell. */
  cell(row: number, { index }: Column): string {
    return this.rows[row].cells[index] ?? "";
  }

  /** The line of the file on which a row is, from 1. */
  lineOf(row: number): number {
    return this.rows[row].line + 1;
  }

  placeOf(row: number, { index }: Column): Place {
    return this.places.of(this.rows[row], index);
  }

  placeOfHeader(): Place {
    return this.places.of(this.layout.header);
  }

  /** For messages: "In row 5, column `y`, `2.4l`". Rows are numbered as lines, as a spreadsheet shows them. */
  describe(row: number, column: Column): string {
    const cell = this.cell(row, column);
    return `In row ${this.lineOf(row)}, column ${shown(column.header)}, ${cell === "" ? "the blank cell" : shown(cell)}`;
  }

  isMissing(row: number, column: Column): boolean {
    return isMissing(this.cell(row, column));
  }

  /**
   * A column as exact decimals such as `-1234.5e-2`, which `Number` and `parseDecimal` read. A missing value
   * is undefined. Any other cell that is no number is an error.
   */
  decimals(column: Column): (string | undefined)[] {
    const read = this.reader(column);
    return this.rows.map(
      (_, row) => read(row) ?? (this.isMissing(row, column) ? undefined : this.failText(row, column)),
    );
  }

  /** A column as text. A missing value is undefined. */
  texts(column: Column): (string | undefined)[] {
    return this.rows.map((_, row) => (this.isMissing(row, column) ? undefined : this.cell(row, column)));
  }

  /** The keys of an imported row: the headers, with `_2` after the second of a name. */
  keyedColumns(): Map<string, Column> {
    const keyed = new Map<string, Column>();
    for (const column of this.columns) {
      let key = column.header;
      for (let k = 2; keyed.has(key); k++) key = `${column.header}_${k}`;
      keyed.set(key, column);
    }
    return keyed;
  }

  /** Reads one row's cell for an import. In a column of text, only a blank is missing. */
  cellReader(column: Column): (row: number) => { decimal: string } | { text: string } | undefined {
    const read = column.isNumeric ? this.reader(column) : undefined;
    return (row) => {
      const [decimal, text] = [read?.(row), this.cell(row, column)];
      if (decimal !== undefined) return { decimal };
      return text === "" || (read && isMissing(text)) ? undefined : { text };
    };
  }

  /** Reads one row's decimal, which is undefined if the cell is no number. It fails if it could be two. */
  reader(column: Column): (row: number) => string | undefined {
    const others = (): string[][] =>
      this.columns.filter(({ isNumeric }) => isNumeric).map((each) => this.cellsOf(each));
    const mark = this.decimal ?? markOf(this.cellsOf(column), others, this.layout.separator);
    return (row) => {
      const cell = this.cell(row, column);
      const decimal = decimalOf(cell, mark ?? ".");
      const other = decimal === undefined || mark === undefined ? decimalOf(cell, mark === "," ? "." : ",") : decimal;
      if (other !== decimal) this.failMark(row, column, mark);
      if (decimal !== undefined && (decimal.length > LIMITS.decimalDigits || isFarOut(decimal))) {
        const limit = `${count(LIMITS.decimalDigits, "digit")} and an exponent of ±${LIMITS.decimalDigits}`;
        fail(this.placeOf(row, column), `${this.describe(row, column)} is past the limit of ${limit}.`, "Round it.");
      }
      return decimal;
    };
  }

  failText(row: number, column: Column): never {
    const cell = this.cell(row, column);
    const fix = FIXES.find(([pattern]) => pattern.test(cell))?.[1];
    const usual = "Correct it, leave it blank if there is no value, or put `#` before a line that is no data.";
    fail(this.placeOf(row, column), `${this.describe(row, column)} is not a number.`, fix ?? usual);
  }

  private failMark(row: number, column: Column, mark: DecimalMark | undefined): never {
    const [place, subject] = [this.placeOf(row, column), this.describe(row, column)];
    if (mark !== undefined) {
      const [own, others] = mark === "." ? ["comma", "point"] : ["point", "comma"];
      fail(place, `${subject} has a decimal ${own}, but the column has decimal ${others}s.`, "Use one of them.");
    }
    const [one, other] = ([".", ","] as const).map((each) => decimalOf(this.cell(row, column), each));
    fail(
      place,
      `${subject} is ${one} if the decimal mark is a point, and ${other} if it is a comma. No cell shows which it is.`,
      "Save it with no thousands marks, or add a 0 to the decimals of one cell. `igoc fit` also takes `--decimal`.",
    );
  }

  private cellsOf(column: Column): string[] {
    return this.rows.map((_, row) => this.cell(row, column));
  }
}

const isFarOut = (decimal: string): boolean =>
  decimal.includes("e") && Math.abs(Number(decimal.slice(decimal.indexOf("e") + 1))) > LIMITS.decimalDigits;

/** Advice for the usual kinds of text among numbers. */
const FIXES: readonly (readonly [RegExp, string])[] = [
  [/^\d{1,4}([-/.])\w{1,3}\1\d{1,4}|^\d+:\d\d/, "Give dates and times as numbers, such as the days since the start."],
  [/^[-+]?(inf|infinity|∞)$/i, "A value must be finite. Leave it blank if there is none."],
  [/^[<>≤≥]/, "A limit is no value. Put a number there, or leave it blank to leave the row out."],
  [/^#+$/, "The column was too narrow when the sheet was saved. Widen it, and save again."],
  [/^[-+]?[\d.,]+ [\p{L}°]/u, "Keep the unit in the header, as in `Time (s)`, and the number alone in the cell."],
];
