/** The methods of arrays. Those that set a length may not do so on a variable. */
import { call } from "../evaluate/calls.js";
import { truthOf } from "../evaluate/conditions.js";
import type { Context } from "../evaluate/context.js";
import { indexedElementsOf } from "../evaluate/iterators.js";
import { asElement, elementAt, elementsOf, hasUnknownLength, resize, setElement } from "../evaluate/members.js";
import { toInteger } from "../evaluate/numbers.js";
import { isPlainArray } from "../evaluate/special.js";
import { concatenate } from "../evaluate/text.js";
import {
  ABSENT,
  Choice,
  Cursor,
  isNullish,
  isUndefined,
  known,
  LENGTH,
  List,
  type Slot,
  Subarray,
  type Value,
  View,
} from "../evaluate/values.js";
import { indicesOf, position, relativeIndex, visit } from "./positions.js";
import { SEARCH_METHODS } from "./searches.js";
import { sorted } from "./sorting.js";

export type Method<Self> = (c: Context, self: Self, args: readonly Value[]) => Value;

function slotsOf(c: Context, list: List): Slot[] {
  c.spend(list.length);
  return Array.from({ length: list.length }, (_, i) => list.get(i));
}

function overwrite(c: Context, list: List, slots: readonly Slot[]): List {
  if (slots.length !== list.length) resize(c, list, slots.length);
  for (const [i, slot] of slots.entries()) c.heap.write(list, i, slot);
  return list;
}

function map(c: Context, list: List, args: readonly Value[]): List {
  const slots = slotsOf(c, list).fill(ABSENT);
  for (const i of indicesOf(c, list)) slots[i] = asElement(c, list.type, visit(c, list, args, i));
  return c.list(slots, list.type);
}

const reducer =
  (isBackward: boolean): Method<List> =>
  (c, list, args) => {
    let total: Slot = args.length > 1 ? args[1] : ABSENT;
    for (const i of indicesOf(c, list, isBackward)) {
      const element = elementAt(c, list, i);
      total = total === ABSENT ? element : call(c, args[0], [total, element, i, list]);
    }
    return total === ABSENT ? c.fail("An empty array is reduced with no first value.", "Give one, such as 0.") : total;
  };

function flatten(c: Context, list: List, depth: number, into: Slot[]): Slot[] {
  for (const i of indicesOf(c, list)) {
    const element = known(elementAt(c, list, i));
    if (depth > 0 && isArray(c, element)) flatten(c, element, depth - 1, into);
    else into.push(element);
  }
  return into;
}

/** Whether `flat` and `concat` take a value apart. */
function isArray(c: Context, value: Value): value is List {
  if (value instanceof Choice && value.alternatives.some((each) => each.value instanceof List)) {
    c.fail("A variable chooses which array is joined here.", "Choose element by element, as in `[c ? a : b]`.");
  }
  return isPlainArray(known(value));
}

function slice(c: Context, list: List, [from, to]: readonly Value[]): List {
  const [start, end] = [position(c, from, list.length, 0), position(c, to, list.length, list.length)];
  return c.list(
    Array.from({ length: Math.max(end - start, 0) }, (_, i) => list.get(start + i)),
    list.type,
  );
}

function splice(c: Context, list: List, args: readonly Value[]): List {
  const slots = slotsOf(c, list);
  const start = position(c, args[0], slots.length, 0);
  const length = args.length > 1 ? Math.max(toInteger(c, args[1], "A count"), 0) : args.length * slots.length;
  overwrite(c, list, [...slots.slice(0, start), ...args.slice(2), ...slots.slice(start + length)]);
  return c.list(slots.slice(start, start + length));
}

/** The form of a method that leaves its array alone, and returns a changed copy. */
const onCopy =
  (change: Method<List>): Method<List> =>
  (c, list, args) => {
    const copy = c.list(elementsOf(c, list), list.type);
    change(c, copy, args);
    return copy;
  };

const sort: Method<List> = (c, list, [comparator]) => overwrite(c, list, sorted(c, list, comparator));
const reverse: Method<List> = (c, list) => overwrite(c, list, slotsOf(c, list).reverse());

const iterator = (c: Context, list: List, element: (i: number) => Value): Cursor =>
  new Cursor(c.heap.epoch, list, new View(() => list.length, element));

export const ARRAY_METHODS: Readonly<Record<string, Method<List>>> = {
  ...SEARCH_METHODS,
  concat: (c, list, args) => c.list([list, ...args].flatMap((each) => (isArray(c, each) ? slotsOf(c, each) : [each]))),
  entries: (c, list) => iterator(c, list, (i) => c.list([i, elementAt(c, list, i)])),
  fill(c, list, [value, from, to]) {
    const end = position(c, to, list.length, list.length);
    c.spend(end);
    for (let i = position(c, from, list.length, 0); i < end; i++) setElement(c, list, i, value);
    return list;
  },
  filter(c, list, args) {
    const kept: Value[] = [];
    for (const i of indicesOf(c, list)) {
      const element = elementAt(c, list, i);
      const passes = truthOf(c, visit(c, list, args, i));
      if (passes === true) kept.push(element);
      else if (passes !== false) {
        const fix = "Keep every element, and map the unwanted ones to a neutral value: `.map((v) => (v > 0 ? v : 0))`.";
        c.fail("The test of this `filter` depends on a variable, but an array's length must be constant.", fix);
      }
    }
    return c.list(kept, list.type);
  },
  flat: (c, list, [depth = 1]) => c.list(flatten(c, list, toInteger(c, depth, "A depth"), [])),
  flatMap: (c, list, args) => c.list(flatten(c, map(c, list, args), 1, [])),
  forEach(c, list, args) {
    for (const i of indicesOf(c, list)) visit(c, list, args, i);
    return undefined;
  },
  join: (c, list, [separator]) =>
    concatenate(
      c,
      elementsOf(c, list).flatMap((element, i) => [
        i === 0 ? "" : isUndefined(separator) ? "," : separator,
        isNullish(element) ? "" : element,
      ]),
    ),
  keys: (c, list) => iterator(c, list, (i) => i),
  map,
  pop(c, list) {
    const last = elementAt(c, list, list.length - 1);
    resize(c, list, Math.max(list.length - 1, 0));
    return last;
  },
  push(c, list, args) {
    // The objective may add to a log of unknown length. What it adds cannot be read back.
    if (hasUnknownLength(list) && !c.isLoading) {
      known(list.lock);
      return list.get(LENGTH) as Value;
    }
    for (const value of args) setElement(c, list, list.length, value);
    return list.length;
  },
  reduce: reducer(false),
  reduceRight: reducer(true),
  reverse,
  set(c, list, [source, offset = 0]) {
    const start = toInteger(c, offset, "An index");
    for (const [i, value] of indexedElementsOf(c, source).entries()) setElement(c, list, start + i, value);
    return undefined;
  },
  shift: (c, list) => elementAt(c, splice(c, list, [0, 1]), 0),
  slice,
  sort,
  splice,
  subarray(c, list, [from, to]) {
    const [start, end] = [position(c, from, list.length, 0), position(c, to, list.length, list.length)];
    const [whole, offset] = list instanceof Subarray ? [list.whole, list.offset] : [list, 0];
    return new Subarray(whole, offset + start, Math.max(end - start, 0));
  },
  toReversed: onCopy(reverse),
  toSorted: onCopy(sort),
  toSpliced: onCopy(splice),
  unshift(c, list, args) {
    splice(c, list, [0, 0, ...args]);
    return list.length;
  },
  values: (c, list) => iterator(c, list, (i) => elementAt(c, list, i)),
  with: onCopy((c, list, [index, value]) => {
    const i = relativeIndex(c, list, index);
    if (i >= list.length) c.fail(`The index ${i} is outside the array.`, "Use `concat` to add an element.");
    setElement(c, list, i, value);
    return undefined;
  }),
};

const without = (names: string): Readonly<Record<string, Method<List>>> =>
  Object.fromEntries(Object.entries(ARRAY_METHODS).filter(([name]) => !names.split(" ").includes(name)));

export const PLAIN_ARRAY_METHODS = without("set subarray");
export const TYPED_ARRAY_METHODS = without("concat flat flatMap pop push shift splice toSpliced unshift");
