/** Marks as unknown all that a statement may write, in place of running it. */

import { isStackOverflow } from "../../limits.js";
import type { Context } from "../evaluate/context.js";
import type { Scope } from "../evaluate/scope.js";
import { type Cause, Unknown } from "../evaluate/unknown.js";
import {
  ABSENT,
  Accessor,
  Cursor,
  type Key,
  LENGTH,
  List,
  POSITION,
  Refusal,
  type Slot,
  type Store,
  Struct,
} from "../evaluate/values.js";
import type { Syntax } from "../source/syntax.js";
import { visit } from "./calls.js";
import { trace } from "./code.js";
import { watch } from "./library.js";
import { keysAt } from "./properties.js";
import { ANY, type Cell, cellOf, type Fields, Frame, OUTSIDE, type Thing } from "./things.js";
import { Boundless, cellFrom, Effects, Tracer, type World } from "./tracer.js";

/** What a statement may do, together with the code outside. Without a scope, what that code may do by itself. */
export function effectsOf(world: World, statement: Syntax, scope?: Scope): Effects {
  const [effects, frame] = [new Effects(), new Frame(scope ?? world.globals)];
  // A read of the heap follows only those stores that are known to be written. When one more is found, we start again.
  for (let isComplete = false; !isComplete; ) {
    const [t, known] = [new Tracer(world, effects, statement), effects.stores.size];
    try {
      watch(t, { frame, node: statement });
      for (const suspended of world.suspended) visit(t, suspended);
      if (scope) trace(t, frame, statement);
      t.solve();
    } catch (error) {
      throw isStackOverflow(error) ? new Boundless(statement, "is nested too deeply to be traced") : error;
    }
    const isEmpty = [...effects.stores.values()].every(({ all }) => all.size === 0);
    isComplete = isEmpty || known === effects.stores.size;
  }
  return effects;
}

/** An object from outside may call back into the program when it is turned into a number or into text. */
const isObject = (thing: Thing): boolean => typeof thing !== "symbol" || thing === OUTSIDE;

export const unknownAmong = (c: Context, cause: Cause, things: Cell, mayBeAbsent = false): Unknown =>
  new Unknown(c, cause, { things, mayBeAbsent, mayBeObject: [...things].some(isObject) });

/** `handover` is the cause for what has escaped. */
export function taint(c: Context, effects: Effects, cause: Cause, handover: Cause): void {
  const tainter = new Tainter(c, cause, handover);
  for (const [scope, names] of effects.assigned) {
    for (const name of names) tainter.slots(scope, [name], effects.names.get(scope)?.get(name) as Cell);
  }
  for (const [store, fields] of effects.stores) {
    if (store instanceof List) tainter.list(store, fields);
    else if (store instanceof Struct) tainter.struct(store, fields);
    else if (store instanceof Cursor) tainter.slots(store, [POSITION], cellOf());
  }
  for (const store of effects.lost) if (!(store instanceof Cursor)) tainter.seal(store as List | Struct);
  for (const store of effects.frozen) store.lock ??= new Refusal(tainter.outside.reason);
}

const indicesOf = (list: List): number[] => Array.from({ length: list.capacity }, (_, i) => i);

class Tainter {
  readonly outside: Unknown;

  constructor(
    private readonly c: Context,
    private readonly cause: Cause,
    handover: Cause,
  ) {
    this.outside = unknownAmong(c, handover, cellOf(OUTSIDE), true);
  }

  /** Each of the slots now holds what any of them held, or one of the things written. */
  slots(store: Store, keys: readonly Key[], written: Cell, mayMove = false): Unknown {
    const before = keys.map((key) => store.get(key));
    const things = cellFrom(before);
    for (const thing of written) things.add(thing);
    for (const thing of things) if (thing instanceof Accessor) things.delete(thing);
    const mayBeAbsent =
      mayMove || before.some((slot) => slot === ABSENT || (slot instanceof Unknown && slot.traits.mayBeAbsent));
    const unknown = unknownAmong(this.c, this.blame(before), things, mayBeAbsent);
    for (const [i, key] of keys.entries()) if (!(before[i] instanceof Accessor)) store.set(key, unknown);
    return unknown;
  }

  /** The first statement to make a value unknown keeps the blame, unless more steps would let this one finish. */
  private blame(before: readonly Slot[]): Cause {
    const [first] = before;
    const isKnown = this.cause.unfinished || !(first instanceof Unknown) || before.some((slot) => slot !== first);
    return isKnown ? this.cause : first.cause;
  }

  list(list: List, fields: Fields): void {
    const resizes = !list.type && fields.keys.has(LENGTH);
    if (fields.keys.has(ANY)) this.slots(list, indicesOf(list), fields.all, resizes);
    const indices = [...fields.keys].filter((key) => key !== ANY && key !== LENGTH);
    const inside = indices.filter((key) => Number(key) < list.capacity && list.get(Number(key)) !== ABSENT);
    for (const key of inside) this.slots(list, [Number(key)], fields.at(key));
    // An unknown length also stands for the elements that the array may have gained.
    const gains =
      !list.type && (inside.length < indices.length || (fields.keys.has(ANY) && list.get(LENGTH) instanceof Unknown));
    if (resizes || gains) this.slots(list, [LENGTH], fields.all);
  }

  struct(struct: Struct, fields: Fields): void {
    for (const key of fields.keys) {
      // An assignment that meets an inherited setter makes no property, and a private name is never added.
      const keys = (keysAt(struct, key) as Key[]).filter(
        (each) => struct.slots.has(each) || (key[0] !== "#" && !inheritsAccessor(struct, each)),
      );
      const gains = key === ANY || keys.some((each) => !struct.slots.has(each));
      const unknown = this.slots(struct, keys, fields.at(key), key === ANY && struct.kind !== "Object");
      if (gains) struct.unlisted ??= unknown;
      if (key === ANY) struct.others = unknownAmong(this.c, unknown.cause, cellFrom([unknown, struct.others]), true);
    }
  }

  /** What has escaped may be changed at any time, so that not even a later write makes it known. */
  seal(store: List | Struct): void {
    const keys = store instanceof List ? [...indicesOf(store), LENGTH] : store.slots.keys();
    for (const key of keys) store.set(key, this.outside);
    store.lock = this.outside;
    if (store instanceof Struct) [store.others, store.unlisted] = [this.outside, this.outside];
  }
}

function inheritsAccessor(struct: Struct, key: Key): boolean {
  let owner = struct.inherited;
  while (owner && !owner.slots.has(key)) owner = owner.inherited;
  return owner?.slots.get(key) instanceof Accessor;
}
