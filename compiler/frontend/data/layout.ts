/**
 * Finds the table in a file: its separator, its header, and the rows that are data.
 *
 * A wrong guess must not pass in silence. A wrong separator or header gives columns that nobody asks for, and every
 * line below the header is data unless it has no number in it or is reported.
 */
import { namesOf } from "./names.js";
import { type Row, recordsOf, SEPARATORS } from "./records.js";
import { isMissing, isNumber } from "./spelling.js";

export interface Layout {
  readonly separator: string;
  readonly header: Row | undefined;
  /** A row of units below the header. */
  readonly units: Row | undefined;
  readonly rows: readonly Row[];
  /** Rows that have numbers and are no data, such as `Total`. */
  readonly summaries: readonly Row[];
  /** For each column, whether it mostly holds numbers. */
  readonly isNumeric: readonly boolean[];
}

/** The separator is chosen on this many characters, and the numeric columns on this many rows. */
const SAMPLE_CHARACTERS = 2 ** 13;
const SAMPLE_ROWS = 2000;

const UNIT =
  /^([[(].*[\])]|.*[/%°·^²³].*|[pnuµμmckMG]?(s|m|g|l|L|V|A|W|J|N|K|M|Hz|Pa|mol|eV|Ω|ohm|bar|rad)|sec|min|h|d|deg\w*|C|ppm|dB|rpm|a\.?u\.?|counts?|units?|(second|minute|hour|day|year|volt)s)$/;

const SUMMARY =
  /^((grand|sub) ?)?(totals?|sum|summe|gesamt|mean|average|avg|mittelwert|moyenne|median|std|stdev|sd)\W*$/i;

const hasNumber = ({ cells }: Row): boolean => cells.some(isNumber);

/** How many cells a row has, up to its last that is not blank. */
export const filledWidth = ({ cells }: Row): number => cells.findLastIndex((cell) => cell !== "") + 1;

/** Titles and settings are at the top, so the later half of the rows with numbers shows what data look like. */
function numericColumns(records: readonly Row[]): boolean[] {
  const late = records.slice(-2 * SAMPLE_ROWS).filter((row) => !row.isComment && hasNumber(row));
  const votes: number[] = [];
  for (const { cells } of late.slice(late.length > 6 ? late.length >> 1 : 0))
    for (const [j, cell] of cells.entries()) votes[j] = (votes[j] ?? 0) + (isNumber(cell) ? 1.5 : -!isMissing(cell));
  return votes.map((vote) => vote > 0);
}

const isUnits = ({ cells }: Row): boolean =>
  cells.every(
    (cell) =>
      cell === "" || cell === "-" || (UNIT.test(cell) && !isMissing(cell) && !isNumber(cell) && !/^\d[^/]/.test(cell)),
  );

/** Of the rows that could be the header, the first that names most of the words, or else the last before the data. */
function findHeader(
  records: readonly Row[],
  isNumeric: readonly boolean[],
  words: readonly string[],
  separator: string,
): number {
  const numeric = isNumeric.flatMap((is, j) => (is ? [j] : []));
  const isText = (cell = ""): boolean => cell !== "" && !isNumber(cell);
  const isData = ({ cells, isComment }: Row): boolean =>
    !isComment &&
    numeric.some((j) => isNumber(cells[j] ?? "")) &&
    numeric.every((j) => isNumber(cells[j] ?? "") || isMissing(cells[j] ?? "")) &&
    cells.length > (numeric.at(-1) ?? 0);
  const wanted = new Set(words.map((word) => word.toLowerCase()));
  const candidates: { at: number; rank: number[] }[] = [];
  let runs = 0;
  for (const [at, row] of records.slice(0, SAMPLE_ROWS).entries()) {
    if (isData(row)) {
      // Numbers may stand above the header too, but a table that has begun has its header.
      if (candidates.some(({ rank }) => rank[1] > 0)) runs++;
      continue;
    }
    const named = numeric.filter((j) => isText(row.cells[j])).length;
    if (numeric.length > 0 && named === 0 && !row.cells.some(isText)) continue;
    const hits = row.cells.filter((cell) => namesOf(cell).some((name) => wanted.has(name.toLowerCase()))).length;
    const isFull = named >= numeric.length - Number(row.cells[0] === "") && named > 0 && !hasNumber(row);
    const isBelowHeader = candidates.at(-1)?.at === at - 1 && (candidates.at(-1)?.rank[1] ?? 0) > 0;
    if (isBelowHeader && isUnits(row) && hits <= (candidates.at(-1)?.rank[0] ?? 0)) continue;
    if (runs > 0 && hits === 0) continue;
    if (!isFull && hits === 0 && (row.isComment || filledWidth(row) < isNumeric.length - 1 || named === 0)) continue;
    const fits = filledWidth(row) <= isNumeric.length;
    const position = runs > 0 || !isFull ? -at : at;
    candidates.push({
      at,
      rank: [
        hits * Number(fits || separator !== " "),
        Number(isFull),
        -runs,
        Number(fits),
        Number(!row.isComment),
        position,
      ],
    });
  }
  const order = (a: number[], b: number[]): number => a.map((x, k) => b[k] - x).find((gap) => gap !== 0) ?? 0;
  return candidates.sort((a, b) => order(a.rank, b.rank))[0]?.at ?? -1;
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
  let rows = records.slice(at + 1).filter((row) => !row.isComment && !isRepeat(row));

  const isProse = (row: Row): boolean => !row.cells.some((cell) => /^[-+]?[.,]?\d/.test(cell) || isNumber(cell));
  const isLabel = (row: Row): boolean => isProse(row) && !row.cells.every(isMissing) && isNumeric.includes(true);
  const units = header && rows[0] && isUnits(rows[0]) ? rows[0] : undefined;
  const isSummary = (row: Row): boolean => SUMMARY.test(row.cells.find((cell) => cell !== "") ?? "");
  // Text in a column of text belongs to a row whose numbers are missing.
  const isAside = (row: Row): boolean =>
    isLabel(row) && (row.cells.length === 1 || row.cells.some((cell, j) => isNumeric[j] && !isMissing(cell)));
  let [first, last] = [Number(units !== undefined), rows.length];
  while (first < last && isAside(rows[first]) && (first === 0 || !header) && isNumeric.length > 1) first++;
  while (first < last && ((isAside(rows[last - 1]) && isNumeric.length > 1) || isSummary(rows[last - 1]))) last--;
  const summaries = rows.slice(last).filter(hasNumber);
  rows = rows.slice(first, last);
  return { separator, header, units, rows, summaries, isNumeric };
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
