/** Object literals and enums. */
import type * as acorn from "acorn";
import type { EnumExpression } from "../source/syntax.js";
import { SUPER, scopeWith } from "./classes.js";
import type { Context } from "./context.js";
import { evaluate, keyOf } from "./expressions.js";
import { defineMember, getMember, keysOf, toKey } from "./members.js";
import { arithmetic, doubleOf } from "./numbers.js";
import { Scope } from "./scope.js";
import {
  ABSENT,
  Accessor,
  type Closure,
  isBoolean,
  isNullish,
  isNumeric,
  known,
  type Slot,
  type Struct,
  type Value,
  varies,
} from "./values.js";

/** What a property holds once a definition of that kind is laid over what it held. */
export function defined(earlier: Slot, kind: string, value: Value): Value {
  if (kind !== "get" && kind !== "set") return value;
  const { getter, setter } = earlier instanceof Accessor ? earlier : new Accessor(undefined, undefined);
  return kind === "get" ? new Accessor(value as Closure, setter) : new Accessor(getter, value as Closure);
}

/** The properties that `...` and `Object.assign` copy. */
export function entriesOf(c: Context, object: Value): [string, Value][] {
  if (isNullish(object) || isBoolean(object)) return [];
  return keysOf(c, object).map((key) => [key, getMember(c, object, key)]);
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
      // A method's `super` is not that of a class around the literal.
      const hidesSuper = (property.method || property.kind !== "init") && scope.find(SUPER);
      const inner = hidesSuper
        ? scopeWith(c, scope, SUPER, c.refusal("`super` is supported only in a class.", "Name the method in full."))
        : scope;
      const value = evaluate(c, property.value, inner);
      c.at = property.key;
      const name = toKey(c, key);
      defineMember(c, object, name, defined(object.get(name), property.kind, value));
    }
  }
  return object;
}

export function makeEnum(c: Context, node: EnumExpression, outer: Scope): Struct {
  if (outer.get(node.name) !== ABSENT) c.fail("An enum in several parts is not supported.", "Join them.");
  const [object, scope] = [c.struct(), new Scope(c.heap.epoch, outer)];
  scope.declare(node.name, object, true);
  let value: Value = -1;
  for (const member of node.members) {
    value = known(member.value ? evaluate(c, member.value, scope) : arithmetic(c, "+", value, 1));
    scope.declare(member.name, value, true);
    defineMember(c, object, member.name, value);
    // A number leads back to its name, under the text of its double.
    if (varies(value)) c.fail("A member of an enum must be constant.", "Use an object.");
    if (isNumeric(value)) defineMember(c, object, String(doubleOf(value)), member.name);
  }
  return object;
}
