/**
 * Running through arrays, strings, maps, sets and iterators. Each is read as the loop goes, and an iterator is used up.
 */
import type { Context } from "./context.js";
import { sequenceOfChosen } from "./indexing.js";
import { elementAt, failShape, listedKeys } from "./members.js";
import { Row } from "./picks.js";
import { Choice, Cursor, describe, type Key, known, List, POSITION, Struct, type Value, View } from "./values.js";

/** What `for…of` and `...` run through. Read each element once, in order: that of an iterator is gone afterwards. */
export function sequenceOf(c: Context, value: Value): List {
  if (value instanceof List) return value;
  if (typeof value === "string") return c.list([...value]);
  if (value instanceof Cursor) return drain(c, value);
  if (value instanceof Struct && value.kind !== "Object") {
    return viewOf(c, value, (key) => (value.kind === "Set" ? key : c.list([key, value.get(key)])));
  }
  if (!(value instanceof Choice)) {
    return failShape(c, value, `An array is needed here, but this is ${describe(value)}.`, "Give it an array.");
  }
  if (value instanceof Row) return sequenceOfChosen(c, value);
  const alternatives = value.alternatives.map(({ when, value }) => ({
    when,
    value: value instanceof Cursor ? takeOver(c, value) : value,
  }));
  return sequenceOfChosen(c, new Choice(alternatives));
}

export function elementsOf(c: Context, value: Value): Value[] {
  const list = sequenceOf(c, value);
  c.spend(list.length);
  const elements: Value[] = [];
  for (let i = 0; i < list.length; i++) elements.push(elementAt(c, list, i));
  return elements;
}

/** What `apply` and a typed array's `set` take. They read by index, and so would find nothing in a set or an iterator. */
export function indexedElementsOf(c: Context, value: Value): Value[] {
  const all =
    value instanceof Row
      ? value.items
      : value instanceof Choice
        ? value.alternatives.map((each) => each.value)
        : [value];
  const other = all.find((each) => each instanceof Struct || each instanceof Cursor || typeof each === "string");
  if (other !== undefined)
    c.fail(`An array is needed here, but this is ${describe(other)}.`, "Make one of it: `[...values]`.");
  return elementsOf(c, value);
}

/** The entries of a `Map` or a `Set`, whose keys can only be added to. */
export function viewOf(c: Context, collection: Struct, element: (key: Key) => Value): View {
  const hadAtFirst = collection.slots.size;
  let [keys, epoch] = [listedKeys(c, collection), c.heap.epoch];
  const currentKeys = (): Key[] => {
    // The two sides of a branch may add as many keys, but other ones.
    const mayDiffer = keys.length !== collection.slots.size || (keys.length > hadAtFirst && epoch !== c.heap.epoch);
    if (mayDiffer || collection.unlisted) [keys, epoch] = [listedKeys(c, collection), c.heap.epoch];
    return keys;
  };
  return new View(
    () => currentKeys().length,
    (i) => element(currentKeys()[i]),
  );
}

function positionOf(c: Context, cursor: Cursor): number {
  const position = known(cursor.get(POSITION));
  if (typeof position === "number") return position;
  return c.fail("A variable decides how far this iterator has been used.", "Use an array and an index.");
}

/** The elements that an iterator has left. Reading one advances it, and so may the body of the loop that reads. */
function drain(c: Context, cursor: Cursor): View {
  let taken = 0;
  const length = (): number => {
    const position = positionOf(c, cursor);
    const left = position === Infinity ? 0 : cursor.items.length - position;
    // An iterator that has ended stays so, even if its array grows.
    if (left <= 0) c.heap.write(cursor, POSITION, Infinity);
    return taken + Math.max(left, 0);
  };
  return new View(length, () => {
    const position = positionOf(c, cursor);
    c.heap.write(cursor, POSITION, position + 1);
    taken++;
    return elementAt(c, cursor.items, position);
  });
}

/** The same for an iterator that a variable chooses. No one else can use it afterwards. */
function takeOver(c: Context, cursor: Cursor): View {
  const start = positionOf(c, cursor);
  c.heap.write(cursor, POSITION, c.refusal("A variable decides whether this iterator is used up.", "Use an array."));
  return new View(
    () => Math.max(cursor.items.length - start, 0),
    (i) => elementAt(c, cursor.items, start + i),
  );
}
