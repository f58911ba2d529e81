/** Loops are unrolled. Constants must end them, though a branch on a variable may leave one early. */
import type * as acorn from "acorn";
import { count, fail } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import type { Syntax } from "../source/syntax.js";
import { truthOf } from "./conditions.js";
import type { Context } from "./context.js";
import { evaluate } from "./expressions.js";
import { branch, Jump, type Outcome, until } from "./flow.js";
import { elementAt, keysOf, sequenceOf } from "./members.js";
import { bind, enter } from "./patterns.js";
import type { Scope } from "./scope.js";
import { BREAK, jumpOf, run } from "./statements.js";

type Counted = acorn.ForStatement | acorn.WhileStatement | acorn.DoWhileStatement;
type Each = acorn.ForOfStatement | acorn.ForInStatement;
type Round = (scope: Scope) => Jump | undefined;

export function runLoop(c: Context, node: Counted | Each, scope: Scope, labels: readonly string[]): Jump | undefined {
  const targets = ["continue", ...labels.map((label) => `continue ${label}`)];
  const round = (inner: Scope, depth = 0): Jump | undefined => {
    c.spend(2);
    const body = (): Outcome => (depth + 1 < targets.length ? round(inner, depth + 1) : run(c, node.body, inner));
    return jumpOf(until(c, targets[depth], body));
  };
  const { driver } = c;
  c.driver = node;
  const outcome = until(c, BREAK, () =>
    "right" in node ? runEach(c, node, scope, round) : runCounted(c, node, scope, round),
  );
  c.driver = driver;
  return jumpOf(outcome);
}

function runEach(c: Context, node: Each, outer: Scope, round: Round): Jump | undefined {
  const subject = evaluate(c, node.right, outer);
  c.at = node.right;
  const list = node.type === "ForOfStatement" ? sequenceOf(c, subject) : c.list(keysOf(c, subject));
  const { left } = node;
  const pattern = left.type === "VariableDeclaration" ? left.declarations[0].id : left;
  for (let i = 0; i < list.length; i++) {
    const scope = enter(c, node, outer);
    c.at = node.right;
    bind(c, pattern, elementAt(c, list, i), scope, scope === outer ? "assign" : "initialise");
    const jump = round(scope);
    if (scope !== outer) scope.close();
    if (jump) return jump;
  }
  return undefined;
}

const conjunctsOf = (test: Syntax): Syntax[] =>
  test.type === "LogicalExpression" && test.operator === "&&" ? [...conjunctsOf(test.left), test.right] : [test];

const BOUND_IT = "Loops are unrolled when compiling. Count to a constant, and leave early with `if (…) break`.";

function runCounted(c: Context, node: Counted, outer: Scope, round: Round): Jump | undefined {
  const [init, update] = node.type === "ForStatement" ? [node.init, node.update] : [];
  const tests = node.test ? conjunctsOf(node.test).filter((test) => !(test.type === "Literal" && test.value)) : [];
  const base = c.exits.length;
  let scope = enter(c, node, outer);
  if (init?.type === "VariableDeclaration") run(c, init, scope);
  else if (init) evaluate(c, init, scope);

  let jump: Jump | undefined;
  for (let rounds = 0; jump === undefined; rounds++) {
    if (rounds > 0 || node.type !== "DoWhileStatement") jump = runTests(c, node, tests, scope);
    if (tests.length === 0 && c.exits.length - base > LIMITS.openRounds) {
      const message = `Only a variable can end this loop, and it may go on past the limit of ${count(LIMITS.openRounds, "round")}.`;
      c.failLimit(message, BOUND_IT, node);
    }
    jump ??= round(scope);
    if (jump) break;
    if (scope !== outer && scope.isCaptured) scope = scope.renew(c.heap.epoch);
    if (update) evaluate(c, update, scope);
  }
  if (scope !== outer) scope.close();
  return jump;
}

/** In `i < 20 && error > 1e-9`, the part that depends on a variable is a `break` under a branch. */
function runTests(c: Context, node: Counted, tests: readonly Syntax[], scope: Scope): Jump | undefined {
  const leave = (): Jump => new Jump(BREAK, undefined, node);
  let varying = 0;
  for (const test of tests) {
    const value = evaluate(c, test, scope);
    c.at = test;
    const condition = truthOf(c, value);
    if (condition === true) continue;
    if (condition !== false && ++varying === tests.length) {
      const cause = condition.isConstant ? "is undefined in real arithmetic" : "depends on a variable";
      fail(
        node.test ?? node,
        `The condition of this loop ${cause}, so the number of its rounds is not known.`,
        BOUND_IT,
      );
    }
    const jump = jumpOf(branch(c, condition, () => undefined, leave));
    if (jump) return jump;
  }
  return undefined;
}
