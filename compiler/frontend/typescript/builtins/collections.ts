/** The methods of maps, sets and iterators. */
import { call } from "../evaluate/calls.js";
import type { Context } from "../evaluate/context.js";
import { elementsOf, sequenceOf, viewOf } from "../evaluate/iterators.js";
import { elementAt, isPresent } from "../evaluate/members.js";
import { AGREEMENT, toInteger } from "../evaluate/numbers.js";
import {
  ABSENT,
  Cursor,
  isUndefined,
  type Key,
  known,
  Real,
  type Slot,
  type Struct,
  type Value,
  varies,
} from "../evaluate/values.js";
import type { Method } from "./arrays.js";

/** Equal keys become one host value. Fractions must be equal, or not, both as doubles and as real numbers. */
function toMapKey(c: Context, value: Value): Key {
  if (varies(value) || (value instanceof Real && Number.isSafeInteger(value.double))) {
    return toInteger(c, value, "A number used as a key");
  }
  if (!(value instanceof Real)) return isUndefined(value) ? undefined : known(value);
  const double = value.double as number;
  const [byDouble, byNode] = [c.fractionKeys.get(double), c.fractionKeys.get(value.node)];
  const isWhole = value.node.exact?.isInteger && Math.abs(double) <= Number.MAX_SAFE_INTEGER;
  if (byDouble !== byNode || isWhole || !Number.isFinite(double)) {
    c.fail(`Rounding decides whether the key ${double} equals another.`, AGREEMENT);
  }
  if (!byDouble) c.fractionKeys.set(double, value).set(value.node, value);
  return byDouble ?? value;
}

const lookUp = (c: Context, self: Struct, key: Value): Value => {
  const slot = self.get(toMapKey(c, key));
  return slot === ABSENT ? c.missing(() => ["The map has no such key.", "Give a default with `??`."]) : slot;
};

export function put(c: Context, self: Struct, key: Value, value: Value): Struct {
  c.spend(2);
  c.heap.write(self, toMapKey(c, key), value);
  return self;
}

const iterator = (c: Context, self: Struct, element: (key: Key) => Value): Cursor =>
  new Cursor(c.heap.epoch, self, viewOf(c, self, element));

const COLLECTION_METHODS: Readonly<Record<string, Method<Struct>>> = {
  has: (c, self, [key]) => isPresent(self.get(toMapKey(c, key))),
  keys: (c, self) => iterator(c, self, (key) => key),
  values: (c, self) => iterator(c, self, (key) => lookUp(c, self, key)),
  entries: (c, self) => iterator(c, self, (key) => c.list([key, lookUp(c, self, key)])),
  forEach(c, self, [callback, receiver]) {
    const calls = viewOf(c, self, (key) => call(c, callback, [lookUp(c, self, key), key, self], receiver));
    for (let i = 0; i < calls.length; i++) calls.get(i);
    return undefined;
  },
};

export const MAP_METHODS: Readonly<Record<string, Method<Struct>>> = {
  ...COLLECTION_METHODS,
  get: (c, self, [key]) => lookUp(c, self, key),
  set: (c, self, [key, value]) => put(c, self, key, value),
};

export const SET_METHODS: Readonly<Record<string, Method<Struct>>> = {
  ...COLLECTION_METHODS,
  add: (c, self, [key]) => put(c, self, key, key),
};

function each(c: Context, cursor: Cursor, use: (value: Value, index: number) => void): undefined {
  const rest = sequenceOf(c, cursor);
  for (let i = 0; i < rest.length; i++) use(elementAt(c, rest, i), i);
}

export const ITERATOR_METHODS: Readonly<Record<string, Method<Cursor>>> = {
  next(c, cursor) {
    const [rest, result] = [sequenceOf(c, cursor), c.struct()];
    const isDone = rest.length === 0;
    result.set("value", isDone ? undefined : elementAt(c, rest, 0));
    result.set("done", isDone);
    return result;
  },
  toArray: (c, cursor) => c.list(elementsOf(c, cursor)),
  forEach: (c, cursor, [callback]) => each(c, cursor, (value, i) => call(c, callback, [value, i])),
  reduce(c, cursor, args) {
    let total: Slot = args.length > 1 ? args[1] : ABSENT;
    each(c, cursor, (value, i) => {
      total = total === ABSENT ? value : call(c, args[0], [total, value, i]);
    });
    return total === ABSENT ? c.fail("Nothing is reduced with no first value.", "Give one, such as 0.") : total;
  },
};
