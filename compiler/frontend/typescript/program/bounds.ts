/** Bounds, from an export, from the `--bounds` syntax or from the API, in one form. They are real numbers. */
import type { Box } from "../../../../runtime/module/problem.js";
import { up } from "../../../../runtime/numeric/rounding.js";
import type { Variable } from "../../../graph/objective.js";
import { fail, type Place, placeIn } from "../../diagnostic.js";
import type { Context } from "../evaluate/context.js";
import { evaluate } from "../evaluate/expressions.js";
import { elementsOf } from "../evaluate/members.js";
import { nodeOf } from "../evaluate/merge.js";
import { fromDouble, spell } from "../evaluate/numbers.js";
import { entriesOf } from "../evaluate/objects.js";
import type { Scope } from "../evaluate/scope.js";
import {
  describe,
  isInfinite,
  isNumeric,
  known,
  List,
  Missing,
  type Numeric,
  Struct,
  type Value,
} from "../evaluate/values.js";
import { parseExpression } from "../source/parse.js";
import type { Syntax } from "../source/syntax.js";

/** `"x=0..1,y=-2..2"`; a pair for each variable, or one for all; or pairs by name, where a number fixes a variable. */
export type BoundsOption =
  string | Box | readonly number[] | Readonly<Record<string, number | readonly number[] | Box>>;

export interface Span {
  readonly lo: Numeric;
  readonly hi: Numeric;
  readonly place: Place;
}

export interface Bounds {
  readonly place: Place;
  /** For every variable that has no other. */
  readonly all?: Span;
  /** One for each variable, in order. */
  readonly list?: readonly Span[];
  /** By `x` or `x[2]`, in the order given. */
  readonly named: ReadonlyMap<string, Span>;
}

const EXAMPLE = "Write a `[lower, upper]` pair for each variable: `[[0, 1], [-2, 2]]`, or `{ x: [0, 1], y: [-2, 2] }`.";
const SYNTAX = "Write `x=0..1,y=-2..2`, or `y=2` to fix a variable, or `-5..5` for every variable.";

function toEnd(value: Value, place: Place): Numeric {
  if (value instanceof Missing) throw value.explain();
  if (!isNumeric(value)) fail(place, `A bound must be a number, but this one is ${describe(value)}.`, EXAMPLE);
  return value;
}

/** The part of a literal that gave one of its elements, or else the whole. */
export function partOf(place: Place, key: number | string): Place {
  const node = place as Syntax;
  if (node.type === "ArrayExpression" && node.elements.every((each) => each?.type !== "SpreadElement")) {
    return node.elements[key as number] ?? place;
  }
  if (node.type !== "ObjectExpression") return place;
  const found = node.properties.find(
    (each) => each.type === "Property" && each.key.type === "Identifier" && each.key.name === key,
  );
  return found?.type === "Property" ? found.value : place;
}

export function boundsFromValue(c: Context, value: Value, place: Place): Bounds {
  c.at = place;
  const isPair = (each: Value): boolean => !(each instanceof List) || elementsOf(c, each).slice(0, 1).some(isNumeric);
  const toSpan = (pair: Value, at: Place): Span => {
    const ends = known(pair) instanceof List ? elementsOf(c, pair) : [];
    if (ends.length !== 2) fail(at, "The bounds of a variable must be a pair of numbers.", EXAMPLE);
    return { lo: toEnd(ends[0], at), hi: toEnd(ends[1], at), place: at };
  };
  const toSpans = (pairs: Value, at: Place): Span[] =>
    elementsOf(c, pairs).map((pair, i) => toSpan(pair, partOf(at, i)));

  const named = new Map<string, Span>();
  if (value instanceof List)
    return isPair(value) ? { place, named, all: toSpan(value, place) } : { place, named, list: toSpans(value, place) };
  if (!(value instanceof Struct)) fail(place, `The bounds cannot be ${describe(value)}.`, EXAMPLE);
  for (const [name, entry] of entriesOf(c, value)) {
    const at = partOf(place, name);
    if (isNumeric(entry)) named.set(name, { lo: entry, hi: entry, place: at });
    else if (isPair(entry)) named.set(name, toSpan(entry, at));
    else for (const [i, span] of toSpans(entry, at).entries()) named.set(`${name}[${i}]`, span);
  }
  return { place, named };
}

/** The stretches of a place between the matches of `separator` that are outside all brackets. */
export function splitAt({ sourceFile, start, end }: Place, separator: string): Place[] {
  const parts: Place[] = [];
  let [depth, from] = [0, start];
  for (let i = start; i < end; i++) {
    const character = sourceFile.text[i];
    depth += Number("([".includes(character)) - Number(")]".includes(character));
    if (depth > 0 || i < from || !sourceFile.text.startsWith(separator, i)) continue;
    parts.push(placeIn(sourceFile, from, i));
    from = i + separator.length;
  }
  return [...parts, placeIn(sourceFile, from, end)];
}

export const textOf = ({ sourceFile, start, end }: Place): string => sourceFile.text.slice(start, end).trim();

function boundsFromText(c: Context, text: string, scope: Scope): Bounds {
  const source = { file: "--bounds", text };
  const place = placeIn(source, 0, text.length);
  const [named, unnamed] = [new Map<string, Span>(), [] as Span[]];
  for (const entry of splitAt(place, ",")) {
    const sides = splitAt(entry, "=");
    const ends = splitAt(sides[sides.length - 1], "..");
    const name = sides.length > 1 ? textOf(sides[0]).replace(/\s*([[\]])\s*/g, "$1") : undefined;
    if (textOf(entry).includes("..."))
      fail(entry, "Three dots in these bounds can be read in two ways.", "Write `0..0.5` or `0..5`.");
    const isMalformed =
      sides.length > 2 ||
      ends.length > 2 ||
      (ends.length < 2 && (name === undefined || textOf(ends[0]).startsWith("["))) ||
      ends.some((end) => textOf(end) === "");
    if (isMalformed || name === "") fail(entry, "These bounds are not of the form `name=lower..upper`.", SYNTAX);
    const [lo, hi = lo] = ends.map((end) => toEnd(evaluate(c, parseExpression(end), scope), end));
    if (name === undefined) unnamed.push({ lo, hi, place: entry });
    else if (named.has(name)) fail(entry, `\`${name}\` is given bounds twice.`, "Keep one of them.");
    else named.set(name, { lo, hi, place: entry });
  }
  return unnamed.length > 1 ? { place, named, list: unnamed } : { place, named, all: unnamed[0] };
}

/** An option as a value, down to `depth` levels of arrays and objects. Its numbers are the doubles that they are. */
export function fromHost(c: Context, host: unknown, depth: number): Value {
  if (typeof host === "number") return fromDouble(c, host);
  if (typeof host !== "object" || host === null || depth === 0)
    return host === undefined || host === null ? host : String(host);
  if (Array.isArray(host) || host instanceof Float64Array)
    return c.list(Array.from(host, (each) => fromHost(c, each, depth - 1)));
  const struct = c.struct();
  for (const [key, each] of host instanceof Map ? host : Object.entries(host))
    struct.set(String(key), fromHost(c, each, depth - 1));
  return struct;
}

/** `scope` holds the names that the text may use. */
export function boundsFromOption(c: Context, option: BoundsOption | undefined, scope: Scope): Bounds | undefined {
  if (option === undefined) return undefined;
  if (typeof option === "string") return boundsFromText(c, option, scope);
  return boundsFromValue(c, fromHost(c, option, 3), placeIn({ file: "<bounds>", text: "" }));
}

/** A variable on a span, with each bound rounded both ways. */
export function makeVariable({ g }: Context, name: string, index: number, span: Span | undefined): Variable {
  if (span === undefined) return { name, node: g.variable(index, -Infinity, Infinity), inner: [-Infinity, Infinity] };
  const { lo, hi, place } = span;
  const [low, high] = [lo, hi].map((end) => {
    if (isInfinite(end)) return { lo: end, hi: end };
    const node = nodeOf(g, end);
    if (!g.isTotal(node)) fail(place, `A bound of \`${name}\` is not a real number.`, "Use a number, or `Infinity`.");
    return node.range;
  });
  if (lo === Infinity || hi === -Infinity) {
    fail(
      place,
      `The bounds of \`${name}\` hold no real number.`,
      "Only a lower bound can be -Infinity, and an upper one Infinity.",
    );
  }
  // The search takes its points from the doubles within the bounds, and there would be none.
  if (low.hi === Infinity || high.lo === -Infinity) {
    fail(place, `The bounds of \`${name}\` lie beyond the largest double, about 1.8e308.`, "Scale the variable down.");
  }
  if (low.hi > high.lo) {
    const [p, q] = [nodeOf(g, lo), nodeOf(g, hi)];
    const isReversed = g.less(q, p).range;
    if (isReversed.lo === 1) {
      fail(
        place,
        `The lower bound of \`${name}\` is above its upper bound: ${spell(p)} > ${spell(q)}.`,
        "Put the lower one first.",
      );
    }
    if (isReversed.hi === 1) {
      fail(
        place,
        `The bounds of \`${name}\` are too close to tell which is lower.`,
        "To fix a variable, write the same expression twice.",
      );
    }
  }
  const [least, most] = [lo, hi].map((end) => (isInfinite(end) ? undefined : nodeOf(g, end).exact));
  // Two bounds with the same enclosure would read as a fixed variable, as `Domain.isFixed` has it.
  const seemsFixed = low.lo < low.hi && low.lo === high.lo && low.hi === high.hi && nodeOf(g, lo) !== nodeOf(g, hi);
  const node = g.variable(index, low.lo + 0, (seemsFixed ? up(high.hi) : high.hi) + 0);
  return { name, node, inner: [low.hi + 0, high.lo + 0], exact: [least, most] };
}
