import type { Graph } from "../graph/graph.js";
import type { Node } from "../graph/node.js";
import { hull, meet } from "../graph/ops/sets.js";
import { byCases } from "./cases.js";
import { withoutCrossTerms } from "./cross-terms.js";
import { withSingularEnds } from "./ends/ends.js";
import type { UnivariateRanges } from "./univariate.js";

/** A node with the values of f, and tighter enclosures. f is, or is a term of, a function of n variables. */
export function tightEnclosure(g: Graph, f: Node, n: number, ranges: UnivariateRanges): Node {
  const tight = byCases(g, f, withSingularEnds(g, ranges.tighten(f, n)));
  const isBounded = tight.range.hi - tight.range.lo < Infinity;
  const limits = isBounded ? undefined : withoutCrossTerms(g, f)?.map((limit) => ranges.tighten(limit, n));
  return limits ? g.apply(meet, [tight, g.apply(hull, limits)]) : tight;
}
