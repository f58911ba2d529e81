/** A program's own rows or columns, as a table. */
import type { Row } from "./records.js";
import { Table } from "./table.js";

export type Cell = number | string | null | undefined;

/** An object for each row, or an array for each column. */
export type DataObjects = readonly object[] | Readonly<Record<string, ArrayLike<Cell>>>;

function columnsOf(data: DataObjects): [string, ArrayLike<unknown>][] {
  if (!Array.isArray(data)) return Object.entries(data as Record<string, ArrayLike<Cell>>);
  const odd = data.findIndex((row) => typeof row !== "object" || row === null || Array.isArray(row));
  if (odd >= 0) throw new TypeError(`Each row must be an object such as { t: 0, y: 5.1 }, and data[${odd}] is none.`);
  return [...new Set(data.flatMap(Object.keys))].map((name) => [name, data.map((row) => row[name])]);
}

/** A number is the decimal that it prints as. Messages count the rows from 1. */
export function tableOf(data: DataObjects, decimal: Table["decimal"]): Table {
  const columns = columnsOf(data);
  const length = columns[0]?.[1]?.length;
  for (const [name, cells] of columns) {
    if (!Array.isArray(cells) && !ArrayBuffer.isView(cells))
      throw new TypeError(`The column ${name} must be an array.`);
    if (cells.length !== length)
      throw new RangeError(`The columns ${columns[0][0]} and ${name} have ${length} and ${cells.length} values.`);
  }
  const spell = (cell: unknown): string =>
    typeof cell === "number" && decimal === ","
      ? `${cell}`.replace(".", ",")
      : `${cell ?? ""}`.replace(/\s+/g, " ").trim();
  const rows = Array.from(
    { length },
    (_, line): Row => ({ cells: columns.map(([, cells]) => spell(cells[line])), line, isComment: false }),
  );
  const header = { cells: columns.map(([name]) => name), line: 0, isComment: false };
  const isNumeric = columns.map(() => true);
  const source = { file: "<data>", text: rows.map(({ cells }) => cells.join(", ")).join("\n") };
  return new Table(
    source,
    { separator: ",", header, units: undefined, rows, summaries: [], repeats: [], isNumeric },
    decimal ?? ".",
  );
}
