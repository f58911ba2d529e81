/** A diagnostic's place and code frame, for the command and the bundler plugins. Widths are in a terminal's cells. */
import { isAbsolute, relative } from "node:path";
import { codeFrameColumns } from "@babel/code-frame";
import widthOf from "string-width";
import type { Diagnostic } from "../../frontend/diagnostic.js";
import { printable } from "../../support/printable.js";

const LINES_ABOVE = 2;
const LINES_BELOW = 1;
/** For a log, or a bundler's message, whose reader's width is not known. */
const COLUMNS = 80;
const LEAST_ROOM = 16;
/** Of a long line, so many characters on each side of the fault are measured. */
const MEASURED = 1000;
const TAB = "  ";

export function placeOf({ file, line, column }: Diagnostic): string {
  const near = isAbsolute(file) ? relative(".", file) : file;
  return `${printable(near.length < file.length ? near : file)}:${line}:${column}`;
}

/** One entry for each cell. A wide character is followed by an empty one, and a character of no width joins the last. */
function cellsOf(text: string): string[] {
  const cells: string[] = [];
  for (const { segment } of new Intl.Segmenter().segment(printable(text).replaceAll("\t", TAB))) {
    const width = Math.min(widthOf(segment), 2);
    if (width > 0) cells.push(segment, ...(width === 2 ? [""] : []));
    else if (cells.length > 0) cells[cells.findLastIndex(Boolean)] += segment;
  }
  return cells;
}

/** `room` cells of a line, with an ellipsis over each end that is cut. Half of a wide character becomes a space. */
function excerpt(cells: readonly string[], from: number, room: number): string {
  const [isCutBefore, isCutAfter] = [from > 0, cells.length > from + room];
  const [first, end] = [isCutBefore ? from + 1 : from, isCutAfter ? from + room - 1 : cells.length];
  const kept = cells.slice(first, end);
  if (kept[0] === "") kept[0] = " ";
  if (cells[end] === "") kept[kept.length - 1] = " ";
  return `${isCutBefore ? "…" : ""}${kept.join("")}${isCutAfter ? "…" : ""}`;
}

/** The lines around the fault. Long ones, as in minified code or a table of data, are cut short, but the fault stays in sight. */
export function codeFrame({ source, line, column, length }: Diagnostic, color: boolean, columns = COLUMNS): string {
  if (source.trim() === "") return "";
  const first = Math.max(line - LINES_ABOVE, 1);
  const lines = source.split(/\r\n|[\n\r\u2028\u2029]/, line + LINES_BELOW).slice(first - 1);
  const room = Math.max(columns - `> ${line + LINES_BELOW} | `.length, LEAST_ROOM);

  const text = lines[line - first] ?? "";
  const skipped = Math.max(column - 1 - MEASURED, 0);
  const upTo = (end: number): string[] => cellsOf(text.slice(skipped, Math.min(end, column + MEASURED)));
  const [cells, start, end] = [upTo(Infinity), upTo(column - 1).length, upTo(column - 1 + length).length];
  const isInSight = cells.length <= room ? start < room : end < room && start < 0.8 * room;
  const from = isInSight ? 0 : Math.max(start - Math.floor(room / 3), 0);
  const shown = lines.map((each) => excerpt(cellsOf(each.slice(0, MEASURED)), 0, room));
  shown[line - first] = excerpt(cells, from, room);

  // Babel takes a column for a character, so it is given cells, and a line with as many characters as the marks need.
  const marks = { start: start - from + 1, end: Math.max(Math.min(end - from, room), start - from + 1) + 1 };
  const location = { start: { line, column: marks.start }, end: { line, column: marks.end } };
  shown[line - first] = shown[line - first].padEnd(marks.start);
  const options = { startLine: first, linesAbove: LINES_ABOVE, linesBelow: LINES_BELOW, forceColor: color };
  return codeFrameColumns(shown.join("\n"), location, options).replace(/ +(?=(\p{Cc}\[\d+m)*$)/gmu, "");
}

/** Breaks a message between words, and indents its later lines. A word that is longer than a line is left whole. */
export function fold(text: string, columns: number): string {
  const lines: string[] = [];
  // Code in backticks stays in one piece if it can.
  const pieces = text.match(/(?:`[^`]*`|[^ ])+/g) ?? [];
  for (const word of pieces.flatMap((piece) => (widthOf(piece) + TAB.length > columns ? piece.split(" ") : piece))) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && widthOf(longer) <= columns) lines[lines.length - 1] = longer;
    else lines.push(lines.length > 0 ? TAB + word : word);
  }
  return lines.join("\n");
}
