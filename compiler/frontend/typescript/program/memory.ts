/**
 * An objective must give the same value whatever calls came before. If a call changes nothing that outlives it, that is
 * so. Otherwise it is evaluated again from the state that it left, until a call leaves the state as it found it.
 *
 * That state must stand for the one after any call at any point, so what depends on the variables is made unknown. So
 * is what changes for a second time, such as a counter, which ends the search. What changes once, such as a table that
 * is built on first use, is kept. Every state that calls can lead to is then among those evaluated, and each must give
 * the same node of the graph.
 */
import type { Node } from "../../../graph/node.js";
import { CompileError, diagnose, locate, type Place, quote } from "../../diagnostic.js";
import { type Context, LimitError } from "../evaluate/context.js";
import type { Journal } from "../evaluate/heap.js";
import { Scope } from "../evaluate/scope.js";
import { mergeStates } from "../evaluate/states.js";
import { type Cause, mayBeObject, Unknown, UnknownError } from "../evaluate/unknown.js";
import {
  ABSENT,
  Accessor,
  Closure,
  Cursor,
  isUndefined,
  type Key,
  LENGTH,
  List,
  Native,
  Real,
  type Slot,
  type Store,
  Struct,
  Subarray,
  Table,
  Uncertain,
  varies,
} from "../evaluate/values.js";

/** After this many calls, all that any has changed is made unknown at once. */
const PATIENCE = 6;
const MOST_CALLS = 12;

const FIX = "Keep the state inside the function, or give it its value before each read.";

function causeAt(c: Context, write: Place): Cause {
  const explain = (read: Place) =>
    diagnose(
      read,
      `The ${c.origins ? "constraints have" : "objective has"} a memory: ${quote(read)} depends on what an earlier call has written, at ${locate(write)}.`,
      FIX,
    );
  return { root: () => explain(write), explain };
}

const isSame = (a: Slot, b: Slot): boolean =>
  Object.is(a, b) ||
  (isUndefined(a) && isUndefined(b)) ||
  (a instanceof Real && b instanceof Real && a.node === b.node && a.double === b.double);

const isUnsettled = (slot: Slot): boolean => slot !== ABSENT && (varies(slot) || slot instanceof Uncertain);

/**
 * Each of `functions` makes one call, gives its value, and leaves the paths that throw in `c.exits`. An objective and
 * its constraints may be called in any order, so each that changes anything takes a turn at being the first.
 */
export function withoutMemory(c: Context, functions: readonly (() => Node)[]): Node[] {
  const roots: Node[] = [];
  const leaders = functions.slice(0, 1).map(() => 0);
  for (let k = 1; k < functions.length; k++) {
    const memory = new Memory(c);
    roots[k] = memory.call(functions[k]);
    if (memory.settle()) leaders.push(k);
    memory.undo();
  }
  const { steps } = c;
  for (const leader of leaders) {
    c.steps = steps;
    const memory = new Memory(c);
    const root = memory.call(functions[leader]);
    roots[leader] ??= root;
    const warnings = c.warnings.size;
    // The functions that have not been called from the present state. The first goes on while it changes that state.
    let pending: number[] = [];
    for (let [calls, latest] = [1, leader]; ; calls++) {
      if (memory.settle()) pending = [...new Set([latest, ...functions.keys()])];
      if (pending.length === 0) break;
      if (calls > MOST_CALLS * functions.length)
        throw new UnknownError(causeAt(c, memory.firstWrite), memory.firstWrite);
      latest = pending.shift() as number;
      c.steps = steps;
      let isAgreed = false;
      try {
        isAgreed = memory.call(functions[latest]) === roots[latest] || memory.isBlank;
      } catch (error) {
        if (memory.isBlank || !(error instanceof CompileError) || error instanceof LimitError) throw error;
      }
      // From a state in which all that changes is unknown, a call either shows the read at fault, or shows that there
      // is none.
      if (!isAgreed || calls === PATIENCE * functions.length) memory.forgetAll();
    }
    c.keepWarnings(warnings);
    memory.undo();
  }
  return roots;
}

class Memory {
  /** All that changes is unknown, so that the state stands for every earlier one too. */
  isBlank = false;
  /** The slots that some call has changed. */
  private readonly changed: Journal = new Map();
  private latest: Journal = new Map();
  /** The heap's epoch when the latest call began. */
  private start = 0;
  private isDirty = false;

  constructor(private readonly c: Context) {}

  get firstWrite(): Place {
    return [...[...this.changed.values()][0].values()][0].place;
  }

  call(evaluate: () => Node): Node {
    const { c } = this;
    c.exits.length = 0;
    this.latest = c.heap.begin();
    this.start = c.heap.epoch;
    const root = evaluate();
    if (this.latest.size === 0) return root;
    // A call may also end by throwing. Unless it has changed nothing by then, its state counts.
    const hasChanged = (): boolean =>
      [...this.latest].some(([store, keys]) => [...keys].some(([key, { before }]) => !isSame(before, store.get(key))));
    for (const { when, state } of c.exits.toReversed()) {
      const later = c.heap.snapshot();
      c.heap.restore(state);
      if (hasChanged()) mergeStates(c, when, state, later, state.epoch);
      else c.heap.restore(later);
    }
    return root;
  }

  /** Makes the state one that any call may have left, and says whether that differs from the one before. */
  settle(): boolean {
    let isNew = this.isDirty;
    this.isDirty = false;
    const seen = new Set<Slot | Store>();
    for (const [store, keys] of this.latest) {
      const earlier = this.changed.get(store) ?? new Map();
      for (const [key, write] of keys) {
        const { before, place } = write;
        const after: Slot = store.get(key);
        if (isSame(before, after)) continue;
        if (before instanceof Unknown && (mayBeObject(before) || !mayBeObject(after))) {
          store.set(key, before);
          continue;
        }
        isNew = true;
        if (this.isBlank || earlier.has(key) || isUnsettled(after) || before instanceof Unknown)
          this.forget(store, key, place, before);
        else this.forgetWithin(after, place, seen);
        if (!earlier.has(key)) this.changed.set(store, earlier.set(key, write));
      }
    }
    return isNew;
  }

  /** Goes back to the state before the first call. The latest must be settled. */
  undo(): void {
    for (const [store, keys] of this.changed) for (const [key, { before }] of keys) store.set(key, before);
    this.c.heap.begin();
  }

  forgetAll(): void {
    for (const [store, keys] of this.latest) {
      for (const [key, write] of keys) {
        const earlier = this.changed.get(store) ?? new Map();
        if (!earlier.has(key)) this.changed.set(store, earlier.set(key, write));
      }
    }
    this.c.abandon();
    this.latest = new Map();
    for (const [store, keys] of this.changed)
      for (const [key, { before, place }] of keys) this.forget(store, key, place, before);
    [this.isBlank, this.isDirty] = [true, true];
  }

  private forget(store: Store, key: Key, write: Place, before: Slot): void {
    const slots: Slot[] = [before, store.get(key)];
    const mayBeAbsent = slots.some(
      (slot) => slot === ABSENT || slot instanceof Uncertain || (slot instanceof Unknown && slot.traits.mayBeAbsent),
    );
    const isObject = slots.some((slot) => mayBeObject(slot) || (slot instanceof Uncertain && key !== LENGTH));
    const unknown = new Unknown(this.c, causeAt(this.c, write), { mayBeAbsent, mayBeObject: isObject });
    store.set(key, unknown);
    if (mayBeAbsent && store instanceof Struct) store.unlisted ??= unknown;
  }

  /** Forgets what depends on the variables in the objects and closures that the latest call has made and kept. */
  private forgetWithin(root: Slot, write: Place, seen: Set<Slot | Store>): void {
    const stack: (Slot | Store)[] = [root];
    while (stack.length > 0) {
      const each = stack.pop();
      if (typeof each !== "object" || each === null || seen.has(each)) continue;
      seen.add(each);
      if (each instanceof Subarray) stack.push(each.whole);
      else if (each instanceof Closure) stack.push(each.scope);
      else if (each instanceof Accessor) stack.push(each.getter, each.setter);
      else if (each instanceof Native) {
        const { members, methods, definition, bound = [] } = each.parts;
        // The arguments that a function is bound to cannot be forgotten.
        if (bound.some(isUnsettled)) throw new UnknownError(causeAt(this.c, write), write);
        stack.push(members, methods, definition?.scope, definition?.parent, ...bound);
      } else if ((each instanceof List || each instanceof Table) && each.birth >= this.start) {
        const keys = each instanceof List ? [LENGTH, ...Array(each.capacity).keys()] : [...each.slots.keys()];
        for (const key of keys) {
          if (isUnsettled(each.get(key))) this.forget(each, key, write, each.get(key));
          else stack.push(key, each.get(key));
        }
        if (each instanceof Scope) stack.push(each.parent);
        if (each instanceof Struct) stack.push(each.inherited);
        if (each instanceof Cursor) stack.push(each.source);
      }
    }
  }
}
