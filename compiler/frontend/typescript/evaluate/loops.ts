/** Loops are unrolled. Constants must end them, though a branch on a variable may leave one early, as in a search. */

import type * as acorn from "acorn";
import type { Node } from "../../../graph/node.js";
import { equal, less, select, within } from "../../../graph/ops/logic.js";
import { isLiteral } from "../../../graph/properties.js";
import { branchOf, isChosen } from "../../../graph/tables/chosen.js";
import { count, fail } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import { type Syntax, walk } from "../source/syntax.js";
import { truthOf } from "./conditions.js";
import type { Context } from "./context.js";
import { evaluate } from "./expressions.js";
import { branch, Jump, type Outcome, until } from "./flow.js";
import { elementAt, keysOf, sequenceOf } from "./members.js";
import { sourceOf } from "./numbers.js";
import { ROUNDING_DECIDES } from "./partings.js";
import { bind, enter } from "./patterns.js";
import { isReachable } from "./reach.js";
import type { Scope } from "./scope.js";
import { BREAK, jumpOf, run } from "./statements.js";
import { Real, type Value, varies } from "./values.js";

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

const COUNT_IT = "Allow a margin, or count in whole numbers and divide afterwards: `const t = i / 10`.";
const BOUND_IT = "Loops are unrolled when compiling. Count to a constant, and leave early with `if (…) break`.";

/** Rounds of a loop that the variables end, if each only compares the same numbers with other constants. */
const LONGEST_SCAN = 20_000;

/** A scan that has found no way out for this long may be past its table's end, where a guard lets no point get. */
const IDLE_ROUNDS = 64;

/** Tells a scan of a table from an iteration that goes on until it converges. */
class Scan {
  /** What the first round's conditions compare with constants. */
  private readonly sought = new Set<Node>();
  private previous: Node | undefined;
  private repeats = 0;
  private firstRound: number | undefined;

  /** Takes each condition that may end the loop, and says whether it is that of a scan. */
  accepts(condition: Node, round: number): boolean {
    this.repeats = condition === this.previous ? this.repeats + 1 : 0;
    this.previous = condition;
    const parts = new Set([condition]);
    for (const { op, args, exact } of parts) {
      const varying = args.filter((arg) => !arg.isConstant);
      if (op === select) for (const arg of args) parts.add(arg);
      else if (op === within) parts.add(args[0]);
      else if ((op === less || op === equal) && varying.length === 1) {
        this.firstRound ??= round;
        if (round === this.firstRound) this.sought.add(varying[0]);
        else if (!this.sought.has(varying[0])) return false;
      } else if (!exact) return false;
    }
    return !condition.isConstant && this.repeats < IDLE_ROUNDS && round < LONGEST_SCAN;
  }
}

const names = new WeakMap<Syntax, readonly string[]>();

function namesRead(test: Syntax): readonly string[] {
  const found = names.get(test) ?? [];
  if (names.has(test)) return found;
  walk(test, true, (node) => {
    if (node.type === "Identifier") (found as string[]).push(node.name);
    return true;
  });
  names.set(test, found);
  return found;
}

/** A name whose value earlier branches have chosen among whole numbers. */
type Counter = readonly [owner: Scope, name: string, branch: readonly Node[]];

/** The names that leave the tests open, if each test has such a name, as in `while (hi - lo > 1)`. */
function chosenCounters(c: Context, tests: readonly Syntax[], scope: Scope): Counter[] {
  const counters: Counter[] = [];
  for (const test of tests) {
    const before = counters.length;
    for (const name of namesRead(test)) {
      const owner = scope.find(name);
      const value = owner?.get(name);
      if (!(owner && value instanceof Real && varies(value))) continue;
      if (value.node.exact || !isChosen(c.g, value.node)) return [];
      counters.push([owner, name, branchOf(c.g, value.node) as readonly Node[]]);
    }
    if (counters.length === before) return [];
  }
  return counters;
}

/** Goes on apart on each side of the branch that chose a counter. So a binary search takes one path per entry. */
function fork(c: Context, counters: readonly Counter[], goOn: () => Jump): Jump {
  const [[, , [condition]]] = counters;
  const side = (k: number) => (): Jump => {
    for (const [owner, name, args] of counters) {
      const value: Value =
        Number.isSafeInteger(args[k].range.lo) && args[k].exact ? args[k].range.lo : new Real(args[k], undefined);
      if (args[0] === condition) c.heap.write(owner, name, value);
    }
    return goOn();
  };
  // A condition that always holds is only there for its domain, and its other side is never taken.
  const otherwise = condition.range.lo === 1 ? () => new Jump(BREAK, undefined, c.at) : side(2);
  return branch(c, condition, side(1), otherwise) as Jump;
}

function runCounted(c: Context, node: Counted, outer: Scope, round: Round): Jump | undefined {
  const [init, update] = node.type === "ForStatement" ? [node.init, node.update] : [];
  const tests = node.test ? conjunctsOf(node.test).filter((test) => !(test.type === "Literal" && test.value)) : [];
  const first = enter(c, node, outer);
  if (init?.type === "VariableDeclaration") run(c, init, first);
  else if (init) evaluate(c, init, first);

  const goOn = (start: Scope, done: number): Jump => {
    const [base, scan] = [c.exits.length, new Scan()];
    let [scope, exits, idle] = [start, base, 0];
    for (let rounds = done; ; rounds++) {
      if (rounds > 0 || node.type !== "DoWhileStatement") {
        // Only a branch on a variable, which begins an epoch, can have chosen anything.
        const counters = c.heap.epoch > 0 ? chosenCounters(c, tests, scope) : [];
        if (counters.length > 0) return fork(c, counters, () => goOn(scope, rounds));
        const jump = runTests(c, node, tests, scope, (condition) => scan.accepts(condition, rounds));
        if (jump) return jump;
      }
      const isLong = tests.length === 0 && c.exits.length > exits && c.exits.length - base > LIMITS.openRounds;
      if (isLong && !scan.accepts(c.exits[c.exits.length - 1].when, rounds)) {
        const message = `Only a variable can end this loop, and it may go on past the limit of ${count(LIMITS.openRounds, "round")}.`;
        c.failLimit(message, BOUND_IT, node);
      }
      [exits, idle] = [c.exits.length, c.exits.length === exits ? idle + 1 : 0];
      if (idle === IDLE_ROUNDS && exits > base && !isReachable(c, c.g.one)) return new Jump(BREAK, undefined, node);
      const jump = round(scope);
      if (jump) return jump;
      if (scope !== outer && scope.isCaptured) scope = scope.renew(c.heap.epoch);
      if (update) evaluate(c, update, scope);
    }
  };
  // A closure that the initialiser has made keeps bindings of its own, which no round changes.
  const jump = goOn(first !== outer && first.isCaptured ? first.renew(c.heap.epoch) : first, 0);
  if (first !== outer) first.close();
  return jump;
}

/** In `i < 20 && error > 1e-9`, the part that depends on a variable is a `break` under a branch. In a scan, all may. */
function runTests(
  c: Context,
  node: Counted,
  tests: readonly Syntax[],
  scope: Scope,
  isScan: (condition: Node) => boolean,
): Jump | undefined {
  const leave = (): Jump => new Jump(BREAK, undefined, node);
  let varying = 0;
  for (const test of tests) {
    const value = evaluate(c, test, scope);
    // One round more or less is never what was meant, so here the warning is an error.
    const parting = c.warnings.get(test);
    if (parting?.message.startsWith(ROUNDING_DECIDES)) fail(test, parting.message, COUNT_IT);
    c.at = test;
    const condition = truthOf(c, value);
    if (condition === true) continue;
    if (condition !== false && ++varying === tests.length && !condition.exact && !isScan(condition)) {
      const cause = isLiteral(condition) ? "is undefined in real arithmetic" : `depends on ${sourceOf(condition)}`;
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
