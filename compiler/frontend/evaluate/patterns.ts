/** Giving values to names: declarations, parameters, assignments and destructuring. */
import type * as acorn from "acorn";
import { type FunctionSyntax, type Syntax, scopeOf } from "../source/syntax.js";
import type { Context } from "./context.js";
import { evaluate, keyOf } from "./expressions.js";
import { distribute } from "./flow.js";
import { defineMember, elementAt, elementsOf, getMember, keysOf, sequenceOf, setMember, toKey } from "./members.js";
import { Scope } from "./scope.js";
import { ABSENT, Choice, Closure, isUndefined, Real, type Value } from "./values.js";

/** Declares what a block, a function or a module holds, before any of it runs. */
export function hoist(node: Syntax, scope: Scope): Scope {
  for (const { name, kind, value } of scopeOf(node)) {
    if (kind === "function") scope.declare(name, new Closure(value as FunctionSyntax, scope.capture()));
    else if (kind !== "var") scope.declare(name, ABSENT, kind === "const");
    else if (!scope.slots.has(name)) scope.declare(name, undefined);
  }
  return scope;
}

/** The scope for a block, which is the outer one if the block declares nothing. */
export function enter(c: Context, node: Syntax, outer: Scope): Scope {
  return scopeOf(node).length === 0 ? outer : hoist(node, new Scope(c.heap.epoch, outer));
}

export function setName(c: Context, scope: Scope, name: string, value: Value): void {
  if (value instanceof Real && !value.node.isConstant && !c.g.names.has(value.node)) c.g.names.set(value.node, name);
  c.heap.write(scope, name, value);
}

/** To "initialise" is to give names of this very scope their first value. */
export type Mode = "initialise" | "assign";

export function bind(c: Context, pattern: acorn.Pattern, value: Value, scope: Scope, mode: Mode): void {
  switch (pattern.type) {
    case "Identifier":
      setName(c, mode === "assign" ? scope.ownerForWriting(pattern.name, pattern) : scope, pattern.name, value);
      return;
    case "MemberExpression":
      referenceTo(c, pattern, scope).set(value);
      return;
    case "AssignmentPattern": {
      const orDefault = (each: Value): Value => (isUndefined(each) ? evaluate(c, pattern.right, scope) : each);
      bind(c, pattern.left, value instanceof Choice ? distribute(c, value, orDefault) : orDefault(value), scope, mode);
      return;
    }
    case "RestElement":
      bind(c, pattern.argument, value, scope, mode);
      return;
    case "ArrayPattern": {
      c.at = pattern;
      const list = sequenceOf(c, value);
      pattern.elements.forEach((element, i) => {
        if (element === null) return;
        c.at = element;
        const part = element.type === "RestElement" ? c.list(elementsOf(c, list).slice(i)) : elementAt(c, list, i);
        bind(c, element, part, scope, mode);
      });
      return;
    }
    case "ObjectPattern":
      bindObject(c, pattern, value, scope, mode);
  }
}

function bindObject(c: Context, pattern: acorn.ObjectPattern, value: Value, scope: Scope, mode: Mode): void {
  const taken = new Set<Value>();
  for (const property of pattern.properties) {
    const key = property.type === "Property" ? keyOf(c, property.key, property.computed, scope) : undefined;
    c.at = property;
    if (property.type === "Property") {
      taken.add(toKey(c, key));
      bind(c, property.value, getMember(c, value, key), scope, mode);
    } else {
      const rest = c.struct();
      for (const name of keysOf(c, value))
        if (!taken.has(name)) defineMember(c, rest, String(name), getMember(c, value, name));
      bind(c, property, rest, scope, mode);
    }
  }
}

export interface Reference {
  get(): Value;
  set(value: Value): void;
}

/** The left side of an assignment, with its object and its key evaluated once. */
export function referenceTo(c: Context, target: acorn.Pattern | acorn.Expression, scope: Scope): Reference {
  if (target.type !== "MemberExpression") {
    return {
      get: () => evaluate(c, target, scope),
      set: (value) => bind(c, target as acorn.Pattern, value, scope, "assign"),
    };
  }
  const object = evaluate(c, target.object, scope);
  const key = keyOf(c, target.property, target.computed, scope);
  return {
    get() {
      c.at = target;
      return getMember(c, object, key);
    },
    set(value) {
      c.at = target;
      setMember(c, object, key, value);
    },
  };
}
