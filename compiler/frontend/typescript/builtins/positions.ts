/** How the methods of arrays read positions, and walk over elements. */
import { call } from "../evaluate/calls.js";
import type { Context } from "../evaluate/context.js";
import { elementAt, isPresent } from "../evaluate/members.js";
import { toInteger } from "../evaluate/numbers.js";
import { bitsOf } from "../evaluate/operators.js";
import { isUndefined, type List, Real, type Value } from "../evaluate/values.js";

/** The indices that hold a value, each checked when its turn comes. */
export function* indicesOf(c: Context, list: List, isBackward = false, withHoles = false): Generator<number> {
  const { length } = list;
  for (let k = 0; k < length; k++) {
    const i = isBackward ? length - 1 - k : k;
    c.spend(1);
    if (withHoles || isPresent(list.get(i))) yield i;
  }
}

/** A position as `slice` reads it: cut to a whole number, and counted from the end if negative. */
export function position(c: Context, value: Value, length: number, otherwise: number): number {
  if (isUndefined(value)) return otherwise;
  const index =
    value instanceof Real && value.double !== undefined ? bitsOf(c, value) : toInteger(c, value, "An index");
  return index < 0 ? Math.max(length + index, 0) : Math.min(index, length);
}

export const visit = (c: Context, list: List, [callback, self]: readonly Value[], i: number): Value =>
  call(c, callback, [elementAt(c, list, i), i, list], self);

export function relativeIndex(c: Context, list: List, value: Value): number {
  const index = toInteger(c, value, "An index");
  return index < 0 && index >= -list.length ? list.length + index : index;
}
