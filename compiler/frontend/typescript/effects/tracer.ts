/**
 * What a statement may write, if it cannot be evaluated.
 *
 * This is a points-to analysis in Andersen's style, which starts from the evaluator's own heap: each name and property
 * holds what it holds now, and all that the traced code may put there. The order of the code is ignored, and every
 * branch is taken. Only functions that may be called are entered, so a demonstration that calls the objective writes
 * just what the objective writes. Whatever is not modelled escapes: code outside may then write it, keep it, and call
 * it at any later time.
 */
import type { Place } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import type { Context } from "../evaluate/context.js";
import type { Scope } from "../evaluate/scope.js";
import { Unknown } from "../evaluate/unknown.js";
import { Accessor, Choice, isObject, type List, Refusal, type Slot, type Table } from "../evaluate/values.js";
import type { Activation } from "./calls.js";
import {
  type Arguments,
  type Cell,
  cellOf,
  entry,
  type Fields,
  Method,
  type Site,
  TEXT,
  type Thing,
} from "./things.js";

/** The code may change anything at all, the language's own methods included. */
export class Boundless extends Error {
  constructor(
    readonly place: Place,
    message: string,
  ) {
    super(message);
  }
}

/** What outlasts one statement, since code outside may run again during any later one. */
export class World {
  readonly escaped = cellOf();
  /** Async functions and generators that have been called, and may go on later. */
  readonly suspended = new Set<Activation>();
  readonly activations = new Map<Thing, Activation>();
  /** The properties of functions, which the evaluator does not keep. */
  readonly properties = new Map<Thing, Fields>();
  readonly methods = new Map<string, Method>();
  steps = 0;

  constructor(
    readonly c: Context,
    readonly globals: Scope,
    /** The exports of all the files, which a file that we have not read may import. */
    readonly exports: () => Cell,
  ) {}
}

/** What one statement may do to the evaluator's heap. */
export class Effects {
  readonly stores = new Map<List | Table, Fields>();
  readonly names = new Map<Scope, Map<string, Cell>>();
  readonly assigned = new Map<Scope, Set<string>>();
  /** Stores that have escaped. */
  readonly lost = new Set<List | Table>();
  readonly frozen = new Set<List | Table>();
  readonly called = cellOf();
}

type Listener = (thing: Thing) => void;

/** One pass over a statement: the constraints between cells, and the work list that solves them. */
export class Tracer {
  /** Whatever may be turned into a number or into text, which calls its `valueOf` or `toString`. */
  readonly converted = cellOf();
  readonly visited = new Set<Activation>();
  /** The cells of function expressions, which are surely not undefined. */
  readonly functions = new Set<Cell>();
  /** The things among the elements of each array. */
  readonly contents = new Map<List, Cell>();
  /** What each iterator and subarray gives. */
  readonly shown = new Map<Site, Cell>();
  private readonly listeners = new Map<Cell, Listener[]>();
  private readonly waiting: Listener[] = [];
  private readonly arrived: Thing[] = [];

  constructor(
    readonly world: World,
    readonly effects: Effects,
    readonly statement: Place,
  ) {}

  add(cell: Cell, thing: Thing): void {
    if (cell.has(thing)) return;
    cell.add(thing);
    for (const listener of this.listeners.get(cell) ?? []) this.post(listener, thing);
  }

  /** Calls `listener` once for each thing that the cell holds, now or later. */
  each(cell: Cell, listener: Listener): void {
    this.spend(1);
    entry(this.listeners, cell, () => []).push(listener);
    for (const thing of cell) this.post(listener, thing);
  }

  /** Runs `react` once, if the cell comes to hold anything. */
  once(cell: Cell, react: () => void): void {
    let isFirst = true;
    this.each(cell, () => {
      if (isFirst) react();
      isFirst = false;
    });
  }

  flow(from: Cell, to: Cell): Cell {
    this.each(from, (thing) => this.add(to, thing));
    return to;
  }

  union(cells: readonly Cell[]): Cell {
    return cells.reduce((all, each) => this.flow(each, all), cellOf());
  }

  /** The arguments from one on. */
  from({ list, rest }: Arguments, first = 0): Cell {
    return this.union([...list.slice(first), rest ?? cellOf()]);
  }

  filter(cell: Cell, test: (thing: Thing) => boolean): Cell {
    const kept = cellOf();
    this.each(cell, (thing) => test(thing) && this.add(kept, thing));
    return kept;
  }

  escape(cell: Cell): void {
    this.flow(cell, this.world.escaped);
  }

  convert(cell: Cell): void {
    this.flow(cell, this.converted);
  }

  method(name: string): Method {
    return entry(this.world.methods, name, () => new Method(name));
  }

  /** Puts off a piece of work, so that a chain of calls takes no stack. */
  later(work: () => void): void {
    this.post(work, TEXT);
  }

  solve(): void {
    for (let listener = this.waiting.pop(); listener; listener = this.waiting.pop())
      listener(this.arrived.pop() as Thing);
  }

  spend(steps: number): void {
    this.world.steps += steps;
    if (this.world.steps > LIMITS.traceSteps) throw new Boundless(this.statement, "reaches too much data to be traced");
  }

  private post(listener: Listener, thing: Thing): void {
    this.spend(1);
    this.waiting.push(listener);
    this.arrived.push(thing);
  }
}

/** The things that a value of the evaluator is. */
export function thingsOf(value: Slot, use: Listener): void {
  if (typeof value !== "object" && typeof value !== "string") return;
  if (isObject(value) || value instanceof Accessor) use(value);
  else if (value instanceof Choice) for (const each of value.alternatives) thingsOf(each.value, use);
  else if (value instanceof Unknown && value.traits.things) for (const thing of value.traits.things) use(thing);
  else if (typeof value === "string" || value instanceof Refusal) use(TEXT);
}

export function cellFrom(values: Iterable<Slot>): Cell {
  const cell = cellOf();
  const add = (thing: Thing): void => void cell.add(thing);
  // One unknown value often fills a whole array.
  const unknowns = new Set<Slot>();
  for (const value of values) {
    if (!(value instanceof Unknown) || unknowns.size < unknowns.add(value).size) thingsOf(value, add);
  }
  return cell;
}
