/** The data of a `fit`, as they are at the call. The reader of tables loads later, by when the caller may have changed them. */
import type { Column } from "../frontend/data/objects.js";

type Cell = number | string | null | undefined;

/** An object for each row, or an array for each column. */
type DataObjects = readonly object[] | Readonly<Record<string, ArrayLike<Cell>>>;

/** A table's text or bytes, an object for each row, or an array for each column. */
export type FitData = string | Uint8Array | ArrayBuffer | DataObjects;

/** It shares nothing with the caller. */
export type Content = string | Uint8Array | Column[];

function columnsOf(data: DataObjects): [string, ArrayLike<unknown>][] {
  if (!Array.isArray(data)) return Object.entries(data as Record<string, ArrayLike<Cell>>);
  const odd = data.findIndex((row) => typeof row !== "object" || row === null || Array.isArray(row));
  if (odd >= 0) throw new TypeError(`Each row must be an object such as { t: 0, y: 5.1 }, and data[${odd}] is none.`);
  return [...new Set(data.flatMap(Object.keys))].map((name) => [name, data.map((row) => row[name])]);
}

function copiedColumns(data: DataObjects): Column[] {
  const columns = columnsOf(data);
  const length = columns[0]?.[1]?.length;
  return columns.map(([name, cells]) => {
    if (!Array.isArray(cells) && !ArrayBuffer.isView(cells))
      throw new TypeError(`The column ${name} must be an array.`);
    if (cells.length !== length)
      throw new RangeError(`The columns ${columns[0][0]} and ${name} have ${length} and ${cells.length} values.`);
    return { name, cells: Array.from(cells, (cell) => (typeof cell === "number" ? cell : `${cell ?? ""}`)) };
  });
}

export function contentOf(data: FitData): Content {
  if (typeof data === "string" && /^[^\n\r]*\.\w{3}$/.test(data))
    throw new TypeError(
      `The data must be a table's content, and not its path: pass readFileSync(${JSON.stringify(data)}).`,
    );
  if (typeof data === "string") return data;
  if (data instanceof ArrayBuffer) return new Uint8Array(data).slice();
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice();
  if (typeof data === "object" && data !== null && !("then" in data)) return copiedColumns(data);
  throw new TypeError("The data must be a table's text or bytes, an array of rows, or an object of columns.");
}
