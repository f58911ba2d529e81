/**
 * Comparisons and truth. Between constants they are decided in real arithmetic, with a warning where doubles differ.
 */
import type * as acorn from "acorn";
import { equation } from "../../../graph/conditions.js";
import type { Graph } from "../../../graph/graph.js";
import { type Node, reachable } from "../../../graph/node.js";
import { select, within } from "../../../graph/ops/logic.js";
import { declares } from "../../../graph/properties.js";
import { quote } from "../../diagnostic.js";
import type { Context } from "./context.js";
import { equality } from "./extremes.js";
import { branch, distribute, valueFrom } from "./flow.js";
import { nodeOf, restrict } from "./merge.js";
import { constantNode, doubleOf, withNumber } from "./numbers.js";
import { spell, warnOfChoice } from "./partings.js";
import { Row } from "./picks.js";
import { Outside } from "./special.js";
import {
  Choice,
  isBoolean,
  isInfinite,
  isNullish,
  isNumeric,
  isUndefined,
  type Numeric,
  Real,
  Truth,
  type Value,
} from "./values.js";

/** What `branch` takes. */
export type Condition = boolean | Node;

const conditionFrom = (value: Value): Condition => (value instanceof Truth ? value.condition : (value as boolean));

export function not(c: Context, value: Value): Value {
  const condition = truthOf(c, value);
  if (typeof condition === "boolean") return !condition;
  const negation = c.g.not(condition);
  c.account();
  return new Truth(negation);
}

const notNumbers = new WeakMap<Node, Node>();

/**
 * The condition that a NaN that the source names has flowed into a node. Bounds that decide a branch leave a plain NaN,
 * which is false, so it must be false under wider bounds too.
 */
function isNotANumber(g: Graph, root: Node): Node {
  const isPlain = (node: Node): boolean => node === g.nowhere || declares(node.op, "condition") || g.isTotal(node);
  const of = (node: Node): Node =>
    node === g.nowhere ? g.one : isPlain(node) ? g.zero : (notNumbers.get(node) as Node);
  for (const node of reachable([root], (other) => notNumbers.has(other) || isPlain(other))) {
    const [a, b, c] = node.args;
    const operands = node.op === within ? [a] : node.args;
    notNumbers.set(
      node,
      node.op === select ? g.decide(a, of(b), of(c)) : operands.map(of).reduce((p, q) => g.decide(p, g.one, q), g.zero),
    );
  }
  return of(root);
}

export function truthOf(c: Context, value: Value): Condition {
  if (isBoolean(value)) return conditionFrom(value);
  if (value instanceof Row) return value.isPresent;
  const truth = distribute(c, value, (each) => {
    if (each instanceof Real)
      return conditional(
        c,
        new Truth(isNotANumber(c.g, each.node)),
        () => false,
        () => not(c, relate(c, "equal", each, 0)),
      );
    return each instanceof Truth ? each : !isUndefined(each) && Boolean(each);
  });
  return conditionFrom(truth);
}

export function isNullishWhen(c: Context, value: Value): Condition {
  return value instanceof Row ? c.g.not(value.isPresent) : conditionFrom(distribute(c, value, isNullish));
}

/** `value ? onTrue() : onFalse()` */
export function conditional(c: Context, value: Value, onTrue: () => Value, onFalse: () => Value): Value {
  return valueFrom(branch(c, truthOf(c, value), onTrue, onFalse));
}

/** An `===` in the constraints. */
const asEquation = (g: Graph, a: Node, b: Node): Node => equation(g, equality(g, a, b), a, b);

function relate(c: Context, relation: "less" | "equal", a: Numeric, b: Numeric, equate = equality): Value {
  const { g } = c;
  const holds = (x: number, y: number): boolean => (relation === "less" ? x < y : x === y);
  if (Number.isNaN(a) || Number.isNaN(b)) return new Truth(g.whereDefined(g.zero, g.nowhere));
  if (typeof a === "number" && typeof b === "number") return holds(a, b);
  if (isInfinite(a)) return restrict(c, holds(a, 0), nodeOf(g, b));
  if (isInfinite(b)) return restrict(c, holds(0, b), nodeOf(g, a));

  const [x, y] = [doubleOf(a), doubleOf(b)];
  const [p, q] = [a, b].map((each) => (x === undefined || y === undefined ? nodeOf(g, each) : constantNode(g, each)));
  const node = relation === "less" ? g.less(p, q) : equate(g, p, q);
  c.account();
  if (x === undefined || y === undefined || !g.isTotal(node)) return new Truth(node);
  if (node.range.lo !== node.range.hi) {
    const message = `${quote(c.at)} cannot be decided: its constants are too close to tell apart in real arithmetic.`;
    c.fail(message, "Compare whole numbers or fractions, or allow a margin.");
  }
  const isTrue = node.range.lo === 1;
  if (isTrue !== holds(x, y))
    warnOfChoice(c, [a, b], `a comparison of ${spell(p)} with ${spell(q)}`, `of ${x} with ${y}`);
  return isTrue;
}

export function isLess(c: Context, a: Value, b: Value): Value {
  if (isNumeric(a) && isNumeric(b)) return relate(c, "less", a, b);
  if (typeof a === "string" && typeof b === "string") return a < b;
  return withNumber(c, a, (x) => withNumber(c, b, (y) => relate(c, "less", x, y)));
}

/**
 * `<`, or with `orEqual`, `<=`. Both are false of `undefined`. That is how a scan stops at the end of its table, so
 * where a variable decides whether the comparison is made, a missing element is no error.
 */
export function compare(c: Context, a: Value, b: Value, orEqual: boolean): Value {
  const mayBeMissing = (value: Value): boolean =>
    value instanceof Choice ? value.alternatives.some((each) => each.value instanceof Outside) : false;
  if (mayBeMissing(a)) return distribute(c, a, (x) => compare(c, x, b, orEqual));
  if (mayBeMissing(b)) return distribute(c, b, (y) => compare(c, a, y, orEqual));
  if (a instanceof Outside || b instanceof Outside) return false;
  const { left, right } = c.at as Partial<acorn.BinaryExpression>;
  const readsTable = [left, right].some((side) => side?.type === "MemberExpression" && side.computed);
  if ((isUndefined(a) || isUndefined(b)) && readsTable && c.exits.length > 0) return false;
  return orEqual ? not(c, isLess(c, b, a)) : isLess(c, a, b);
}

/** `===`, or `==` where it is loose. */
export function isEqual(c: Context, left: Value, right: Value, isLoose = false): Value {
  const equate = c.origins ? asEquation : equality;
  if (isNumeric(left) && isNumeric(right)) return relate(c, "equal", left, right, equate);
  const [row, other] = left instanceof Row ? [left, right] : [right, left];
  if (row instanceof Row && (isLoose ? isNullish(other) : isUndefined(other))) return not(c, row);
  return distribute(c, left, (a) =>
    distribute(c, right, (b) => {
      if (isNullish(a) || isNullish(b))
        return isLoose ? isNullish(a) && isNullish(b) : a === b || (isUndefined(a) && isUndefined(b));
      const isComparable = (isNumeric(a) && isNumeric(b)) || (isBoolean(a) && isBoolean(b));
      const isConverted = isLoose && [a, b].some((each) => isNumeric(each) || isBoolean(each));
      if (isComparable || isConverted)
        return withNumber(c, a, (x) => withNumber(c, b, (y) => relate(c, "equal", x, y, equate)));
      if (isLoose && typeof a !== typeof b) c.fail("`==` would convert an object to a string here.", "Use `===`.");
      return a === b;
    }),
  );
}
