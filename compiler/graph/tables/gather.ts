/** The one of many nodes that an index picks, as a few formulas whose constants are read from tables. */
import { TABLES } from "../../tuning.js";
import type { Graph } from "../graph.js";
import { type Node, NodeTable, reachable } from "../node.js";
import { add, mul, neg, sub } from "../ops/arithmetic.js";
import type { Operation } from "../ops/operation.js";
import { isRank, lookup } from "../ops/tables.js";
import { isLiteral } from "../properties.js";
import { append } from "../sums.js";

/** Values for the indices from some first one on. Any value will do where there is none. */
export type Column<T> = readonly (T | undefined)[];

/** Gaps take a neighbour's value, which keeps the enclosure over a stretch of indices near the true one. */
export function filled<T>(column: Column<T>): T[] {
  let last = column.find((value) => value !== undefined) as T;
  return Array.from(column, (value) => (last = value ?? last));
}

/** index < k, for a whole index. The threshold is one that the index never takes, so it flags no jump in vain. */
export function isBelow(g: Graph, index: Node, k: number): Node {
  const step = isRank(index.op) ? index.op.steps[k - 1] : undefined;
  if (step === undefined) return g.less(index, g.number(k - 0.5));
  // Said of the number that was searched for, it can follow from a guard on that number.
  return step.isStrict ? g.not(g.less(step.at, index.args[0])) : g.less(index.args[0], step.at);
}

const bitsOf = (g: Graph, column: Column<boolean>): Node[] => filled(column).map((holds) => (holds ? g.one : g.zero));

/** The condition that is `column[index - first]`. */
export function conditionAt(g: Graph, index: Node, column: Column<boolean>, first: number): Node {
  const bits = bitsOf(g, column);
  const changes = [...bits.keys()].filter((k) => k > 0 && bits[k] !== bits[k - 1]);
  if (changes.length > TABLES.changes) return g.apply(lookup(g, bits, first), [index]);
  const last = g.whereDefined(bits[bits.length - 1], index);
  return changes.reduceRight((rest, k) => g.select(isBelow(g, index, first + k), bits[k - 1], rest), last);
}

/** The operation of a node, with the simplifications undone that depend on the sign of a constant. */
function spelled(g: Graph, node: Node): readonly [Operation, readonly Node[]] {
  const [a, b] = node.args;
  if (node.op === sub && b.isConstant) return [add, [a, g.neg(b)]];
  return node.op === neg ? [mul, [g.number(-1), a]] : [node.op, node.args];
}

const isEntry = (g: Graph, node: Node): boolean => isLiteral(node) && g.isTotal(node);

/** Numbers the nodes so that two get one number only if they are the same formula but for its constants. */
function formulasOf(g: Graph, nodes: readonly Node[], isShared: (node: Node) => boolean): number[] {
  const numbers = new Map<string, number>();
  const known = new NodeTable<readonly [formula: number, depth: number]>();
  const isOpaque = (node: Node): boolean => node.isConstant || node.args.length === 0 || isShared(node);
  const of = (node: Node): readonly [number, number] => known.get(node) ?? [isEntry(g, node) ? 0 : -1 - node.id, 0];
  for (const node of reachable(nodes, isOpaque)) {
    const [op, args] = spelled(g, node);
    const depth = 1 + Math.max(...args.map((arg) => of(arg)[1]));
    if (depth > TABLES.formulaDepth) continue;
    const key = `${op.name} ${node.parameter} ${args.map((arg) => of(arg)[0])}`;
    if (!numbers.has(key)) numbers.set(key, numbers.size + 1);
    known.set(node, [numbers.get(key) as number, depth]);
  }
  return nodes.map((node) => of(node)[0]);
}

export interface GatherOptions {
  /** The index of the column's first value. */
  readonly first?: number;
  /** Nodes that are not looked into. */
  readonly isShared?: (node: Node) => boolean;
  /** The result is itself an index, so it must be a table even if it could be a comparison. */
  readonly isIndex?: boolean;
  /** With more different formulas than this, there is no result. */
  readonly mostFormulas: number;
}

/** A node that equals `column[index - first]` wherever that is given, and has its domain there. The index is whole. */
export function gather(g: Graph, index: Node, column: Column<Node>, options: GatherOptions): Node | undefined {
  const { first = 0, isShared = () => false, mostFormulas } = options;
  if (column.includes(g.nowhere)) {
    const isDefined = conditionAt(
      g,
      index,
      column.map((node) => node && node !== g.nowhere),
      first,
    );
    const rest = column.map((node) => (node === g.nowhere ? undefined : node));
    const value = rest.some((node) => node) ? gather(g, index, rest, options) : g.nowhere;
    return value && g.select(isDefined, value, g.nowhere);
  }
  const nodes = filled(column);
  const groups = new Map<number, number[]>();
  for (const [k, formula] of formulasOf(g, nodes, isShared).entries()) append(groups, formula, k);
  if (groups.size > mostFormulas) return undefined;

  const spread = <T>(places: readonly number[], values: readonly T[]): T[] => {
    const sparse: (T | undefined)[] = new Array(nodes.length);
    for (const [k, place] of places.entries()) sparse[place] = values[k];
    return filled(sparse);
  };
  /** One formula for the nodes at those places. */
  const unify = (places: readonly number[]): Node => {
    const done = new Map<string, Node>();
    const from = (alike: readonly Node[]): Node => {
      const [sample] = alike;
      if (alike.every((node) => node === sample)) return sample;
      if (sample.isConstant) return g.apply(lookup(g, spread(places, alike), first), [index]);
      const key = alike.map(({ id }) => id).join();
      if (!done.has(key)) {
        const spellings = alike.map((node) => spelled(g, node));
        const [op, args] = spellings[0];
        const operands = args.map((_, k) => from(spellings.map(([, theirs]) => theirs[k])));
        done.set(key, g.apply(op, operands, sample.parameter));
      }
      return done.get(key) as Node;
    };
    return from(places.map((place) => nodes[place]));
  };
  const among = (some: readonly number[][]): Node => {
    if (some.length === 1) return unify(some[0]);
    const halves = [some.slice(0, some.length >> 1), some.slice(some.length >> 1)];
    const sides: (boolean | undefined)[] = new Array(nodes.length);
    for (const [side, half] of halves.entries()) for (const k of half.flat()) sides[k] = side === 0;
    return g.select(g.apply(lookup(g, bitsOf(g, sides), first), [index]), among(halves[0]), among(halves[1]));
  };
  if (!options.isIndex && nodes.every((node) => node === g.zero || node === g.one)) {
    return conditionAt(
      g,
      index,
      nodes.map((node) => node === g.one),
      first,
    );
  }
  return g.whereDefined(among([...groups.values()]), index);
}
