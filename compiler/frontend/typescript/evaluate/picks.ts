/** The element that a whole number picks from a list of values, where the variables decide that number. */

import type { Graph } from "../../../graph/graph.js";
import { type Node, NodeTable } from "../../../graph/node.js";
import { add, mul, sub } from "../../../graph/ops/arithmetic.js";
import { ceil, floor, round, trunc } from "../../../graph/ops/steps.js";
import { type Lookup, lookup } from "../../../graph/ops/tables.js";
import { isLiteral } from "../../../graph/properties.js";
import { append } from "../../../graph/sums.js";
import { isChosen, mapChosen } from "../../../graph/tables/chosen.js";
import { conditionAt, gather, isBelow } from "../../../graph/tables/gather.js";
import { count, errorAt } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import type { Context } from "./context.js";
import { BOOLEAN, choose, familyOf, nodeOf, REAL, restrict } from "./merge.js";
import { Outside } from "./special.js";
import {
  ABSENT,
  type Alternative,
  Choice,
  List,
  type Numeric,
  Real,
  Refusal,
  type Slot,
  Struct,
  Truth,
  type Value,
} from "./values.js";

/** Of a table that a variable reads or searches. Its kernels hold 32 bytes for each. */
export const MOST_ENTRIES = 100_000;

/** u < limit, with constant offsets and factors moved to the right, as a guard is likely to have it. */
function solved(g: Graph, u: Node, limit: Node): Node {
  const [a, b] = u.args;
  if (u.op === add && b.exact) return solved(g, a, g.sub(limit, b));
  if (u.op === sub && b.exact) return solved(g, a, g.add(limit, b));
  return u.op === mul && a.exact && a.exact.sign > 0 ? solved(g, b, g.div(limit, a)) : g.less(u, limit);
}

/** index < k for a k > 0, said of the number that is rounded to give the index, where there is one. */
function isRoundedBelow(g: Graph, { op, args: [a, b] }: Node, k: number): Node | undefined {
  if ((op === add || op === sub) && b.exact?.isInteger && Math.abs(b.range.lo) < k) {
    return isRoundedBelow(g, a, op === add ? k - b.range.lo : k + b.range.lo);
  }
  if (op === floor || op === trunc) return solved(g, a, g.number(k));
  if (op === ceil) return g.not(g.less(g.number(k - 1), a));
  return op === round ? solved(g, a, g.number(k - 0.5)) : undefined;
}

/** 0 ≤ index < length. The second test is made in two ways that agree, so that a guard of either kind can prove it. */
export function isInside(g: Graph, index: Node, length: number): Node {
  if (length === 0) return g.whereDefined(g.zero, index);
  // The quarter lets a guard on i, which leaves it at most a half beyond its limit, prove this of i + 1.
  const fits = g.less(index, g.number(length - 0.25));
  const either = fits.exact ? fits : g.select(fits, g.one, isRoundedBelow(g, index, length) ?? g.zero);
  return g.select(isBelow(g, index, 0), g.zero, either);
}

export function outside({ at }: Context): Outside {
  return new Outside(() =>
    errorAt(
      at,
      "The variables may pick an element here that does not exist.",
      "Clamp the index, or give a default with `??`.",
    ),
  );
}

const isObject = (slot: Slot): slot is List | Struct => slot instanceof List || slot instanceof Struct;

/**
 * One of many arrays or objects. Reading a property of it reads a column of them all, so it is taken apart into its
 * alternatives only for other uses.
 */
export class Row extends Choice {
  constructor(
    c: Context,
    readonly index: Node,
    readonly items: readonly (List | Struct)[],
    /** Elsewhere the value is `undefined`. */
    readonly isPresent: Node,
  ) {
    super([]);
    const [{ at }, none] = [c, outside(c)];
    let alternatives: readonly Alternative[] | undefined;
    const takeApart = (): readonly Alternative[] => {
      const present = byFamily(c, index, items, at);
      const whole = present instanceof Refusal ? present : choose(c, isPresent, present, none);
      if (whole instanceof Refusal) throw whole.reason();
      return whole instanceof Choice ? whole.alternatives : [{ when: c.g.one, value: whole }];
    };
    Object.defineProperty(this, "alternatives", { get: () => (alternatives ??= takeApart()) });
  }
}

/** One alternative for each family of values. The index is inside the list. */
function byFamily(c: Context, index: Node, values: readonly Value[], at = c.at): Value {
  const { g } = c;
  const tooMany = (): Refusal => {
    const message = `The variables choose here among more than the limit of ${LIMITS.alternatives} arrays, objects or formulas.`;
    return new Refusal(() => errorAt(at, message, "Read the numbers that you need from each, in place of the whole."));
  };
  const [from, to] = [Math.max(Math.ceil(index.range.lo), 0), Math.min(index.range.hi, values.length - 1)];
  const families = new Map<unknown, number[]>();
  for (let k = from; k <= to; k++) append(families, familyOf(values[k]), k);
  if (families.size > LIMITS.alternatives) return tooMany();

  const alternatives: Alternative[] = [];
  for (const [family, places] of families) {
    const isMember = new Array<boolean>(Math.floor(to) - from + 1).fill(false);
    for (const k of places) isMember[k - from] = true;
    let value = values[places[0]];
    if (family === REAL || family === BOOLEAN) {
      const column = isMember.map((is, k) => (is ? nodeOf(g, values[from + k] as Numeric) : undefined));
      const node = gather(g, index, column, { first: from, mostFormulas: LIMITS.alternatives });
      if (node === undefined) return tooMany();
      value = family === REAL ? new Real(node, undefined) : new Truth(node);
    }
    alternatives.push({ when: conditionAt(g, index, isMember, from), value });
    c.spend(isMember.length);
  }
  c.account();
  if (alternatives.length === 0) return outside(c);
  return alternatives.length === 1 ? restrict(c, alternatives[0].value, index) : new Choice(alternatives);
}

/** Halves the indices from `from` to `to` by branches, for values that are themselves choices. */
function byHalves(c: Context, index: Node, values: readonly Value[], from: number, to: number): Value {
  if (from >= to) return restrict(c, values[to], index);
  const middle = Math.ceil((from + to) / 2);
  const halves = [byHalves(c, index, values, from, middle - 1), byHalves(c, index, values, middle, to)];
  c.account();
  return choose(c, isBelow(c.g, index, middle), halves[0], halves[1]);
}

/** Values to pick from, with what is worked out once for all the picks from them. */
export class Shelf {
  private readonly values: readonly Value[];
  private readonly table: Lookup | undefined;
  private readonly chosen = new Map<Node, Value>();
  private readonly known = new NodeTable<boolean>();

  constructor(
    c: Context,
    readonly slots: readonly Slot[],
  ) {
    if (slots.length > MOST_ENTRIES) {
      c.failLimit(`A table that a variable reads has a limit of ${count(MOST_ENTRIES, "element")}.`, "Use less data.");
    }
    c.spend(slots.length);
    const hole = outside(c);
    this.values = slots.map((slot) => (slot === ABSENT ? hole : slot));
    const isEntry = (slot: Slot): boolean =>
      slot instanceof Real ? isLiteral(slot.node) && c.g.isTotal(slot.node) : Number.isFinite(slot);
    const entries =
      slots.length > 0 && slots.every(isEntry) ? slots.map((slot) => nodeOf(c.g, slot as Numeric)) : undefined;
    this.table = entries && lookup(c.g, entries);
  }

  /** The value at a whole index. Where `isPresent` fails it is `undefined`; where that holds, the index is inside. */
  pick(c: Context, index: Node, isPresent = isInside(c.g, index, this.values.length)): Value {
    const { values } = this;
    c.spend(values.length >> 5);
    c.account();
    if (isPresent.range.hi === 0) return restrict(c, outside(c), isPresent);
    if (!this.table && values.every(isObject) && values.some((value) => value !== values[0])) {
      return new Row(c, index, values, isPresent);
    }
    const value = this.inside(c, index);
    const result = isPresent === c.g.one ? value : choose(c, isPresent, value, outside(c));
    c.account();
    return result;
  }

  private inside(c: Context, index: Node): Value {
    const { values, table } = this;
    if (table) return new Real(c.g.apply(table, [index]), undefined);
    const last = values.length - 1;
    if (isChosen(c.g, index, this.known)) {
      const join = (condition: Node, yes: Value, no: Value): Value => {
        c.account();
        return choose(c, condition, yes, no);
      };
      return mapChosen(c.g, index, (k) => values[Math.min(Math.max(k, 0), last)], join, this.chosen);
    }
    if (!values.some((value) => value instanceof Choice || value instanceof Refusal)) return byFamily(c, index, values);
    const [from, to] = [Math.ceil(index.range.lo), Math.floor(index.range.hi)].map((k) =>
      Math.min(Math.max(k, 0), last),
    );
    return byHalves(c, index, values, from, to);
  }
}
