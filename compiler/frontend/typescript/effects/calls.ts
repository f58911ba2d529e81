/** Tracing calls. All the calls of one function share its parameters and its result. */

import type * as acorn from "acorn";
import { SUPER_CALL } from "../evaluate/classes.js";
import { Closure, Native } from "../evaluate/values.js";
import { type FunctionSyntax, namesIn, scopeOf, targetsOf } from "../source/syntax.js";
import { assign, trace } from "./code.js";
import { callBuiltin } from "./library.js";
import { keyOf } from "./literals.js";
import { callMethod } from "./methods.js";
import { binding, readName } from "./names.js";
import { get, read, set, store } from "./properties.js";
import { RETURNED } from "./statements.js";
import {
  ANY,
  type Arguments,
  argument,
  type Cell,
  cellOf,
  entry,
  Frame,
  Method,
  type Origin,
  OUTSIDE,
  Site,
  siteAt,
  type Thing,
} from "./things.js";
import { cellFrom, type Tracer } from "./tracer.js";

export interface Activation {
  readonly self: Cell;
  readonly parameters: readonly Cell[];
  /** All the arguments. */
  readonly all: Cell;
  readonly result: Cell;
  /** States the constraints of its body. */
  enter(t: Tracer): void;
}

function activation(arity: number, enter: (t: Tracer, own: Activation) => void): Activation {
  const parameters = Array.from({ length: arity }, () => cellOf());
  const own: Activation = { self: cellOf(), parameters, all: cellOf(), result: cellOf(), enter: (t) => enter(t, own) };
  return own;
}

function ofFunction(syntax: FunctionSyntax, outer: Frame): Activation {
  const body = outer.block(syntax.body);
  return activation(syntax.params.length, (t, own) => {
    const at = { frame: outer, node: syntax };
    const list = cellOf(store(t, siteAt(at, "Array"), ANY, own.all));
    if (syntax.type !== "ArrowFunctionExpression") outer.names.set("this", own.self).set("arguments", list);
    for (const name of syntax.params.flatMap(namesIn)) outer.declare(name);
    syntax.params.forEach(
      (parameter, i) => void assign(t, outer, parameter, parameter.type === "RestElement" ? list : own.parameters[i]),
    );
    const fields = t.world.c.types.get(syntax.sourceFile)?.fields;
    for (const target of syntax.params.flatMap(targetsOf)) {
      if (target.type === "Identifier" && fields?.has(target.start))
        set(t, at, own.self, target.name, outer.declare(target.name));
    }
    // A `var` may be a parameter again, so the two share a cell.
    for (const { name } of scopeOf(syntax)) body.names.set(name, outer.names.get(name) ?? body.declare(name));
    const returned = body.declare(RETURNED);
    if (syntax.body.type === "BlockStatement") for (const statement of syntax.body.body) trace(t, body, statement);
    else t.flow(trace(t, body, syntax.body), returned);
    if (!syntax.async && !syntax.generator) t.flow(returned, own.result);
    else {
      t.world.suspended.add(own);
      t.escape(returned);
      t.add(own.result, OUTSIDE);
    }
  });
}

/** What `new` runs for a class: the values of its fields, and its constructor or else its parent's. */
function ofClass(syntax: acorn.Class, frame: Frame): Activation {
  const maker = syntax.body.body.find((each) => each.type === "MethodDefinition" && each.kind === "constructor");
  const code = maker?.type === "MethodDefinition" ? ofFunction(maker.value, new Frame(frame)) : undefined;
  // Without a constructor, the first few arguments keep their places on the way to the parent's.
  return activation(code?.parameters.length ?? 8, (t, own) => {
    const [at, args] = [
      { frame, node: syntax as acorn.ClassExpression },
      { list: own.parameters, rest: own.all },
    ];
    frame.names.set("this", own.self);
    for (const field of syntax.body.body) {
      if (field.type !== "PropertyDefinition" || field.static) continue;
      set(t, at, own.self, keyOf(field.key, field.computed), field.value ? trace(t, frame, field.value) : cellOf());
    }
    if (code) activate(t, code, own.self, args, own.result);
    else t.flow(construct(t, at, readName(t, frame, SUPER_CALL, syntax), args, own.self), own.result);
  });
}

function ofBound(at: Origin, { targets, self, args }: NonNullable<Site["bound"]>): Activation {
  return activation(0, (t, own) => {
    t.flow(invoke(t, at, targets, self, { list: [], rest: t.union([args, own.all]) }), own.result);
  });
}

function makeActivation(at: Origin, callee: Thing): Activation | undefined {
  if (callee instanceof Closure) return ofFunction(callee.syntax, new Frame(callee.scope));
  if (callee instanceof Site && callee.code) {
    const { syntax, frame } = callee.code;
    return "params" in syntax ? ofFunction(syntax, new Frame(frame)) : ofClass(syntax, new Frame(frame));
  }
  if (callee instanceof Site) return callee.bound && ofBound(at, callee.bound);
  const { definition, bound } = callee instanceof Native ? callee.parts : ({} as Native["parts"]);
  if (bound)
    return ofBound(at, { targets: cellFrom([bound[0]]), self: cellFrom([bound[1]]), args: cellFrom(bound.slice(2)) });
  if (!definition) return undefined;
  const frame = new Frame(definition.scope);
  frame.names.set(SUPER_CALL, cellFrom([definition.parent]));
  return ofClass(definition.syntax, frame);
}

export function visit(t: Tracer, own: Activation): void {
  if (t.visited.has(own)) return;
  t.visited.add(own);
  t.later(() => own.enter(t));
}

function activate(t: Tracer, own: Activation, self: Cell, args: Arguments, result: Cell): void {
  t.flow(self, own.self);
  own.parameters.forEach((parameter, i) => void t.flow(argument(args, i), parameter));
  t.flow(t.from(args), own.all);
  t.flow(own.result, result);
  visit(t, own);
}

/** One callee. What it may return is added to `result`. */
export function apply(t: Tracer, at: Origin, callee: Thing, self: Cell, args: Arguments, result: Cell): void {
  t.effects.called.add(callee);
  const own = t.world.activations.get(callee) ?? makeActivation(at, callee);
  if (own) {
    t.world.activations.set(callee, own);
    activate(t, own, self, args, result);
  } else if (callee instanceof Method) t.flow(callMethod(t, at, callee.name, self, args), result);
  else if (callee instanceof Native && callee.parts.link) t.flow(binding(t, ...callee.parts.link()), result);
  else if (callee instanceof Native || typeof callee === "symbol")
    t.flow(callBuiltin(t, at, callee, self, args), result);
}

export function invoke(t: Tracer, at: Origin, callees: Cell, self: Cell, args: Arguments): Cell {
  const result = cellOf();
  t.each(callees, (callee) => apply(t, at, callee, self, args, result));
  return result;
}

/** `objects[key](…)`. A function's `this` is only those of the objects on which it is found. */
export function invokeMember(t: Tracer, at: Origin, objects: Cell, key: string, args: Arguments): Cell {
  const [result, selves] = [cellOf(), new Map<Thing, Cell>()];
  t.each(objects, (object) =>
    read(t, at, object, key, (callee) => {
      const isNew = !selves.has(callee);
      const self = entry(selves, callee, cellOf);
      t.add(self, object);
      if (isNew) apply(t, at, callee, self, args, result);
    }),
  );
  return result;
}

export const isOwnType = (thing: Thing): boolean =>
  thing instanceof Closure ||
  (thing instanceof Site && thing.code !== undefined) ||
  (thing instanceof Native && thing.parts.methods !== undefined);

/** `new`, or `super(…)` if the instances are `given`. */
export function construct(t: Tracer, at: Origin, types: Cell, args: Arguments, given?: Cell): Cell {
  const [result, site] = [cellOf(), siteAt(at, "Object", "instance")];
  const self = given ?? cellOf(site);
  t.each(types, (type) => {
    apply(t, at, type, isOwnType(type) ? self : cellOf(), args, result);
    if (isOwnType(type)) {
      t.flow(self, result);
      if (!given) t.flow(get(t, at, cellOf(type), "prototype"), site.parents);
    } else if (!given && type instanceof Native && /^(Number|String|Boolean)$/.test(type.name)) t.add(result, site);
    else if (given) t.escape(t.union([given, result]));
    else if (t.world.activations.has(type)) {
      // A bound function makes an instance that is not traced.
      t.escape(t.flow(t.from(args), cellOf(type)));
      t.add(result, OUTSIDE);
    }
  });
  return result;
}
