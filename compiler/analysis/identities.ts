/** Other ways of writing a node, for where its natural enclosure is unbounded although its values are not. */
import { densePartials } from "../graph/derivatives.js";
import type { Graph } from "../graph/graph.js";
import { isExactly, type Node } from "../graph/node.js";
import { div, mul, powi, splitFactor } from "../graph/ops/arithmetic.js";
import { exp, log, log2, log10, xlogx } from "../graph/ops/exponential.js";
import { abs } from "../graph/ops/piecewise.js";
import { pow } from "../graph/ops/powers.js";
import { factorOf, hull, meet, overlap } from "../graph/ops/sets.js";
import { has } from "../graph/properties.js";
import { linearForm, sumOf } from "../graph/sums.js";
import { IDENTITIES } from "../tuning.js";
import { quantities, regrouped } from "./quantities.js";

/** u·log(c·u), u·log(u / v) and u^u through t·log t, which stays bounded as t nears 0. The domain is the same. */
export function asEntropy(g: Graph, { op }: Node, args: readonly Node[]): Node | undefined {
  if (op === pow && args[0] === args[1]) return g.apply(exp, [g.apply(xlogx, [args[0]])]);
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

type Terms = (readonly [degree: number, weight: Node])[];

/** The node as a polynomial in u and 1/u, if it is one. */
function termsIn(g: Graph, node: Node, u: Node): Terms | undefined {
  const terms: Terms = [];
  for (const [term, weight] of linearForm(g, node)) {
    const [top, bottom] = term.op === div && term.args[0].isConstant ? term.args : [g.one, undefined];
    const degree = term === g.one ? 0 : degreeIn(bottom ?? term, u);
    if (degree === undefined || Math.abs(degree) > IDENTITIES.degree) return undefined;
    terms.push([bottom ? -degree : degree, g.mul(top, weight)]);
  }
  return terms;
}

/** The polynomial over u^shift, with its powers of u and of 1/u each in Horner's form. */
function nested(g: Graph, u: Node, terms: Terms, shift: number): Node {
  const rising: Terms = terms.flatMap(([degree, weight]) => (degree >= shift ? [[degree - shift, weight]] : []));
  const falling: Terms = terms.flatMap(([degree, weight]) => (degree < shift ? [[shift - degree, weight]] : []));
  return g.add(horner(g, u, rising), horner(g, g.div(g.one, u), falling));
}

/** Where u is huge, u⁴ - u² is ∞ - ∞ but (u² - 1)·u² has a sign; and likewise for negative powers where u is tiny. */
function asHorner(g: Graph, node: Node, u: Node): Node | undefined {
  const terms = termsIn(g, node, u);
  return terms && nested(g, u, terms, 0);
}

/** Where u is huge, u / (1 + u²) is ∞ / ∞. With both divided by u², it is small; but that needs u ≠ 0. */
function asRatio(g: Graph, { op, args }: Node, u: Node): Node | undefined {
  if (op !== div || u.range.hi - u.range.lo < Infinity) return undefined;
  const [top, bottom] = args.map((arg) => termsIn(g, arg, u));
  if (top === undefined || bottom === undefined) return undefined;
  const shift = Math.max(...bottom.map(([degree]) => degree));
  const ratio = g.div(nested(g, u, top, shift), nested(g, u, bottom, shift));
  return g.decide(g.apply(overlap, [u, g.zero]), g.interval(-Infinity, Infinity), ratio);
}

/**
 * A quotient a / b that is 0 / 0 at u = 0, such as sin(u) / u. By Cauchy's mean-value theorem, a(u)·b'(v) = b(u)·a'(v)
 * for some v strictly between 0 and u. If b' is not 0 there and a' / b' is again 0 / 0, the step can be repeated.
 */
function asLimit(g: Graph, { op, args }: Node, u: Node): Node | undefined {
  if (op !== div || u.range.lo > 0 || u.range.hi < 0) return undefined;
  const put = (nodes: readonly Node[], value: Node): Node[] =>
    g.rewrite(nodes, (node) => (node === u ? value : undefined));
  const vanish = (pair: readonly Node[]): boolean =>
    pair.every((node) => has(g, node, ["smooth", "unguarded"])) &&
    put(pair, g.zero).every((node) => isExactly(node, 0));
  const staysNonzero = (b: Node): boolean =>
    (degreeIn(splitFactor(g, b)[1], u) ?? 0) > 0 && splitFactor(g, b)[0].range.nonzero;
  let pair = args;
  for (
    let order = 0;
    order < IDENTITIES.derivatives && vanish(pair) && (order === 0 || staysNonzero(pair[1]));
    order++
  ) {
    pair = pair.map((node) => densePartials(g, node, 1)[0]);
  }
  return pair === args ? undefined : g.apply(factorOf, put(pair, g.apply(hull, [u, g.zero])));
}

/**
 * u^k·exp(c·u) as a power of t·log t, with t = exp(c·u / k). Where u is huge, the product is ∞ × 0, but t·log t is
 * small.
 */
function asDecay(g: Graph, { op, args }: Node, u: Node): Node | undefined {
  const index = op === mul ? args.findIndex((arg) => arg.op === exp) : -1;
  const k = index < 0 ? undefined : degreeIn(args[1 - index], u);
  if (k === undefined || k < 0) return undefined;
  const [c, rest] = splitFactor(g, args[index].args[0]);
  if (rest !== u || !c.range.nonzero) return undefined;
  const rate = g.div(c, g.number(k));
  return g.powi(g.div(g.apply(xlogx, [g.apply(exp, [g.mul(rate, u)])]), rate), k);
}

/** A function of the variable x, with each unbounded node in it met with any other formula that there is for it. */
export function withBoundedForms(g: Graph, h: Node, x: Node): Node {
  const through = quantities(h);
  return g.rewrite([h], (node, args) => {
    const isJoin = args.length > 1 && args.every((arg) => !arg.isConstant);
    if (!isJoin || node.range.hi - node.range.lo < Infinity) return undefined;
    const u = through.get(node) ?? x;
    const form = asHorner(g, node, u) ?? asDecay(g, node, u) ?? asRatio(g, node, u) ?? asLimit(g, node, x);
    return form && g.apply(meet, [g.apply(node.op, args, node.parameter), form]);
  })[0];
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
