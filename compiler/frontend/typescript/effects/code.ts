/** Tracing expressions and assignments. An expression gives the cell of what its value may be. */

import type * as acorn from "acorn";
import { SUPER, SUPER_CALL } from "../evaluate/classes.js";
import { isRelative, type Syntax } from "../source/syntax.js";
import { construct, invoke, invokeMember, isOwnType } from "./calls.js";
import { classSite, functionSite, keyOf, objectSite, traceKey } from "./literals.js";
import { callMethod } from "./methods.js";
import { assignName, readName } from "./names.js";
import { elements, get, iterate, set, store } from "./properties.js";
import { traceStatement } from "./statements.js";
import {
  ANY,
  ANY_METHOD,
  type Arguments,
  type Cell,
  cellOf,
  type Frame,
  type Origin,
  OUTSIDE,
  PROTOTYPE,
  TEXT,
} from "./things.js";
import { Boundless, type Tracer } from "./tracer.js";

export function trace(t: Tracer, frame: Frame, node: Syntax): Cell {
  t.spend(1);
  const at = { frame, node };
  const of = (child: Syntax | null | undefined): Cell => (child ? trace(t, frame, child) : cellOf());
  switch (node.type) {
    case "Identifier":
      return readName(t, frame, node.name, node);
    case "ThisExpression":
      return readName(t, frame, "this", node);
    case "Super":
      return readName(t, frame, SUPER, node);
    case "Literal":
      return node.regex ? cellOf(OUTSIDE) : typeof node.value === "string" ? cellOf(TEXT) : cellOf();
    case "PrivateIdentifier":
      return cellOf();
    case "MetaProperty":
      return cellOf(node.meta.name === "new" ? PROTOTYPE : OUTSIDE);
    case "TemplateLiteral":
      for (const part of node.expressions) t.convert(of(part));
      return cellOf(TEXT);
    case "ArrayExpression":
      return cellOf(store(t, frame.site(node, "Array"), ANY, t.from(argumentsOf(t, frame, node.elements))));
    case "ObjectExpression":
      return cellOf(objectSite(t, frame, node));
    case "EnumExpression":
      for (const { value } of node.members) of(value);
      return cellOf(store(t, frame.site(node, "Object"), ANY, cellOf(TEXT)));
    case "ArrowFunctionExpression":
    case "FunctionExpression": {
      const cell = cellOf(functionSite(t, frame, node));
      t.functions.add(cell);
      return cell;
    }
    case "ClassExpression":
      return cellOf(classSite(t, frame, node));
    case "MemberExpression":
      return member(t, frame, node, (objects, key, self) => get(t, at, objects, key, false, self));
    case "CallExpression":
      return call(t, frame, node, node.callee, argumentsOf(t, frame, node.arguments));
    case "TaggedTemplateExpression": {
      const strings = cellOf(store(t, frame.site(node.quasi, "Array"), ANY, cellOf(TEXT)));
      return call(t, frame, node, node.tag, { list: [strings, ...node.quasi.expressions.map(of)] });
    }
    case "NewExpression":
      return construct(t, at, of(node.callee), argumentsOf(t, frame, node.arguments));
    case "ChainExpression":
      return of(node.expression);
    case "SequenceExpression":
      return t.union(node.expressions.map(of));
    case "ConditionalExpression":
      of(node.test);
      return t.union([of(node.consequent), of(node.alternate)]);
    case "BinaryExpression":
    case "LogicalExpression": {
      // A long sum is as deep as it is long, so it is traced by a loop.
      const chain: (acorn.BinaryExpression | acorn.LogicalExpression)[] = [];
      let first: Syntax = node;
      for (; first.type === "BinaryExpression" || first.type === "LogicalExpression"; first = first.left)
        chain.push(first);
      return chain.reduceRight((left, { operator, right }) => operate(t, at, operator, left, of(right)), of(first));
    }
    case "AssignmentExpression": {
      const [operator, right] = [node.operator.slice(0, -1), of(node.right)];
      const value = operator === "" ? right : operate(t, at, operator, of(node.left), right);
      assign(t, frame, node.left, value);
      return value;
    }
    case "UpdateExpression":
      t.convert(of(node.argument));
      assign(t, frame, node.argument, cellOf());
      return cellOf();
    case "UnaryExpression": {
      const target = node.argument.type === "ChainExpression" ? node.argument.expression : node.argument;
      const value = of(target);
      if (node.operator === "delete" && target.type === "MemberExpression") t.escape(of(target.object));
      else if ("+-~".includes(node.operator)) t.convert(value);
      return node.operator === "typeof" ? cellOf(TEXT) : cellOf();
    }
    case "AwaitExpression":
    case "YieldExpression":
      t.escape(of(node.argument));
      return cellOf(OUTSIDE);
    case "ImportExpression": {
      const { source } = node;
      t.convert(t.union([of(source), of(node.options)]));
      const name = source.type === "Literal" ? String(source.value) : "./";
      if (isRelative(name) && !/\.json$/i.test(name)) t.escape(t.world.exports());
      return cellOf(OUTSIDE);
    }
    default:
      traceStatement(t, frame, node);
      return cellOf();
  }
}

function operate(t: Tracer, at: Origin, operator: string, left: Cell, right: Cell): Cell {
  if (operator === "===" || operator === "!==") return cellOf();
  const operands = t.union([left, right]);
  if (operator === "&&" || operator === "||" || operator === "??") return operands;
  // A class may answer `instanceof` by a method with a computed key.
  if (operator === "instanceof")
    invoke(t, at, t.filter(get(t, at, right, "*instance*"), isOwnType), right, { list: [left] });
  else t.convert(operands);
  const result = cellOf();
  if (operator === "+") t.once(operands, () => t.add(result, TEXT));
  return result;
}

function argumentsOf(t: Tracer, frame: Frame, nodes: readonly (Syntax | null)[]): Arguments {
  const cells = nodes.map((node) => {
    if (node?.type !== "SpreadElement") return node ? trace(t, frame, node) : cellOf();
    return iterate(t, { frame, node }, trace(t, frame, node.argument));
  });
  const spread = nodes.findIndex((node) => node?.type === "SpreadElement");
  return spread < 0 ? { list: cells } : { list: cells.slice(0, spread), rest: t.union(cells.slice(spread)) };
}

type Access = (objects: Cell, key: string, self?: Cell) => Cell;

/** `self` is given to `access` only for `super`, where `this` is another object than the one that is read. */
function member(t: Tracer, frame: Frame, node: acorn.MemberExpression, access: Access): Cell {
  const objects = trace(t, frame, node.object);
  const self = node.object.type === "Super" ? readName(t, frame, "this", node) : undefined;
  return underKey(t, frame, node.property, node.computed, (key) => access(objects, key, self));
}

function underKey(t: Tracer, frame: Frame, property: Syntax, isComputed: boolean, access: (key: string) => Cell): Cell {
  const key = keyOf(property, isComputed);
  if (key !== ANY) return access(key);
  const [keys, result] = [trace(t, frame, property), t.flow(access(ANY), cellOf())];
  t.convert(keys);
  t.once(
    t.filter(keys, (each) => each === TEXT || each === OUTSIDE),
    () => t.flow(access(ANY_METHOD), result),
  );
  return result;
}

function call(t: Tracer, frame: Frame, node: Syntax, callee: Syntax, args: Arguments): Cell {
  const at = { frame, node };
  if (callee.type === "ChainExpression") return call(t, frame, node, callee.expression, args);
  if (callee.type === "Super") {
    const self = readName(t, frame, "this", node);
    return t.flow(construct(t, at, readName(t, frame, SUPER_CALL, node), args, self), self);
  }
  if (callee.type !== "MemberExpression") return invoke(t, at, trace(t, frame, callee), cellOf(), args);
  const result = member(t, frame, callee, (objects, key, self) =>
    self ? invoke(t, at, get(t, at, objects, key, false, self), self, args) : invokeMember(t, at, objects, key, args),
  );
  // Not every string is traced, so a method that calls back or gives an array is taken to be called on one.
  const name = keyOf(callee.property, callee.computed);
  if (/^(split|match|replace)(All)?$/.test(name)) return t.flow(result, callMethod(t, at, "string", cellOf(), args));
  return /^to(Fixed|Precision|Exponential|(Locale)?String)$/.test(name) ? t.flow(result, cellOf(TEXT)) : result;
}

export function assign(t: Tracer, frame: Frame, target: Syntax, values: Cell): void {
  const at = { frame, node: target };
  switch (target.type) {
    case "Identifier":
      assignName(t, frame, target.name, values);
      return;
    case "MemberExpression": {
      const objects = trace(t, frame, target.object);
      const key = traceKey(t, frame, target.property, target.computed);
      if (target.object.type !== "Super") set(t, at, objects, key, values);
      else t.escape(t.union([values, readName(t, frame, "this", target)]));
      return;
    }
    case "AssignmentPattern":
      assign(t, frame, target.left, t.union([values, trace(t, frame, target.right)]));
      return;
    case "RestElement":
      assign(t, frame, target.argument, values);
      return;
    case "ArrayPattern": {
      const items = iterate(t, at, values);
      for (const element of target.elements) {
        const isRest = element?.type === "RestElement";
        if (element)
          assign(t, frame, element, isRest ? cellOf(store(t, frame.site(element, "Array"), ANY, items)) : items);
      }
      return;
    }
    case "ObjectPattern":
      for (const each of target.properties) {
        if (each.type === "RestElement")
          assign(t, frame, each, cellOf(store(t, frame.site(each, "Object"), ANY, elements(t, at, values))));
        else
          assign(
            t,
            frame,
            each.value,
            underKey(t, frame, each.key, each.computed, (key) => get(t, at, values, key)),
          );
      }
      return;
    default:
      throw new Boundless(target, "is not traced");
  }
}
