/**
 * Where conditions come from. The graph shares equal nodes and folds decided ones, so it cannot say what the source
 * has stated. While constraints are evaluated, each condition therefore carries its text, and a conjunction its parts.
 */
import type * as acorn from "acorn";
import type { Node } from "../../../graph/node.js";
import { fail, type Place, quote } from "../../diagnostic.js";
import type { Context } from "./context.js";
import { nodeOf } from "./merge.js";
import { isBoolean, isNumeric, Truth, type Value } from "./values.js";

export class Stated extends Truth {
  constructor(
    condition: Node,
    readonly place: Place,
    /** It is the conjunction of these. Each need only be right where those before it hold. */
    readonly conjuncts?: readonly (boolean | Truth)[],
  ) {
    super(condition);
  }
}

/** The value of the code at a place. Bounds may have decided a condition on `operands` that depend on variables. */
export function stated(c: Context, value: Value, place: Place, operands: readonly Value[] = []): Value {
  if (!c.origins || !isBoolean(value) || ![value, ...operands].some((each) => each instanceof Truth)) return value;
  const condition = nodeOf(c.g, value);
  if (!c.origins.has(condition)) c.origins.set(condition, place);
  return new Stated(condition, place);
}

/** A condition keeps the text that it has, and otherwise takes that of the call or the branch that gives it. */
export const passedOn = (c: Context, value: Value, place: Place): Value =>
  c.origins && !(value instanceof Stated) ? stated(c, value, place) : value;

/** The value of `&&` or `every`, from the operands that were evaluated. */
export function conjunction(c: Context, value: Value, place: Place, operands: readonly Value[]): Value {
  const whole = stated(c, value, place, operands);
  const isSplit = c.origins && whole instanceof Stated && operands.every(isBoolean);
  return isSplit ? new Stated(whole.condition, place, operands) : whole;
}

const isComparison = (node: acorn.AnyNode): node is acorn.BinaryExpression =>
  node.type === "BinaryExpression" && /^([<>]=?|[=!]==?)$/.test(node.operator);

/** Refuses `0 <= x <= 1` and `x === y <= 1`. Parentheses say that the comparison of a truth value is meant. */
export function checkUnchained(node: acorn.BinaryExpression, a: Value, b: Value): void {
  if (!isComparison(node)) return;
  const { left, right } = node;
  const isLeftBare = isComparison(left) && left.start === node.start && isNumeric(b);
  const isRightBare = isComparison(right) && right.end === node.end && isNumeric(a);
  if (!isLeftBare && !isRightBare) return;
  const inner = quote(isLeftBare ? left : right);
  fail(
    node,
    `JavaScript does not chain comparisons: ${quote(node)} compares the true or false of ${inner} with a number.`,
    "Join two comparisons with `&&`, as in `0 <= x && x <= 1`.",
  );
}
