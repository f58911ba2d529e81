/**
 * Sorting. ECMAScript fixes the result only for a consistent comparator, and never fixes which pairs it is called on.
 * So a comparator that contradicts itself, or that has an effect, is refused.
 */

import { less, select } from "../../../graph/ops/logic.js";
import { isLiteral } from "../../../graph/properties.js";
import { count } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import { call } from "../evaluate/calls.js";
import { type Condition, isLess, truthOf } from "../evaluate/conditions.js";
import type { Context } from "../evaluate/context.js";
import { elementsOf } from "../evaluate/members.js";
import { choose, nodeOf } from "../evaluate/merge.js";
import { concatenate } from "../evaluate/text.js";
import { Choice, isBoolean, isNumeric, isUndefined, known, type List, Real, type Value } from "../evaluate/values.js";

/** Positive if the first goes after the second. */
type Order = (a: Value, b: Value) => Value;

export function sorted(c: Context, list: List, comparator: Value): Value[] {
  const all = elementsOf(c, list);
  const mayBeUndefined = (each: Value): boolean =>
    isUndefined(known(each)) || (each instanceof Choice && each.alternatives.some(({ value }) => isUndefined(value)));
  if (all.some(mayBeUndefined)) c.fail("An element of this array has no value to sort by.", "Fill the array first.");
  if (isUndefined(comparator)) return sortedBy(c, all, (a, b) => naturallyAfter(c, list, a, b));

  const order: Order = (a, b) => {
    const result = call(c, comparator, [a, b]);
    if (isBoolean(result)) c.fail("A comparator must return a number, and not a boolean.", "Write `(a, b) => a - b`.");
    return Number.isNaN(result) ? 0 : result;
  };
  const before = c.heap.snapshot();
  let isConstant = true;
  const result = sortedBy(c, all, (a, b) => {
    const swaps = truthOf(c, isLess(c, 0, order(a, b)));
    isConstant &&= typeof swaps === "boolean";
    return swaps;
  });
  const isConsistent = isConstant ? checkResult(c, result, order) : checkTies(c, all, order);
  if (c.heap.hasWrittenSince(before)) {
    c.fail("This comparator has an effect, and how it is called is up to the engine.", "Compute the keys first.");
  }
  if (isConsistent) return result;
  const message = "This comparator is not consistent, so the order of the result is up to the engine.";
  return c.fail(message, "Return 0 for a tie, as `(a, b) => a.key - b.key` does.");
}

function naturallyAfter(c: Context, list: List, a: Value, b: Value): Condition {
  if (list.type) return truthOf(c, isLess(c, b, a));
  const [p, q] = [concatenate(c, [a]), concatenate(c, [b])];
  if (typeof p === "string" && typeof q === "string") return p > q;
  return c.fail("Without a comparator, `sort` orders numbers as text.", "Write `.sort((a, b) => a - b)`.");
}

/** A stable sort, which only ever asks whether an earlier element goes after a later one. */
function sortedBy(c: Context, given: readonly Value[], isAfter: (a: Value, b: Value) => Condition): Value[] {
  let isConstant = true;
  const result = given
    .map((value, index) => ({ value, index }))
    .sort((a, b) => {
      const [earlier, later] = a.index < b.index ? [a, b] : [b, a];
      const swaps = isConstant && isAfter(earlier.value, later.value);
      isConstant &&= typeof swaps === "boolean";
      return (swaps === true) === (a === earlier) ? 1 : -1;
    });
  if (isConstant) return result.map(({ value }) => value);
  if (given.length > LIMITS.sortLength) {
    c.fail(
      `Sorting by a variable has a limit of ${count(LIMITS.sortLength, "element")}.`,
      "Use `Math.min` or `Math.max`.",
    );
  }
  // Insertion sort with every comparison made is a fixed network of exchanges.
  const elements = [...given];
  for (let end = 1; end < elements.length; end++) {
    for (let i = end; i > 0; i--) {
      const [a, b] = [elements[i - 1], elements[i]];
      const swaps = isAfter(a, b);
      const when = typeof swaps === "boolean" ? c.g.number(Number(swaps)) : swaps;
      elements.splice(i - 1, 2, choose(c, when, b, a), choose(c, when, a, b));
    }
  }
  return elements;
}

/** Whether no one could tell which of the two came first. */
const areAlike = (a: Value, b: Value): boolean =>
  a === b || (a instanceof Real && b instanceof Real && a.node === b.node);

/** The least and the greatest sign that a comparator's result can have. */
function signsOf(c: Context, value: Value): [number, number] {
  if (typeof value === "number") return [Math.sign(value), Math.sign(value)];
  if (!(value instanceof Real)) return [-1, 1];
  const { lo, hi } = nodeOf(c.g, value).range;
  return [Math.sign(lo), Math.sign(hi)];
}

/**
 * A consistent comparator cuts the result into runs of ties: it gives 0 both ways within a run, and opposite signs
 * between runs. Every pair is tried in a short array, and each pair of neighbours in a long one.
 */
function checkResult(c: Context, result: readonly Value[], order: Order): boolean {
  const reach = result.length <= LIMITS.sortLength ? result.length : 1;
  const runs = [0];
  for (let j = 1; j < result.length; j++) {
    for (let i = j - 1; i >= Math.max(j - reach, 0); i--) {
      const isAlike = areAlike(result[i], result[j]);
      const [forward, backward] = isAlike ? [0, 0] : [order(result[i], result[j]), order(result[j], result[i])];
      const [ahead, behind] = [signsOf(c, forward), signsOf(c, backward)];
      const isTie = [...ahead, ...behind].every((sign) => sign === 0);
      runs[j] ??= runs[i] + Number(!isTie);
      if (isTie !== (runs[i] === runs[j]) || (!isTie && (ahead[0] >= 0 || behind[1] <= 0))) return false;
    }
  }
  return true;
}

/** Where variables decide the order, the comparator must answer both ways, and with 0 for a tie that can be seen. */
function checkTies(c: Context, elements: readonly Value[], order: Order): boolean {
  return elements.slice(1).every((b, i) => {
    const a = elements[i];
    if (areAlike(a, b)) return true;
    const forward = order(a, b);
    const [ahead, behind, ...selves] = [forward, order(b, a), order(a, a), order(b, b)].map((each) => signsOf(c, each));
    const isOneWay =
      (ahead[1] > 0 && behind[0] >= 0 && ahead[0] >= 0) || (ahead[0] < 0 && behind[1] <= 0 && ahead[1] <= 0);
    if (isOneWay) return false;
    return selves.every(([lo, hi]) => lo <= 0 && hi >= 0) || comparesThemselves(c, forward, a, b);
  });
}

/** In `a < b ? -1 : 1` a tie is between equal numbers, whose order cannot be seen. */
function comparesThemselves(c: Context, result: Value, a: Value, b: Value): boolean {
  if (!isNumeric(a) || !isNumeric(b)) return false;
  if (!(result instanceof Real) || isLiteral(result.node)) return true;
  const { op, args } = result.node;
  return op === select && args[0].op === less && [a, b].every((each) => args[0].args.includes(nodeOf(c.g, each)));
}
