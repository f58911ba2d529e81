/**
 * What an expression evaluates to. No host object is ever a value, so a program can reach nothing of the host.
 *
 * A plain `number` is a safe integer, an infinity or NaN. Loop counters and indices stay that way, and cost no node.
 */
import type * as acorn from "acorn";
import type { Node } from "../../../graph/node.js";
import type { CompileError } from "../../diagnostic.js";
import type { FunctionSyntax } from "../source/syntax.js";
import type { Context } from "./context.js";
import type { Link, Scope } from "./scope.js";

export type Numeric = number | Real;
export type Callable = Closure | Native;
export type Value =
  | Numeric
  | boolean
  | Truth
  | string
  | null
  | undefined
  | Missing
  | List
  | Struct
  | Cursor
  | Callable
  | Accessor
  | Choice
  | Refusal;

/** Any other number. */
export class Real {
  constructor(
    readonly node: Node,
    /** What JavaScript would compute, or undefined where that depends on a variable. */
    readonly double: number | undefined,
  ) {}
}

/** A boolean that depends on the variables, as a node with the values 0 and 1. */
export class Truth {
  constructor(readonly condition: Node) {}
}

/** `undefined`, with the story of where it came from, to be told if it is used as anything else. */
export class Missing {
  constructor(readonly explain: () => CompileError) {}
}

/** A value that we cannot know. It may be passed around, and is an error only if it is used. */
export class Refusal {
  constructor(readonly reason: () => CompileError) {}
}

/** A property or an element that only some paths have. */
export class Uncertain extends Refusal {}

export interface Alternative {
  readonly when: Node;
  readonly value: Value;
}

/**
 * Values that no one node can stand for, of which the variables pick one: two arrays, or a number and Infinity.
 * Where the conditions are defined, exactly one holds.
 */
export class Choice {
  constructor(readonly alternatives: readonly Alternative[]) {}
}

/** A hole in an array, a property that is not there, or a name whose declaration has not run yet. */
export const ABSENT = Symbol("absent");
export type Slot = Value | typeof ABSENT;
export type Key = Value;

/** Anything that can be assigned to. Only the `Heap` may call `set`, once the store is in use. */
export interface Store {
  /** The heap's epoch when it was made. */
  readonly birth: number;
  /** Why it cannot be written: it is frozen, or may be. */
  lock?: Refusal;
  get(key: Key): Slot;
  set(key: Key, value: Slot): void;
}

export const LENGTH = "length";

/** An array. */
export class List implements Store {
  lock?: Refusal;
  private extent: Slot;

  constructor(
    readonly birth: number,
    private readonly slots: Slot[],
    /** The constructor's name, for a typed array. */
    readonly type?: string,
  ) {
    this.extent = slots.length;
  }

  get length(): number {
    if (this.extent instanceof Refusal) throw this.extent.reason();
    return this.extent as number;
  }

  /** One past the last index that was ever written. Unlike the length, it is always known. */
  get capacity(): number {
    return this.slots.length;
  }

  get(key: Key): Slot {
    if (typeof key !== "number") return this.extent;
    return key < this.slots.length ? this.slots[key] : ABSENT;
  }

  set(key: Key, value: Slot): void {
    if (typeof key !== "number") this.extent = value;
    else {
      while (this.slots.length < key) this.slots.push(ABSENT);
      this.slots[key] = value;
    }
  }
}

/** A sequence, as an array that reads from its source when asked. A loop then sees what its own body changes. */
export class View extends List {
  constructor(
    private readonly size: () => number,
    private readonly element: (index: number) => Value,
  ) {
    super(Infinity, []);
  }

  override get length(): number {
    return this.size();
  }

  override get(key: Key): Slot {
    return typeof key === "number" ? this.element(key) : this.length;
  }
}

/** What `subarray` gives. It has no elements of its own: the heap sends its writes to the `whole`. */
export class Subarray extends List {
  constructor(
    readonly whole: List,
    readonly offset: number,
    length: number,
  ) {
    super(Infinity, [], whole.type);
    this.set(LENGTH, length);
  }

  override get(key: Key): Slot {
    if (typeof key !== "number") return this.length;
    return key < this.length ? this.whole.get(this.offset + key) : ABSENT;
  }
}

/** A store with keys of any kind. */
export class Table implements Store {
  readonly slots = new Map<Key, Slot>();
  lock?: Refusal;
  /** Stands for every key that is not among the slots, once code that was not evaluated may have added any. */
  others?: Refusal;

  constructor(readonly birth: number) {}

  get(key: Key): Slot {
    const value = this.slots.get(key);
    return value !== undefined || this.slots.has(key) ? value : (this.others ?? ABSENT);
  }

  set(key: Key, value: Slot): void {
    if (value === ABSENT) this.slots.delete(key);
    else this.slots.set(key, value);
  }
}

/** An object, or a `Map` or a `Set`. An object's keys are strings, but for its private names, which are `Native`s. */
export class Struct extends Table {
  /** Why its keys cannot be listed in order. */
  unlisted?: Refusal;

  constructor(
    birth: number,
    readonly kind: "Object" | "Map" | "Set" = "Object",
    /** The methods of its class, or for those the methods of the class that it extends. */
    readonly inherited?: Struct,
  ) {
    super(birth);
  }
}

export const POSITION = "position";

/** An iterator. Its one slot is its `POSITION` in `items`, which is Infinity once it has ended. */
export class Cursor extends Table {
  constructor(
    birth: number,
    /** The array, map or set that it runs through. */
    readonly source: List | Struct,
    readonly items: List,
  ) {
    super(birth);
    this.set(POSITION, 0);
  }
}

/** A property with a getter or a setter. It is only ever found in a `Struct`. */
export class Accessor {
  constructor(
    readonly getter: Callable | undefined,
    readonly setter: Closure | undefined,
  ) {}
}

export class Closure {
  /** What its instances inherit from, made when first needed. */
  prototype?: Struct;

  constructor(
    readonly syntax: FunctionSyntax,
    readonly scope: Scope,
  ) {}
}

type Body = (c: Context, args: readonly Value[], self: Value) => Value;

/** A built-in function or namespace, or a class. */
export class Native {
  constructor(
    readonly name: string,
    readonly parts: {
      readonly call?: Body;
      /** What `new` runs. Its `self` is the instance, when a subclass has made one. */
      readonly construct?: Body;
      readonly members?: Struct;
      /** A class's methods. */
      readonly methods?: Struct;
      /** A class's text, the scope of its fields' values, and what it extends. */
      readonly definition?: { readonly syntax: acorn.Class; readonly scope: Scope; readonly parent: Value };
      /** What `bind` was called on, and its arguments. */
      readonly bound?: readonly Value[];
      /** The binding that a getter of a module's namespace reads. */
      readonly link?: Link;
      /** A regular expression. */
      readonly pattern?: acorn.Literal["regex"];
    },
  ) {}
}

export const isNumeric = (value: Slot): value is Numeric => typeof value === "number" || value instanceof Real;
export const isBoolean = (value: Slot): value is boolean | Truth =>
  typeof value === "boolean" || value instanceof Truth;
export const isInfinite = (value: Slot): value is number => value === Infinity || value === -Infinity;
export const isUndefined = (value: Slot): value is undefined | Missing =>
  value === undefined || value instanceof Missing;
export const isNullish = (value: Slot): boolean => value === null || isUndefined(value);
export const isCallable = (value: Slot): value is Callable =>
  value instanceof Closure || (value instanceof Native && value.parts.call !== undefined);

export const isObject = (value: Slot): value is List | Struct | Cursor | Callable =>
  value instanceof List || value instanceof Table || value instanceof Closure || value instanceof Native;

/** Whether a value depends on the variables. */
export const varies = (value: Value): boolean =>
  value instanceof Real ? value.double === undefined : value instanceof Truth || value instanceof Choice;

/** Every test of a value's kind passes through here, so that a `Refusal` cannot pass for an object. */
export function known<T extends Slot>(value: T): Exclude<T, Refusal> {
  if (value instanceof Refusal) throw value.reason();
  return value as Exclude<T, Refusal>;
}

export function typeOf(value: Value): string {
  if (isNumeric(known(value))) return "number";
  if (isBoolean(value)) return "boolean";
  if (isUndefined(value)) return "undefined";
  return isCallable(value) || (value instanceof Native && value.parts.construct) ? "function" : typeof value;
}

/** For messages: "an array". */
export function describe(value: Value): string {
  if (isNullish(value)) return value === null ? "null" : "undefined";
  if (value instanceof Choice) return "a value that depends on a variable";
  if (value instanceof List) return "an array";
  if (value instanceof Cursor) return "an iterator";
  return typeOf(value) === "object" ? "an object" : `a ${typeOf(value)}`;
}
