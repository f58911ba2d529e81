/**
 * Symbolic differentiation. A derivative is a node like any other.
 *
 * The two modes give the same function but not the same enclosure. Forward mode multiplies a derivative into a finished
 * sum, a·(b + c), which is never wider than the a·b + a·c of reverse mode; reverse mode shares its work among all
 * the variables. So a node with few variables goes forward, and the rest of the graph is swept in reverse down to
 * such nodes. A choice among a few more variables also goes forward, with all below it: its derivative is then that of
 * one side or the other, where reverse mode gives a blend of both.
 */

import { DERIVATIVES } from "../tuning.js";
import type { Graph } from "./graph.js";
import { acrossJumps } from "./jumps.js";
import { isExactly, type Node, NodeTable, reachable } from "./node.js";
import { div, MOST_EXPONENT, mul, powi, splitFactor } from "./ops/arithmetic.js";
import { variable } from "./ops/leaves.js";
import { select } from "./ops/logic.js";
import { cuspProduct, gated } from "./ops/sets.js";
import { append, sumOf } from "./sums.js";
import { Support } from "./support.js";

/** weight · factor. Constant weights are kept apart so that they merge, and are multiplied in once. */
interface Term {
  readonly weight: Node;
  readonly factor: Node;
  /** The factor may be infinite at a point where f is defined. */
  readonly cusp: boolean;
  /**
   * It has come down through a branch, and is 0 where that side is not taken. What lies below may be undefined there.
   */
  readonly isGated?: boolean;
}

/** The partials that are not identically 0, by variable. */
type Partials = ReadonlyMap<number, Term>;

class Differentiator {
  private readonly known = new NodeTable<Partials>();
  private readonly support: Support;
  private readonly unit: Term;

  /** Nodes with up to `reach` variables are differentiated in forward mode. */
  constructor(
    private readonly g: Graph,
    private readonly reach: number,
  ) {
    this.support = new Support(Math.max(reach, DERIVATIVES.forwardBranch));
    this.unit = { weight: g.one, factor: g.one, cusp: false };
  }

  partials(root: Node): Map<number, Node> {
    const nodes = reachable([root], (other) => other.isConstant || this.known.has(other));
    const forward = new Set<Node>();
    for (const node of nodes.toReversed()) {
      const count = this.support.of(node)?.length ?? Infinity;
      if (count > (node.op.choice ? Math.max(this.reach, DERIVATIVES.forwardBranch) : this.reach) && !forward.has(node))
        continue;
      forward.add(node);
      for (const arg of node.args) forward.add(arg);
    }
    for (const node of nodes) if (forward.has(node)) this.known.set(node, this.forward(node));
    return new Map([...this.of(root)].map(([i, term]) => [i, this.value(term)]));
  }

  private of(node: Node): Partials {
    if (node.isConstant) return new Map();
    if (!this.known.has(node)) this.known.set(node, this.reverse(node));
    return this.known.of(node);
  }

  private forward(node: Node): Partials {
    if (node.op === variable) return new Map([[node.parameter, this.unit]]);
    return node.op.choice ? this.choose(...node.op.choice(this.g, node)) : this.gather(this.localDerivatives(node));
  }

  private reverse(root: Node): Partials {
    const adjoints = new Map<Node, Term[]>([[root, [this.unit]]]);
    for (const node of reachable([root], (other) => other.isConstant || this.known.has(other)).reverse()) {
      const adjoint = this.total(adjoints.get(node) ?? []);
      adjoints.delete(node);
      if (adjoint === undefined) continue;
      for (const [arg, derivative] of this.localDerivatives(node))
        append(adjoints, arg, this.times(adjoint, derivative));
    }
    const frontier = [...adjoints].sort(([a], [b]) => a.id - b.id);
    return this.gather(
      frontier.flatMap(([node, terms]) => {
        const adjoint = this.total(terms);
        return adjoint ? [[node, adjoint] as const] : [];
      }),
    );
  }

  /** The chain rule: the sum of derivative × partials over nodes whose partials are known. */
  private gather(factors: readonly (readonly [Node, Term])[]): Partials {
    const terms = new Map<number, Term[]>();
    for (const [node, derivative] of factors) {
      for (const [i, partial] of this.of(node)) append(terms, i, this.times(derivative, partial));
    }
    const partials = new Map<number, Term>();
    for (const [i, list] of terms) {
      const total = this.total(list);
      if (total) partials.set(i, total);
    }
    return partials;
  }

  private choose(condition: Node, a: Node, b: Node): Partials {
    const sides = [this.of(a), this.of(b)];
    const partials = new Map<number, Term>();
    for (const i of new Set(sides.flatMap((side) => [...side.keys()]))) {
      const [p, q] = sides.map((side) => side.get(i));
      const factor = this.g.decide(condition, this.value(p), this.value(q));
      partials.set(i, this.term(factor, Boolean(p?.cusp || q?.cusp)));
    }
    return partials;
  }

  /** Each operand on which the node's value depends, with the derivative by it. */
  private localDerivatives(node: Node): (readonly [Node, Term])[] {
    const { op } = node;
    if (op.choice) {
      const [condition, a, b] = op.choice(this.g, node);
      const gate = (taken: Node): Term => this.term(taken, false, op === select);
      const sides = [[a, gate(condition)] as const, [b, gate(this.g.not(condition))] as const];
      return sides.filter(([side]) => !side.isConstant);
    }
    return node.args.flatMap((arg, index) => {
      if (op === div && index === 1 && !arg.isConstant && arg.op === powi && arg.parameter < MOST_EXPONENT) {
        // a / uᵏ is taken as a function of u. Through uᵏ its derivative would be a falling power times a rising one, whose
        // enclosure is several times too wide, and more so with each order.
        const [base, k] = [arg.args[0], arg.parameter];
        const derivative = this.g.mul(this.g.number(-k), this.g.mul(node.args[0], this.g.powi(base, -k - 1)));
        return [[base, this.term(derivative, false)] as const];
      }
      const derivative = arg.isConstant ? undefined : op.derivative?.(this.g, node, index);
      return derivative && !isExactly(derivative, 0)
        ? [[arg, this.term(derivative, op.hasCusp?.(node) ?? false)] as const]
        : [];
    });
  }

  private term(node: Node, cusp: boolean, isGated = false): Term {
    const [weight, factor] = splitFactor(this.g, node);
    return { weight, factor, cusp, isGated };
  }

  private value(term: Term | undefined): Node {
    return term ? this.g.mul(term.weight, term.factor) : this.g.zero;
  }

  /** The chain rule's product, where `a` is the derivative further out. */
  private times(a: Term, b: Term): Term {
    const { g } = this;
    const cusp = a.cusp || b.cusp;
    let product: Node;
    if (cusp && a.factor !== g.one && b.factor !== g.one) product = g.apply(cuspProduct, [a.factor, b.factor]);
    else if (a.isGated && b.factor !== g.one) product = g.apply(gated, [a.factor, b.factor]);
    else product = this.multiply(a.factor, b.factor);
    const { weight, factor } = this.term(product, cusp);
    return {
      weight: this.scale(this.scale(a.weight, b.weight), weight),
      factor,
      cusp,
      isGated: a.isGated || b.isGated,
    };
  }

  /** A product of weights. Those of a recurrence grow longer with each step, and long fractions are slow to reduce. */
  private scale(a: Node, b: Node): Node {
    const { g } = this;
    if (a === g.one || b === g.one || !a.exact || !b.exact) return g.mul(a, b);
    return g.apply(mul, a.id < b.id ? [a, b] : [b, a], 0, a.exact.bits + b.exact.bits <= DERIVATIVES.weightBits);
  }

  /** a·b, with (w·t)·t regrouped as w·t², whose enclosure knows that a square is not negative. */
  private multiply(a: Node, b: Node): Node {
    const { g } = this;
    const [long, short] = a.id > b.id ? [a, b] : [b, a];
    const repeated = long.op === mul ? long.args.indexOf(short) : -1;
    return repeated < 0 ? g.mul(a, b) : g.mul(long.args[1 - repeated], g.powi(short, 2));
  }

  /** The sum, with equal factors merged and equal weights taken out; undefined if it is identically 0. */
  private total(terms: readonly Term[]): Term | undefined {
    if (terms.length <= 1) return terms[0];
    const { g } = this;
    const weights = new Map<Node, Node>();
    for (const { weight, factor } of terms) weights.set(factor, g.add(weights.get(factor) ?? g.zero, weight));

    const byWeight = new Map<Node, Node[]>();
    for (const [factor, weight] of weights) {
      if (isExactly(weight, 0)) continue;
      const negative = weight.exact !== undefined && weight.exact.sign < 0;
      append(byWeight, negative ? g.neg(weight) : weight, negative ? g.neg(factor) : factor);
    }
    if (byWeight.size === 0) return undefined;
    const parts = [...byWeight].map(([weight, factors]) => g.mul(weight, sumOf(g, factors)));
    return this.term(
      sumOf(g, parts),
      terms.some((term) => term.cusp),
      terms.some((term) => term.isGated),
    );
  }
}

/** Each graph's differentiators, by their reach in forward mode. They remember their work, which many passes share. */
const differentiators = new WeakMap<Graph, Differentiator[]>();

/**
 * The partials of `root` that are not identically 0, by variable. They hold wherever it does not jump. Where it
 * is smooth, every operand that an inverse rule can reach in them is defined, so they can be propagated through.
 */
export function sparsePartials(g: Graph, root: Node, forward: number = DERIVATIVES.forward): Map<number, Node> {
  const known = differentiators.get(g) ?? [];
  differentiators.set(g, known);
  known[forward] ??= new Differentiator(g, forward);
  return known[forward].partials(root);
}

/** The same, for each of n variables. */
export function densePartials(g: Graph, root: Node, n: number, forward?: number): Node[] {
  const partials = sparsePartials(g, root, forward);
  return Array.from({ length: n }, (_, i) => partials.get(i) ?? g.zero);
}

/** All n partials of `root`, each unbounded where f may jump in its direction. */
export function gradient(g: Graph, root: Node, n: number, forward?: number): Node[] {
  return acrossJumps(g, root, new Map(densePartials(g, root, n, forward).entries()));
}

/** The same by these variables only, which must include all that `root` has. */
export function gradientBy(g: Graph, root: Node, variables: readonly number[]): Node[] {
  const partials = sparsePartials(g, root);
  return acrossJumps(g, root, new Map(variables.map((i) => [i, partials.get(i) ?? g.zero])));
}
