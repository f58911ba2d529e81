import type * as acorn from "acorn";
import { quote } from "../../diagnostic.js";
import { COSTS } from "../../limits.js";
import { isMainFlag, type Syntax } from "../source/syntax.js";
import { call, construct } from "./calls.js";
import { getPrivate, makeClass, privateName, SUPER, SUPER_CALL } from "./classes.js";
import { conditional, isNullishWhen } from "./conditions.js";
import type { Context } from "./context.js";
import { branch, distribute, valueFrom, withoutEffect } from "./flow.js";
import { elementsOf, getMember } from "./members.js";
import { arithmetic, fromLiteral } from "./numbers.js";
import { makeEnum, makeObject } from "./objects.js";
import { binary, CARET, unary } from "./operators.js";
import { checkUnchained, conjunction, passedOn, stated } from "./origins.js";
import { referenceTo } from "./patterns.js";
import { Scope } from "./scope.js";
import { concatenate, toNumber } from "./text.js";
import { asTest, mayBeObject, Unknown, unknownFrom } from "./unknown.js";
import { ABSENT, Choice, Closure, isBoolean, isNullish, isNumeric, Native, type Slot, type Value } from "./values.js";

export function evaluate(c: Context, node: Syntax, scope: Scope): Value {
  c.spend(1);
  switch (node.type) {
    case "Identifier":
      return readAt(scope.read(node.name, node), node);
    case "Literal":
      return literal(c, node);
    case "BinaryExpression":
    case "LogicalExpression":
      return operatorChain(c, node, scope);
    case "MemberExpression":
    case "CallExpression":
      return access(c, node, scope, (value) => value);
    case "ChainExpression":
      return evaluate(c, node.expression, scope);
    case "AssignmentExpression":
      return assignment(c, node, scope);
    case "UpdateExpression": {
      const reference = referenceTo(c, node.argument, scope);
      const before = reference.get();
      c.at = node;
      const after = unknownFrom([before]) ?? arithmetic(c, node.operator === "++" ? "+" : "-", before, 1);
      reference.set(after);
      return node.prefix ? after : isNumeric(before) || before instanceof Unknown ? before : toNumber(c, before);
    }
    case "UnaryExpression": {
      const { operator, argument } = node;
      if (
        operator === "typeof" &&
        argument.type === "Identifier" &&
        !scope.find(argument.name) &&
        !(argument.name in globalThis)
      )
        return "undefined";
      const value = evaluate(c, argument, scope);
      c.at = node;
      if (value instanceof Unknown && operator !== "delete" && (operator === "!" || !mayBeObject(value)))
        return value.derived();
      return stated(c, unary(c, operator, value), node);
    }
    case "ConditionalExpression": {
      const test = evaluate(c, node.test, scope);
      c.at = node.test;
      const value = conditional(
        c,
        asTest(c, test),
        () => evaluate(c, node.consequent, scope),
        () => evaluate(c, node.alternate, scope),
      );
      return passedOn(c, value, node);
    }
    default:
      return compound(c, node, scope);
  }
}

export const readAt = (value: Value, place: Syntax): Value => (value instanceof Unknown ? value.readAt(place) : value);

/** A binary operator, which passes on an operand that is not known. */
function operate(c: Context, operator: acorn.BinaryOperator, a: Value, b: Value): Value {
  const unknown = a instanceof Unknown ? a : b;
  if (!(unknown instanceof Unknown) || operator === "in" || operator === "instanceof") return binary(c, operator, a, b);
  const convertsNothing =
    operator === "===" || operator === "!==" || (/^[=!]=$/.test(operator) && [a, b].some(isNullish));
  if (convertsNothing || ![a, b].some(mayBeObject)) return unknown.derived();
  throw unknown.reason();
}

/** The rarer expressions, kept apart so that `evaluate` has a small stack frame. */
function compound(c: Context, node: Syntax, scope: Scope): Value {
  c.at = node;
  switch (node.type) {
    case "ArrayExpression":
      return c.list(spread(c, node.elements, scope));
    case "ObjectExpression":
      return makeObject(c, node, scope);
    case "ArrowFunctionExpression":
    case "FunctionExpression": {
      c.spend(COSTS.closure);
      const own = node.id ? new Scope(c.heap.epoch, scope) : scope;
      const closure = new Closure(node, own.capture());
      if (node.id) own.declare(node.id.name, closure, true);
      return closure;
    }
    case "ClassExpression":
    case "ClassDeclaration":
      return makeClass(c, node, scope);
    case "EnumExpression":
      return makeEnum(c, node, scope);
    case "NewExpression": {
      const [type, args] = [evaluate(c, node.callee, scope), spread(c, node.arguments, scope) as Value[]];
      c.at = node;
      return construct(c, type, args);
    }
    case "SequenceExpression":
      return node.expressions.map((each) => evaluate(c, each, scope)).at(-1);
    case "TemplateLiteral": {
      const parts = node.quasis.flatMap(({ value, tail }, i) => [
        value.cooked,
        tail ? "" : evaluate(c, node.expressions[i], scope),
      ]);
      c.at = node;
      return concatenate(c, parts);
    }
    case "ThisExpression":
      return scope.find("this") && scope.read("this", node);
    case "PrivateIdentifier":
      return privateName(node, scope);
    case "Super":
      return scope.read(SUPER, node);
    default:
      return c.fail(
        `${quote(node)} is not supported.`,
        "An objective computes with numbers, arrays, objects and functions.",
      );
  }
}

function literal(c: Context, node: acorn.Literal): Value {
  const { value, raw = "" } = node;
  if (typeof value === "number" && raw === String(value | 0)) return value;
  c.at = node;
  if (typeof value === "number") return fromLiteral(c, raw);
  if (node.regex) return new Native("RegExp", { pattern: node.regex });
  if (node.bigint !== undefined) c.fail("BigInt is not supported.", "Leave off the `n`: constants are exact already.");
  return value as string | boolean | null;
}

export function keyOf(
  c: Context,
  key: acorn.Expression | acorn.PrivateIdentifier,
  isComputed: boolean,
  scope: Scope,
): Value {
  return key.type === "Identifier" && !isComputed ? key.name : evaluate(c, key, scope);
}

/** The elements of an array literal, or the arguments of a call. */
function spread(c: Context, nodes: readonly (acorn.Expression | acorn.SpreadElement | null)[], scope: Scope): Slot[] {
  const slots: Slot[] = [];
  for (const node of nodes) {
    if (node?.type !== "SpreadElement") slots.push(node ? evaluate(c, node, scope) : ABSENT);
    else {
      const sequence = evaluate(c, node.argument, scope);
      c.at = node;
      for (const value of elementsOf(c, sequence)) slots.push(value);
    }
  }
  return slots;
}

type Operation = acorn.BinaryExpression | acorn.LogicalExpression;

/** `a + b + c + …` leans to the left and is as deep as it is long, so it is evaluated by a loop. */
function operatorChain(c: Context, last: Operation, scope: Scope): Value {
  const chain: Operation[] = [];
  let first: Syntax = last;
  for (; first.type === "BinaryExpression" || first.type === "LogicalExpression"; first = first.left) chain.push(first);
  let value = evaluate(c, first, scope);
  for (let node = chain.pop(); node !== undefined; node = chain.pop()) {
    const { right } = node;
    if (node.type === "LogicalExpression") {
      c.at = node.left;
      const operands = [value];
      value = logical(c, node.operator, value, () => operands[operands.push(evaluate(c, right, scope)) - 1]);
      value = (node.operator === "&&" ? conjunction : stated)(c, value, node, operands);
      continue;
    }
    const operand = evaluate(c, right, scope);
    c.at = node;
    if (c.origins) checkUnchained(node, value, operand);
    const isInfinity =
      c.isMinified &&
      node.operator === "/" &&
      (value === 1 || value === -1) &&
      operand === 0 &&
      right.type === "Literal";
    value = isInfinity ? (value as number) * Infinity : operate(c, node.operator, value, operand);
    if (c.origins) value = stated(c, value, node);
    if (node.operator === "^" && right.type === "Literal" && operand !== 1 && right.end - right.start < 3)
      c.warn(...CARET);
  }
  return value;
}

export function logical(c: Context, operator: acorn.LogicalOperator, left: Value, right: () => Value): Value {
  if (left instanceof Choice) return distribute(c, left, (each) => logical(c, operator, each, right));
  if (left instanceof Unknown && c.isLoading && !left.traits.things && !mayBeObject(left)) {
    // As in `verbose && console.log(…)`
    const other = withoutEffect(c, right);
    if (other === ABSENT || other instanceof Unknown || mayBeObject(other)) throw left.reason();
    return left.derived();
  }
  if (left instanceof Unknown) return conditional(c, asTest(c, left), right, () => left);
  if (operator === "??") return valueFrom(branch(c, isNullishWhen(c, left), right, () => left));
  // On the side that keeps a boolean, its value is known.
  const kept = (): Value => (isBoolean(left) ? operator === "||" : left);
  return operator === "&&" ? conditional(c, left, right, kept) : conditional(c, left, kept, right);
}

function assignment(c: Context, node: acorn.AssignmentExpression, scope: Scope): Value {
  const reference = referenceTo(c, node.left, scope);
  const operator = node.operator.slice(0, -1);
  const before = operator === "" ? undefined : reference.get();
  const isLogical = operator === "&&" || operator === "||" || operator === "??";
  const assign = (): Value => {
    const right = evaluate(c, node.right, scope);
    c.at = node;
    const value = operator === "" || isLogical ? right : operate(c, operator as acorn.BinaryOperator, before, right);
    reference.set(value);
    return value;
  };
  c.at = node;
  return isLogical ? logical(c, operator, before, assign) : assign();
}

/**
 * Evaluates a chain of member accesses and calls, and hands `then` its value and the object that it came from.
 * `?.` skips the rest of the chain by not calling `then`.
 */
function access(c: Context, node: Syntax, scope: Scope, then: (value: Value, self?: Value) => Value): Value {
  if (node.type !== "MemberExpression" && node.type !== "CallExpression") return then(evaluate(c, node, scope));
  const isMember = node.type === "MemberExpression";
  if (isMember && isMainFlag(node)) return then(false);
  const inner = isMember ? node.object : node.callee;
  if (!isMember && inner.type === "ChainExpression" && inner.expression.type === "MemberExpression") {
    c.at = node;
    c.fail("Brackets around `?.` are not supported before a call.", "Leave them out.");
  }
  const step = (value: Value, self?: Value): Value => {
    if (node.optional && value instanceof Choice) return distribute(c, value, (each) => step(each, self));
    if (node.optional && value instanceof Unknown) throw value.reason();
    if (node.optional && isNullish(value)) return value ?? undefined;
    if (!isMember) {
      const args = spread(c, node.arguments, scope) as Value[];
      c.at = node;
      return then(passedOn(c, call(c, value, args, self), node));
    }
    const key = keyOf(c, node.property, node.computed, scope);
    const receiver = inner.type === "Super" ? scope.read("this", inner) : value;
    c.at = node;
    const isPrivate = node.property.type === "PrivateIdentifier";
    const member = isPrivate ? getPrivate(c, value, key as Native) : getMember(c, value, key, receiver);
    return then(readAt(member, node), receiver);
  };
  return inner.type === "Super" && !isMember ? step(scope.read(SUPER_CALL, inner)) : access(c, inner, scope, step);
}
