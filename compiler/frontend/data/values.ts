/** Values for run-time parameters, from `--set`, from JSON and from tables. Each number stays text, and so exact. */
import type * as acorn from "acorn";
import type { ParameterRange, ParameterRanges, ParameterValues } from "../../../runtime/module/parameters.js";
import { isScalar, ParameterError, parseNumber, readValues } from "../../../runtime/parameters/values.js";
import { fail, type Place, placeIn, quote, type Source } from "../diagnostic.js";
import { splitAt, textOf } from "../typescript/program/bounds.js";
import { parseJson } from "../typescript/source/json.js";
import type { Table } from "./table.js";

/** A value as it was written. Finding a place in a table takes time, so it is done only for a message. */
interface Written {
  readonly value: string | Written[];
  place(): Place;
}

const SYNTAX = "Write `step=0.1`, `y=[1,2,3]` or `y[2]=1/3`.";

/** Of arrays within arrays. */
const DEEPEST = 8;

function fromText(place: Place, depth = 0): Written {
  const { sourceFile, start, end } = place;
  const text = textOf(place);
  if (!(text.startsWith("[") && text.endsWith("]")) || depth > DEEPEST) return { value: text, place: () => place };
  const inner = placeIn(sourceFile, sourceFile.text.indexOf("[", start) + 1, sourceFile.text.lastIndexOf("]", end - 1));
  const elements = textOf(inner) === "" ? [] : splitAt(inner, ",");
  return { value: elements.map((element) => fromText(element, depth + 1)), place: () => place };
}

function fromJson(node: acorn.Expression, depth = 0): Written {
  const place = (): Place => node;
  if (node.type === "ArrayExpression" && depth <= DEEPEST)
    return { value: node.elements.map((element) => fromJson(element as acorn.Expression, depth + 1)), place };
  return { value: node.type === "Literal" && typeof node.value === "string" ? node.value : textOf(node), place };
}

const plain = ({ value }: Written): ParameterValues[string] => (typeof value === "string" ? value : value.map(plain));

/** The values given so far. A later one takes the place of an earlier one of the same name. */
export class GivenValues {
  private readonly written = new Map<string, Written>();
  /** What the tables do have, for the message about a parameter that has no value. */
  private readonly hints: string[] = [];

  get values(): ParameterValues {
    return Object.fromEntries([...this.written].map(([name, each]) => [name, plain(each)]));
  }

  /** The narrowest ranges that hold the values. What is no number gets any range, and is refused by `check`. */
  get ranges(): ParameterRanges {
    const around = ({ value }: Written): ParameterRange => {
      if (typeof value !== "string") return value.map(around);
      const ends = parseNumber(value)?.enclosure();
      return ends?.every(Number.isFinite) ? ends : [-Infinity, Infinity];
    };
    return Object.fromEntries([...this.written].map(([name, each]) => [name, around(each)]));
  }

  /** The text of `--set`. */
  addText(text: string): void {
    for (const entry of splitAt(placeIn({ file: "--set", text }, 0, text.length), ",")) {
      const sides = splitAt(entry, "=");
      const [, name, indices] = /^([^\s[\]]+)((?:\s*\[\s*\d+\s*\])*)$/.exec(textOf(sides[0])) ?? [];
      if (sides.length !== 2 || name === undefined) fail(entry, "This is not of the form `name=value`.", SYNTAX);
      const path = (indices.match(/\d+/g) ?? []).map(Number);
      const last = path.pop();
      const vector = last === undefined ? undefined : this.find([name, ...path])?.value;
      if (last === undefined) this.written.set(name, fromText(sides[1]));
      else if (Array.isArray(vector) && last < vector.length) vector[last] = fromText(sides[1]);
      else
        fail(sides[0], `${quote(sides[0])} is no element of a vector that has been given.`, "Give the whole vector.");
    }
  }

  addJson(source: Source): void {
    const tree = parseJson(source);
    if (tree.type !== "ObjectExpression")
      fail(tree, "The parameters must be an object.", 'Write `{ "step": 0.1, "y": [1, 2, 3] }`.');
    for (const { key, value } of tree.properties as acorn.Property[]) {
      this.written.set(key.type === "Identifier" ? key.name : String((key as acorn.Literal).value), fromJson(value));
    }
  }

  /**
   * Takes the columns that have one of the `names`. Blank cells at the end make a column shorter, and one with a single
   * value will do for a parameter that `ranges` shows to be a number.
   */
  addTable(table: Table, names: readonly string[], ranges?: ParameterRanges): void {
    const claimed = new Set(names.map((name) => table.find(name)));
    this.hints.push(`${table.source.file} has no such column. ${table.describeColumns()}`);
    for (const name of names) {
      // In an expression any name might be a variable, so there letter case counts.
      const column = table.find(name, ranges !== undefined);
      if (column === undefined || (claimed.has(column) && column !== table.find(name))) continue;
      const decimals = table.decimals(column);
      const cells = decimals.slice(0, decimals.findLastIndex((each) => each !== undefined) + 1).map((value, row) => {
        const place = (): Place => table.placeOf(row, column);
        if (value !== undefined) return { value, place };
        return fail(place(), `${table.describe(row, column)} gives \`${name}[${row}]\` no value.`, "Fill it in.");
      });
      const isNumber = cells.length === 1 && ranges !== undefined && isScalar(ranges[name]);
      this.written.set(name, isNumber ? cells[0] : { value: cells, place: () => table.placeOf(0, column) });
    }
  }

  /** Refuses what the problem would, but at the place where it was written. */
  check(ranges: ParameterRanges): void {
    try {
      readValues(ranges, this.values);
    } catch (error) {
      if (!(error instanceof ParameterError)) throw error;
      const place = this.find(error.path)?.place();
      if (place) fail(place, error.message, "Correct it here, or change `parameters` in the objective.");
      throw new RangeError([error.message, "Give it one with --set or --parameters.", ...this.hints].join(" "));
    }
  }

  private find([name, ...indices]: ParameterError["path"]): Written | undefined {
    let found = this.written.get(name as string);
    for (const i of indices) found = Array.isArray(found?.value) ? found.value[i as number] : undefined;
    return found;
  }
}
