import type { Graph } from "../../graph/graph.js";
import type { Node } from "../../graph/node.js";
import { div } from "../../graph/ops/arithmetic.js";
import { log, log2, log10 } from "../../graph/ops/exponential.js";
import { apart } from "../../graph/ops/sets.js";
import { lgamma } from "../../graph/ops/special.js";
import { has, isParametric } from "../../graph/properties.js";
import { Support, variablesOf } from "../../graph/support.js";
import { factorsOf, rootOf } from "./places.js";

/**
 * Whether f is smooth throughout its bounds, except on some whole faces of them, where it is undefined. That is so if it
 * is smooth wherever certain divisors and arguments of logarithms are not 0, and each factor of those is a linear function
 * of one variable that keeps its sign: that can be 0 only at an end of the variable's range.
 */
export function hasPolesOnBoundsOnly(g: Graph, f: Node): boolean {
  if (g.isTotal(f)) return false;
  const support = new Support(1);
  const isZeroOnlyOnAFace = (factor: Node): boolean =>
    (factor.range.lo >= 0 || factor.range.hi <= 0) &&
    support.of(factor) !== undefined &&
    rootOf(g, factor, variablesOf(factor)[0]) !== undefined;
  const [offFaces] = g.rewrite([f], ({ op, args: written }, args) => {
    const k = op === div ? 1 : [log, log2, log10, lgamma].includes(op) ? 0 : -1;
    if (k < 0 || written[k].isConstant || written[k].range.nonzero || isParametric(written[k])) return undefined;
    return factorsOf(written[k]).every(isZeroOnlyOnAFace)
      ? g.apply(op, args.with(k, g.apply(apart, [args[k]])))
      : undefined;
  });
  return offFaces !== f && has(g, offFaces, ["smooth"]);
}
