/** Where two paths meet: one value that is right for both. */
import type { Graph } from "../../../graph/graph.js";
import type { Node } from "../../../graph/node.js";
import { neg, sub } from "../../../graph/ops/arithmetic.js";
import { less, select } from "../../../graph/ops/logic.js";
import { abs, max, min } from "../../../graph/ops/piecewise.js";
import { LIMITS } from "../../limits.js";
import type { Context } from "./context.js";
import { Parted } from "./special.js";
import {
  type Alternative,
  Choice,
  isBoolean,
  isInfinite,
  isNumeric,
  isUndefined,
  type Numeric,
  Real,
  Refusal,
  Truth,
  type Value,
} from "./values.js";

/** A number, as it goes into the objective. */
export function nodeOf(g: Graph, value: Numeric | boolean | Truth): Node {
  if (value instanceof Parted) value.warn();
  if (value instanceof Real) return value.node;
  if (value instanceof Truth) return value.condition;
  return Number.isFinite(Number(value)) ? g.number(Number(value)) : g.nowhere;
}

export const REAL = Symbol("real");
export const BOOLEAN = Symbol("boolean");

/** Values with the same family fit in one alternative of a `Choice`. */
export function familyOf(value: Value): unknown {
  if (isNumeric(value) && !isInfinite(value)) return REAL;
  return isBoolean(value) ? BOOLEAN : isUndefined(value) ? undefined : value;
}

/** `condition ? a : b`, as min, max or abs where it is one: those are known to be continuous, and a `select` is not. */
function selectNode(g: Graph, condition: Node, a: Node, b: Node): Node {
  const node = g.select(condition, a, b);
  if (node.op !== select || node.args[0].op !== less) return node;
  const [
    {
      args: [small, large],
    },
    taken,
    other,
  ] = node.args;
  if (taken === small && other === large) return g.apply(min, [small, large]);
  if (taken === large && other === small) return g.apply(max, [small, large]);
  const mayBeOpposite = [taken, other].some(({ op }) => op === neg || op === sub);
  return mayBeOpposite && taken === g.sub(large, small) && other === g.neg(taken) ? g.apply(abs, [taken]) : node;
}

function chooseInFamily(g: Graph, condition: Node, a: Value, b: Value): Value {
  const family = familyOf(a);
  if ((family !== REAL && family !== BOOLEAN) || (a === b && g.isTotal(condition))) return a;
  const [p, q] = [nodeOf(g, a as Numeric), nodeOf(g, b as Numeric)];
  return family === REAL ? new Real(selectNode(g, condition, p, q), undefined) : new Truth(g.select(condition, p, q));
}

/** The value, at the points where `node` is defined. */
export function restrict({ g }: Context, value: Value, node: Node): Value {
  if (value instanceof Refusal || g.isTotal(node)) return value;
  const family = familyOf(value);
  if (family === REAL) return new Real(g.whereDefined(nodeOf(g, value as Numeric), node), undefined);
  if (family === BOOLEAN) return new Truth(g.whereDefined(nodeOf(g, value as boolean), node));
  return new Choice(alternativesOf(g, value).map(({ when, value }) => ({ when: g.whereDefined(when, node), value })));
}

const alternativesOf = (g: Graph, value: Value): readonly Alternative[] =>
  value instanceof Choice ? value.alternatives : [{ when: g.one, value }];

/** `condition ? a : b`, for any two values. */
export function choose(c: Context, condition: Node, a: Value, b: Value): Value {
  const { g } = c;
  if (condition.range.lo === 1 || condition.range.hi === 0) {
    return restrict(c, condition.range.lo === 1 ? a : b, condition);
  }
  if (a instanceof Refusal || b instanceof Refusal) return a instanceof Refusal ? a : b;
  if (familyOf(a) === familyOf(b)) return chooseInFamily(g, condition, a, b);

  const others = new Map(alternativesOf(g, b).map((each) => [familyOf(each.value), each]));
  const merged = alternativesOf(g, a).map(({ when, value }): Alternative => {
    const other = others.get(familyOf(value));
    others.delete(familyOf(value));
    if (other === undefined) return { when: g.select(condition, when, g.zero), value };
    return { when: g.select(condition, when, other.when), value: chooseInFamily(g, condition, value, other.value) };
  });
  for (const { when, value } of others.values()) merged.push({ when: g.select(condition, g.zero, when), value });
  if (merged.length <= LIMITS.alternatives) return new Choice(merged);
  const message = `The variables choose here among more than the limit of ${LIMITS.alternatives} arrays or objects.`;
  return c.refusal(message, "Keep the numbers that you need from each, in place of the whole.");
}
