import type { Rational } from "../../runtime/numeric/rational.js";
import { Walk } from "../support/walk.js";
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
 * The nodes that the roots depend on, arguments first. It neither returns nor enters a node that `skip` accepts. With
 * `through`, it goes to what that returns in place of each node.
 * No pass recurses over the graph, since a sum of 50,000 terms is 50,000 deep.
 */
export function reachable(
  roots: Iterable<Node>,
  skip?: (node: Node) => boolean,
  through?: (node: Node) => Node,
): Node[] {
  const walk = Walk.begin<Node>();
  const visit = (met: Node): void => {
    const node = through ? through(met) : met;
    if (walk.meet(node.id) && !skip?.(node)) walk.keep(node);
  };
  for (const root of roots) visit(root);
  for (let k = 0; k < walk.count; k++) {
    const { args } = walk.at(k);
    for (let i = 0; i < args.length; i++) visit(args[i]);
  }
  return walk.end();
}

/** A set of nodes, which it cannot list. On a large graph it is many times quicker than a `Set`. */
export class NodeSet {
  private readonly members = new NodeTable<true>();

  has(node: Node): boolean {
    return this.members.has(node);
  }

  /** Returns whether the node is new. */
  add(node: Node): boolean {
    if (this.has(node)) return false;
    this.members.set(node, true);
    return true;
  }
}

/** How often each node is an argument of one of `nodes`. */
export function countUses(nodes: readonly Node[]): NodeTable<number> {
  const uses = new NodeTable<number>();
  for (const node of nodes) for (const arg of node.args) uses.set(arg, (uses.get(arg) ?? 0) + 1);
  return uses;
}

const PAGE_BITS = 5;
const PAGE = 1 << PAGE_BITS;

/** Pages are listed in an array as far as they fill one in so many of its places. */
const DENSE = 16;

type Page<T> = (T | undefined)[];

/**
 * A value for each node, in pages by id. A pass meets neighbouring ids together, so on a large graph this is several
 * times quicker and smaller than a `Map`. It cannot list its nodes, and `undefined` is no value.
 */
export class NodeTable<T> {
  private readonly listed: (Page<T> | undefined)[] = [];
  /** The pages beyond the list. A pass over a few nodes of a large graph has most of its pages here. */
  private scattered: Map<number, Page<T>> | undefined = undefined;
  private pages = 0;

  /** For a node whose entry is missing only if the pass has a bug. */
  readonly of = (node: Node): T => {
    const value = this.get(node);
    if (value === undefined) throw new Error(`No entry for a ${node.op.name} node.`);
    return value;
  };

  get({ id }: Node): T | undefined {
    return this.pageAt(id >> PAGE_BITS)?.[id & (PAGE - 1)];
  }

  has(node: Node): boolean {
    return this.get(node) !== undefined;
  }

  set({ id }: Node, value: T | undefined): this {
    const page = this.pageAt(id >> PAGE_BITS) ?? this.newPage(id >> PAGE_BITS);
    page[id & (PAGE - 1)] = value;
    return this;
  }

  private pageAt(index: number): Page<T> | undefined {
    return index < this.listed.length ? this.listed[index] : this.scattered?.get(index);
  }

  private newPage(index: number): Page<T> {
    const { listed } = this;
    const page: Page<T> = new Array(PAGE);
    if (index < DENSE * ++this.pages) {
      while (listed.length <= index) listed.push(this.scattered?.get(listed.length));
    }
    if (index < listed.length) listed[index] = page;
    else this.scattered = (this.scattered ?? new Map()).set(index, page);
    return page;
  }
}
