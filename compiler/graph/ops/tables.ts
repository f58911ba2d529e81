/**
 * Constant tables, read and searched in a time that hardly depends on their length. Each is an operation of its own.
 */
import { Grade } from "../../../runtime/module/problem.js";
import { round } from "../../interval/elementary/steps.js";
import { countUpTo, covering, tournament } from "../../interval/elementary/tables.js";
import type { Interval } from "../../interval/rounding.js";
import * as s from "../../interval/scalar.js";
import { digest, digestOf } from "../fingerprint.js";
import type { Graph } from "../graph.js";
import type { Node } from "../node.js";
import { isWholeNumber } from "../properties.js";
import { truth } from "./logic.js";
import { type Operation, type Trait, viaRoutine } from "./operation.js";
import { isWhole } from "./steps.js";

/** The entry whose index is nearest to the operand; past either end, the entry at that end. */
export interface Lookup extends Operation {
  /** The index of the first entry. */
  readonly first: number;
  /** Constants that are defined. */
  readonly entries: readonly Node[];
}

/** A number has passed a step if it is above `at`, or equal to it where the step is not strict. */
export interface Step {
  /** A constant that is defined. */
  readonly at: Node;
  readonly isStrict: boolean;
}

/** How many steps the operand has passed. */
export interface Rank extends Operation {
  /** In the order in which a rising number passes them. */
  readonly steps: readonly Step[];
}

export const isLookup = (op: Operation): op is Lookup => "entries" in op;
export const isRank = (op: Operation): op is Rank => "steps" in op;

const registries = new WeakMap<Graph, Map<string, Operation>>();

/** Equal tables are one operation. Its name depends on their contents alone, since fingerprints are made of names. */
function shared<T extends Operation>(
  g: Graph,
  kind: string,
  detail: string,
  nodes: readonly Node[],
  make: (name: string) => T,
): T {
  const known = registries.get(g) ?? new Map<string, Operation>();
  registries.set(g, known);
  const key = `${kind} ${detail} ${nodes.map(({ id }) => id)}`;
  if (!known.has(key)) {
    let name = `${kind}_${digest(`${detail} ${nodes.map((node) => node.exact ?? digestOf(node))}`)}_`;
    while (known.has(name)) name += "_";
    const op = make(name);
    known.set(key, op).set(name, op);
  }
  return known.get(key) as T;
}

const stepWhere = (g: Graph, condition: Node): Node =>
  g.decide(condition, g.number(Grade.DEFINED), g.number(Grade.SMOOTH));

function traitsOf(g: Graph, entries: readonly Node[]): Trait[] {
  if (entries.every((entry) => entry === g.zero || entry === g.one)) return ["function", "condition"];
  return entries.every(isWholeNumber) ? ["function", "whole"] : ["function"];
}

export function lookup(g: Graph, entries: readonly Node[], first = 0): Lookup {
  return shared(g, "lookup", `${first}`, entries, (name): Lookup => {
    const n = entries.length;
    const [lows, highs] = [entries.map(({ range }) => range.lo), entries.map(({ range }) => range.hi)];
    const [least, most] = [tournament(lows, Math.min), tournament(highs, Math.max)];
    /** The place in `entries`. Clamping first keeps the subtraction exact. */
    const placeOf = (index: s.Scalar): s.Scalar => s.sub(round(s.clamp(index, first, first + n - 1)), first);
    const reached = ({ lo, hi }: Node["range"]): readonly Node[] =>
      entries.slice(placeOf(lo) as number, (placeOf(hi) as number) + 1);
    const enclose = ([x]: readonly Interval[]): Interval[] => {
      const [a, b] = covering(n, placeOf(x.lo), placeOf(x.hi));
      const read = (table: Float64Array, place: s.Scalar): s.Scalar =>
        s.assume(s.load(table, place), least[0], most[0]);
      return [{ lo: s.min(read(least, a), read(least, b)), hi: s.max(read(most, a), read(most, b)) }];
    };
    return {
      name,
      first,
      entries,
      traits: traitsOf(g, entries),
      ...viaRoutine({ name, enclose }),
      jumps: true,
      rangeIsSharp: true,
      range([x]) {
        let [lo, hi, nonzero] = [Infinity, -Infinity, true];
        for (const { range } of reached(x)) {
          lo = Math.min(lo, range.lo);
          hi = Math.max(hi, range.hi);
          nonzero &&= range.nonzero;
        }
        return { lo, hi, nonzero };
      },
      simplify(g, [x]) {
        const some = reached(x.range);
        return some.every((entry) => entry === some[0]) ? g.whereDefined(some[0], x) : undefined;
      },
      grade: (g, { args: [x] }) => stepWhere(g, g.apply(isWhole, [g.add(x, g.number(0.5))])),
    };
  });
}

const bits = new DataView(new ArrayBuffer(8));

/** The very next double: a search would go wrong with one that is merely above. */
function nextUp(x: number): number {
  if (x === 0 || x === Infinity) return x + Number.MIN_VALUE;
  bits.setFloat64(0, x);
  bits.setBigInt64(0, bits.getBigInt64(0) + (x > 0 ? 1n : -1n));
  return bits.getFloat64(0);
}

/** Each value raised to the greatest before it. */
function rising(values: readonly number[]): Float64Array {
  const result = Float64Array.from(values);
  for (let k = 1; k < result.length; k++) result[k] = Math.max(result[k], result[k - 1]);
  return result;
}

/** Each value lowered to the least after it. */
const falling = (values: readonly number[]): Float64Array =>
  rising(values.map((x) => -x).reverse())
    .map((x) => 0 - x)
    .reverse();

export function rank(g: Graph, steps: readonly Step[]): Rank {
  const places = steps.map(({ at }) => at);
  return shared(g, "rank", steps.map(({ isStrict }) => Number(isStrict)).join(""), places, (name): Rank => {
    // A double is above a step's upper end, or its lower one, if it is at least the next double. Steps whose ranges
    // overlap could leave these lists unsorted, so each is sorted by moving its values the safe way.
    const surely = rising(steps.map(({ at: { range }, isStrict }) => (isStrict ? nextUp(range.hi) : range.hi)));
    const possibly = falling(steps.map(({ at: { range }, isStrict }) => (isStrict ? nextUp(range.lo) : range.lo)));
    const starts = falling(places.map(({ range }) => range.lo));
    const ends = rising(places.map(({ range }) => range.hi));

    /** The condition that x is at a step. The last step that starts at or below x's upper end is the one to test. */
    const meets = ([x]: readonly Interval[]): Interval[] => {
      const count = countUpTo(starts, x.hi);
      return [truth(false, s.and(s.lt(0, count), s.le(x.lo, s.load(ends, s.sub(count, 1)))))];
    };
    const isAtStep: Operation = {
      name: `${name}at`,
      traits: ["condition"],
      ...viaRoutine({ name: `${name}at`, enclose: meets }),
    };
    return {
      name,
      steps,
      traits: ["function", "whole"],
      ...viaRoutine({ name, enclose: ([x]) => [{ lo: countUpTo(surely, x.lo), hi: countUpTo(possibly, x.hi) }] }),
      jumps: true,
      grade: (g, { args }) => stepWhere(g, g.apply(isAtStep, args)),
    };
  });
}
