/** Finds the variables that enter formulas linearly, and the columns that they multiply. */
import type { Graph } from "../../graph/graph.js";
import { type Node, NodeTable, reachable } from "../../graph/node.js";
import { add, div, mul, neg, sub } from "../../graph/ops/arithmetic.js";
import { variable } from "../../graph/ops/leaves.js";
import { variablesOf } from "../../graph/support.js";

/** A residual as a quotient. The two are equal wherever the residual is defined, and there the denominator is not 0. */
interface Ratio {
  readonly numerator: Node;
  readonly denominator: Node;
}

const isSum = ({ op }: Node): boolean => op === add || op === sub || op === neg;

/** Which of the first n variables each node has, and which pairs of them it is not affine in. Sets are bits. */
class Dependence {
  readonly masks = new NodeTable<number>();
  /** For each variable, those that it may be multiplied by. That includes itself if it enters in any other way. */
  readonly conflicts: number[];

  constructor(roots: readonly Node[], n: number) {
    this.conflicts = new Array<number>(n).fill(0);
    for (const node of reachable(roots)) {
      const masks = node.args.map(this.masks.of);
      const own = node.op === variable && node.parameter < n ? 1 << node.parameter : 0;
      const all = masks.reduce((a, b) => a | b, own);
      this.masks.set(node, all);
      if (node.op === mul) this.join(masks[0], masks[1]);
      else if (node.op === div) this.join(all, masks[1]);
      else if (!isSum(node) && !own) this.join(all, all);
    }
  }

  private join(a: number, b: number): void {
    for (const i of this.conflicts.keys()) this.conflicts[i] |= ((a >> i) & 1 ? b : 0) | ((b >> i) & 1 ? a : 0);
  }
}

/**
 * Multiplies a residual through by its denominator, if it has just one and that is affine in the variables. A rational
 * model then has no poles, and is linear in every variable.
 */
function asRatio(g: Graph, residual: Node, n: number): Ratio {
  const { masks } = new Dependence([residual], n);
  const over = (node: Node): Ratio => {
    const whole = { numerator: node, denominator: g.one };
    if (masks.of(node) === 0 || !(isSum(node) || node.op === mul || node.op === div)) return whole;
    const [a, b] = node.args;
    if (node.op === div && masks.of(b) !== 0) {
      const isAffine = new Dependence([b], n).conflicts.every((others) => others === 0);
      return isAffine ? { numerator: a, denominator: b } : whole;
    }
    return node.args.length === 1 ? negated(known(a)) : (combined(node, known(a), known(b)) ?? whole);
  };
  const negated = ({ numerator, denominator }: Ratio): Ratio => ({ numerator: g.neg(numerator), denominator });
  const combined = ({ op }: Node, a: Ratio, b: Ratio): Ratio | undefined => {
    const denominator = a.denominator === g.one ? b.denominator : a.denominator;
    const isShared = a.denominator === b.denominator;
    if (denominator === g.one || (!isShared && a.denominator !== g.one && b.denominator !== g.one)) return undefined;
    if (op === mul && isShared) return undefined;
    const scaled = (side: Ratio): Node =>
      (op === add || op === sub) && side.denominator === g.one ? g.mul(side.numerator, denominator) : side.numerator;
    return { numerator: g.apply(op, [scaled(a), scaled(b)]), denominator };
  };
  const ratios = new NodeTable<Ratio>();
  const known = ratios.of;
  for (const node of reachable([residual])) ratios.set(node, over(node));
  return known(residual);
}

/**
 * Variables in which all the numerators are affine together, and which no denominator has. Those that exclude the fewest
 * others are taken first.
 */
function linearVariables(ratios: readonly Ratio[], n: number): number[] {
  const { conflicts, masks } = new Dependence(
    ratios.flatMap(({ numerator, denominator }) => [numerator, denominator]),
    n,
  );
  const below = ratios.reduce((mask, { denominator }) => mask | masks.of(denominator), 0);
  const candidates = [...conflicts.keys()].filter((i) => !(((conflicts[i] | below) >> i) & 1));
  const rivals = (i: number): number => candidates.filter((j) => (conflicts[i] >> j) & 1).length;
  const linear: number[] = [];
  for (const i of candidates.toSorted((a, b) => rivals(a) - rivals(b))) {
    if (linear.every((j) => !((conflicts[i] >> j) & 1))) linear.push(i);
  }
  return linear.sort((a, b) => a - b);
}

/** The part of a numerator that has no linear variable, and then the factor of each. */
function columnsOf(g: Graph, numerator: Node, linear: readonly number[]): Node[] {
  // Only the nodes that have a linear variable are entered.
  const affine = new Map<Node, Node[]>();
  const columns = (node: Node): Node[] => affine.get(node) ?? [node, ...linear.map(() => g.zero)];
  for (const node of reachable([numerator])) {
    const { op, args } = node;
    if (op === variable && linear.includes(node.parameter)) {
      affine.set(node, [g.zero, ...linear.map((i) => (i === node.parameter ? g.one : g.zero))]);
    } else if (args.some((arg) => affine.has(arg))) {
      // A sum acts on each column. So does a product or a quotient, in its one operand that has linear variables.
      const operands = (j: number): Node[] =>
        args.map((arg) => (isSum(node) || affine.has(arg) ? columns(arg)[j] : arg));
      const column = (j: number): Node =>
        !isSum(node) && operands(j).includes(g.zero) ? g.zero : g.apply(op, operands(j));
      affine.set(
        node,
        Array.from({ length: linear.length + 1 }, (_, j) => column(j)),
      );
    }
  }
  return columns(numerator);
}

export interface Columns {
  readonly linear: readonly number[];
  /** φ_0, …, φ_p and D², each with its node in every shape. */
  readonly columns: readonly Node[][];
}

/**
 * Splits the formulas of a fit in n variables. They are multiplied through by their denominators unless that leaves the
 * φ with more variables between them, as it does if other terms stand beside the quotient.
 */
export function splitFormulas(g: Graph, formulas: readonly Node[], n: number): Columns {
  const split = (ratios: readonly Ratio[]): Columns => {
    const linear = linearVariables(ratios, n);
    const byShape = ratios.map(({ numerator, denominator }) => [
      ...columnsOf(g, numerator, linear),
      g.powi(denominator, 2),
    ]);
    return { linear, columns: byShape[0].map((_, j) => byShape.map((own) => own[j])) };
  };
  const variablesIn = ({ columns }: Columns): number =>
    columns.slice(0, -1).flatMap((nodes) => variablesOf(...nodes).filter(({ parameter }) => parameter < n)).length;
  const plain = split(formulas.map((numerator) => ({ numerator, denominator: g.one })));
  const multiplied = split(formulas.map((formula) => asRatio(g, formula, n)));
  return variablesIn(multiplied) <= variablesIn(plain) ? multiplied : plain;
}
