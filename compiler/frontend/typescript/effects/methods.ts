/**
 * What the methods of arrays, maps, sets, iterators, strings and functions do. One that is not listed may do anything.
 */
import { invoke } from "./calls.js";
import { define, elements, isFunctionThing, set, store } from "./properties.js";
import {
  ANY,
  type Arguments,
  argument,
  type Cell,
  cellOf,
  isIterator,
  type Origin,
  OUTSIDE,
  PROTOTYPE,
  Site,
  siteAt,
  TEXT,
} from "./things.js";
import type { Tracer } from "./tracer.js";

/** A call of a built-in, and the steps that their effects are made of. */
export class Call {
  constructor(
    readonly t: Tracer,
    readonly at: Origin,
    readonly self: Cell,
    readonly args: Arguments,
  ) {}

  arg(i: number): Cell {
    return argument(this.args, i);
  }

  get all(): Cell {
    return this.t.from(this.args);
  }

  elements(of = this.self): Cell {
    return elements(this.t, this.at, of);
  }

  array(contents: Cell, tag?: string): Cell {
    return cellOf(store(this.t, siteAt(this.at, "Array", tag), ANY, contents));
  }

  view(kind: NonNullable<Site["view"]>["kind"]): Cell {
    const site = siteAt(this.at, "Array", kind);
    site.view ??= { kind, of: cellOf() };
    const { t } = this;
    const { of } = site.view;
    t.flow(this.self, of);
    // A subarray of a subarray is one of the whole.
    t.each(this.self, (each) => each instanceof Site && each.view?.kind === "subarray" && t.flow(each.view.of, of));
    return cellOf(site);
  }

  /** An iterator's `map`, `filter` and `flatMap` call back whenever their result is read, as code outside would. */
  mayBeLazy(result: Cell): Cell {
    const iterators = this.t.filter(this.self, isIterator);
    this.t.once(iterators, () => this.t.flow(new Call(this.t, this.at, iterators, this.args).unknown(), result));
    return result;
  }

  /** Calls the first argument as `forEach` does. A map's keys come second, and count among its elements. */
  visit(hasKeys = false): Cell {
    const items = this.elements();
    return invoke(this.t, this.at, this.arg(0), this.arg(1), { list: [items, hasKeys ? items : cellOf(), this.self] });
  }

  /** Moves the elements about, adds those given, and may change the length. */
  resize(added = cellOf()): void {
    set(this.t, this.at, this.self, ANY, this.t.union([added, this.elements()]));
  }

  rearrange(added = cellOf()): Cell {
    const values = this.t.union([added, this.elements()]);
    this.t.each(this.self, (each) => define(this.t, this.at, each, ANY, values));
    return this.self;
  }

  /** The arguments from one on are read as numbers or as text. */
  converts(first = 0): this {
    this.t.convert(this.t.from(this.args, first));
    return this;
  }

  /** Code that we know nothing of. */
  unknown(): Cell {
    this.t.escape(this.t.union([this.self, this.all]));
    return cellOf(OUTSIDE);
  }
}

/** Gives what the call may return, unless that is a number or a boolean. */
export type Model = (call: Call) => Cell | undefined;

/** Each key is a list of names. */
export const byName = (models: Readonly<Record<string, Model>>): ReadonlyMap<string, Model> =>
  new Map(Object.entries(models).flatMap(([names, model]) => names.split(" ").map((name) => [name, model] as const)));

function compare(call: Call): Cell {
  const { t, at } = call;
  const items = call.elements();
  t.convert(t.flow(invoke(t, at, call.arg(0), cellOf(), { list: [items, items] }), t.union([items])));
  return items;
}

const METHODS = byName({
  "includes indexOf lastIndexOf has hasOwnProperty": (call) => void call.converts(),
  "join toString toLocaleString"(call) {
    call.t.convert(call.converts().elements());
    return cellOf(TEXT);
  },
  "at get": (call) => call.converts().elements(),
  valueOf: (call: Call) => call.self,
  subarray: (call) => call.converts().view("subarray"),
  forEach: (call) => void call.visit(true),
  "some every findIndex findLastIndex": (call) => void call.visit(),
  "find findLast"(call) {
    call.visit();
    return call.elements();
  },
  filter(call) {
    call.visit();
    return call.mayBeLazy(call.array(call.elements()));
  },
  map: (call) => call.mayBeLazy(call.array(call.visit())),
  flatMap(call) {
    const results = call.visit();
    return call.mayBeLazy(call.array(call.t.union([results, call.elements(results)])));
  },
  "reduce reduceRight"(call) {
    const { t, at, self } = call;
    const items = call.elements();
    // Without a first value, the first element is one.
    const total = t.union([call.arg(1), call.args.list.length < 2 ? items : cellOf()]);
    return t.flow(invoke(t, at, call.arg(0), cellOf(), { list: [total, items, cellOf(), self] }), total);
  },
  "slice toReversed toArray": (call) => call.converts().array(call.elements()),
  "with toSpliced": (call) => call.converts().array(call.t.union([call.elements(), call.all])),
  concat: (call) => call.array(call.t.union([call.elements(), call.all, call.elements(call.all)])),
  flat(call) {
    const items = call.t.union([call.converts().elements()]);
    return call.array(call.t.flow(call.elements(items), items));
  },
  "keys values": (call) => call.view("values"),
  entries: (call) => call.view("entries"),
  next: (call) => cellOf(store(call.t, siteAt(call.at, "Object"), "value", call.elements())),
  toSorted: (call) => call.array(compare(call)),
  sort: (call) => call.rearrange(compare(call)),
  "reverse copyWithin": (call) => call.converts().rearrange(),
  fill: (call) => call.converts(1).rearrange(call.arg(0)),
  "push unshift add set delete clear"(call) {
    call.resize(call.all);
    return call.self;
  },
  "pop shift"(call) {
    call.resize();
    return call.elements();
  },
  splice(call) {
    call.converts().resize(call.all);
    return call.array(call.elements());
  },
  call: ({ t, at, self, args }) => invoke(t, at, self, argument(args, 0), { ...args, list: args.list.slice(1) }),
  apply: (call) => invoke(call.t, call.at, call.self, call.arg(0), { list: [], rest: call.elements(call.arg(1)) }),
  bind({ t, at, self, args }) {
    const site = siteAt(at, "Object", "bound");
    site.bound ??= { targets: cellOf(), self: cellOf(), args: cellOf() };
    t.flow(self, site.bound.targets);
    t.flow(argument(args, 0), site.bound.self);
    t.flow(t.from(args, 1), site.bound.args);
    return cellOf(site);
  },
  getPrototypeOf: () => cellOf(PROTOTYPE),
  /** Any method of a string: `replace` calls a function, and `split` and `matchAll` give arrays. */
  string(call) {
    const { t, at } = call.converts();
    const parts = cellOf(TEXT);
    t.convert(invoke(t, at, t.filter(call.all, isFunctionThing), cellOf(), { list: [], rest: parts }));
    return t.flow(call.array(parts, "text"), parts);
  },
});

export function callMethod(t: Tracer, at: Origin, name: string, self: Cell, args: Arguments): Cell {
  const [call, model] = [new Call(t, at, self, args), METHODS.get(name)];
  return model ? (model(call) ?? cellOf()) : call.unknown();
}
