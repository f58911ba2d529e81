import type { Graph } from "../graph/graph.js";
import type { Node } from "../graph/node.js";
import { div, mul, splitFactor } from "../graph/ops/arithmetic.js";
import { log, log2, log10, xlogx } from "../graph/ops/exponential.js";

/** u·log t as (u / t)·(t·log t), where t is a multiple of u, or u / v, and may near 0. The domain is the same. */
function asEntropy(g: Graph, { op }: Node, args: readonly Node[]): Node | undefined {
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

/**
 * The same function, with its entropies written through t·log t, which is bounded below. A series in one quantity
 * cannot stand in for this: in a divergence or a free energy, any number of the u and v go to 0 together.
 */
export const withEntropies = (g: Graph, root: Node): Node =>
  g.rewrite([root], (node, args) => asEntropy(g, node, args))[0];
