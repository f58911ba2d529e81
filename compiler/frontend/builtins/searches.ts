/** The methods of arrays that find an element. A variable may decide which. */
import { isEqual, not, truthOf } from "../evaluate/conditions.js";
import type { Context } from "../evaluate/context.js";
import { branch, Jump, until, valueFrom } from "../evaluate/flow.js";
import { elementAt } from "../evaluate/members.js";
import type { List, Value } from "../evaluate/values.js";
import type { Method } from "./arrays.js";
import { indicesOf, position, relativeIndex, visit } from "./positions.js";

/** The result for the first index that passes the test. */
function search(
  c: Context,
  indices: Iterable<number>,
  test: (i: number) => Value,
  found: (i: number) => Value,
  otherwise: Value,
): Value {
  const outcome = until(c, "found", () => {
    for (const i of indices) {
      const jump = branch(
        c,
        truthOf(c, test(i)),
        () => new Jump("found", found(i), c.at),
        () => undefined,
      );
      if (jump) return jump;
    }
    return otherwise;
  });
  return valueFrom(outcome);
}

const finder =
  (isBackward: boolean, wantsIndex: boolean): Method<List> =>
  (c, list, args) => {
    const none = wantsIndex ? -1 : c.missing(() => ["This search may find no element.", "Give a default with `??`."]);
    const found = (i: number): Value => (wantsIndex ? i : elementAt(c, list, i));
    return search(c, indicesOf(c, list, isBackward, true), (i) => visit(c, list, args, i), found, none);
  };

const locator =
  (isBackward: boolean, wantsIndex: boolean): Method<List> =>
  (c, list, args) => {
    const from = position(c, args[1], list.length, isBackward ? list.length : 0);
    const test = (i: number): Value =>
      (isBackward ? i <= from : i >= from) && isEqual(c, elementAt(c, list, i), args[0]);
    return search(
      c,
      indicesOf(c, list, isBackward, !wantsIndex),
      test,
      (i) => (wantsIndex ? i : true),
      wantsIndex ? -1 : false,
    );
  };

export const SEARCH_METHODS: Readonly<Record<string, Method<List>>> = {
  at: (c, list, [index]) => elementAt(c, list, relativeIndex(c, list, index)),
  every: (c, list, args) =>
    search(
      c,
      indicesOf(c, list),
      (i) => not(c, visit(c, list, args, i)),
      () => false,
      true,
    ),
  find: finder(false, false),
  findIndex: finder(false, true),
  findLast: finder(true, false),
  findLastIndex: finder(true, true),
  includes: locator(false, false),
  indexOf: locator(false, true),
  lastIndexOf: locator(true, true),
  some: (c, list, args) =>
    search(
      c,
      indicesOf(c, list),
      (i) => visit(c, list, args, i),
      () => true,
      false,
    ),
};
