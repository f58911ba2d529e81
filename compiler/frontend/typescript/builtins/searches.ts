/** The methods of arrays that find an element. A variable may decide which. */
import { isEqual, not, truthOf } from "../evaluate/conditions.js";
import type { Context } from "../evaluate/context.js";
import { elimination } from "../evaluate/extremes.js";
import { branch, distribute, Jump, until, valueFrom } from "../evaluate/flow.js";
import { indexNode, shelfOf } from "../evaluate/indexing.js";
import { elementAt } from "../evaluate/members.js";
import { restrict } from "../evaluate/merge.js";
import { truncated } from "../evaluate/numbers.js";
import { conjunction } from "../evaluate/origins.js";
import { Shelf } from "../evaluate/picks.js";
import { ABSENT, isUndefined, type List, Real, type Slot, type Value } from "../evaluate/values.js";
import type { Method } from "./arrays.js";
import { indicesOf, visit } from "./positions.js";

/** The result for the first index that passes the test. */
function search(
  c: Context,
  indices: Iterable<number>,
  test: (i: number) => Value,
  found: (i: number) => Value,
  otherwise: Value,
): Value {
  const mustHold = elimination();
  const outcome = until(c, "found", () => {
    for (const i of indices) {
      const condition = truthOf(c, test(i));
      if (typeof condition !== "boolean" && mustHold(condition)) return restrict(c, found(i), condition);
      const jump = branch(
        c,
        condition,
        () => new Jump("found", found(i), c.at),
        () => undefined,
      );
      if (jump) return jump;
    }
    return otherwise;
  });
  return valueFrom(outcome);
}

/** `findIndex`. It notes in `seen` each element as it was when its turn came. */
function findIndex(c: Context, list: List, args: readonly Value[], isBackward: boolean, seen: Slot[] = []): Value {
  const test = (i: number): Value => {
    seen[i] = elementAt(c, list, i);
    return visit(c, list, args, i);
  };
  return search(c, indicesOf(c, list, isBackward, true), test, (i) => i, -1);
}

function find(c: Context, list: List, args: readonly Value[], isBackward: boolean): Value {
  const seen = new Array<Slot>(list.length).fill(ABSENT);
  const index = findIndex(c, list, args, isBackward, seen);
  if (index instanceof Real) return new Shelf(c, seen).pick(c, index.node);
  if (index !== -1) return seen[index as number] as Value;
  return c.missing(() => ["This search finds no element.", "Give a default with `??`."]);
}

/** An argument as the language reads a position: NaN and `undefined` are 0, and a fraction is cut off. */
function positionOf(c: Context, value: Value): Value {
  return isUndefined(value) || value === null ? 0 : truncated(c, value, "An index");
}

/** Where a search begins. It may lie outside the array, at either end. */
function startOf(c: Context, list: List, value: Value): number {
  const start = positionOf(c, value);
  if (typeof start !== "number") return c.fail("The start of a search must be constant.", "Use `findIndex`.");
  return start < 0 ? list.length + start : start;
}

/** `===`, under which NaN equals nothing; or for `includes`, the same but that NaN equals itself. */
function matches(c: Context, a: Value, b: Value, findsNaN: boolean): Value {
  if (!Number.isNaN(a) && !Number.isNaN(b)) return isEqual(c, a, b);
  return (
    findsNaN &&
    distribute(c, Number.isNaN(a) ? b : a, (other) =>
      other instanceof Real ? restrict(c, false, other.node) : Number.isNaN(other),
    )
  );
}

function indexOf(c: Context, list: List, target: Value, start: number, isBackward: boolean): Value {
  const test = (i: number): Value =>
    (isBackward ? i <= start : i >= start) && matches(c, elementAt(c, list, i), target, false);
  return search(c, indicesOf(c, list, isBackward), test, (i) => i, -1);
}

function every(c: Context, list: List, args: readonly Value[]): Value {
  const [place, results] = [c.at, [] as Value[]];
  const fails = (i: number): Value => {
    results.push(visit(c, list, args, i));
    return not(c, results.at(-1));
  };
  const holds = search(c, indicesOf(c, list), fails, () => false, true);
  return conjunction(c, holds, place, results);
}

function at(c: Context, list: List, value: Value): Value {
  const { g } = c;
  const index = positionOf(c, value);
  if (typeof index === "number")
    return elementAt(c, list, index < 0 && index >= -list.length ? list.length + index : index);
  const node = indexNode(c, index);
  return shelfOf(c, list).pick(c, g.select(g.less(node, g.number(-0.5)), g.add(node, g.number(list.length)), node));
}

export const SEARCH_METHODS: Readonly<Record<string, Method<List>>> = {
  at: (c, list, [index]) => distribute(c, index, (each) => at(c, list, each)),
  every,
  find: (c, list, args) => find(c, list, args, false),
  findIndex: (c, list, args) => findIndex(c, list, args, false),
  findLast: (c, list, args) => find(c, list, args, true),
  findLastIndex: (c, list, args) => findIndex(c, list, args, true),
  includes(c, list, [target, from]) {
    const start = startOf(c, list, from);
    const test = (i: number): Value => i >= start && matches(c, elementAt(c, list, i), target, true);
    return search(c, indicesOf(c, list, false, true), test, () => true, false);
  },
  indexOf: (c, list, [target, from]) => indexOf(c, list, target, startOf(c, list, from), false),
  // A start that is given as `undefined` is 0, and not the end.
  lastIndexOf: (c, list, args) =>
    indexOf(c, list, args[0], args.length > 1 ? startOf(c, list, args[1]) : Infinity, true),
  some: (c, list, args) =>
    search(
      c,
      indicesOf(c, list),
      (i) => visit(c, list, args, i),
      () => true,
      false,
    ),
};
