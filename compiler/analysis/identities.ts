/** Other ways of writing a node, for where its natural enclosure is unbounded although its values are not. */
import type { Graph } from "../graph/graph.js";
import { isExactly, type Node } from "../graph/node.js";
import { linearForm, sumOf } from "../graph/sums.js";
import { div, mul, powi, splitFactor } from "../ops/arithmetic.js";
import { exp, log, log2, log10, xlogx } from "../ops/exponential.js";
import { abs } from "../ops/piecewise.js";
import { regrouped } from "./quantities.js";

/** u·log(c·u) and u·log(u / v) as multiples of t·log t, which stays bounded as t nears 0. The domain is the same. */
export function asEntropy(g: Graph, { op }: Node, args: readonly Node[]): Node | undefined {
  const index = op === mul ? args.findIndex((arg) => [log, log2, log10].includes(arg.op)) : -1;
  if (index < 0 || args[index].isConstant) return undefined;
  const [logarithm, u] = [args[index], args[1 - index]];
  const [t] = logarithm.args;
  const [weight, rest] = splitFactor(g, t);
  const quotient = t.op === div && t.args[0] === u ? t.args[1] : undefined;
  const ratio = t === u ? g.one : rest === u && weight.range.nonzero ? g.div(g.one, weight) : quotient;
  if (ratio === undefined || t.range.lo > 0) return undefined;
  const base = logarithm.op === log ? g.one : g.apply(log, [g.number(logarithm.op === log2 ? 2 : 10)]);
  return g.mul(g.div(ratio, base), g.apply(xlogx, [t]));
}

/** The k for which the node is u^k, if there is one. */
function degreeIn(node: Node, u: Node): number | undefined {
  if (node === u) return 1;
  const isReciprocal = node.op === div && node.args[0].isConstant;
  const inner = node.op === powi || isReciprocal ? degreeIn(node.args[isReciprocal ? 1 : 0], u) : undefined;
  if (inner === undefined || (isReciprocal && !isExactly(node.args[0], 1))) return undefined;
  return inner * (isReciprocal ? -1 : node.parameter);
}

/** Σ weight·t^degree, nested from the highest degree down. */
function horner(g: Graph, t: Node, terms: readonly (readonly [number, Node])[]): Node {
  const sorted = terms.toSorted(([a], [b]) => b - a);
  return sorted.reduce(
    (total, [degree, weight], k) => g.mul(g.add(total, weight), g.powi(t, degree - (sorted[k + 1]?.[0] ?? 0))),
    g.zero,
  );
}

/**
 * A polynomial in u and 1/u, in Horner's form. Where u is huge, u⁴ - u² is ∞ - ∞ but (u² - 1)·u² has a sign; and
 * likewise for the negative powers where u is tiny.
 */
export function asHorner(g: Graph, node: Node, u: Node): Node | undefined {
  const terms: (readonly [number, Node])[] = [];
  for (const [term, weight] of linearForm(g, node)) {
    const [top, bottom] = term.op === div && term.args[0].isConstant ? term.args : [g.one, undefined];
    const degree = term === g.one ? 0 : degreeIn(bottom ?? term, u);
    if (degree === undefined || Math.abs(degree) > 1000) return undefined;
    terms.push([bottom ? -degree : degree, g.mul(top, weight)]);
  }
  const rising = terms.filter(([degree]) => degree >= 0);
  const falling = terms.filter(([degree]) => degree < 0).map(([degree, weight]) => [-degree, weight] as const);
  return g.add(horner(g, u, rising), horner(g, g.div(g.one, u), falling));
}

/**
 * u^k·exp(c·u) as a power of t·log t, with t = exp(c·u / k). Where u is huge, the product is ∞ × 0, but t·log t is small.
 */
export function asDecay(g: Graph, { op, args }: Node, u: Node): Node | undefined {
  const index = op === mul ? args.findIndex((arg) => arg.op === exp) : -1;
  const k = index < 0 ? undefined : degreeIn(args[1 - index], u);
  if (k === undefined || k < 0) return undefined;
  const [c, rest] = splitFactor(g, args[index].args[0]);
  if (rest !== u || !c.range.nonzero) return undefined;
  const rate = g.div(c, g.number(k));
  return g.powi(g.div(g.apply(xlogx, [g.apply(exp, [g.mul(rate, u)])]), rate), k);
}

/**
 * Two functions between which f lies, in which each unbounded product a·b is replaced by ∓(a² + b²)/2. Far out, a sum
 * such as x⁴ + y⁴ + x·y is ∞ - ∞ on every box, but these are sums of polynomials in one variable each.
 */
export function withoutCrossTerms(g: Graph, f: Node): Node[] | undefined {
  const terms = [...linearForm(g, f)];
  const isCross = ([{ op, range }, weight]: readonly [Node, Node]): boolean =>
    op === mul && range.hi - range.lo === Infinity && weight.range.nonzero;
  if (!terms.some(isCross)) return undefined;
  return [-0.5, 0.5].map((half) => {
    const replaced = terms.map(([term, weight]) => {
      if (!isCross([term, weight])) return g.mul(weight, term);
      const squares = g.add(g.powi(term.args[0], 2), g.powi(term.args[1], 2));
      return g.mul(g.mul(g.number(half), g.apply(abs, [weight])), squares);
    });
    return regrouped(g, sumOf(g, replaced));
  });
}
