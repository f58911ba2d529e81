/** Run-time parameters: their ranges, from an export or from the API, and the values that stand for them. */
import type { ParameterRange, ParameterRanges } from "../../../../runtime/module/parameters.js";
import { count, fail, type Place, placeIn } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import type { Context } from "../evaluate/context.js";
import { elementsOf } from "../evaluate/members.js";
import { nodeOf } from "../evaluate/merge.js";
import { entriesOf } from "../evaluate/objects.js";
import { describe, isInfinite, isNumeric, known, List, Missing, Real, Struct, type Value } from "../evaluate/values.js";
import { fromHost, partOf } from "./bounds.js";

const EXAMPLE =
  "Give each a range, and a vector one for each element: `{ step: [0, 1], y: Array(40).fill([-100, 100]) }`.";

/** Of arrays within arrays. */
const DEEPEST = 8;

/** A parameter as it was declared, before it has nodes. */
export interface Declaration {
  readonly range: ParameterRange;
  readonly place: Place;
}

export type Declarations = ReadonlyMap<string, Declaration>;

/** The ends, rounded outward. */
function scalarRange({ g }: Context, name: string, ends: readonly Value[], place: Place): ParameterRange {
  if (ends.length !== 2) fail(place, `The range of \`${name}\` must be a pair of numbers.`, EXAMPLE);
  const [low, high] = ends.map((end) => {
    if (end instanceof Missing) throw end.explain();
    if (isInfinite(end)) return { lo: end, hi: end };
    if (isNumeric(end) && g.isTotal(nodeOf(g, end))) return nodeOf(g, end).range;
    return fail(place, `An end of the range of \`${name}\` is not a real number.`, "Use a number, or `Infinity`.");
  });
  if (low.lo > high.hi || low.lo === Infinity || high.hi === -Infinity)
    fail(place, `The range of \`${name}\` holds no number.`, "Write `[lower, upper]`.");
  return [low.lo + 0, high.hi + 0];
}

export function declarationsFromValue(c: Context, value: Value, place: Place): Declarations {
  c.at = place;
  let total = 0;
  const rangeOf = (name: string, entry: Value, at: Place, depth: number): ParameterRange => {
    if (!(known(entry) instanceof List) || depth > DEEPEST)
      fail(at, `The range of \`${name}\` must be a pair of numbers, but is ${describe(entry)}.`, EXAMPLE);
    const elements = elementsOf(c, entry);
    if (elements.length === 0 || known(elements[0]) instanceof List)
      return elements.map((element, i) => rangeOf(`${name}[${i}]`, element, partOf(at, i), depth + 1));
    if (++total > LIMITS.parameters)
      fail(at, `This is past the limit of ${count(LIMITS.parameters, "number")} in parameters.`, "Use fewer.");
    return scalarRange(c, name, elements, at);
  };
  if (!(known(value) instanceof Struct)) fail(place, `The parameters cannot be ${describe(value)}.`, EXAMPLE);
  return new Map(
    entriesOf(c, value).map(([name, entry]) => {
      const at = partOf(place, name);
      if (!/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name) || name === "__proto__")
        fail(at, `\`${name}\` cannot be the name of a parameter.`, "Use a name such as `step` or `y`.");
      return [name, { range: rangeOf(name, entry, at, 0), place: at }];
    }),
  );
}

/** Numbers from the API are the doubles that they are. */
export function declarationsFromOption(c: Context, option: ParameterRanges | undefined): Declarations {
  if (option === undefined) return new Map();
  return declarationsFromValue(c, fromHost(c, option, DEEPEST + 1), placeIn({ file: "<parameters>", text: "" }));
}

/** What a parameter is: a number, or a vector of them. */
type Shaped = Real | readonly Shaped[];

export class RunTimeParameters {
  private readonly shaped = new Map<string, Shaped>();
  private count = 0;

  constructor(
    private readonly c: Context,
    readonly declarations: Declarations = new Map(),
  ) {
    for (const [name, { range, place }] of declarations) {
      this.shaped.set(name, this.shape(name, range));
      c.attribute(place);
    }
  }

  /** As an `Objective` has them. */
  get ranges(): ParameterRanges | undefined {
    const entries = [...this.declarations].map(([name, { range }]) => [name, range]);
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  }

  has(name: string | undefined): name is string {
    return this.declarations.has(name as string);
  }

  /** Each call of a function gets vectors of its own, as it does for the variables. */
  valueOf(name: string): Value {
    const fresh = (shaped: Shaped): Value => (shaped instanceof Real ? shaped : this.c.list(shaped.map(fresh)));
    return fresh(this.shaped.get(name) as Shaped);
  }

  private shape(name: string, range: ParameterRange): Shaped {
    const { g } = this.c;
    if (typeof range[0] !== "number")
      return range.map((inner, i) => this.shape(`${name}[${i}]`, inner as ParameterRange));
    const [index, lo, hi] = [this.count++, range[0], range[1] as number];
    if (lo === hi) return new Real(g.number(lo), undefined);
    const node = g.parameter(index, lo, hi);
    g.names.set(node, name);
    return new Real(node, undefined);
  }
}
