/**
 * `cost === Math.min(...costs)`. Enclosures never prove two inexact numbers equal, but this is the same as that no
 * other cost is less, which they prove wherever there is no tie.
 */
import type { Graph } from "../../../graph/graph.js";
import type { Node } from "../../../graph/node.js";
import { max, min } from "../../../graph/ops/piecewise.js";

/** The operands of a nest of `min`, or of `max`, with the extreme of those before and of those after each. */
class Contest {
  readonly entrants: readonly Node[];
  private readonly places = new Map<Node, number>();
  private readonly nest = new Set<Node>();
  private readonly before: (Node | undefined)[] = [undefined];
  private readonly after: (Node | undefined)[] = [undefined];

  constructor(
    private readonly g: Graph,
    private readonly winner: Node,
  ) {
    this.entrants = this.entrantsIn(winner, this.nest);
    for (const [k, entrant] of this.entrants.entries()) this.places.set(entrant, k);
  }

  /** Those that a node of the nest is the extreme of. */
  entrantsIn(node: Node, seen = new Set<Node>()): Node[] {
    const [found, pending] = [[] as Node[], [node]];
    for (let top = pending.pop(); top !== undefined; top = pending.pop()) {
      if (seen.has(top)) continue;
      seen.add(top);
      if (top.op === this.winner.op) pending.push(top.args[1], top.args[0]);
      else found.push(top);
    }
    return found;
  }

  /** The condition that the node equals the extreme, if it is part of the nest. */
  isWonBy(node: Node): Node | undefined {
    const { g, entrants, before, after } = this;
    if (!this.nest.has(node)) return undefined;
    const k = this.places.get(node);
    let others: Node | undefined;
    if (k === undefined) {
      const own = new Set(this.entrantsIn(node));
      others = entrants.filter((entrant) => !own.has(entrant)).reduce(this.better, undefined);
    } else {
      const later = entrants.length - 1 - k;
      while (before.length <= k) before.push(this.better(before.at(-1), entrants[before.length - 1]));
      while (after.length <= later) after.push(this.better(after.at(-1), entrants.at(-after.length)));
      others = this.better(before[k], after[later]);
    }
    if (others === undefined) return g.whereDefined(g.one, node);
    return g.not(this.winner.op === min ? g.less(others, node) : g.less(node, others));
  }

  private readonly better = (a: Node | undefined, b: Node | undefined): Node | undefined =>
    a && b ? this.g.apply(this.winner.op, [a, b]) : (a ?? b);
}

const contests = new WeakMap<Node, Contest>();
const wins = new WeakMap<Node, readonly [Contest, Node]>();

/** The condition a = b. */
export function equality(g: Graph, a: Node, b: Node): Node {
  const [part, whole] = a.id < b.id ? [a, b] : [b, a];
  if (a === b || whole.isConstant || (whole.op !== min && whole.op !== max)) return g.equal(a, b);
  const contest = contests.get(whole) ?? new Contest(g, whole);
  contests.set(whole, contest);
  const condition = contest.isWonBy(part);
  if (condition) wins.set(condition, [contest, part]);
  return condition ?? g.equal(a, b);
}

/** For a search: takes its conditions in turn, and says whether one must hold if those before it have failed. */
export function elimination(): (condition: Node) => boolean {
  const losers = new Map<Contest, Set<Node>>();
  return (condition) => {
    const [contest, part] = wins.get(condition) ?? [];
    if (contest === undefined || part === undefined) return false;
    const tried = losers.get(contest) ?? new Set<Node>();
    for (const entrant of contest.entrantsIn(part)) tried.add(entrant);
    losers.set(contest, tried);
    return tried.size === contest.entrants.length;
  };
}
