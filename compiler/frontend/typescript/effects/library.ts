/** What the global functions do, and what code outside the program may do. */
import { MATH_PACKAGE } from "../builtins/math.js";
import { Unknown } from "../evaluate/unknown.js";
import { Accessor, Closure, Cursor, List, Native, Struct, Subarray } from "../evaluate/values.js";
import { apply, invoke, invokeMember } from "./calls.js";
import { byName, Call } from "./methods.js";
import { deep, define, elements, isFunctionThing, iterate, lookUp, set, store } from "./properties.js";
import {
  ANY,
  type Arguments,
  type Cell,
  cellOf,
  GLOBAL,
  IGOC,
  isCollection,
  Method,
  type Origin,
  OUTSIDE,
  PROTOTYPE,
  READER,
  REFLECTION,
  Site,
  siteAt,
  TEXT,
  type Thing,
} from "./things.js";
import { Boundless, cellFrom, type Tracer } from "./tracer.js";

function from(call: Call): Cell {
  const { t, at } = call;
  const items = iterate(t, at, call.arg(0));
  const mapped = invoke(t, at, call.arg(1), call.arg(2), { list: [items] });
  return call.array(t.functions.has(call.arg(1)) ? mapped : t.union([items, mapped]));
}

/** Fresh data of any shape. As a map it has all the methods that such data can have, and it holds itself. */
function freshData({ t, at }: Call): Cell {
  const data = cellOf(TEXT, siteAt(at, "Map", "data"), siteAt(at, "Object", "data"));
  for (const site of data) if (site instanceof Site) store(t, site, ANY, data);
  return data;
}

const entriesIn = (call: Call): Cell => call.elements(iterate(call.t, call.at, call.arg(0)));

const FUNCTIONS = byName({
  console(call) {
    // Only a format such as `%s` runs an object's own code.
    const { node } = call.at;
    const format = node.type === "CallExpression" ? node.arguments[0] : undefined;
    const isPlain = format?.type === "Literal" && !String(format.value).includes("%");
    if (!isPlain) call.converts(1);
    return undefined;
  },
  "console.count console.table console.time console.timeEnd console.timeLog"(call) {
    call.t.convert(deep(call.t, call.at, call.all));
    return undefined;
  },
  "process.stdout.write process.stderr.write": (call) => void call.t.escape(call.t.filter(call.all, isFunctionThing)),
  "process.hrtime": (call) => call.array(cellOf()),
  "Math Number isFinite isNaN parseFloat parseInt Object.hasOwn": (call) => void call.converts(),
  "Boolean Array.isArray Date.now performance.now process.hrtime.bigint": () => undefined,
  String(call) {
    call.converts();
    return cellOf(TEXT);
  },
  "JSON.stringify"(call) {
    const { t, at } = call;
    const roots = t.union([call.all]);
    const reached = deep(t, at, roots);
    const objects = t.filter(reached, (thing) => typeof thing !== "symbol" && !isCollection(thing));
    t.flow(invokeMember(t, at, objects, "toJSON", { list: [] }), roots);
    t.flow(invoke(t, at, t.filter(call.arg(1), isFunctionThing), reached, { list: [cellOf(TEXT), reached] }), roots);
    return cellOf(TEXT);
  },
  "JSON.parse"(call) {
    const data = freshData(call.converts());
    return call.t.flow(invoke(call.t, call.at, call.arg(1), data, { list: [], rest: data }), data);
  },
  structuredClone(call) {
    deep(call.t, call.at, call.all);
    return freshData(call);
  },
  "Array Array.of": (call) => call.array(call.all),
  "Array.from Set": from,
  Map: (call) => cellOf(store(call.t, siteAt(call.at, "Map"), ANY, entriesIn(call))),
  "Error RangeError TypeError"(call) {
    const error = store(call.t, siteAt(call.at, "Object", "error"), "cause", call.converts().elements(call.arg(1)));
    return cellOf(store(call.t, error, "message", cellOf(TEXT)));
  },
  "Object.keys": (call) => call.array(cellOf(TEXT)),
  "Object.values": (call) => call.array(call.elements(call.arg(0))),
  "Object.entries": (call) => call.array(call.array(call.t.flow(call.elements(call.arg(0)), cellOf(TEXT)), "pair")),
  "Object.fromEntries": (call) => cellOf(store(call.t, siteAt(call.at, "Object"), ANY, entriesIn(call))),
  "Object.assign"(call) {
    set(call.t, call.at, call.arg(0), ANY, call.elements(call.t.from(call.args, 1)));
    return call.arg(0);
  },
  "Object.freeze"(call) {
    call.t.each(call.arg(0), (thing) => {
      const target = thing instanceof Native ? thing.parts.members : thing;
      if (target instanceof List || target instanceof Struct) call.t.effects.frozen.add(target);
    });
    return call.arg(0);
  },
});

/** A typed array is traced as a plain one, and all the functions of `Math`, `console` or `Number` alike. */
function modelName(name: string): string {
  const [owner, member] = name.split(".");
  if (owner === MATH_PACKAGE) return "Math";
  if (FUNCTIONS.has(name)) return name;
  if (/^(Math|console|Number)$/.test(owner)) return owner;
  return /\dArray$/.test(owner) ? `Array.${member ?? "from"}` : name;
}

export function callBuiltin(t: Tracer, at: Origin, callee: Native | symbol, self: Cell, args: Arguments): Cell {
  const call = new Call(t, at, self, args);
  if (callee === TEXT) return cellOf();
  if (callee === PROTOTYPE) throw new Boundless(at.node, "calls a constructor that is not traced");
  if (callee === IGOC) {
    // The objective is compiled from its text and never called. A function among the options may be.
    const options = t.union([t.filter(call.arg(0), (thing) => !isFunctionThing(thing)), t.from(args, 1)]);
    t.escape(t.filter(deep(t, at, options), isFunctionThing));
    return cellOf(OUTSIDE);
  }
  if (callee === READER) {
    const reached = deep(t, at, call.all);
    t.convert(reached);
    t.escape(t.filter(reached, isFunctionThing));
    return cellOf(TEXT, OUTSIDE);
  }
  if (callee === REFLECTION) {
    t.each(call.arg(0), (thing) => {
      const isEvaluated = thing instanceof Closure || (thing instanceof Native && thing.parts.definition);
      if (isEvaluated) throw new Boundless(at.node, "may change how a function is called");
    });
    t.each(call.all, (thing) => {
      if (thing === GLOBAL || (thing instanceof Native && thing.name === "Number")) t.add(t.world.escaped, PROTOTYPE);
    });
  }
  if (typeof callee === "symbol") return call.unknown();
  const model = FUNCTIONS.get(modelName(callee.name));
  if (model) return model(call) ?? cellOf();
  // What is left is a method that the evaluator has taken from its value, or a function that it does not support.
  const result = cellOf();
  if (callee.name === "Date") t.add(result, OUTSIDE);
  else apply(t, at, t.method(callee.name), self, args, result);
  call.converts();
  return result;
}

/** States what happens to all that escapes, and to all that is converted. */
export function watch(t: Tracer, at: Origin): void {
  t.each(t.world.escaped, (thing) => letGo(t, at, thing));
  t.convert(
    elements(
      t,
      at,
      t.filter(t.converted, (thing) => isCollection(thing) && !(thing instanceof Cursor)),
    ),
  );
  const objects = t.filter(
    t.converted,
    (thing) =>
      typeof thing !== "symbol" && !isCollection(thing) && !(thing instanceof Native && !thing.parts.definition),
  );
  for (const name of ["valueOf", "toString"]) t.convert(invokeMember(t, at, objects, name, { list: [] }));
}

/** Code outside may write an object, read all that is in it, and call each function with anything that it has. */
function letGo(t: Tracer, at: Origin, thing: Thing): void {
  const { escaped } = t.world;
  const outside = cellOf(OUTSIDE);
  if (thing === PROTOTYPE) throw new Boundless(t.statement, "may change the language's own objects");
  if (typeof thing === "symbol" || thing instanceof Method) return;
  if (thing instanceof Accessor) t.escape(cellFrom([thing.getter, thing.setter]));
  else if (thing instanceof Subarray) t.add(escaped, thing.whole);
  else if (thing instanceof Site && thing.view?.kind === "subarray") t.escape(thing.view.of);
  else if (thing instanceof Native && !thing.parts.definition && !thing.parts.bound && !thing.parts.link) {
    // `Number` is handed over as a callback, and the others to be changed.
    // All of `process` that is known is output and clocks, which may as well be replaced.
    if (thing.parts.members && !/^(Number$|process)/.test(thing.name)) t.add(escaped, thing.parts.members);
  } else if (!("lock" in thing && thing.lock instanceof Unknown)) {
    const add = (each: Thing): void => t.add(escaped, each);
    lookUp(t, at, thing, ANY, add);
    if (isFunctionThing(thing)) apply(t, at, thing, outside, { list: [], rest: outside }, escaped);
    if (thing instanceof List || thing instanceof Struct || thing instanceof Cursor) t.effects.lost.add(thing);
    if (thing instanceof Native && thing.parts.methods) {
      t.escape(cellFrom([thing.parts.members]));
      lookUp(t, at, thing.parts.methods, ANY, add);
    } else if (thing instanceof Site && thing.prototype) add(thing.prototype);
    if (thing instanceof Site || thing instanceof List || thing instanceof Struct) define(t, at, thing, ANY, outside);
  }
}
