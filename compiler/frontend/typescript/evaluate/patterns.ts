/** Giving values to names: declarations, parameters, assignments and destructuring. */

import type * as acorn from "acorn";
import { isLiteral } from "../../../graph/properties.js";
import { fail } from "../../diagnostic.js";
import { type FunctionSyntax, type Syntax, scopeOf } from "../source/syntax.js";
import { getPrivate, setPrivate } from "./classes.js";
import type { Context } from "./context.js";
import { evaluate, keyOf, readAt } from "./expressions.js";
import { distribute } from "./flow.js";
import { defineMember, elementAt, getMember, keysOf, sequenceOf, setMember, toKey } from "./members.js";
import { Scope } from "./scope.js";
import {
  ABSENT,
  Choice,
  Closure,
  describe,
  isNullish,
  isUndefined,
  known,
  type List,
  type Native,
  Real,
  type Value,
} from "./values.js";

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
  if (value instanceof Real && !isLiteral(value.node) && !c.g.names.has(value.node)) c.g.names.set(value.node, name);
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
    case "AssignmentPattern":
      bind(c, pattern.left, withDefault(c, value, pattern.right, scope), scope, mode);
      return;
    case "RestElement":
      bind(c, pattern.argument, value, scope, mode);
      return;
    case "ArrayPattern": {
      c.at = pattern;
      const list = sequenceOf(c, value);
      pattern.elements.forEach((element, i) => {
        c.at = element ?? pattern;
        // A hole in the pattern takes an element from an iterator too.
        if (!element) elementAt(c, list, i);
        else
          bindPart(
            c,
            element,
            () => (element.type === "RestElement" ? restOf(c, list, i) : elementAt(c, list, i)),
            scope,
            mode,
          );
      });
      return;
    }
    case "ObjectPattern":
      bindObject(c, pattern, value, scope, mode);
  }
}

function withDefault(c: Context, value: Value, otherwise: acorn.Expression, scope: Scope): Value {
  // A default that is computed may have effects, so whether it is used must be known.
  if (otherwise.type !== "Literal") known(value);
  const orDefault = (each: Value): Value => (isUndefined(each) ? evaluate(c, otherwise, scope) : each);
  return value instanceof Choice ? distribute(c, value, orDefault) : orDefault(value);
}

/** One part of a pattern. The object and the key of a target such as `a[i]` are evaluated before the part is read. */
function bindPart(c: Context, part: acorn.Pattern, read: () => Value, scope: Scope, mode: Mode): void {
  const target = part.type === "AssignmentPattern" ? part.left : part.type === "RestElement" ? part.argument : part;
  if (target.type !== "MemberExpression") bind(c, part, read(), scope, mode);
  else {
    const reference = referenceTo(c, target, scope);
    c.at = part;
    reference.set(part.type === "AssignmentPattern" ? withDefault(c, read(), part.right, scope) : read());
  }
}

function restOf(c: Context, list: List, start: number): List {
  const rest: Value[] = [];
  for (let i = start; i < list.length; i++) rest.push(elementAt(c, list, i));
  return c.list(rest);
}

function bindObject(c: Context, pattern: acorn.ObjectPattern, value: Value, scope: Scope, mode: Mode): void {
  const taken = new Set<Value>();
  if (pattern.properties.length === 0 && isNullish(known(value)))
    c.fail(`This takes ${describe(value)} apart.`, "Give it an object.");
  const rest = (): Value => {
    const object = c.struct();
    for (const name of keysOf(c, value)) if (!taken.has(name)) defineMember(c, object, name, getMember(c, value, name));
    return object;
  };
  for (const property of pattern.properties) {
    const key = property.type === "Property" ? keyOf(c, property.key, property.computed, scope) : undefined;
    c.at = property;
    if (property.type === "Property") {
      taken.add(toKey(c, key));
      bindPart(c, property.value, () => getMember(c, value, key), scope, mode);
    } else bindPart(c, property, rest, scope, mode);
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
  if (target.object.type === "Super")
    fail(target, "An assignment through `super` is not supported.", "Assign to `this`.");
  const isPrivate = target.property.type === "PrivateIdentifier";
  const object = evaluate(c, target.object, scope);
  const key = keyOf(c, target.property, target.computed, scope);
  return {
    get() {
      c.at = target;
      return readAt(isPrivate ? getPrivate(c, object, key as Native) : getMember(c, object, key), target);
    },
    set(value) {
      c.at = target;
      if (isPrivate) setPrivate(c, object, key as Native, value);
      else setMember(c, object, key, value);
    },
  };
}
