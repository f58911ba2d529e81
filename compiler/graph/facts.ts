/** What the conditions on the way to a node say about other nodes. `guards.ts` puts it to use. */

import { GUARDS } from "../tuning.js";
import type { Graph } from "./graph.js";
import { isNegative, isPositive, type Node } from "./node.js";
import { add, mul, neg, powi, sqrt, sub } from "./ops/arithmetic.js";
import { equal, less, select, within } from "./ops/logic.js";
import { abs } from "./ops/piecewise.js";

export interface Limit {
  /** A constant. */
  readonly at: Node;
  readonly isStrict: boolean;
}

export interface Fact {
  /** The value of a condition. */
  readonly holds?: boolean;
  readonly lower?: Limit;
  readonly upper?: Limit;
  readonly isNonzero?: boolean;
}

/** A persistent map from ids to facts, a few bits to a level. A region shares all but its news with its parent. */
type Trie = readonly (Trie | Fact | undefined)[];

const [BITS, LEVELS] = [4, 7];
const digit = (id: number, level: number): number => (id >> (BITS * level)) & ((1 << BITS) - 1);

function inserted(trie: Trie | undefined, id: number, fact: Fact, level = LEVELS - 1): Trie {
  const [copy, i] = [trie ? [...trie] : [], digit(id, level)];
  copy[i] = level === 0 ? fact : inserted(copy[i] as Trie | undefined, id, fact, level - 1);
  return copy;
}

/** The points at which a chain of conditions has given values. Regions form a tree, whose root is the whole box. */
export class Region {
  readonly depth: number;
  /** A far ancestor, placed so that any is reached in logarithmic time. */
  private readonly leap: Region;
  private readonly children = new Map<Node, [Region?, Region?]>();
  private facts: Trie | undefined;
  private open: (readonly [Node, boolean])[];

  constructor(
    private readonly g: Graph,
    readonly parent?: Region,
    private readonly twins?: [Region?, Region?],
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    const isEven = parent && parent.depth - parent.leap.depth === parent.leap.depth - parent.leap.leap.depth;
    this.leap = isEven ? parent.leap.leap : (parent ?? this);
    this.facts = parent?.facts;
    this.open = parent?.open ?? [];
  }

  /** The other side of the same branch. */
  get twin(): Region | undefined {
    return this.twins?.find((side) => side !== this);
  }

  /** The part of this region where the condition has that value. */
  where(condition: Node, holds: boolean): Region {
    const twins = this.children.get(condition) ?? [];
    this.children.set(condition, twins);
    twins[Number(holds)] ??= new Region(this.g, this, twins).assume(condition, holds);
    return twins[Number(holds)] as Region;
  }

  /** The least region that contains both. */
  join(other: Region): Region {
    let [a, b]: Region[] = [this, other];
    while (a !== b) {
      if (a.depth < b.depth) [a, b] = [b, a];
      if (a.depth > b.depth) a = a.leap.depth >= b.depth ? a.leap : (a.parent as Region);
      else [a, b] = a.leap === b.leap ? [a.parent as Region, b.parent as Region] : [a.leap, b.leap];
    }
    return a;
  }

  factOf({ id }: Node): Fact | undefined {
    let trie = this.facts;
    for (let level = LEVELS - 1; level > 0 && trie; level--) trie = trie[digit(id, level)] as Trie | undefined;
    return trie?.[digit(id, 0)] as Fact | undefined;
  }

  truthOf(condition: Node): boolean | undefined {
    return condition.exact ? condition.exact.sign !== 0 : this.factOf(condition)?.holds;
  }

  private learn(node: Node, news: Fact): void {
    this.facts = inserted(this.facts, node.id, { ...this.factOf(node), ...news });
  }

  private assume(condition: Node, holds: boolean): this {
    const queue = [[condition, holds] as const];
    for (let count = 0; count < GUARDS.conditions; count++) {
      if (queue.length === 0) {
        const [before, still] = [this.open, [] as Region["open"]];
        this.open = still;
        for (const [node, value] of before) queue.push(...this.consequences(node, value));
      }
      const [node, value] = queue.shift() ?? [];
      if (node === undefined || value === undefined) break;
      if (this.truthOf(node) !== undefined) continue;
      this.learn(node, { holds: value });
      queue.push(...this.consequences(node, value));
    }
    return this;
  }

  /** Records what a condition says of numbers, and returns what it says of other conditions. */
  private consequences(condition: Node, holds: boolean): (readonly [Node, boolean])[] {
    const { g } = this;
    const [a, b, c] = condition.args;
    if (condition.op === within) return [[a, holds]];
    if (condition.op === select) {
      const side = this.truthOf(a) ?? (this.truthOf(b) === !holds ? false : this.truthOf(c) === !holds || undefined);
      if (side !== undefined)
        return [
          [side ? b : c, holds],
          [a, side],
        ];
      this.open = [...this.open.slice(1 - GUARDS.disjunctions), [condition, holds]];
    } else if (condition.op === less) {
      if (holds) this.order(a, b, true);
      else this.order(b, a, false);
      if (holds) this.learn(g.less(b, a), { holds: false });
    } else if (condition.op === equal && holds) {
      this.order(a, b, false);
      this.order(b, a, false);
    } else if (condition.op === equal) {
      this.avoidZero(g.sub(a, b));
      this.avoidZero(g.sub(b, a));
    }
    return [];
  }

  /** a < b, or a ≤ b. The differences matter: x > 0.1 bounds x only by a rounded 0.1, but x - 0.1 by 0. */
  private order(a: Node, b: Node, isStrict: boolean, depth = 0): void {
    const { g } = this;
    this.limit(g.sub(b, a), "lower", { at: g.zero, isStrict });
    this.limit(g.sub(a, b), "upper", { at: g.zero, isStrict });
    if (!a.isConstant && Number.isFinite(b.range.hi))
      this.bound(a, "upper", b.isConstant ? b : g.number(b.range.hi), isStrict, depth);
    if (!b.isConstant && Number.isFinite(a.range.lo))
      this.bound(b, "lower", a.isConstant ? a : g.number(a.range.lo), isStrict, depth);
  }

  /** Limits a node by a constant, and passes that on to its operand where the operation can be undone. */
  private bound(node: Node, end: "lower" | "upper", at: Node, isStrict: boolean, depth: number): void {
    const { g } = this;
    if (!g.isTotal(at)) return;
    this.limit(node, end, { at, isStrict });
    if (depth >= GUARDS.depth) return;
    const pass = (operand: Node, constant: Node, isReversed: boolean, next = depth + 1): void => {
      if ((end === "upper") !== isReversed) this.order(operand, constant, isStrict, next);
      else this.order(constant, operand, isStrict, next);
    };
    const {
      op,
      args: [u, v],
    } = node;
    if (op === neg) pass(u, g.neg(at), true);
    else if (op === add && v.isConstant) pass(u, g.sub(at, v), false);
    else if (op === sub && v.isConstant) pass(u, g.add(at, v), false);
    else if (op === sub && u.isConstant) pass(v, g.sub(u, at), true);
    else if (op === mul && u.isConstant && (u.range.lo > 0 || u.range.hi < 0)) pass(v, g.div(at, u), u.range.hi < 0);
    else if (op === sqrt && at.range.lo >= 0) pass(u, g.powi(at, 2), false);
    else if (op === abs && at.range.lo >= 0) pass(g.powi(u, 2), g.powi(at, 2), false, GUARDS.depth);
    const isSquare = op === powi && node.parameter === 2;
    if (end === "upper" && (op === abs || isSquare) && at.range.lo >= 0) {
      const size = isSquare ? g.apply(sqrt, [at]) : at;
      pass(u, size, false);
      pass(u, g.neg(size), true);
    }
    // -1 < x < 1 keeps 1 - x² from 0, which the range of x, being closed, cannot.
    const { lower, upper } = this.factOf(node) ?? {};
    if (depth === 0 && lower?.isStrict && upper?.isStrict && lower.at.exact && upper.at.exact) {
      const size = lower.at.exact.abs().compare(upper.at.exact.abs()) > 0 ? lower.at : upper.at;
      this.order(g.powi(node, 2), g.powi(size, 2), true, GUARDS.depth);
    }
  }

  private limit(node: Node, end: "lower" | "upper", limit: Limit): void {
    if (node.isConstant) return;
    const { range } = limit.at;
    const known = this.factOf(node)?.[end];
    const gain = known && (end === "lower" ? range.lo - known.at.range.lo : known.at.range.hi - range.hi);
    if (gain === undefined || gain > 0 || (gain === 0 && limit.isStrict)) this.learn(node, { [end]: limit });
    const isAway =
      end === "lower"
        ? isPositive(range) || (range.lo >= 0 && limit.isStrict)
        : isNegative(range) || (range.hi <= 0 && limit.isStrict);
    if (isAway) this.avoidZero(node);
  }

  private avoidZero(node: Node, depth = 0): void {
    if (node.isConstant || node.range.nonzero || this.factOf(node)?.isNonzero) return;
    this.learn(node, { isNonzero: true });
    if (depth < GUARDS.depth && [abs, mul, neg, powi, sqrt].includes(node.op)) {
      for (const arg of node.args) this.avoidZero(arg, depth + 1);
    }
  }
}
