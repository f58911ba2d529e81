/** A table as a module, for code that runs as it stands. Its rows are those that an objective's import gives. */
import { readFileSync, statSync } from "node:fs";
import { expression } from "../../emit/js/data.js";
import { checkTableSize, readTable } from "../../frontend/data/table.js";

export function rowsModule(file: string): string {
  checkTableSize(file, statSync(file).size);
  const table = readTable(file, readFileSync(file));
  const columns = table.keyedColumns();
  const readers = [...columns.values()].map((column) => table.cellReader(column));
  const rows = Array.from({ length: table.length }, (_, row) =>
    readers.map((read) => {
      const cell = read(row);
      return cell === undefined ? "void 0" : "text" in cell ? expression(cell.text) : `${Number(cell.decimal)}`;
    }),
  );
  return `const keys = ${expression([...columns.keys()])};
export default [${rows.map((cells) => `[${cells}]`)}].map((cells) => Object.fromEntries(keys.map((key, j) => [key, cells[j]])));
`;
}
