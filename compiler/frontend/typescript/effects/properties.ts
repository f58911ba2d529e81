/** Tracing the reads and writes of properties and elements. */
import { prototypeOf } from "../evaluate/calls.js";
import {
  Accessor,
  Closure,
  Cursor,
  LENGTH,
  List,
  Native,
  POSITION,
  type Slot,
  Struct,
  Subarray,
  type Table,
} from "../evaluate/values.js";
import { invoke } from "./calls.js";
import { assignName, readName } from "./names.js";
import {
  ANY,
  ANY_METHOD,
  type Cell,
  cellOf,
  entry,
  Fields,
  GLOBAL,
  isCollection,
  isIndex,
  Method,
  type Origin,
  OUTSIDE,
  PROTOTYPE,
  REFLECTION,
  Site,
  siteAt,
  TEXT,
  type Thing,
} from "./things.js";
import { Boundless, cellFrom, type Tracer, thingsOf } from "./tracer.js";

type Use = (thing: Thing) => void;

export const isFunctionThing = (thing: Thing): boolean =>
  thing instanceof Closure ||
  thing instanceof Method ||
  (thing instanceof Native && (thing.parts.call ?? thing.parts.construct) !== undefined) ||
  (thing instanceof Site && (thing.code ?? thing.bound) !== undefined);

const isElementKey = (key: string): boolean => key === ANY || isIndex(key);
const isFunctionMethod = (key: string): boolean => key === "call" || key === "apply" || key === "bind";

/** What a property may hold, accessors as they are. With `isOwn`, what is inherited is left out. */
export function lookUp(t: Tracer, at: Origin, thing: Thing, key: string, use: Use, isOwn = false): void {
  t.spend(1);
  if (key === "name" && isFunctionThing(thing)) use(TEXT);
  if (key === "constructor" || key === "__proto__") use(PROTOTYPE);
  else if (isFunctionMethod(key) && isFunctionThing(thing)) use(t.method(key));
  else if (typeof thing === "symbol") lookUpToken(t, thing, key, use);
  else if (isCollection(thing) && !isElementKey(key)) {
    // A view of a typed array's buffer could write to it.
    if (key === "buffer") t.escape(cellOf(thing));
    if (key !== LENGTH && key !== "size") use(key === "buffer" ? OUTSIDE : t.method(key));
  } else if (key === "valueOf" || key.startsWith("__define")) use(t.method(key));
  if (typeof thing !== "symbol" && key !== ANY_METHOD)
    lookUpStored(t, at, thing, key, use, isOwn ? undefined : new Set());
}

function lookUpToken(t: Tracer, token: symbol, key: string, use: Use): void {
  if (token === TEXT) use(isElementKey(key) ? TEXT : t.method("string"));
  else if (key === "getPrototypeOf") use(t.method(key));
  else if (token === PROTOTYPE) use(key === "prototype" ? PROTOTYPE : t.method(key));
  else if (token !== GLOBAL) use(token);
  else if (key === ANY || key === ANY_METHOD) use(PROTOTYPE);
  else t.each(readName(t, t.world.globals, key, t.statement), use);
}

/** `ancestors` are those already looked in, or undefined to look in none. */
function lookUpStored(t: Tracer, at: Origin, thing: Thing, key: string, use: Use, ancestors?: Set<Thing>): void {
  const inherit = (parent: Thing): void => {
    if (!ancestors || ancestors.has(parent)) return;
    ancestors.add(parent);
    if (parent === OUTSIDE) use(OUTSIDE);
    else if (typeof parent !== "symbol") lookUpStored(t, at, parent, key, use, ancestors);
  };
  if (thing instanceof Subarray) {
    lookUpStored(t, at, thing.whole, isIndex(key) ? ANY : key, use);
    return;
  }
  const fields =
    thing instanceof Site
      ? thing
      : thing instanceof List || thing instanceof Struct
        ? t.effects.stores.get(thing)
        : propertiesOf(t, thing);
  if (fields) {
    t.each(key === ANY ? fields.all : fields.at(key), use);
    if (key !== ANY && (isIndex(key) || !isCollection(thing))) t.each(fields.at(ANY), use);
  }
  if (thing instanceof Struct) {
    for (const slot of slotsAt(thing, key)) thingsOf(slot, use);
    if (thing.inherited) inherit(thing.inherited);
  } else if (thing instanceof List) {
    if (key === ANY) for (const each of contentsOf(t, thing)) use(each);
    else if (isIndex(key)) for (const each of [Number(key), LENGTH]) thingsOf(thing.get(each), use);
    else thingsOf(thing.lock, use);
  } else if (thing instanceof Cursor) {
    if (key !== ANY) return;
    // It gives the elements of its source, or pairs that hold them.
    record(t, thing, POSITION, cellOf());
    const [items, pair] = [get(t, at, cellOf(thing.source), ANY), siteAt(at, "Array", "pair")];
    store(t, pair, ANY, items);
    t.each(t.flow(items, cellOf(pair)), use);
  } else if (thing instanceof Site) {
    if (ancestors) t.each(thing.parents, inherit);
    if (thing.view && key === ANY) t.each(shownBy(t, at, thing, thing.view), use);
    if (thing.code && key === "prototype") use(prototypeSite(thing));
  } else if (thing instanceof Closure) {
    if (key === "prototype") use(prototypeOf(t.world.c, thing));
  } else if (thing instanceof Native) {
    const { members, methods, definition } = thing.parts;
    if (members) lookUpStored(t, at, members, key, use, new Set());
    if (key === "prototype") use(definition ? (methods as Struct) : PROTOTYPE);
    else if (isHosts(thing) && !members?.slots.has(key) && !isFunctionMethod(key)) {
      if (thing.name === "Object") lookUpToken(t, REFLECTION, key, use);
      else use(OUTSIDE);
    }
  }
}

function shownBy(t: Tracer, at: Origin, site: Site, { kind, of }: NonNullable<Site["view"]>): Cell {
  // It is made once for each pass, since a view may be among its own sources.
  const known = t.shown.get(site);
  if (known) return known;
  const [items, shown] = [elements(t, at, of), cellOf()];
  t.shown.set(site, shown);
  if (kind !== "entries") return t.flow(items, shown);
  site.pair ??= new Site("Array");
  return shown.add(store(t, site.pair, ANY, items));
}

/** A built-in that has more members in the host than in the evaluator. Those of `Math` only compute. */
const isHosts = ({ name, parts }: Native): boolean =>
  !parts.definition && !parts.bound && !parts.link && name !== "Math";

export function prototypeSite(type: Site): Site {
  type.prototype ??= new Site("Object");
  return type.prototype;
}

const propertiesOf = (t: Tracer, thing: Thing): Fields | undefined =>
  thing instanceof Closure || thing instanceof Native
    ? entry(t.world.properties, thing, () => new Fields())
    : undefined;

/** The keys of the evaluator that a traced key stands for. Private names are told apart only by their spelling. */
export function keysAt(struct: Struct, key: string): unknown[] {
  if (key === ANY) return [...struct.slots.keys()];
  if (struct.kind !== "Object") return [];
  return [
    key,
    ...(key[0] === "#" ? [...struct.slots.keys()].filter((each) => each instanceof Native && each.name === key) : []),
  ];
}

function slotsAt(struct: Struct, key: string): Slot[] {
  if (key !== ANY && struct.kind !== "Object") return [struct.others];
  if (key !== ANY) return keysAt(struct, key).map((each) => struct.get(each as string));
  return [struct.others, ...new Set(struct.slots.values()), ...(struct.kind === "Object" ? [] : struct.slots.keys())];
}

export function contentsOf(t: Tracer, list: List): Cell {
  return entry(t.contents, list, () => {
    const slots = Array.from({ length: list.type ? 0 : list.capacity }, (_, i) => list.get(i));
    return cellFrom([...slots, list.get(LENGTH)]);
  });
}

/** The function that a thing found under a key stands for, if it is an accessor. */
function accessorPart(thing: Thing, role: "get" | "set"): Cell | undefined {
  if (thing instanceof Accessor) return cellFrom([role === "get" ? thing.getter : thing.setter]);
  return thing instanceof Site && thing.role ? cellOf(...(thing.role === role ? [thing] : [])) : undefined;
}

/** Reads one object's property, through its getter if it has one. */
export function read(t: Tracer, at: Origin, object: Thing, key: string, use: Use, isOwn = false, self?: Cell): void {
  const found = (thing: Thing): void => {
    const getter = accessorPart(thing, "get");
    if (getter) t.each(invoke(t, at, getter, self ?? cellOf(object), { list: [] }), use);
    else use(thing);
  };
  lookUp(t, at, object, key, found, isOwn);
}

export function get(t: Tracer, at: Origin, objects: Cell, key: string, isOwn = false, self?: Cell): Cell {
  const result = cellOf();
  const add = (thing: Thing): void => t.add(result, thing);
  t.each(objects, (object) => read(t, at, object, key, add, isOwn, self));
  return result;
}

/** The elements of collections, the keys of maps among them, and the own properties of other objects. */
export const elements = (t: Tracer, at: Origin, objects: Cell): Cell => get(t, at, objects, ANY, true);

/** All that can be reached from the objects by reading. */
export function deep(t: Tracer, at: Origin, objects: Cell): Cell {
  const reached = t.flow(objects, cellOf());
  return t.flow(
    elements(
      t,
      at,
      t.filter(reached, (thing) => !isFunctionThing(thing)),
    ),
    reached,
  );
}

/** What `for…of` and `...` give. */
export function iterate(t: Tracer, at: Origin, objects: Cell): Cell {
  const result = t.flow(elements(t, at, objects), cellOf());
  const maps = t.filter(objects, (thing) => (thing instanceof Struct || thing instanceof Site) && thing.kind === "Map");
  t.once(maps, () => t.add(result, store(t, siteAt(at, "Array", "pair"), ANY, elements(t, at, maps))));
  // Any other object runs its own iterator, which it keeps under a computed key.
  const others = t.filter(objects, (thing) => typeof thing !== "symbol" && !isCollection(thing));
  t.once(others, () => {
    const makers = t.filter(get(t, at, others, "*iterator*"), (thing) => thing !== TEXT);
    t.escape(invoke(t, at, makers, others, { list: [] }));
    t.once(makers, () => t.add(result, OUTSIDE));
  });
  return result;
}

/** Puts values in an object, past any setter. */
export function store<T extends Fields>(t: Tracer, fields: T, key: string, values: Cell): T {
  fields.keys.add(key);
  t.flow(values, fields.at(key));
  t.flow(values, fields.all);
  return fields;
}

function record(t: Tracer, target: List | Table, key: string, values: Cell): void {
  store(
    t,
    entry(t.effects.stores, target, () => new Fields()),
    key,
    values,
  );
}

/** Writes an object's own property. Writing under `ANY` leaves an array's length alone. */
export function define(t: Tracer, at: Origin, object: Thing, key: string, values: Cell): void {
  const isMethodName = key === ANY || isFunctionMethod(key);
  if (object === GLOBAL && key !== ANY) assignName(t, t.world.globals, key, values, true);
  else if (object === GLOBAL || object === PROTOTYPE || (object instanceof Method && isFunctionMethod(key))) {
    throw new Boundless(at.node, "may change the language's own objects");
  } else if (typeof object === "symbol" || object instanceof Method) t.escape(values);
  else if (key === "__proto__" || (isCollection(object) && !isElementKey(key) && key !== LENGTH)) {
    t.escape(t.flow(values, cellOf(object)));
  } else if (object instanceof Site && object.view?.kind === "subarray") {
    // Its offset is not known, so any element of the whole may be the one written.
    const wholes = t.filter(object.view.of, (whole) => !(whole instanceof Site));
    t.each(wholes, (whole) => define(t, at, whole, ANY, cellOf()));
    t.convert(values);
  } else if (object instanceof Site) store(t, object, key, values);
  else if (object instanceof Subarray) record(t, object.whole, ANY, cellOf());
  else if (object instanceof List) record(t, object, key, object.type ? cellOf() : values);
  else if (object instanceof Struct || object instanceof Cursor) record(t, object, key, values);
  else if (object instanceof Native && object.parts.members) record(t, object.parts.members, key, values);
  else if (isMethodName) throw new Boundless(at.node, "may change how a function is called");
  else {
    store(t, propertiesOf(t, object) ?? new Fields(), key, values);
    if (object instanceof Closure && key === "prototype")
      t.escape(t.flow(values, cellOf(prototypeOf(t.world.c, object))));
  }
}

/** An assignment, which may call a setter, and may change an array's length. */
export function set(t: Tracer, at: Origin, objects: Cell, key: string, values: Cell): void {
  t.each(objects, (object) => {
    define(t, at, object, key, values);
    if (object instanceof List && object.type) t.convert(values);
    else if (object instanceof List && !isIndex(key))
      for (const each of [ANY, LENGTH]) record(t, object, each, cellOf());
    if (typeof object === "symbol" || isCollection(object)) return;
    lookUp(t, at, object, key, (thing) => {
      const setter = accessorPart(thing, "set");
      if (setter) invoke(t, at, setter, cellOf(object), { list: [values] });
    });
  });
}
