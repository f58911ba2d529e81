/**
 * Exact ranges for functions of one quantity. If v = h(u) mentions u more than once, its natural enclosure is too wide.
 * But between its critical points h is monotone, so over [a, b] it takes its extremes at a, at b, or at a critical
 * point in between. Those are found once, here; a kernel evaluates h at two points and looks down a short table.
 */

import type { Graph } from "../graph/graph.js";
import { type Node, reachable } from "../graph/node.js";
import { endsOf, hull, meet, overlap } from "../graph/ops/sets.js";
import { has, isParametric, type Property } from "../graph/properties.js";
import { isOverRows } from "../graph/rows/operations.js";
import { variablesOf } from "../graph/support.js";
import { UNIVARIATE } from "../tuning.js";
import { type CriticalRegion, findCriticalRegions } from "./critical-points.js";
import { withSingularEnds } from "./ends/ends.js";
import type { Linker } from "./linker.js";
import { quantities } from "./quantities.js";

/**
 * Of h, with a real variable in the place of u. A guard would hold only under a condition outside h. And if u steers a
 * branch, then h is no function of a real variable.
 */
const NEEDS: readonly Property[] = ["function", "unguarded", "quantity"];

export class UnivariateRanges {
  private readonly known = new Map<Node, CriticalRegion[] | undefined>();
  private readonly bounded = new Map<Node, Node>();

  constructor(
    private readonly g: Graph,
    private readonly link: Linker,
  ) {}

  /** The same function, with tighter enclosures of such parts. It is, or is a term of, a function of n variables. */
  tighten(root: Node, n: number): Node {
    const { g } = this;
    const through = quantities(root);
    const improved = new Map<Node, (u: Node) => Node>();
    const covered = new Set<Node>();
    let entries: number = UNIVARIATE.entries;

    for (const [node, u] of [...through].reverse()) {
      if (covered.has(node) || node.args.filter((arg) => !arg.isConstant).length < 2) continue;
      let seen = 0;
      const body = reachable([node], (other) => other.isConstant || other.id <= u.id || seen++ > UNIVARIATE.nodes);
      if (body.length > UNIVARIATE.nodes || body.some(isOverRows)) continue;

      const x = g.variable(0, u.range.lo, u.range.hi);
      const h = this.substitute(node, u, x);
      if (!has(g, h, NEEDS)) continue;
      const tight = this.bounded.get(h) ?? withSingularEnds(g, h);
      this.bounded.set(h, tight);
      // A table takes longer to make than a search in one or two variables, unless the minimizers may form a curve.
      const isWorthwhile = n > 2 || (n === 2 && variablesOf(u).length === 2);
      const regions = isWorthwhile && entries > 0 ? this.regionsOf(h, tight, x) : undefined;
      if (regions === undefined && tight === h) continue;
      entries -= regions ? regions.length + body.length : 0;
      improved.set(node, (quantity) => this.enclosure(tight, x, quantity, regions));
      for (const inner of body) covered.add(inner);
    }

    const images = new Map<Node, Node>();
    return g.rewrite([root], (node, args) => {
      for (const [i, arg] of args.entries()) images.set(node.args[i], arg);
      const u = through.get(node);
      return u && improved.get(node)?.(images.get(u) ?? u);
    })[0];
  }

  /** Parameters move the critical points, so a function that has any gets no table. */
  private regionsOf(h: Node, tight: Node, x: Node): CriticalRegion[] | undefined {
    if (!this.known.has(h) && !h.isConstant && !isParametric(h) && this.known.size < UNIVARIATE.functions) {
      this.known.set(h, findCriticalRegions(this.g, h, tight, x, this.link));
    }
    return this.known.get(h);
  }

  private substitute(node: Node, from: Node, to: Node): Node {
    return this.g.rewrite(
      [node],
      (other) => (other === from ? to : undefined),
      (other) => other.isConstant || other.id < from.id,
    )[0];
  }

  private enclosure(h: Node, x: Node, u: Node, regions: readonly CriticalRegion[] | undefined): Node {
    const { g } = this;
    const natural = this.substitute(h, x, u);
    if (regions === undefined) return natural;
    const ends = endsOf(g, u).map((end) => this.substitute(h, x, end));
    const exact = regions.reduce(
      (range, { where, values }) =>
        g.decide(g.apply(overlap, [u, g.interval(where.lo, where.hi)]), g.interval(values.lo, values.hi), range),
      g.apply(hull, ends),
    );
    return g.apply(meet, [natural, exact]);
  }
}
