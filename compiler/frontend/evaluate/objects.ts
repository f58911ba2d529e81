/** Object literals, classes and enums. */
import type * as acorn from "acorn";
import { type EnumExpression, targetsOf } from "../source/syntax.js";
import { construct, constructed, inline } from "./calls.js";
import type { Context } from "./context.js";
import { evaluate, keyOf } from "./expressions.js";
import { defineMember, getMember, keysOf, toKey } from "./members.js";
import { arithmetic } from "./numbers.js";
import { Scope } from "./scope.js";
import { Accessor, Closure, isBoolean, isNullish, Native, Struct, type Value } from "./values.js";

function define(c: Context, object: Struct, name: string, kind: string, value: Value): void {
  if (kind !== "get" && kind !== "set") {
    defineMember(c, object, name, value);
    return;
  }
  const earlier = object.get(name);
  const { getter, setter } = earlier instanceof Accessor ? earlier : new Accessor(undefined, undefined);
  const half = value as Closure;
  defineMember(c, object, name, kind === "get" ? new Accessor(half, setter) : new Accessor(getter, half));
}

/** The properties that `...` and `Object.assign` copy. */
export function entriesOf(c: Context, object: Value): [string, Value][] {
  if (isNullish(object) || isBoolean(object) || (object instanceof Struct && object.kind !== "Object")) return [];
  return keysOf(c, object).map((key) => [String(key), getMember(c, object, key)]);
}

export function makeObject(c: Context, node: acorn.ObjectExpression, scope: Scope): Struct {
  const object = c.struct();
  for (const property of node.properties) {
    if (property.type === "SpreadElement") {
      const other = evaluate(c, property.argument, scope);
      c.at = property;
      for (const [name, value] of entriesOf(c, other)) defineMember(c, object, name, value);
    } else {
      const key = keyOf(c, property.key, property.computed, scope);
      const value = evaluate(c, property.value, scope);
      c.at = property.key;
      define(c, object, toKey(c, key), property.kind, value);
    }
  }
  return object;
}

export function makeEnum(c: Context, node: EnumExpression, outer: Scope): Struct {
  const [object, scope] = [c.struct(), new Scope(c.heap.epoch, outer)];
  let value: Value = -1;
  for (const member of node.members) {
    value = member.value ? evaluate(c, member.value, scope) : arithmetic(c, "+", value, 1);
    scope.declare(member.name, value, true);
    defineMember(c, object, member.name, value);
    if (typeof value === "number") defineMember(c, object, String(value), member.name);
  }
  return object;
}

/** The names under which a class's code finds `super(…)` and `super.name`. */
export const SUPER_CALL = "super()";
export const SUPER = "super";

export function makeClass(c: Context, node: acorn.Class, outer: Scope): Native {
  const parent = node.superClass ? evaluate(c, node.superClass, outer) : undefined;
  c.at = node.superClass ?? node;
  if (node.superClass && !(parent instanceof Native && parent.parts.methods)) {
    c.fail("A class can extend only another class of the program.", "Hold the array or the map in a field.");
  }
  const base = parent instanceof Native ? parent.parts : undefined;
  const [methods, members] = [c.struct("Object", base?.methods), c.struct("Object", base?.members)];
  const fields: [string, acorn.Expression | null | undefined][] = [];
  let maker: Closure | undefined;

  const scopeWith = (parentScope: Scope, name: string, value: Value): Scope => {
    const scope = new Scope(c.heap.epoch, parentScope);
    scope.declare(name, value, true);
    return scope.capture();
  };

  const build = (_: Context, args: readonly Value[], instance: Value): Value => {
    const self = instance instanceof Struct ? instance : c.struct("Object", methods);
    let parameters: Scope | undefined;
    const initialise = (_: Context, parentArgs: readonly Value[]): Value => {
      if (parent) construct(c, parent, parentArgs, self);
      for (const target of maker?.syntax.params.flatMap(targetsOf) ?? []) {
        const isField = target.type === "Identifier" && c.types.get(node.sourceFile)?.fields.has(target.start);
        if (isField) defineMember(c, self, target.name, parameters?.read(target.name, target));
      }
      for (const [name, value] of fields)
        defineMember(c, self, name, value ? evaluate(c, value, scopeWith(inner, "this", self)) : undefined);
      return self;
    };
    if (maker === undefined) return initialise(c, args);
    const result = inline(c, maker, args, self, (scope) => {
      parameters = scope;
      if (parent) scope.declare(SUPER_CALL, new Native("super", { call: initialise }));
      else initialise(c, []);
    });
    return constructed(c, self, result);
  };

  const type = new Native(node.id?.name ?? "class", { construct: build, members, methods });
  const named = node.id ? scopeWith(outer, node.id.name, type) : outer;
  const [inner, statics] = [
    scopeWith(named, SUPER, base?.methods),
    scopeWith(scopeWith(named, SUPER, parent), "this", type),
  ];
  const staticFields: (() => void)[] = [];
  for (const element of node.body.body) {
    c.at = element;
    if (element.type === "StaticBlock")
      c.fail("Static blocks are not supported.", "Give each static field its own value.");
    const name = toKey(c, keyOf(c, element.key, element.computed, outer));
    if (element.type === "MethodDefinition") {
      const method = new Closure(element.value, element.static ? statics : inner);
      if (element.kind === "constructor") maker = method;
      else define(c, element.static ? members : methods, name, element.kind, method);
    } else if (!element.static) fields.push([name, element.value]);
    else
      staticFields.push(() =>
        defineMember(c, members, name, element.value ? evaluate(c, element.value, statics) : undefined),
      );
  }
  for (const initialise of staticFields) initialise();
  return type;
}
