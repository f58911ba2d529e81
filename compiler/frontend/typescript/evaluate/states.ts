/** Where two paths meet: one state of the heap that is right for both. */
import type { Node } from "../../../graph/node.js";
import type { Context } from "./context.js";
import type { Difference, State } from "./heap.js";
import { choose } from "./merge.js";
import { Scope } from "./scope.js";
import { ABSENT, type Key, LENGTH, List, type Slot, type Store, Struct, Uncertain } from "./values.js";

/**
 * Makes the current state `a` where the condition holds, and `b` elsewhere. A store born at `since` or later is known
 * to exist in only one of them.
 */
export function mergeStates(c: Context, condition: Node, a: State, b: State, since: number): void {
  for (const [store, keys] of c.heap.rewind(a, b)) {
    if (store instanceof Scope && store.isDead) continue;
    // The search through history is slow, so it is made only where the store would otherwise be refused.
    const isUneven =
      !(store instanceof Scope) &&
      [...keys].some(
        ([key, { base, sides }]) => sides.includes(undefined) && (base === ABSENT || isLength(store, key)),
      );
    const isShared = store.birth < since && (!isUneven || [a, b].every((state) => c.heap.exists(store, state)));
    if (isShared && store instanceof Struct) checkOrder(c, store, keys);
    for (const [key, difference] of keys) {
      const only = isShared ? undefined : (difference.sides[0] ?? difference.sides[1]);
      c.heap.force(store, key, only ? only.after : mergeSlots(c, condition, store, key, difference));
      c.account();
    }
  }
  c.account();
}

/** Keys are listed in the order in which they were added, which must be the same on both sides. */
function checkOrder(c: Context, struct: Struct, keys: ReadonlyMap<Key, Difference>): void {
  const added = [...keys.values()].map(({ added }) => added).filter(([a, b]) => a > 0 && b > 0);
  if (added.every(([, b], i) => i === 0 || added[i - 1][1] < b)) return;
  const message = "This branch on a variable decides the order of an object's keys, which must be constant.";
  struct.unlisted = c.refusal(message, "Add them in the same order on both sides.");
}

const isLength = (store: Store, key: Key): boolean => store instanceof List && key === LENGTH;

function mergeSlots(c: Context, condition: Node, store: Store, key: Key, { base, sides }: Difference): Slot {
  const [a, b] = sides.map((write) => (write ? write.after : base));
  if (a !== ABSENT && b !== ABSENT && !isLength(store, key)) return choose(c, condition, a, b);
  if (a === b) return a;
  if (store instanceof Scope) return a === ABSENT ? b : a;
  const [what, fix] = isLength(store, key)
    ? ["an array's length", "Add an element on both sides, such as `condition ? term : 0`."]
    : ["which elements or properties exist", "Give each a value before the branch."];
  return new Uncertain(c.refusal(`This branch on a variable decides ${what}, which must be constant.`, fix).reason);
}
