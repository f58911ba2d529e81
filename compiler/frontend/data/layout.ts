/**
 * Finds the table in a file: its separator, its header, and the rows that are data.
 *
 * A wrong guess must not pass in silence. A wrong separator or header gives columns that nobody asks for, and every
 * line below the header is data unless it has no number in it or is reported.
 */
import { findHeader, isUnits } from "./header.js";
import { filledWidth, hasNumber, type Row, recordsOf, SEPARATORS } from "./records.js";
import { isMissing, isNumber } from "./spelling.js";

export interface Layout {
  readonly separator: string;
  readonly header: Row | undefined;
  /** A row of units below the header. */
  readonly units: Row | undefined;
  readonly rows: readonly Row[];
  /** Rows that have numbers and are no data, such as `Total`. */
  readonly summaries: readonly Row[];
  /** The header again, further down. */
  readonly repeats: readonly Row[];
  /** For each column, whether it mostly holds numbers. */
  readonly isNumeric: readonly boolean[];
}

/** The separator is chosen on this many characters, and the numeric columns on this many rows. */
const SAMPLE_CHARACTERS = 2 ** 13;
const SAMPLE_ROWS = 2000;

/** How the rows that sum up a table begin: those that may stand anywhere, at its foot, and only below one of those. */
const TOTAL = /^((grand|sub)[ -]?)?(totals?|sum|summe|gesamt)\W*$/i;
const MEAN = /^(mean|average|avg|mittelwert|moyenne|median)\W*$/i;
const STATISTIC = /^(sd|std|st\.? ?dev|se|sem|min|max|n|count)\W*$/i;

/** Titles and settings are at the top, so the later half of the rows with numbers shows what data look like. */
function numericColumns(records: readonly Row[]): boolean[] {
  const late = records.slice(-2 * SAMPLE_ROWS).filter((row) => !row.isComment && hasNumber(row));
  const votes: number[] = [];
  for (const { cells } of late.slice(late.length > 6 ? late.length >> 1 : 0))
    for (const [j, cell] of cells.entries()) votes[j] = (votes[j] ?? 0) + (isNumber(cell) ? 1.5 : -!isMissing(cell));
  return votes.map((vote) => vote > 0);
}

const labelOf = ({ cells }: Row): string => cells.find((cell) => cell !== "") ?? "";

/** A line of words that loses no number if it is passed over, such as a footnote. */
function isAside(row: Row, isNumeric: readonly boolean[]): boolean {
  const { cells } = row;
  if (isNumeric.length < 2 || hasNumber(row) || cells.every(isMissing)) return false;
  const misplaced = cells.filter((cell, j) => (isNumeric[j] || cells.length === 1) && !isMissing(cell));
  const isAlone = cells.filter((cell) => cell !== "").length === 1 && !/^[-+<>]?[.,]?\d/.test(labelOf(row));
  // Text in a column of text alone belongs to a row whose numbers are missing.
  return misplaced.length > 0 && (isAlone || !misplaced.some((cell) => /\d/.test(cell)));
}

/** Where the footnotes and the statistics below the data begin. */
function footOf(rows: readonly Row[], isNumeric: readonly boolean[]): number {
  let foot = rows.length;
  for (let k = rows.length - 1; k > 0; k--) {
    const label = labelOf(rows[k]);
    // A label that an earlier row has too is a category.
    const isMean = MEAN.test(label) && rows.findIndex((row) => labelOf(row) === label) === k;
    if (isMean || TOTAL.test(label) || (foot === k + 1 && isAside(rows[k], isNumeric))) foot = k;
    else if (!STATISTIC.test(label) && !isAside(rows[k], isNumeric)) break;
  }
  return foot;
}

function layoutOf(text: string, separator: string, words: readonly string[]): Layout {
  let records = recordsOf(text, separator);
  // If every line of numbers begins with `#`, that is a label.
  if (!records.some((row) => !row.isComment && hasNumber(row)) && records.some((row) => !row.isComment))
    records = records.map((row) => ({ ...row, isComment: row.isComment && !(row.cells.length > 2 && hasNumber(row)) }));
  const isNumeric = numericColumns(records);
  const at = findHeader(records, isNumeric, words, separator);
  const header = records[at] as Row | undefined;
  const isRepeat = ({ cells }: Row): boolean => cells[0] === header?.cells[0] && `${cells}` === `${header.cells}`;
  const below = records.slice(at + 1).filter((row) => !row.isComment && !isRepeat(row));
  const units = header && below[0] && isUnits(below[0]) ? below[0] : undefined;
  // A header may have a second line, and a table with no header any number of titles.
  const mostAside = header ? 1 : below.length;
  let first = Number(units !== undefined);
  while (first < Math.min(mostAside, below.length) && isAside(below[first], isNumeric)) first++;
  const foot = footOf(below, isNumeric);
  const isData = (row: Row, k: number): boolean => k >= first && k < foot && !TOTAL.test(labelOf(row));
  const summaries = below.filter((row, k) => !isData(row, k) && hasNumber(row));
  const repeats = records.slice(at + 1).filter((row) => !row.isComment && isRepeat(row));
  return { separator, header, units, rows: below.filter(isData), summaries, repeats, isNumeric };
}

/** A row that is longer than the header. Between spaces, a shorter one does not show which of its cells is missing. */
export const isMisfit = (row: Row, width: number, separator: string): boolean =>
  filledWidth(row) > width || (separator === " " && filledWidth(row) < width);

/** A separator is right if it leaves the digits in numbers, in rows that are as wide as a header of words. */
function merit({ header, rows, separator, isNumeric }: Layout): number {
  const width = header?.cells.length ?? isNumeric.length;
  let total = 0;
  for (const row of rows) {
    const digits = row.cells.filter(isNumber).join("").replace(/\D/g, "").length;
    const isEven = row.cells.length === width || (header !== undefined && filledWidth(row) === filledWidth(header));
    total += isEven ? digits : digits / 4;
  }
  const doubts = [!header, !header || hasNumber(header), rows.some((row) => isMisfit(row, width, separator))];
  return total / 5 ** doubts.filter(Boolean).length;
}

/** `words` are the names that the columns are expected to have. */
export function findLayout(whole: string, words: readonly string[]): Layout {
  // Excel's way to name the separator. The line is blanked, so the others keep their numbers.
  const declared = /^"?sep=([,;|\t])"?[,;\t]*$/im.exec(whole.slice(0, whole.indexOf("\n")));
  if (declared) return layoutOf(whole.slice(declared[0].length), declared[1], words);
  // A long preamble may fill the sample, which then takes in more.
  for (let size = SAMPLE_CHARACTERS; ; size *= 4) {
    const end = whole.indexOf("\n", size);
    const sample = end < 0 ? whole : whole.slice(0, end);
    const layouts = SEPARATORS.filter((each) => each === "," || each === " " || sample.includes(each)).map((each) =>
      layoutOf(sample, each, words),
    );
    const merits = layouts.map(merit);
    const best = layouts[merits.indexOf(Math.max(...merits))];
    if (end < 0) return best;
    const isDense = best.rows.slice(-20).filter((row) => row.cells.filter(isNumber).length > 1).length === 20;
    if (isDense || size > 16 * SAMPLE_CHARACTERS) return layoutOf(whole, best.separator, words);
  }
}
