/** Imported JSON and tables, as values that remember their places. */
import type * as acorn from "acorn";
import type { Column, Table } from "../../data/table.js";
import { CompileError, errorAt, quote } from "../../diagnostic.js";
import { type Context, LimitError } from "../evaluate/context.js";
import { LEAVE_OUT } from "../evaluate/data.js";
import { evaluate } from "../evaluate/expressions.js";
import { fromLiteral } from "../evaluate/numbers.js";
import type { Scope } from "../evaluate/scope.js";
import { type Key, List, Missing, Refusal, type Slot, Struct, type Value } from "../evaluate/values.js";

const step = (key: Key): string =>
  typeof key === "string" && /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(key)
    ? `.${key}`
    : `[${JSON.stringify(key)}]`;

function partsOf(node: acorn.Node): Map<Key, acorn.Expression> {
  const { elements, properties = [] } = node as { elements?: acorn.Expression[]; properties?: acorn.Property[] };
  const nameOf = (key: acorn.Expression): string =>
    key.type === "Identifier" ? key.name : `${(key as acorn.Literal).value}`;
  return new Map<Key, acorn.Expression>(
    elements?.entries() ?? properties.map(({ key, value }) => [nameOf(key), value]),
  );
}

export function jsonValue(c: Context, tree: acorn.Expression, scope: Scope): Value {
  const whole = evaluate(c, tree, scope);
  const pending: [Slot, acorn.Expression, string][] = [[whole, tree, ""]];
  for (const [store, node, path] of pending) {
    if (!(store instanceof List || store instanceof Struct)) continue;
    c.data.stores.set(store, (key) => {
      const part = key === undefined ? undefined : partsOf(node).get(key);
      const at = (path + (part ? step(key) : "")).replace(/^\./, "");
      return {
        place: part ?? node,
        subject: `${at ? `At \`${at}\` in` : "In"} the data, ${part ? quote(part) : "the object"}`,
      };
    });
    for (const [key, part] of partsOf(node))
      if (part.type === "ArrayExpression" || part.type === "ObjectExpression")
        pending.push([store.get(key), part, path + step(key)]);
  }
  return whole;
}

/** An object for each row. A missing value is `undefined`, and an error that names its cell if it is used. */
export function tableValue(c: Context, table: Table): Value {
  const columns = table.keyedColumns();
  const readers = new Map([...columns.values()].map((column) => [column, table.cellReader(column)]));
  function valueAt(row: number, column: Column): Value {
    try {
      const cell = readers.get(column)?.(row);
      if (cell !== undefined) return "text" in cell ? cell.text : fromLiteral(c, cell.decimal);
    } catch (error) {
      // A cell that could be two numbers does no harm in a column that nothing reads.
      if (
        error instanceof CompileError &&
        error.diagnostic.file === table.source.file &&
        !(error instanceof LimitError)
      )
        return new Refusal(() => error);
      throw error;
    }
    const message = (): string => `${table.describe(row, column)} is a missing value, and is used as a number.`;
    return new Missing(() => errorAt(table.placeOf(row, column), message(), LEAVE_OUT));
  }
  const rows = Array.from({ length: table.length }, (_, row) => {
    const object = c.struct();
    for (const [key, column] of columns) object.set(key, valueAt(row, column));
    c.data.stores.set(object, (key) => {
      const column = columns.get(key as string);
      if (column) return { place: table.placeOf(row, column), subject: table.describe(row, column) };
      return { place: table.placeOfHeader(), subject: `Row ${table.lineOf(row)} of the table` };
    });
    return object;
  });
  return c.list(rows);
}
