/** A model and a table, as a sum of squared residuals. */
import type { Node } from "../../../graph/node.js";
import type { Variable } from "../../../graph/objective.js";
import type { Column, Table } from "../../data/table.js";
import { count, fail, type Place } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import type { Context } from "../evaluate/context.js";
import { nodeOf } from "../evaluate/merge.js";
import { fromLiteral, withNumber } from "../evaluate/numbers.js";
import { isInfinite, type Numeric, Real, type Value } from "../evaluate/values.js";
import { isOfDomain } from "../program/domain.js";
import { type Code, finish, type Reading } from "../program/objective.js";
import { RunTimeParameters } from "../program/parameters.js";
import type { Subject } from "../program/subject.js";

/** The cells of one row, in the columns that are used. */
export type Cells = ReadonlyMap<Column, Value>;

/** A stretch of source that has a value for each row. */
export interface Term {
  readonly place: Place;
  readonly text: string;
  readonly columns: readonly Column[];
  at(cells: Cells): Value;
}

export interface Model {
  readonly variables: Variable[];
  /** What was measured, and what the model gives for it. */
  readonly left: Term;
  readonly right: Term;
  readonly sigma?: Term;
  /** Constraints. One that uses a column must hold in every row. */
  readonly conditions: readonly Term[];
  readonly subject: Subject;
  /** The source has strings to compare with, so a column may be text. */
  readonly readsText: boolean;
}

export interface FitReading extends Reading {
  readonly table: Table;
  readonly model: Model;
  /** The rows of the table that are used. */
  readonly rows: readonly number[];
  /** For each of those: (right - left) / sigma, and the left side and sigma to nearest. */
  readonly residuals: readonly Node[];
  readonly observed: Float64Array;
  readonly sigmas: Float64Array;
  /** The numeric columns of the right side, to nearest. */
  readonly inputs: ReadonlyMap<Column, Float64Array>;
  /** The right side at another value of its only column. */
  predict(input: number): Node;
}

/** After each so many rows, their cost shows whether all will fit within the limits. */
const CHECKED_ROWS = 1000;

/** Below this, the tolerance of a fit would underflow. */
const LEAST_VALUE = 1e-140;

type Texts = ReadonlyMap<Column, readonly (string | undefined)[]>;

const middle = ({ range: { lo, hi } }: Node): number => lo / 2 + hi / 2;

function completeRows(table: Table, texts: Texts): number[] {
  const columns = [...texts.values()];
  const rows = [...Array(table.length).keys()].filter((row) => columns.every((cells) => cells[row] !== undefined));
  if (rows.length > 0) return rows;
  const [empty] = [...texts].find(([, cells]) => cells.every((cell) => cell === undefined)) ?? [];
  const [lacking] = [...texts].find(([, cells]) => cells[0] === undefined) as [Column, unknown];
  const message = empty ? `The column \`${empty.header}\` has no values.` : "Every row has a missing value.";
  return fail(
    table.placeOf(0, empty ?? lacking),
    message,
    "A fit needs rows with a number in each column that it uses.",
  );
}

export function readSquares(c: Context, table: Table, model: Model): FitReading {
  const { g } = c;
  const { variables, left, right, sigma, conditions, subject } = model;
  const isText = (column: Column): boolean => model.readsText && !column.isNumeric;
  const used = new Set([left, right, sigma, ...conditions].flatMap((term) => term?.columns ?? []));
  const texts: Texts = new Map(
    [...used].map((column) => [column, isText(column) ? table.texts(column) : table.decimals(column)]),
  );
  const rows = completeRows(table, texts);

  const cells = new Map<Column, Value>();
  function cellsOf(row: number): Cells {
    for (const [column, all] of texts) {
      const text = all[row] as string;
      cells.set(column, isText(column) ? text : fromLiteral(c, text));
    }
    return cells;
  }

  function nodeAt(term: Term, at: Cells): Node {
    c.at = term.place;
    const value = term.at(at);
    c.at = term.place;
    return nodeOf(g, withNumber(c, value, (x) => (isInfinite(x) ? Number.NaN : x)) as Numeric);
  }

  function failRow(row: number, term: Term, state: string, fix: string): never {
    const [column] = term.columns;
    if (column === undefined) fail(term.place, `\`${term.text}\` is ${state}.`, fix);
    const verb = column.names.includes(term.text) ? "is" : `makes \`${term.text}\``;
    return fail(table.placeOf(row, column), `${table.describe(row, column)} ${verb} ${state}.`, fix);
  }

  const LEAVE_OUT = "Correct it, or leave the row out by a blank cell or a `#` before the line.";
  function measured(row: number, term: Term, at: Cells): Node {
    const node = nodeAt(term, at);
    if (!node.isConstant)
      fail(term.place, `\`${term.text}\` depends on a fitted value.`, "Put the measured side first.");
    if (!g.isTotal(node)) failRow(row, term, "undefined", LEAVE_OUT);
    if (!Number.isFinite(middle(node) ** 2)) failRow(row, term, "too large to square", "Use a larger unit.");
    return node;
  }

  const residuals: Node[] = [];
  const [observed, sigmas] = [new Float64Array(rows.length), new Float64Array(rows.length).fill(1)];
  function sumOfSquares(): Value {
    const before = { nodes: g.size, steps: c.steps };
    let sum = g.zero;
    for (const [k, row] of rows.entries()) {
      const at = cellsOf(row);
      const [datum, predicted] = [measured(row, left, at), nodeAt(right, at)];
      if (!g.isTotal(predicted) && g.grade(predicted).range.hi === 0)
        failRow(row, right, "undefined, whatever the fitted values", LEAVE_OUT);
      let residual = g.sub(predicted, datum);
      if (sigma) {
        const spread = measured(row, sigma, at);
        if (!(spread.range.lo > 0)) failRow(row, sigma, "0 or less, which a standard deviation cannot be", LEAVE_OUT);
        sigmas[k] = middle(spread);
        residual = g.div(residual, spread);
      }
      [residuals[k], observed[k]] = [residual, middle(datum)];
      sum = g.add(sum, g.powi(residual, 2));
      c.account(right.place);
      if (k % CHECKED_ROWS === CHECKED_ROWS - 1) checkRoom(c, before, k + 1, rows.length, right.place);
    }
    const largest = observed.reduce((most, y, k) => Math.max(most, Math.abs(y / sigmas[k])), 0);
    if (largest > 0 && largest < LEAST_VALUE)
      failRow(rows[observed.findIndex((y) => y !== 0)], left, "too small to square", "Use a smaller unit.");
    return new Real(sum, undefined);
  }

  const added = conditions.map(({ place, columns, at, text }): Code => {
    if (columns.length === 0) return { place, compute: () => at(cells) };
    const compute = (): Value => {
      const each = c.struct();
      for (const row of rows) each.set(`${text} in row ${table.lineOf(row)}`, at(cellsOf(row)));
      return each;
    };
    return { place, compute };
  });
  const value = { place: right.place, compute: sumOfSquares };
  const parameters = new RunTimeParameters(c, new Map());
  const reading = finish(c, { name: "sum of squares", variables, parameters, value, added, subject });
  const numeric = right.columns.filter((column) => !isText(column));
  return {
    ...reading,
    // Values at which a model is undefined are no fit, and nobody means them.
    warnings: [...table.warnings, ...reading.warnings.filter((warning) => !isOfDomain(warning))],
    table,
    model,
    rows,
    residuals,
    observed,
    sigmas,
    inputs: new Map(
      numeric.map((column) => [column, Float64Array.from(rows, (row) => Number(texts.get(column)?.[row]))]),
    ),
    predict(input) {
      cellsOf(rows[0]);
      return nodeAt(right, cells.set(numeric[0], fromLiteral(c, `${input}`)));
    },
  };
}

function checkRoom(
  c: Context,
  before: { nodes: number; steps: number },
  done: number,
  rows: number,
  place: Place,
): void {
  const share = Math.max((c.g.size - before.nodes) / LIMITS.graphNodes, (c.steps - before.steps) / LIMITS.steps);
  const most = Math.floor(done / share / 1000) * 1000;
  // Later rows share more with earlier ones, so at first only a clear excess is refused.
  if (rows <= (share < 0.5 ? 1.5 : 1) * (done / share)) return;
  const message = `The table has ${count(rows, "row")}, and with this model the limit is about ${count(most, "row")}.`;
  c.failLimit(message, "Fit a sample of the rows, or the means of neighbouring rows.", place);
}
