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
import { isExactly, type Node, NodeSet, NodeTable, reachable } from "./node.js";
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
  readonly isGated: boolean;
}

/** The partials that are not identically 0. Every node keeps its own, so they are two plain lists and no `Map`. */
interface Partials {
  readonly variables: readonly number[];
  readonly terms: readonly Term[];
}

const NO_PARTIALS: Partials = { variables: [], terms: [] };

/** An operand, and the derivative by it. */
type Factor = readonly [Node, Term];

const areEqual = (a: readonly number[], b: readonly number[]): boolean =>
  a === b || (a.length === b.length && a.every((x, k) => x === b[k]));

/** The terms for each variable, in the order in which the variables first occur. */
function byVariable(all: readonly Partials[]): { variables: readonly number[]; lists: Term[][] } {
  const { variables } = all[0];
  if (all.every((each) => areEqual(each.variables, variables))) {
    return { variables, lists: variables.map((_, k) => all.map(({ terms }) => terms[k])) };
  }
  const lists = new Map<number, Term[]>();
  for (const each of all) for (let k = 0; k < each.terms.length; k++) append(lists, each.variables[k], each.terms[k]);
  return { variables: [...lists.keys()], lists: [...lists.values()] };
}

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
    this.unit = { weight: g.one, factor: g.one, cusp: false, isGated: false };
  }

  partials(root: Node): Map<number, Node> {
    this.inForwardMode(root).forEach(this.learn, this);
    return this.valuesOf(this.of(root));
  }

  private learn(node: Node): void {
    this.known.set(node, this.forward(node));
  }

  private valuesOf({ variables, terms }: Partials): Map<number, Node> {
    return new Map(terms.map((term, k) => [variables[k], this.value(term)]));
  }

  /** The root's nodes that are still to be differentiated in forward mode, operands first. */
  private inForwardMode(root: Node): Node[] {
    const nodes = reachable([root], this.isDone);
    const isNeeded = new NodeSet();
    const isForward = (node: Node): boolean => {
      const most = node.op.choice ? Math.max(this.reach, DERIVATIVES.forwardBranch) : this.reach;
      if (!isNeeded.has(node) && (this.support.of(node)?.length ?? Infinity) > most) return false;
      for (const arg of node.args) isNeeded.add(arg);
      return true;
    };
    return nodes.reverse().filter(isForward).reverse();
  }

  private readonly isDone = (node: Node): boolean => node.isConstant || this.known.has(node);

  private of(node: Node): Partials {
    if (node.isConstant) return NO_PARTIALS;
    if (!this.known.has(node)) this.known.set(node, this.reverse(node));
    return this.known.of(node);
  }

  private forward(node: Node): Partials {
    if (node.op === variable) return { variables: [node.parameter], terms: [this.unit] };
    return node.op.choice ? this.choose(...node.op.choice(this.g, node)) : this.gather(this.localDerivatives(node));
  }

  private reverse(root: Node): Partials {
    const adjoints = new Map<Node, Term[]>([[root, [this.unit]]]);
    for (const node of reachable([root], this.isDone).reverse()) {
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
  private gather(factors: readonly Factor[]): Partials {
    const all = factors.map(([node, derivative]): Partials => {
      const { variables, terms } = this.of(node);
      return { variables, terms: terms.map((term) => this.times(derivative, term)) };
    });
    if (all.length <= 1) return all[0] ?? NO_PARTIALS;
    const { variables, lists } = byVariable(all);
    const totals = lists.map((list) => this.total(list));
    if (!totals.includes(undefined)) return { variables, terms: totals as Term[] };
    return { variables: variables.filter((_, k) => totals[k]), terms: totals.filter((total) => total !== undefined) };
  }

  private choose(condition: Node, a: Node, b: Node): Partials {
    const sides = [this.of(a), this.of(b)];
    const { variables } = byVariable(sides);
    const terms = variables.map((i) => {
      const [p, q] = sides.map((side): Term | undefined => side.terms[side.variables.indexOf(i)]);
      const factor = this.g.decide(condition, this.value(p), this.value(q));
      return this.term(factor, Boolean(p?.cusp || q?.cusp));
    });
    return { variables, terms };
  }

  /** Each operand on which the node's value depends, with the derivative by it. */
  private localDerivatives(node: Node): Factor[] {
    const { op } = node;
    if (op.choice) {
      const [condition, a, b] = op.choice(this.g, node);
      const gate = (taken: Node): Term => this.term(taken, false, op === select);
      const sides = [[a, gate(condition)] as const, [b, gate(this.g.not(condition))] as const];
      return sides.filter(([side]) => !side.isConstant);
    }
    const factors: Factor[] = [];
    for (let index = 0; index < node.args.length; index++) {
      const factor = node.args[index].isConstant ? undefined : this.localDerivative(node, index);
      if (factor) factors.push(factor);
    }
    return factors;
  }

  private localDerivative(node: Node, index: number): Factor | undefined {
    const { g } = this;
    const { op, args } = node;
    const arg = args[index];
    if (op === div && index === 1 && arg.op === powi && arg.parameter < MOST_EXPONENT) {
      // a / uᵏ is taken as a function of u. Through uᵏ its derivative would be a falling power times a rising one, whose
      // enclosure is several times too wide, and more so with each order.
      const [base, k] = [arg.args[0], arg.parameter];
      return [base, this.term(g.mul(g.number(-k), g.mul(args[0], g.powi(base, -k - 1))), false)];
    }
    const derivative = op.derivative?.(g, node, index);
    if (derivative === undefined || isExactly(derivative, 0)) return undefined;
    return [arg, this.term(derivative, op.hasCusp?.(node) ?? false)];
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
