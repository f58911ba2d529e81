/** Elements and properties where a variable decides the array, the object or the index. */
import type { Node } from "../../../graph/node.js";
import { isWholeNumber } from "../../../graph/properties.js";
import { isBelow } from "../../../graph/tables/gather.js";
import { LIMITS } from "../../limits.js";
import { foldCases } from "./cases.js";
import type { Context } from "./context.js";
import { branch, distribute, Jump, THROW, valueFrom } from "./flow.js";
import { presumeWhole } from "./integers.js";
import { common, elementAt, getMember, sequenceOf, setMember, toKey } from "./members.js";
import { choose, restrict } from "./merge.js";
import { sourceOf, toNumeric } from "./numbers.js";
import { isInside, outside, Row, Shelf } from "./picks.js";
import { Outside } from "./special.js";
import { ABSENT, Accessor, Choice, List, Real, type Slot, Struct, type Value, View, varies } from "./values.js";

/** The node of an index that varies. JavaScript would find nothing at a fraction, which is never what is meant. */
export function indexNode(c: Context, key: Value): Node {
  const number = toNumeric(c, key) as Real;
  if (!(key instanceof Real)) c.fail("A boolean is no index.", "Convert it with `Number(…)`.");
  const whole = presumeWhole(c, number.node);
  for (const { parameter } of whole?.variables ?? []) c.indices.add(parameter);
  const node = whole?.rounded ?? number.node;
  c.attribute(c.at);
  if (isWholeNumber(node)) return node;
  return c.fail(
    `An index that depends on ${sourceOf(node)} must be a whole number.`,
    `Apply \`Math.floor\` or \`Math.round\` to it${node.isConstant ? "" : ", or constrain the variable with `Number.isInteger`"}.`,
  );
}

/** A key that varies, as a choice of constant ones, each of which can then be used in turn. */
function asKeys(c: Context, key: Value): Value {
  if (key instanceof Choice) return key;
  const join = (condition: Node, a: Value, b: Value): Value => choose(c, condition, a, b);
  const cases = key instanceof Real ? foldCases<Value>(c.g, key, ({ exact }) => String(exact), join) : undefined;
  if (cases !== undefined) return cases;
  const index = indexNode(c, key);
  const [first, last] = [Math.ceil(index.range.lo), Math.floor(index.range.hi)];
  if (!(last - first < LIMITS.alternatives && Math.abs(first) < 2 ** 31)) {
    const message = `This index may take more than the limit of ${LIMITS.alternatives} values.`;
    c.fail(message, "Only the reading of an array has no such limit. Clamp the index with `Math.min` and `Math.max`.");
  }
  const between = (from: number, to: number): Value => {
    const middle = Math.ceil((from + to) / 2);
    return from >= to
      ? String(from)
      : join(isBelow(c.g, index, middle), between(from, middle - 1), between(middle, to));
  };
  return restrict(c, between(first, last), index);
}

const slotsOf = (list: List, length = list.length): Slot[] => {
  const slots = new Array<Slot>(length).fill(ABSENT);
  for (let k = list.length - 1; k >= 0; k--) slots[k] = list.get(k);
  return slots;
};

const shelves = new WeakMap<List, Shelf>();

/** The array's elements as they now are. A loop may read one table thousands of times. */
export function shelfOf(c: Context, list: List): Shelf {
  const known = shelves.get(list);
  const isCurrent = known?.slots.length === list.length && known.slots.every((slot, k) => slot === list.get(k));
  const shelf = known && isCurrent ? known : new Shelf(c, slotsOf(list));
  shelves.set(list, shelf);
  return shelf;
}

/** Reading from `undefined` throws. */
function ifPresent(c: Context, isPresent: Node, use: () => Value): Value {
  c.mayMissElement ||= isPresent !== c.g.one;
  const error = c.refusal("The objective uses the error that reading a missing element throws.", "Test the index.");
  return valueFrom(branch(c, isPresent, use, () => new Jump(THROW, error, c.at)));
}

function hasGetter(item: List | Struct, name: string): boolean {
  for (let owner = item instanceof Struct ? item : undefined; owner; owner = owner.inherited) {
    if (owner.get(name) instanceof Accessor) return true;
  }
  return false;
}

/** A member of a row as a pick from a column, or `ABSENT` where it is not that simple. */
function memberOfRow(c: Context, { index, items, isPresent }: Row, key: Value): Slot {
  const { g } = c;
  if (!varies(key)) {
    const name = typeof key === "string" || key instanceof Real ? toKey(c, key) : undefined;
    if (name !== undefined && items.some((item) => hasGetter(item, name))) return ABSENT;
    const column = items.map((item) => getMember(c, item, key));
    const isSame = column.every((value) => value === column[0]);
    return ifPresent(c, isPresent, () =>
      isSame ? restrict(c, column[0], index) : new Shelf(c, column).pick(c, index, g.one),
    );
  }
  if (key instanceof Choice || !items.every((item) => item instanceof List)) return ABSENT;
  // The rows are laid end to end.
  const [place, width] = [indexNode(c, key), items.reduce((most, { length }) => Math.max(most, length), 0)];
  c.reserve(width * items.length);
  const shelf = new Shelf(
    c,
    items.flatMap((item) => slotsOf(item, width)),
  );
  return ifPresent(c, isPresent, () =>
    shelf.pick(c, g.add(g.mul(g.number(width), index), place), isInside(g, place, width)),
  );
}

/** Applies `use` to each object that the variables may choose. */
function withObject(c: Context, object: Choice, use: (object: Value) => Value): Value {
  return distribute(c, object, (each) => (each instanceof Outside ? ifPresent(c, c.g.zero, () => each) : use(each)));
}

export function getChosen(c: Context, object: Value, key: Value): Value {
  const member = object instanceof Row ? memberOfRow(c, object, key) : ABSENT;
  if (member !== ABSENT) return member;
  if (key instanceof Choice) {
    return distribute(c, key, (each) => (each instanceof Outside ? outside(c) : getMember(c, object, each)));
  }
  if (object instanceof Choice) return withObject(c, object, (each) => getMember(c, each, key));
  if (object instanceof List) return shelfOf(c, object).pick(c, indexNode(c, key));
  return distribute(c, asKeys(c, key), (each) => getMember(c, object, each));
}

export function setChosen(c: Context, object: Value, key: Value, value: Value): Value {
  if (object instanceof Choice) return withObject(c, object, (each) => setMember(c, each, key, value));
  return distribute(c, asKeys(c, key), (each) => setMember(c, object, each, value));
}

export function sequenceOfChosen(c: Context, value: Choice): List {
  const lengthOf = (items: readonly Value[]): number =>
    common(
      c,
      items.map((item) => sequenceOf(c, item).length),
      "The length of this array depends on a variable.",
    );
  if (value instanceof Row && value.items.every((item) => item instanceof List)) {
    ifPresent(c, value.isPresent, () => undefined);
    const present = new Row(c, value.index, value.items, c.g.one);
    return new View(
      () => lengthOf(value.items),
      (i) => getChosen(c, present, i),
    );
  }
  const items = value.alternatives.map((each) => each.value).filter((item) => !(item instanceof Outside));
  return new View(
    () => lengthOf(items),
    (i) => withObject(c, value, (each) => elementAt(c, sequenceOf(c, each), i)),
  );
}
