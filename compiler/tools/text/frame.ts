/** A diagnostic's place and code frame, for the command and the bundler plugins. */
import { isAbsolute, relative } from "node:path";
import { codeFrameColumns } from "@babel/code-frame";
import type { Diagnostic } from "../../frontend/diagnostic.js";
import { printable } from "../../support/printable.js";

const LINES_ABOVE = 2;
const LINES_BELOW = 1;
const WIDTH = 100;

export function placeOf({ file, line, column }: Diagnostic): string {
  const near = isAbsolute(file) ? relative(".", file) : file;
  return `${printable(near.length < file.length ? near : file)}:${line}:${column}`;
}

/** The lines around the fault. Long ones, as in minified code or a table of data, are cut to the part around it. */
export function codeFrame({ source, line, column, length }: Diagnostic, color: boolean): string {
  if (source.trim() === "") return "";
  const first = Math.max(line - LINES_ABOVE, 1);
  const lines = source.split(/\r\n|[\n\r\u2028\u2029]/, line + LINES_BELOW).slice(first - 1);
  const from = column > 0.8 * WIDTH ? column - WIDTH / 2 : 0;
  const shown = lines.map((text) => {
    const part = printable(text.slice(from, from + WIDTH));
    return (from > 0 && text !== "" ? `…${part.slice(1)}` : part) + (text.length > from + WIDTH ? "…" : "");
  });
  const start = column - from;
  const end = Math.max(Math.min(start + length, (shown[line - first] ?? "").length + 1), start + 1);
  const location = { start: { line, column: start }, end: { line, column: end } };
  const options = { startLine: first, linesAbove: LINES_ABOVE, linesBelow: LINES_BELOW, forceColor: color };
  return codeFrameColumns(shown.join("\n"), location, options);
}
