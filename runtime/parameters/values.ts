/** From the values that a user gives the parameters to a checked list, in the order of their ranges. */

import type { ParameterRange, ParameterRanges, ParameterValues, Value } from "../module/parameters.js";
import { parseDecimal } from "../numeric/decimal.js";
import { Rational } from "../numeric/rational.js";

/** Longer numbers are refused, so that reading one never takes long. */
const MOST_DIGITS = 1000;
const MOST_LISTED = 8;

export const isScalar = (range: ParameterRange): range is readonly number[] => typeof range[0] === "number";

const isVector = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);

function shown(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (isVector(value)) return "an array";
  return Object(value) === value ? "an object" : String(value);
}

function listed(names: readonly string[]): string {
  return names.length > MOST_LISTED ? `${names.slice(0, MOST_LISTED).join(", ")}, …` : names.join(", ");
}

/** The number that a decimal or a fraction spells, if it is one. */
export function parseNumber(text: string): Rational | undefined {
  const parts = text.length > MOST_DIGITS ? [] : text.split("/").map((part) => part.trim());
  const isDecimal = (part: string): boolean => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?0*\d{1,3})?$/i.test(part);
  if (parts.length < 1 || parts.length > 2 || !parts.every(isDecimal)) return undefined;
  const [top, bottom] = parts.map(parseDecimal);
  return bottom === undefined ? top : bottom.sign === 0 ? undefined : top.div(bottom);
}

export const fractionOf = (value: Value): Rational =>
  typeof value === "number" ? Rational.fromDouble(value) : Rational.fromFraction(value);

export class ParameterError extends RangeError {
  /** `path` is the parameter's name, and the indices on the way to the element at fault. */
  constructor(
    message: string,
    readonly path: readonly (string | number)[],
  ) {
    super(message);
  }
}

/** Each parameter's value, and lo, hi of its enclosure. */
export interface Values {
  readonly list: readonly Value[];
  readonly enclosures: readonly number[];
}

class Reader implements Values {
  readonly list: Value[] = [];
  readonly enclosures: number[] = [];
  private readonly path: (string | number)[] = [];

  read(key: string | number, range: ParameterRange, value: unknown): void {
    this.path.push(key);
    if (value === undefined) this.refuse("has no value");
    if (isScalar(range)) this.readScalar(range, value);
    else {
      if (!isVector(value) || value.length !== range.length) {
        const found = isVector(value) ? `has ${value.length}` : `is ${shown(value)}`;
        this.refuse(`needs ${range.length} value${range.length === 1 ? "" : "s"}, but ${found}`);
      }
      for (let i = 0; i < range.length; i++) this.read(i, range[i], value[i]);
    }
    this.path.pop();
  }

  /** The kernels are specialised for the range, rounded outward, so the whole enclosure has to lie in that. */
  private readScalar([least, most]: readonly number[], value: unknown): void {
    const exact = typeof value === "string" ? parseNumber(value) : undefined;
    const [lo, hi] = exact?.enclosure() ?? [value, value];
    if (typeof lo !== "number" || typeof hi !== "number" || !Number.isFinite(lo) || !Number.isFinite(hi))
      this.refuse(`must be a finite number, not ${shown(value)}`);
    if (lo < least || hi > most) this.refuse(`is ${String(value).trim()}, outside its range [${least}, ${most}]`);
    // Adding 0 turns -0 into 0.
    this.list.push(lo === hi ? lo + 0 : String(exact));
    this.enclosures.push(lo + 0, hi + 0);
  }

  private refuse(complaint: string): never {
    const [name, ...indices] = this.path;
    throw new ParameterError(`The parameter ${name}${indices.map((i) => `[${i}]`).join("")} ${complaint}.`, this.path);
  }
}

export function readValues(ranges: ParameterRanges, values: ParameterValues = {}): Values {
  const names = Object.keys(ranges);
  if (Object.prototype.toString.call(values) !== "[object Object]")
    throw new RangeError(`The parameters must be an object with ${listed(names)}, not ${shown(values)}.`);
  const unknown = Object.keys(values).find((name) => !Object.hasOwn(ranges, name) && values[name] !== undefined);
  if (unknown !== undefined)
    throw new ParameterError(`There is no parameter ${unknown}. The parameters are ${listed(names)}.`, [unknown]);
  const reader = new Reader();
  for (const name of names) reader.read(name, ranges[name], Object.hasOwn(values, name) ? values[name] : undefined);
  return reader;
}
