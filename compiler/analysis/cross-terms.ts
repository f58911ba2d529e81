import type { Graph } from "../graph/graph.js";
import type { Node } from "../graph/node.js";
import { mul } from "../graph/ops/arithmetic.js";
import { abs } from "../graph/ops/piecewise.js";
import { linearForm, sumOf } from "../graph/sums.js";
import { regrouped } from "./quantities.js";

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
