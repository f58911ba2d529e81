/**
 * Exact ranges for functions of one quantity. If v = h(u) mentions u more than once, its natural enclosure is too wide.
 * But between its turns h is monotone, so over [a, b] it takes its extremes at a, at b, or at a turn in between. The
 * turns are found once, here; a kernel evaluates h at two points and looks down a short table.
 */
import type { Graph } from "../graph/graph.js";
import { type Node, reachable } from "../graph/node.js";
import { has, type Property } from "../graph/properties.js";
import { variablesOf } from "../graph/support.js";
import { endsOf, hull, meet, overlap } from "../ops/sets.js";
import { byCases } from "./cases.js";
import { tamed, withoutCrossTerms } from "./identities.js";
import { quantities } from "./quantities.js";
import { findTurns, type Linker, type Turn } from "./turns.js";

/**
 * Of h, with a real variable in the place of u. A guard would hold only under a condition outside h. And if u steers a
 * branch, then h is no function of a real variable.
 */
const NEEDS: readonly Property[] = ["function", "unguarded", "quantity"];

/** The largest h that is looked into, how many different ones are, and the most entries in all of a model's tables. */
const MOST_NODES = 80;
const MOST_FUNCTIONS = 24;
const MOST_ENTRIES = 1200;

const isBounded = ({ range }: Node): boolean => range.hi - range.lo < Infinity;

export class Sharpener {
  private readonly known = new Map<Node, Turn[] | undefined>();

  constructor(
    private readonly g: Graph,
    private readonly link: Linker,
  ) {}

  /** The same function with sharper enclosures. It is, or is a part of, a function of n variables. */
  sharpen(root: Node, n: number): Node {
    const { g } = this;
    const sharp = byCases(g, root, this.byQuantities(root, n));
    const sandwich = isBounded(sharp) ? undefined : withoutCrossTerms(g, root);
    const limits = sandwich?.map((limit) => this.byQuantities(limit, n));
    return limits ? g.apply(meet, [sharp, g.apply(hull, limits)]) : sharp;
  }

  private byQuantities(root: Node, n: number): Node {
    const { g } = this;
    const through = quantities(root);
    const improved = new Map<Node, (u: Node) => Node>();
    const covered = new Set<Node>();
    let entries = MOST_ENTRIES;

    for (const [node, u] of [...through].reverse()) {
      if (covered.has(node) || node.args.filter((arg) => !arg.isConstant).length < 2) continue;
      let seen = 0;
      const body = reachable([node], (other) => other.isConstant || other.id <= u.id || seen++ > MOST_NODES);
      if (body.length > MOST_NODES) continue;

      const x = g.variable(0, u.range.lo, u.range.hi);
      const h = this.substitute(node, u, x);
      if (!has(g, h, NEEDS)) continue;
      const sharp = tamed(g, h, x);
      // A table takes longer to make than a search in one or two variables, unless the minimisers may form a curve.
      const pays = n > 2 || (n === 2 && variablesOf(u).length === 2);
      const turns = pays && entries > 0 ? this.turnsOf(h, sharp, x) : undefined;
      if (turns === undefined && sharp === h) continue;
      entries -= turns ? turns.length + body.length : 0;
      improved.set(node, (quantity) => this.enclosure(sharp, x, quantity, turns));
      for (const inner of body) covered.add(inner);
    }

    const images = new Map<Node, Node>();
    return g.rewrite([root], (node, args) => {
      for (const [i, arg] of args.entries()) images.set(node.args[i], arg);
      const u = through.get(node);
      return u && improved.get(node)?.(images.get(u) ?? u);
    })[0];
  }

  private turnsOf(h: Node, sharp: Node, x: Node): Turn[] | undefined {
    if (!this.known.has(h) && !h.isConstant && this.known.size < MOST_FUNCTIONS) {
      this.known.set(h, findTurns(this.g, h, sharp, x, this.link));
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

  private enclosure(h: Node, x: Node, u: Node, turns: readonly Turn[] | undefined): Node {
    const { g } = this;
    const natural = this.substitute(h, x, u);
    if (turns === undefined) return natural;
    const ends = endsOf(g, u).map((end) => this.substitute(h, x, end));
    const exact = turns.reduce(
      (range, { where, values }) =>
        g.decide(g.apply(overlap, [u, g.interval(where.lo, where.hi)]), g.interval(values.lo, values.hi), range),
      g.apply(hull, ends),
    );
    return g.apply(meet, [natural, exact]);
  }
}
