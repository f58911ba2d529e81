/** Expressions whose names are columns and variables: the sides of a formula, its sigma, and its constraints. */
import type * as acorn from "acorn";
import type { Variable } from "../../../graph/objective.js";
import type { Column, Table } from "../../data/table.js";
import { fail, type Place, placeIn } from "../../diagnostic.js";
import type { Context } from "../evaluate/context.js";
import { evaluate } from "../evaluate/expressions.js";
import { Scope } from "../evaluate/scope.js";
import { freeNames } from "../program/expression.js";
import { parseExpression } from "../source/parse.js";
import { type Syntax, walk } from "../source/syntax.js";
import type { Term } from "./squares.js";
import { valuesByName } from "./variables.js";

export const textAt = ({ sourceFile, start, end }: Place): string => sourceFile.text.slice(start, end).trim();

/** The words of a text, and what it has between backticks. A table is searched for them. */
export const wordsIn = (text: string): string[] =>
  [...text.matchAll(/`([^`]+)`|[\p{ID_Start}_]\p{ID_Continue}*/gu)].map((match) => match[1] ?? match[0]);

export function hasStrings(tree: Syntax): boolean {
  let found = false;
  walk(tree, true, (node) => {
    found ||= node.type === "Literal" && typeof node.value === "string";
    return true;
  });
  return found;
}

const RESERVED = /^(yield|case|class|default|do|in|new|package|private|public|return|static|switch|var|while|with)$/;

const escaped = (text: string): string =>
  text.replace(/[^\p{L}\p{N} ]/gu, (c) => `\\u{${c.codePointAt(0)?.toString(16)}}`);

/** Text in which columns are named in ways that JavaScript cannot parse. */
export class Spelling {
  /** The text, with an identifier of the same length for each such name. */
  readonly code: string;
  private readonly standIns = new Map<string, string>();

  constructor(
    text: string,
    private readonly table: Table,
  ) {
    // A header such as `Time (s)` can have no other meaning, so it needs no backticks.
    const headers = table.columns
      .map(({ header }) => header)
      .filter((header) => /^\p{L}[\p{ID_Continue} ]*( \p{ID_Continue}+| ?\(.*\)| ?\[.*\])$/u.test(header))
      .sort((a, b) => b.length - a.length);
    const names = ["`[^`]+`", ...headers.map(escaped), "\\p{ID_Start}\\p{ID_Continue}*"].join("|");
    const pattern = new RegExp(`"[^"]*"|(?<![\\p{ID_Continue}.$])(?:${names})(?!\\p{ID_Continue})`, "gu");
    this.code = text.replace(pattern, (written) => {
      const isQuoted = written[0] === "`";
      if (!isQuoted && !headers.includes(written) && !(RESERVED.test(written) && table.find(written, true)))
        return written;
      const standIn = `$${this.standIns.size.toString(36)}`.padEnd(written.length, "_");
      this.standIns.set(standIn, isQuoted ? written.slice(1, -1) : written);
      return standIn;
    });
  }

  /** The column that an identifier of the code must be. */
  column(name: string, place: Place): Column {
    return this.table.column(this.standIns.get(name) ?? name, place);
  }

  /** The column that it is, if it is one. */
  find(name: string, place: Place): Column | undefined {
    return this.standIns.has(name) ? this.column(name, place) : this.table.find(name);
  }
}

/** `columns` are by the names that the tree has for them. */
export function termOf(
  c: Context,
  tree: acorn.Expression,
  columns: ReadonlyMap<string, Column>,
  variables: readonly Variable[],
  outer: Scope,
): Term {
  const own = [...freeNames([tree]).keys()].flatMap((name) => (columns.has(name) ? [name] : []));
  const shared = new Scope(c.heap.epoch, outer);
  for (const [name, value] of valuesByName(c, variables)) shared.declare(name, value, true);
  return {
    place: tree,
    text: textAt(tree).replace(/^`([^`]*)`$/, "$1"),
    columns: [...new Set(own.map((name) => columns.get(name) as Column))],
    at(cells) {
      const scope = new Scope(c.heap.epoch, shared);
      for (const name of own) scope.declare(name, cells.get(columns.get(name) as Column), true);
      return evaluate(c, tree, scope);
    },
  };
}

/** An expression of the columns alone. */
export function measuredTerm(c: Context, tree: acorn.Expression, table: Table, spelling: Spelling, outer: Scope): Term {
  const uses = [...freeNames([tree])].filter(([name]) => table.find(name, true) || !outer.find(name));
  const columns = new Map(uses.map(([name, { place }]) => [name, spelling.column(name, place)]));
  return termOf(c, tree, columns, [], outer);
}

/** A column in full, as a term. */
export const columnTerm = (column: Column, place: Place): Term => ({
  place,
  text: column.header,
  columns: [column],
  at: (cells) => cells.get(column),
});

/** `--sigma`: the name of a column, or an expression of the columns. */
export function sigmaTerm(c: Context, text: string, table: Table, outer: Scope): Term {
  const place = placeIn({ file: "--sigma", text }, 0, text.length);
  if (text.trim() === "") fail(place, "The name of a column is missing here.", table.describeColumns());
  const column = table.find(text.trim(), true);
  if (column) return columnTerm(column, place);
  const spelling = new Spelling(text, table);
  return measuredTerm(c, parseExpression(place, spelling.code), table, spelling, outer);
}
