import { type Place, placeIn, type Source } from "../diagnostic.js";
import type { Row } from "./records.js";

/** Where rows and cells are in a table's text. The parser keeps no positions, so they are looked for when needed. */
export class Places {
  private lineStarts: number[] | undefined;

  constructor(
    private readonly source: Source,
    private readonly separator: string,
  ) {}

  /** A cell of a row, or its whole line. With no row, the first line. */
  of(row: Row | undefined, index?: number): Place {
    const { source, separator } = this;
    const { text } = source;
    this.lineStarts ??= [0, ...Array.from(text.matchAll(/\n/g), (match) => match.index + 1), text.length + 1];
    const [start, next] = this.lineStarts.slice(row?.line ?? 0, (row?.line ?? 0) + 2);
    if (row === undefined || index === undefined) return placeIn(source, start, next - 1);
    const line = text.slice(start, next - 1);
    let at = 0;
    for (const cell of row.cells.slice(0, index)) {
      const end = Math.max(line.indexOf(cell, at), at) + cell.length;
      at = separator === " " ? end : line.indexOf(separator, end) + 1 || line.length;
    }
    const cell = row.cells[index] ?? "";
    at = Math.min(Math.max(line.indexOf(cell, at), at), line.length);
    return placeIn(source, start + at, start + at + cell.length);
  }
}
