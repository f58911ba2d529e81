/** A program's own rows or columns, as a table. */
import type { Row } from "./records.js";
import { Table } from "./table.js";

export interface Column {
  readonly name: string;
  readonly cells: readonly (number | string)[];
}

/** The columns are of one length. A number is the decimal that it prints as. Messages count the rows from 1. */
export function tableOf(columns: readonly Column[], decimal: Table["decimal"]): Table {
  const length = columns[0]?.cells.length;
  const spell = (cell: number | string): string =>
    typeof cell === "number" && decimal === "," ? `${cell}`.replace(".", ",") : `${cell}`.replace(/\s+/g, " ").trim();
  const rows = Array.from(
    { length },
    (_, line): Row => ({ cells: columns.map(({ cells }) => spell(cells[line])), line, isComment: false }),
  );
  const header = { cells: columns.map(({ name }) => name), line: 0, isComment: false };
  const isNumeric = columns.map(() => true);
  const source = { file: "<data>", text: rows.map(({ cells }) => cells.join(", ")).join("\n") };
  return new Table(
    source,
    { separator: ",", header, units: undefined, rows, summaries: [], repeats: [], isNumeric },
    decimal ?? ".",
  );
}
