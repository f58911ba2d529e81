/** Which line of a file holds the names of the columns. */
import { namesOf } from "./names.js";
import { filledWidth, hasNumber, type Row } from "./records.js";
import { isMissing, isNumber } from "./spelling.js";

/** The header is among this many lines. */
const MOST_LINES = 2000;

/** Numbers that the wrong separator has left together. */
const NUMBERS = /^[-+.,;|\s]*\d[-+.,;|\s\deE]*$/;

const UNIT =
  /^([[(].*[\])]|.*[/%°·^²³].*|[pnuµμmckMG]?(s|m|g|l|L|V|A|W|J|N|K|M|Hz|Pa|mol|eV|Ω|ohm|bar|rad)|sec|min|h|d|deg\w*|C|ppm|dB|rpm|a\.?u\.?|counts?|units?|(second|minute|hour|day|year|volt)s)$/;

const isUnit = (cell: string): boolean => UNIT.test(cell) && !isMissing(cell) && !/^[-+.\d]+[^/]/.test(cell);

export const isUnits = ({ cells }: Row): boolean => cells.every((cell) => cell === "" || cell === "-" || isUnit(cell));

interface Candidate {
  readonly at: number;
  /** How many of the wanted names it has. */
  readonly hits: number;
  /** It has a word over every numeric column, and no number. */
  readonly isFull: boolean;
  /** The rows of data between an earlier full candidate and this one. */
  readonly rowsAbove: number;
  /** It is no wider than the data. */
  readonly fits: boolean;
  readonly isComment: boolean;
}

/** The better first. Settings and the names of groups stand above a header, so of two full lines the later wins. */
const compare = (a: Candidate, b: Candidate): number =>
  b.hits - a.hits ||
  Number(b.isFull) - Number(a.isFull) ||
  a.rowsAbove - b.rowsAbove ||
  Number(b.fits) - Number(a.fits) ||
  Number(a.isComment) - Number(b.isComment) ||
  (a.isFull && a.rowsAbove === 0 ? b.at - a.at : a.at - b.at);

/** Its index, or -1. `words` are the names that are wanted. */
export function findHeader(
  records: readonly Row[],
  isNumeric: readonly boolean[],
  words: readonly string[],
  separator: string,
): number {
  const numeric = isNumeric.flatMap((is, j) => (is ? [j] : []));
  const wanted = new Set(words.map((word) => word.toLowerCase()));
  const isText = (cell = ""): boolean => cell !== "" && !isNumber(cell) && !NUMBERS.test(cell);
  const isData = ({ cells, isComment }: Row): boolean =>
    !isComment &&
    cells.length > (numeric.at(-1) ?? 0) &&
    numeric.some((j) => isNumber(cells[j])) &&
    numeric.every((j) => isNumber(cells[j]) || isMissing(cells[j]));

  const candidates: Candidate[] = [];
  let [rowsAbove, hasFull] = [0, false];
  for (const [at, row] of records.slice(0, MOST_LINES).entries()) {
    const { cells, isComment } = row;
    if (isData(row)) {
      rowsAbove += Number(hasFull);
      continue;
    }
    const named = numeric.filter((j) => isText(cells[j])).length;
    // The column of row numbers that pandas writes has no name.
    const isFull = named > 0 && named >= numeric.length - Number(cells[0] === "") && !hasNumber(row);
    const fits = filledWidth(row) <= isNumeric.length;
    // Between spaces, a sentence is a long row, and may have any word in it.
    const isSentence = separator === " " && !fits;
    const hits = isSentence
      ? 0
      : cells.filter((cell) => namesOf(cell).some((name) => wanted.has(name.toLowerCase()))).length;
    const previous = candidates.at(-1);
    if (previous?.at === at - 1 && previous.isFull && hits <= previous.hits && isUnits(row)) continue;
    // As in `t, 260, 280`.
    const isPartial = named > 0 && !isComment && filledWidth(row) >= isNumeric.length - 1;
    if (hits === 0 && (rowsAbove > 0 || !(isFull || isPartial))) continue;
    candidates.push({ at, hits, isFull, rowsAbove, fits, isComment });
    hasFull ||= isFull;
  }
  return candidates.sort(compare)[0]?.at ?? -1;
}
