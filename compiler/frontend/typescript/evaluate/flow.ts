/**
 * Control flow that depends on the variables. Both sides of a branch run, and their values and states merge. A side
 * that returns, breaks, continues or throws is set aside as an `Exit`, while the other goes on alone; they merge where
 * that jump lands. Nothing runs twice, so n branches in a row cost n merges, and never 2ⁿ paths.
 */
import type { Node } from "../../../graph/node.js";
import type { Place } from "../../diagnostic.js";
import { COSTS } from "../../limits.js";
import type { Context } from "./context.js";
import type { State } from "./heap.js";
import { choose, restrict } from "./merge.js";
import { isReachable } from "./reach.js";
import { mergeStates } from "./states.js";
import { ABSENT, Choice, known, type Slot, type Value } from "./values.js";

/** A path on its way to a target, such as "return" or "break outer". */
export class Jump {
  constructor(
    readonly target: string,
    readonly value: Value,
    readonly place: Place,
  ) {}
}

export const THROW = "throw";

/** Statements return their jumps. A `throw` has to cross expressions too, and does so as a host exception. */
export type Outcome = Value | Jump;

export interface Exit {
  /** Where the path is taken, given that no earlier exit is. It need not be defined elsewhere. */
  readonly when: Node;
  readonly state: State;
  readonly outcome: Outcome;
  readonly place: Place;
}

const targetOf = (outcome: Outcome): string | undefined => (outcome instanceof Jump ? outcome.target : undefined);
const carried = (outcome: Outcome): Value => (outcome instanceof Jump ? outcome.value : outcome);

function attempt(run: () => Outcome): Outcome {
  try {
    return run();
  } catch (thrown) {
    if (thrown instanceof Jump) return thrown;
    throw thrown;
  }
}

/** For expressions, out of which only a `throw` can jump. */
export function valueFrom(outcome: Outcome): Value {
  if (outcome instanceof Jump) throw outcome;
  return outcome;
}

const here = (c: Context, outcome: Outcome): Exit => ({
  when: c.g.one,
  state: c.heap.snapshot(),
  outcome,
  place: c.at,
});

/** Merges paths, of which the first whose condition holds is taken, or else the last. Returns their value. */
function join(c: Context, paths: readonly Exit[]): Value {
  const last = paths[paths.length - 1];
  const { at } = c;
  c.heap.restore(last.state);
  let value = carried(last.outcome);
  for (const { when, state, outcome, place } of paths.slice(0, -1).reverse()) {
    c.at = place;
    value = choose(c, when, carried(outcome), value);
    mergeStates(c, when, state, c.heap.snapshot(), state.epoch);
  }
  c.at = at;
  return value;
}

/** Runs one side of a branch. Its last path is the one that got to the end. */
function runSide(c: Context, condition: Node, run: () => Outcome): Exit[] {
  const [base, { at }] = [c.exits.length, c];
  c.assumed.push(condition);
  const outcome = attempt(run);
  c.assumed.pop();
  c.at = at;
  const paths = [...c.exits.splice(base), here(c, outcome)];
  if (!(outcome instanceof Jump)) return paths;
  // Jumps to one target become one, so that nested branches give nested selects.
  const alike = paths.splice(paths.findLastIndex((path) => targetOf(path.outcome) !== outcome.target) + 1);
  return [...paths, here(c, new Jump(outcome.target, join(c, alike), outcome.place))];
}

/** Each test of a side takes longer than the last, so a recursion that has not ended by this depth is let run out. */
const DEEPEST_SKIP = 40;

export function branch(c: Context, condition: Node | boolean, onTrue: () => Outcome, onFalse: () => Outcome): Outcome {
  if (typeof condition === "boolean") return condition ? onTrue() : onFalse();
  if (condition.exact) return condition.exact.sign === 0 ? onFalse() : onTrue();
  const { g, heap } = c;
  const [fork, negation] = [heap.snapshot(), g.not(condition)];
  c.account();
  c.spend(COSTS.branch);
  // A condition that may be undefined stays, since it is part of the domain.
  if (c.skipsDeadSides && c.calls.length <= DEEPEST_SKIP && g.isTotal(condition)) {
    if (!isReachable(c, condition)) return onFalse();
    if (!isReachable(c, negation)) return onTrue();
  }
  const yes = runSide(c, condition, onTrue);
  heap.restore(fork);
  const no = runSide(c, negation, onFalse);
  const [a, b] = [yes.pop() as Exit, no.pop() as Exit];

  const setAside = (paths: readonly Exit[], given: Node): void => {
    for (const path of paths) c.exits.push({ ...path, when: g.select(given, path.when, g.zero) });
  };
  if (a.outcome instanceof Jump || b.outcome instanceof Jump) {
    const leavesFirst = a.outcome instanceof Jump;
    setAside(leavesFirst ? [...yes, a] : [...no, b], leavesFirst ? condition : negation);
    setAside(leavesFirst ? no : yes, g.one);
    heap.restore((leavesFirst ? b : a).state);
    return (leavesFirst ? b : a).outcome;
  }
  setAside(yes, condition);
  setAside(no, negation);
  const value = choose(c, condition, a.outcome, b.outcome);
  mergeStates(c, condition, a.state, b.state, fork.epoch);
  return value;
}

/** Runs code in which jumps to `target` land at its end, and merges them with the path that gets there by itself. */
export function until(c: Context, target: string, run: () => Outcome): Outcome {
  const base = c.exits.length;
  const outcome = attempt(run);
  const lands = (each: Outcome): boolean => !(each instanceof Jump) || each.target === target;
  if (c.exits.length === base || !c.exits.slice(base).some((exit) => lands(exit.outcome))) {
    return lands(outcome) ? carried(outcome) : outcome;
  }
  const { g } = c;
  const paths = [...c.exits.splice(base), here(c, outcome)];
  const landed: Exit[] = [];
  // The exits that go further no longer come after those that land here, so their conditions must now say so.
  let [noneLanded, counted] = [g.one, 0];
  for (const path of paths) {
    if (lands(path.outcome)) landed.push(path);
    else {
      for (; counted < landed.length; counted++) noneLanded = g.select(noneLanded, g.not(landed[counted].when), g.zero);
      c.exits.push({ ...path, when: g.select(noneLanded, path.when, g.zero) });
    }
  }
  return join(c, landed);
}

/** What the code gives, or `ABSENT` if it jumps or writes to anything that was there before. */
export function withoutEffect(c: Context, run: () => Outcome): Slot {
  const [before, { length }] = [c.heap.snapshot(), c.exits];
  const outcome = attempt(run);
  return outcome instanceof Jump || c.exits.length > length || c.heap.hasWrittenSince(before) ? ABSENT : outcome;
}

/** Applies `use` to a value, or to each alternative of a `Choice` as a branch of its own. */
export function distribute(c: Context, value: Value, use: (value: Value) => Value): Value {
  if (!(value instanceof Choice)) return use(known(value));
  const from = (index: number): Value => {
    const { when, value: alternative } = value.alternatives[index];
    if (index === value.alternatives.length - 1) return restrict(c, use(alternative), when);
    return valueFrom(
      branch(
        c,
        when,
        () => use(alternative),
        () => from(index + 1),
      ),
    );
  };
  return from(0);
}
