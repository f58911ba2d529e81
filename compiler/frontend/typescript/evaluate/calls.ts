/** Calling functions, which is to inline them. */

import { count, diagnose, errorAt, type Place, placeIn, quote } from "../../diagnostic.js";
import { COSTS, LIMITS } from "../../limits.js";
import { type FunctionSyntax, namesIn, scopeOf, walk } from "../source/syntax.js";
import { type Context, RecursionError } from "./context.js";
import { evaluate } from "./expressions.js";
import { distribute, until, valueFrom } from "./flow.js";
import { bind, hoist } from "./patterns.js";
import { Scope } from "./scope.js";
import { ArgumentList } from "./special.js";
import { RETURN, runAll } from "./statements.js";
import { unknownFrom } from "./unknown.js";
import { ABSENT, Choice, Closure, describe, isObject, Missing, Native, type Struct, type Value } from "./values.js";

export function call(c: Context, callee: Value, args: readonly Value[], self?: Value): Value {
  if (callee instanceof Closure) return inline(c, callee, args, self);
  if (callee instanceof Native && callee.parts.call)
    return (callee.name.startsWith("Math.") && unknownFrom(args)) || callee.parts.call(c, args, self);
  if (callee instanceof Choice) return distribute(c, callee, (each) => call(c, each, args, self));
  if (callee instanceof Missing) throw callee.explain();
  const fix = callee instanceof Native ? "Put `new` before it." : "If it is meant as a product, write `*`.";
  return c.fail(`${quote(c.at)} calls ${describe(callee)}, which is not a function.`, fix);
}

export function construct(c: Context, type: Value, args: readonly Value[], self?: Value): Value {
  if (type instanceof Native && type.parts.construct) return type.parts.construct(c, args, self);
  if (type instanceof Closure && isConstructor(type.syntax)) {
    const instance = c.struct("Object", prototypeOf(c, type));
    return constructed(c, instance, inline(c, type, args, instance));
  }
  return c.fail(
    `\`new\` needs a class, but gets ${describe(type)}.`,
    "Use a class, or a function that returns an object.",
  );
}

/** Arrows and methods are not. */
const isConstructor = ({ type, sourceFile, start }: FunctionSyntax): boolean =>
  type !== "ArrowFunctionExpression" && sourceFile.text.startsWith("function", start);

/** Only code that is not evaluated can add to it, so it holds nothing but what is not known. */
export function prototypeOf(c: Context, closure: Closure): Struct {
  closure.prototype ??= c.struct();
  return closure.prototype;
}

/** A constructor may return another object in place of its instance. */
export const constructed = (c: Context, instance: Value, result: Value): Value =>
  distribute(c, result, (each) => (isObject(each) ? each : instance));

interface Layout {
  readonly parameters: readonly string[];
  readonly usesArguments: boolean;
  /** What it gives if it runs off its end. */
  readonly noResult: Missing;
}

const layouts = new WeakMap<FunctionSyntax, Layout>();

function layoutOf(syntax: FunctionSyntax): Layout {
  const known = layouts.get(syntax);
  if (known) return known;
  let usesArguments = false;
  if (syntax.type !== "ArrowFunctionExpression" && syntax.sourceFile.text.includes("arguments")) {
    walk(syntax, true, (node) => {
      usesArguments ||= node.type === "Identifier" && node.name === "arguments";
      return true;
    });
  }
  const end = placeIn(syntax.sourceFile, syntax.end - 1, syntax.end);
  const fix = "Return a number on every path, or `throw` where the function has no value.";
  const noResult = new Missing(() => errorAt(end, "A path reaches the end of this function with no `return`.", fix));
  const layout = { parameters: syntax.params.flatMap(namesIn), usesArguments, noResult };
  layouts.set(syntax, layout);
  return layout;
}

/** `prepare` runs once the parameters have their values. */
export function inline(
  c: Context,
  closure: Closure,
  args: readonly Value[],
  self: Value,
  prepare?: (scope: Scope) => void,
): Value {
  const { syntax } = closure;
  if (syntax.async || syntax.generator) {
    c.fail(
      "Async functions and generators are not supported.",
      "Use a plain function that returns a number or an array.",
    );
  }
  const { at, driver } = c;
  if (c.calls.push(at) > LIMITS.callDepth) failRecursion(c);
  c.driver ??= at;
  c.spend(COSTS.call);
  const { parameters, usesArguments, noResult } = layoutOf(syntax);
  const scope = new Scope(c.heap.epoch, closure.scope);
  for (const name of parameters) scope.declare(name, ABSENT);
  if (syntax.type !== "ArrowFunctionExpression") scope.declare("this", self);
  if (usesArguments) scope.declare("arguments", new ArgumentList(c.heap.epoch, [...args]));

  const outcome = until(c, RETURN, () => {
    syntax.params.forEach((parameter, i) => {
      const value =
        parameter.type === "RestElement" ? c.list(args.slice(i)) : i < args.length ? args[i] : omitted(at, parameter);
      bind(c, parameter, value, scope, "initialise");
    });
    const { isCaptured } = scope;
    prepare?.(scope);
    const inner = hoist(syntax, isCaptured ? bodyScope(c, syntax, scope) : scope);
    const { body } = syntax;
    const result =
      body.type === "BlockStatement" ? (runAll(c, body.body, inner) ?? noResult) : evaluate(c, body, inner);
    scope.close();
    return result;
  });
  c.calls.pop();
  c.at = at;
  c.driver = driver;
  return valueFrom(outcome);
}

/** A function in a parameter's default must not see the body's names. A `var` starts as the parameter of its name. */
function bodyScope(c: Context, syntax: FunctionSyntax, parameters: Scope): Scope {
  const scope = new Scope(c.heap.epoch, parameters);
  for (const { name } of scopeOf(syntax)) if (parameters.slots.has(name)) scope.declare(name, parameters.get(name));
  return scope;
}

const omitted = (at: Place, parameter: Place): Missing =>
  new Missing(() =>
    errorAt(at, `This call gives no argument for ${quote(parameter)}.`, "Pass one, or give it a default."),
  );

export function failRecursion(c: Context): never {
  const fix = "Calls are inlined when compiling, so constants must end a recursion. Write a long one as a loop.";
  const message = `Recursion has reached the limit on its depth, after ${count(c.calls.length - 1, "call")}.`;
  throw new RecursionError(diagnose(c.calls.at(-1) ?? c.at, message, fix));
}
