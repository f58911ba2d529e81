/** Statements. Each returns the `Jump` by which every path left it, or undefined if one gets to its end. */

import type * as acorn from "acorn";
import { CompileError, errorAt, quote } from "../../diagnostic.js";
import { DEFAULT, type Syntax } from "../source/syntax.js";
import { isEqual, truthOf } from "./conditions.js";
import { type Context, LimitError } from "./context.js";
import { evaluate } from "./expressions.js";
import { branch, Jump, type Outcome, THROW, until, withoutEffect } from "./flow.js";
import { runLoop } from "./loops.js";
import { bind, enter, setName } from "./patterns.js";
import { Scope } from "./scope.js";
import { asTest, Unknown } from "./unknown.js";
import { ABSENT, Missing } from "./values.js";

export const RETURN = "return";
export const BREAK = "break";

export const jumpOf = (outcome: Outcome): Jump | undefined => (outcome instanceof Jump ? outcome : undefined);

export function runAll(c: Context, statements: readonly Syntax[], scope: Scope): Jump | undefined {
  for (const statement of statements) {
    const jump = run(c, statement, scope);
    if (jump) return jump;
  }
  return undefined;
}

/** `labels` are those that stand directly before the statement. */
export function run(c: Context, node: Syntax, scope: Scope, labels?: readonly string[]): Jump | undefined {
  c.at = node;
  switch (node.type) {
    case "ExpressionStatement":
      evaluate(c, node.expression, scope);
      return undefined;
    case "VariableDeclaration":
      declare(c, node, scope);
      return undefined;
    case "BlockStatement": {
      const inner = enter(c, node, scope);
      const jump = runAll(c, node.body, inner);
      if (inner !== scope) inner.close();
      return jump;
    }
    case "IfStatement":
      return runIf(c, node, scope);
    case "ReturnStatement":
      return new Jump(RETURN, node.argument ? evaluate(c, node.argument, scope) : emptyReturn(node), node);
    case "ForStatement":
    case "ForOfStatement":
    case "ForInStatement":
    case "WhileStatement":
    case "DoWhileStatement":
      return runLoop(c, node, scope, labels ?? []);
    default:
      return runRare(c, node, scope, labels ?? []);
  }
}

function runRare(c: Context, node: Syntax, scope: Scope, labels: readonly string[]): Jump | undefined {
  switch (node.type) {
    case "BreakStatement":
    case "ContinueStatement": {
      const verb = node.type === "BreakStatement" ? BREAK : "continue";
      return new Jump(node.label ? `${verb} ${node.label.name}` : verb, undefined, node);
    }
    case "ThrowStatement":
      return new Jump(THROW, (c.catching > 0 ? evaluate : evaluateUncaught)(c, node.argument, scope), node);
    case "LabeledStatement":
      return jumpOf(
        until(c, `${BREAK} ${node.label.name}`, () => run(c, node.body, scope, [...labels, node.label.name])),
      );
    case "SwitchStatement":
      return runSwitch(c, node, scope);
    case "TryStatement":
      return node.finalizer ? runFinally(c, node, node.finalizer, scope) : runTry(c, node, scope);
    case "ClassDeclaration":
      setName(c, scope, node.id?.name ?? DEFAULT, evaluate(c, node, scope));
      return undefined;
    case "ExportNamedDeclaration":
      return node.declaration ? run(c, node.declaration, scope) : undefined;
    case "ExportDefaultDeclaration":
      if (node.declaration.type.endsWith("Declaration")) return run(c, node.declaration, scope);
      setName(c, scope, DEFAULT, evaluate(c, node.declaration, scope));
      return undefined;
    case "FunctionDeclaration":
    case "EmptyStatement":
    case "DebuggerStatement":
      return undefined;
    default:
      return c.fail(`${quote(node)} is not supported.`, "Use declarations, assignments, branches and loops.");
  }
}

/** What is thrown and never caught counts only for its effects, so a message may be built in any way at all. */
function evaluateUncaught(c: Context, node: Syntax, scope: Scope): undefined {
  const [state, warnings, { driver }] = [c.heap.snapshot(), c.warnings.size, c];
  const stacks = [c.calls, c.exits, c.assumed].map((stack) => [stack, stack.length] as const);
  try {
    evaluate(c, node, scope);
  } catch (error) {
    if (!(error instanceof CompileError) || error instanceof LimitError) throw error;
    for (const [stack, length] of stacks) stack.length = length;
    [c.driver, c.catching] = [driver, 0];
    c.heap.restore(state);
  }
  c.keepWarnings(warnings);
}

const emptyReturn = (node: Syntax): Missing =>
  new Missing(() => errorAt(node, "This `return` gives no value.", "Return a number, on the same line as `return`."));

function declare(c: Context, { kind, declarations }: acorn.VariableDeclaration, scope: Scope): void {
  if (kind.endsWith("using")) c.fail("`using` is not supported.", "Use `const`.");
  for (const { id, init } of declarations) {
    if (!init && kind === "var") continue;
    const value = init
      ? evaluate(c, init, scope)
      : c.missing(() => [`${quote(id)} may be used before it has a value.`, "Give it one here, or on every path."], id);
    bind(c, id, value, scope, kind === "var" ? "assign" : "initialise");
  }
}

function runIf(c: Context, { test, consequent, alternate }: acorn.IfStatement, scope: Scope): Jump | undefined {
  const value = evaluate(c, test, scope);
  c.at = test;
  const otherwise = (): Jump | undefined => (alternate ? run(c, alternate, scope) : undefined);
  const then = (): Jump | undefined => run(c, consequent, scope);
  if (!(value instanceof Unknown && c.isLoading))
    return jumpOf(branch(c, truthOf(c, asTest(c, value)), then, otherwise));
  // Set-up code may test what is not known, as in `if (verbose) console.log(…)`, if neither side has an effect.
  for (const side of [then, otherwise]) if (withoutEffect(c, side) === ABSENT) throw value.reason();
  return undefined;
}

function runSwitch(c: Context, node: acorn.SwitchStatement, outer: Scope): Jump | undefined {
  const { cases } = node;
  const subject = evaluate(c, node.discriminant, outer);
  const scope = enter(c, node, outer);
  const runFrom = (index: number): Jump | undefined =>
    index < 0
      ? undefined
      : runAll(
          c,
          cases.slice(index).flatMap(({ consequent }) => consequent),
          scope,
        );
  const tryFrom = (first: number): Outcome => {
    for (let index = first; index < cases.length; index++) {
      const { test } = cases[index];
      if (!test) continue;
      const value = evaluate(c, test, scope);
      c.at = test;
      const matches = truthOf(c, isEqual(c, subject, value));
      if (matches !== false)
        return branch(
          c,
          matches,
          () => runFrom(index),
          () => tryFrom(index + 1),
        );
    }
    return runFrom(cases.findIndex(({ test }) => !test));
  };
  return jumpOf(until(c, BREAK, () => tryFrom(0)));
}

function runFinally(c: Context, node: acorn.TryStatement, finalizer: Syntax, scope: Scope): Jump | undefined {
  const { length } = c.exits;
  // The finalizer sees the effects of what is thrown, and may go on in its place.
  c.catching++;
  const jump = jumpOf(until(c, "end", () => runTry(c, node, scope)));
  c.catching--;
  c.at = finalizer;
  if (c.exits.length > length) {
    c.fail("A variable decides how this `finally` is reached.", "Put its statements after the `try`.");
  }
  return run(c, finalizer, scope) ?? jump;
}

/** The handler runs on the paths that throw. The others skip it, by a jump of their own. */
function runTry(c: Context, node: acorn.TryStatement, outer: Scope): Jump | undefined {
  const { block, handler } = node;
  if (!handler) return run(c, block, outer);
  const target = `try ${node.start}`;
  const outcome = until(c, target, () => {
    c.catching++;
    const caught = until(c, THROW, () => run(c, block, outer) ?? new Jump(target, undefined, node));
    c.catching--;
    if (caught instanceof Jump) return caught;
    const scope = new Scope(c.heap.epoch, outer);
    c.at = handler.param ?? handler;
    if (handler.param) bind(c, handler.param, caught, scope, "initialise");
    return run(c, handler.body, scope);
  });
  return jumpOf(outcome);
}
