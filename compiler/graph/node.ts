import type { Rational } from "../../runtime/numeric/rational.js";
import type { Operation } from "./ops/operation.js";

/** What is known at compile time of a node's values, anywhere within the bounds that it is defined. */
export interface Range {
  readonly lo: number;
  readonly hi: number;
  /** The value is never 0, though an end may be: exp(x), or x under the guard x > 0. */
  readonly nonzero: boolean;
  /** The value, for a rational constant. */
  readonly exact?: Rational;
}

/** A real function of the variables. Nodes are made by a `Graph`, and equal expressions are the same object. */
export interface Node {
  /** Larger than the id of every argument. */
  readonly id: number;
  readonly op: Operation;
  readonly args: readonly Node[];
  /** The index of a variable or of a run-time parameter, or an integer power's exponent. */
  readonly parameter: number;
  /** The value of a rational constant. */
  readonly exact: Rational | undefined;
  /**
   * Depends on no variable. It may still be irrational, or undefined, or depend on run-time parameters: all that is
   * known of its value is `range`. A pass that would write that range into a table or a description needs `isLiteral`.
   */
  readonly isConstant: boolean;
  readonly range: Range;
  /** What its form shows, as bits. Ask `properties.ts`. */
  readonly form: number;
  /** A hash of the expression that ignores which variables and constants are in it. */
  readonly shape: number;
}

export const isPositive = ({ lo, nonzero }: Range): boolean => lo > 0 || (lo === 0 && nonzero);
export const isNegative = ({ hi, nonzero }: Range): boolean => hi < 0 || (hi === 0 && nonzero);

/** Whether the node is the constant `value`, which must be a double. */
export const isExactly = (node: Node, value: number): boolean =>
  node.exact !== undefined && node.range.lo === value && node.range.hi === value;

/**
 * The nodes that the roots depend on, arguments first. It neither returns nor enters a node that `skip` accepts.
 * No pass recurses over the graph, since a sum of 50,000 terms is 50,000 deep.
 */
export function reachable(roots: Iterable<Node>, skip?: (node: Node) => boolean): Node[] {
  const found: Node[] = [];
  const seen = new NodeSet();
  const visit = (node: Node): void => {
    if (seen.add(node) && !skip?.(node)) found.push(node);
  };
  for (const root of roots) visit(root);
  for (let k = 0; k < found.length; k++) for (const arg of found[k].args) visit(arg);
  return found.sort((a, b) => a.id - b.id);
}

/**
 * A set of nodes as bits, 30 to an entry. Walks meet neighbouring ids together, so it is many times quicker than a
 * `Set`.
 */
export class NodeSet {
  private readonly words = new Map<number, number>();

  /** Returns whether the node is new. */
  add({ id }: Node): boolean {
    const index = (id / 30) | 0;
    const word = this.words.get(index) ?? 0;
    const bit = 1 << (id % 30);
    if (word & bit) return false;
    this.words.set(index, word | bit);
    return true;
  }
}

/** How often each node is an argument of one of `nodes`. */
export function countUses(nodes: readonly Node[]): Map<Node, number> {
  const uses = new Map<Node, number>();
  for (const node of nodes) for (const arg of node.args) uses.set(arg, (uses.get(arg) ?? 0) + 1);
  return uses;
}

/** A value for each node, where asking for one that is missing is a bug in the pass. */
export class NodeTable<T> extends Map<Node, T> {
  readonly of = (node: Node): T => {
    const value = this.get(node);
    if (value === undefined) throw new Error(`No entry for a ${node.op.name} node.`);
    return value;
  };
}
