/** Tracing the expressions that make objects, functions and classes. */
import type * as acorn from "acorn";
import { SUPER, SUPER_CALL } from "../evaluate/classes.js";
import { type FunctionSyntax, type Syntax, scopeOf } from "../source/syntax.js";
import { isOwnType } from "./calls.js";
import { trace } from "./code.js";
import { elements, get, prototypeSite, store } from "./properties.js";
import { ANY, type Cell, cellOf, type Frame, OUTSIDE, type Site } from "./things.js";
import type { Tracer } from "./tracer.js";

/** A key as far as its text tells it. */
export function keyOf(key: Syntax, isComputed: boolean): string {
  if (key.type === "PrivateIdentifier") return `#${key.name}`;
  if (key.type === "Literal") return String(key.value);
  if (key.type === "TemplateLiteral" && key.expressions.length === 0) return key.quasis[0].value.cooked ?? ANY;
  return key.type === "Identifier" && !isComputed ? key.name : ANY;
}

/** The same, once the code that computes it has been traced. */
export function traceKey(t: Tracer, frame: Frame, key: Syntax, isComputed: boolean): string {
  if (isComputed) t.convert(trace(t, frame, key));
  return keyOf(key, isComputed);
}

export function functionSite(t: Tracer, frame: Frame, syntax: FunctionSyntax, kind?: string): Site {
  const [site, named] = [frame.site(syntax, "Object"), frame.block(syntax)];
  if (syntax.type === "FunctionExpression" && syntax.id) t.add(named.declare(syntax.id.name), site);
  site.code ??= { syntax, frame: named };
  if (kind === "get" || kind === "set") site.role = kind;
  return site;
}

export function objectSite(t: Tracer, frame: Frame, node: acorn.ObjectExpression): Site {
  const [site, methods] = [frame.site(node, "Object"), frame.block(node)];
  methods.names.set(SUPER, site.parents);
  for (const property of node.properties) {
    if (property.type === "SpreadElement") {
      store(t, site, ANY, elements(t, { frame, node }, trace(t, frame, property.argument)));
      continue;
    }
    const key = traceKey(t, frame, property.key, property.computed);
    const value =
      property.method || property.kind !== "init"
        ? cellOf(functionSite(t, methods, property.value as FunctionSyntax, property.kind))
        : trace(t, frame, property.value);
    store(t, site, key, value);
    if (key === "__proto__") t.flow(value, site.parents);
  }
  return site;
}

export function classSite(t: Tracer, outer: Frame, node: Extract<Syntax, acorn.Class>): Site {
  const [type, frame] = [outer.site(node, "Object"), outer.block(node)];
  const [statics, prototype] = [frame.block(node.body), prototypeSite(type)];
  type.code ??= { syntax: node, frame };
  if (node.id) t.add(frame.declare(node.id.name), type);
  const parents: Cell = node.superClass ? trace(t, frame, node.superClass) : cellOf();
  t.flow(parents, frame.declare(SUPER_CALL));
  t.flow(parents, type.parents);
  t.flow(get(t, { frame, node }, t.filter(parents, isOwnType), "prototype"), prototype.parents);
  t.each(parents, (parent) => isOwnType(parent) || t.add(prototype.parents, OUTSIDE));
  frame.names.set(SUPER, prototype.parents);
  statics.names.set(SUPER, type.parents).set("this", cellOf(type));
  for (const element of node.body.body) {
    if (element.type === "StaticBlock") {
      const block = statics.block(element);
      for (const { name } of scopeOf(element)) block.declare(name);
      for (const statement of element.body) trace(t, block, statement);
      continue;
    }
    const key = traceKey(t, frame, element.key, element.computed);
    if (element.type === "PropertyDefinition") {
      if (element.static && element.value) store(t, type, key, trace(t, statics, element.value));
    } else if (element.kind !== "constructor") {
      const method = functionSite(t, element.static ? statics : frame, element.value, element.kind);
      store(t, element.static ? type : prototype, key, cellOf(method));
    }
  }
  return type;
}
