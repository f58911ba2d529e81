/** Checks that the rows of a table fit its header. */
import { count, fail } from "../diagnostic.js";
import { isMisfit, type Layout } from "./layout.js";
import type { Places } from "./places.js";
import { filledWidth, hasNumber } from "./records.js";

const FIXES: Readonly<Record<string, string>> = {
  ",": "A cell with a comma in it needs quotes. With decimal commas, separate the cells by semicolons.",
  " ": "Between spaces, write NA for a missing value, and quote a cell or a name that has a space in it.",
};

/** The header of each column, which is blank if it has none. */
export function headersOf({ header, rows, separator, isNumeric }: Layout, places: Places): string[] {
  const { sourceFile, start } = places.of(header);
  // R leaves the column of row names out of the header, which it then quotes or indents.
  const hasRowNames =
    separator !== "," &&
    /["\s]/.test(sourceFile.text[start]) &&
    rows.every((row) => filledWidth(row) - 1 === header?.cells.length);
  const headers = [...(hasRowNames ? [""] : []), ...(header?.cells ?? isNumeric.map(() => ""))];
  const width = headers.length;

  const misfit = rows.find((row) => isMisfit(row, width, separator));
  if (misfit) {
    const filled = filledWidth(misfit);
    const message = `Row ${misfit.line + 1} has ${count(filled, "cell")}, but ${header ? "the header has" : "others have"} ${width}.`;
    const fix = FIXES[separator] ?? "Give each column a name, and quote a cell that has the separator in it.";
    fail(places.of(misfit, filled > width ? width : undefined), message, fix);
  }
  const isOneCell =
    width === 1 && /[,;\t]/.test(headers[0]) && rows.some((row) => !hasNumber(row) && /\d[,;\t]/.test(row.cells[0]));
  if (isOneCell && sourceFile.text[start] === '"') {
    const fix = "Split it into columns in the spreadsheet, or remove the quotes.";
    fail(places.of(header), "Each line is in quotes, and so is a single cell.", fix);
  }
  return headers;
}
