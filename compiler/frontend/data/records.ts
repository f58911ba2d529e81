/** Text to records of cells, for a given separator. */
import Papa from "papaparse";
import { isMissing, isNumber } from "./spelling.js";

/** The likelier come first. A space stands for any run of spaces and tabs. */
export const SEPARATORS = [",", "\t", ";", "|", " "] as const;

export interface Row {
  /** Without quotes, padding, or the mark of a comment. */
  readonly cells: readonly string[];
  /** From 0. A record with a line break in a cell has the line on which it begins. */
  readonly line: number;
  readonly isComment: boolean;
}

export const hasNumber = ({ cells }: Row): boolean => cells.some(isNumber);

/** How many cells a row has, up to its last that is not blank. */
export const filledWidth = ({ cells }: Row): number => cells.findLastIndex((cell) => cell !== "") + 1;

/** The padding before an opening quote, which CSV does not allow, with the whole of the quoted cell. */
const paddedQuote = (separator: string): RegExp =>
  new RegExp(`(^|[${separator}])[ ${separator === "\t" ? "" : "\t"}]*("(?:[^"]|"")*")`, "gm");

/** Each stray quote may cost a pass over the text. After this many, every line is a record of its own. */
const MOST_RESTARTS = 8;

/** Calls `take` with the cells and the line of each record. A quote that is not closed in its place is plain text. */
function split(text: string, delimiter: string, take: (cells: string[], line: number) => void): void {
  // Quotes that stand for "ditto" would make one cell of the rows between them.
  const swallowedRow = new RegExp(`\n *[-+]?[\\d.,]+ *[${delimiter}] *[-+]?[\\d.]`);
  let [rest, line] = [text, 0];
  for (let [isDone, restarts] = [false, 0]; !isDone; restarts++) {
    if (restarts === MOST_RESTARTS) {
      for (const each of rest.split("\n")) {
        const { data, errors } = Papa.parse<string[]>(each, { delimiter, newline: "\n" });
        take(errors.length > 0 || data.length === 0 ? each.split(delimiter) : data[0], line++);
      }
      return;
    }
    const input = rest;
    let start = 0;
    isDone = true;
    Papa.parse<string[]>(input, {
      delimiter,
      newline: "\n",
      step({ data, errors, meta }, parser): void {
        const end = input.indexOf("\n", start) + 1 || input.length;
        if (errors.length > 0 || (meta.cursor > end && data.some((cell) => swallowedRow.test(cell)))) {
          take(input.slice(start, end).split(delimiter), line++);
          [rest, isDone] = [input.slice(end), end === input.length];
          parser.abort();
          return;
        }
        take(data, line);
        line += meta.cursor > end ? data.join("").split("\n").length : 1;
        start = meta.cursor;
      },
    });
  }
}

/** A remark after a number ends the record. */
function withoutRemark(cells: string[], separator: string): string[] {
  const isRemark = (cell: string, j: number): boolean =>
    separator === " " ? j > 0 && cell[0] === "#" && !isMissing(cell) : /^[-+.,\d][^\s#]*\s+#(\s|\p{L}|$)/u.test(cell);
  const at = cells.findIndex((cell, j) => cell.includes("#") && isRemark(cell, j));
  if (at < 0) return cells;
  return separator === " " ? cells.slice(0, at) : [...cells.slice(0, at), cells[at].split(/\s/)[0]];
}

/** Among spaces, `Time (s)` is one cell. */
function joinWords(words: readonly string[]): string[] {
  const cells: string[] = [];
  for (const word of words.filter((each) => each !== "")) {
    const last = cells.at(-1) ?? "";
    const isUnit = /^[([]/.test(word) && /^\p{L}/u.test(last) && !/[)\]]$/.test(last);
    if (isUnit || (last.length < 80 && /[([][^)\]]*$/.test(last))) cells[cells.length - 1] += ` ${word}`;
    else cells.push(word);
  }
  return cells;
}

const COMMENT = /^(#+|\/\/|%|!)\s*/;

/** A line that is drawn under a header, or a fence of Markdown. */
const RULE = /^(:?[-=_+]{3,}:?|```\w*)$/;

/** The records that have anything in them. */
export function recordsOf(text: string, separator: string): Row[] {
  const spaced = separator === " " ? text.replaceAll("\t", " ") : text;
  const isPadded = separator !== " " && /[ \t]"/.test(text);
  const rows: Row[] = [];
  split(isPadded ? spaced.replace(paddedQuote(separator), "$1$2") : spaced, separator, (raw, line) => {
    const trimmed = raw.map((cell) => cell.trim());
    let cells = separator === " " ? joinWords(trimmed) : trimmed;
    if (cells.every((cell) => cell === "" || RULE.test(cell))) return;
    const isComment = COMMENT.test(cells[0]) && !isMissing(cells[0]);
    if (isComment) {
      cells[0] = cells[0].replace(COMMENT, "");
      if (separator === " " && cells[0] === "") cells = cells.slice(1);
    }
    rows.push({ cells: withoutRemark(cells, separator), line, isComment });
  });
  return rows;
}
