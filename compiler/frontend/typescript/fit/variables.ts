/** Which names of a model are data, and which are fitted. */
import type { Variable } from "../../../graph/objective.js";
import type { Column, Table } from "../../data/table.js";
import { fail, listed, type Place } from "../../diagnostic.js";
import type { Context } from "../evaluate/context.js";
import type { Value } from "../evaluate/values.js";
import type { Bounds } from "../program/bounds.js";
import { variableValue } from "../program/objective.js";
import { stemOf } from "../program/variables.js";

/** Each scalar, and each vector as an array. */
export function valuesByName(c: Context, variables: readonly Variable[]): Map<string, Value> {
  const values = new Map<string, Value>();
  const vectors = new Map<string, Value[]>();
  for (const variable of variables) {
    const stem = stemOf(variable.name);
    if (stem === variable.name) values.set(stem, variableValue(variable));
    else (vectors.get(stem) ?? vectors.set(stem, []).get(stem))?.push(variableValue(variable));
  }
  for (const [stem, elements] of vectors) values.set(stem, c.list(elements));
  return values;
}

export const boundedNames = (layers: readonly (Bounds | undefined)[]): Map<string, Place> =>
  new Map(layers.flatMap((bounds) => [...(bounds?.named ?? [])].map(([name, { place }]) => [stemOf(name), place])));

/**
 * The names of a model's right side that are columns. Letter case counts, since `t` and `T` are often two things,
 * unless no name would be a column then. `measured` are the columns of the left side and of sigma.
 */
export function columnsAmong(
  c: Context,
  names: ReadonlyMap<string, Place>,
  find: (name: string, place: Place) => Column | undefined,
  { table, measured, bounded }: { table: Table; measured: readonly Column[]; bounded: ReadonlyMap<string, Place> },
): Map<string, Column> {
  const columns = new Map<string, Column>();
  for (const [name, place] of names) {
    const column = find(name, place);
    if (column === undefined) continue;
    const bounds = bounded.get(name);
    if (bounds) fail(bounds, `\`${name}\` has bounds, but it is a column, and so is data.`, "To fit it, rename it.");
    columns.set(name, column);
  }
  const taken = new Set([...measured, ...columns.values()]);
  const isCaseless = columns.size === 0;
  for (const [name, place] of names) {
    const column = columns.has(name) || bounded.has(name) ? undefined : table.find(name, true);
    if (column === undefined || taken.has(column)) continue;
    c.at = place;
    if (isCaseless) columns.set(name, column);
    else {
      const fix = `If the column is meant, write \`${table.nameOf(column)}\`.`;
      c.warn(`\`${name}\` is fitted, though the table has a column \`${column.header}\`.`, fix);
    }
  }
  if (columns.size === 0 && names.size > 1) {
    // A name without bounds among names that have them is the one that was meant for a column.
    const suspects = [...names].filter(([name]) => !bounded.has(name));
    if (suspects.length === 1) table.column(...suspects[0]);
    const message = `None of ${listed([...names.keys()])} is a column of ${table.source.file}, so the model uses no data.`;
    fail([...names.values()][0], message, `${table.describeColumns()} Call them by those names.`);
  }
  return columns;
}
