/** Trees of branches that compare one quantity with constants, and the leaf that each value of the quantity reaches. */
import type { Graph } from "../graph.js";
import { type Node, NodeTable, reachable } from "../node.js";
import { equal, less, select } from "../ops/logic.js";
import type { Step } from "../ops/tables.js";
import { isLiteral } from "../properties.js";

const isComparison = ({ op }: Node): boolean => op === less || op === equal;

/** For each condition that is made only of comparisons of one quantity with constants, that quantity. */
export function quantitiesTested(g: Graph, nodes: readonly Node[]): Map<Node, Node> {
  const tested = new Map<Node, Node>();
  for (const node of nodes) {
    const [a, b] = node.args;
    if (isComparison(node) && a.isConstant !== b.isConstant) {
      const [limit, quantity] = a.isConstant ? [a, b] : [b, a];
      if (isLiteral(limit) && g.isTotal(limit)) tested.set(node, quantity);
    } else if (node.op === select && tested.has(a)) {
      const agrees = (arg: Node): boolean => arg === g.zero || arg === g.one || tested.get(arg) === tested.get(a);
      if (node.args.every(agrees)) tested.set(node, tested.get(a) as Node);
    }
  }
  return tested;
}

/** The sign of a - b, or NaN if it cannot be told. */
function order(a: Node, b: Node): number {
  if (a.range.hi < b.range.lo) return -1;
  if (a.range.lo > b.range.hi) return 1;
  return a.exact && b.exact ? a.exact.compare(b.exact) : Number.NaN;
}

/** Cells `from` up to, but not including, `to`. */
type Run = readonly [from: number, to: number];

/** The real line, cut at the constants that a quantity is compared with. Cell 2k + 1 is constant k itself. */
export class Cells {
  readonly count: number;
  private readonly places = new NodeTable<number>();
  /** Where each condition holds. */
  private readonly runs = new NodeTable<readonly Run[]>();

  private constructor(
    private readonly cuts: readonly Node[],
    private budget: number,
  ) {
    this.count = 2 * cuts.length + 1;
    for (const [k, cut] of cuts.entries()) this.places.set(cut, 2 * k + 1);
  }

  /** For conditions that test `quantity`. There is no result if their constants cannot be ordered, or work runs out. */
  static of(g: Graph, quantity: Node, conditions: readonly Node[], budget: number): Cells | undefined {
    const nodes = reachable(conditions, (node) => node === quantity || node.isConstant);
    const constants = nodes.filter(isComparison).flatMap(({ args }) => args.filter((arg) => arg !== quantity));
    const cuts = [...new Set(constants)].sort((a, b) => order(a, b) || 0);
    if (!cuts.every((cut, k) => k === 0 || order(cuts[k - 1], cut) < 0)) return undefined;
    const cells = new Cells(cuts, budget);
    cells.runs.set(g.zero, []).set(g.one, [[0, cells.count]]);
    for (const node of nodes) {
      const runs = cells.whereTrue(node);
      cells.runs.set(node, runs);
      cells.budget -= runs.length;
      if (cells.budget < 0) return undefined;
    }
    return cells;
  }

  /** What a rising quantity passes as it enters a cell. */
  stepInto(cell: number): Step {
    return { at: this.cuts[(cell - 1) >> 1], isStrict: cell % 2 === 0 };
  }

  /** The leaf that is reached in each cell, or undefined if work runs out. `partsOf` takes apart what is no leaf. */
  leavesOf(root: Node, partsOf: (node: Node) => readonly Node[] | undefined): Node[] | undefined {
    const leaves = new Array<Node>(this.count);
    // Each cell points towards the next that has no leaf yet, as in a union-find.
    const next = Int32Array.from({ length: this.count + 1 }, (_, cell) => cell);
    const firstOpen = (from: number): number => {
      let cell = from;
      for (; next[cell] !== cell; cell = next[cell]) next[cell] = next[next[cell]];
      return cell;
    };
    this.budget -= this.count;
    // A branch's first side settles all the cells where its condition holds, so the second need not leave them out.
    const pending: (readonly [Node, number, number])[] = [[root, 0, this.count]];
    for (let top = pending.pop(); top !== undefined; top = pending.pop()) {
      const [node, from, to] = [top[0], firstOpen(top[1]), top[2]];
      if (from >= to) continue;
      const parts = partsOf(node);
      if (parts === undefined) {
        for (let cell = from; cell < to; cell = firstOpen(cell)) [leaves[cell], next[cell]] = [node, cell + 1];
        continue;
      }
      const [condition, yes, no] = parts;
      const runs = this.runs.of(condition);
      pending.push([no, from, to]);
      for (const run of runs) pending.push([yes, Math.max(from, run[0]), Math.min(to, run[1])]);
      this.budget -= 1 + runs.length;
      if (this.budget < 0) break;
    }
    return this.budget < 0 ? undefined : leaves;
  }

  private whereTrue({ op, args }: Node): Run[] {
    if (op === select) {
      const [condition, yes, no] = args.map(this.runs.of);
      const edges = [0, ...condition.flat(), this.count];
      const otherwise = Array.from({ length: condition.length + 1 }, (_, k): Run => [edges[2 * k], edges[2 * k + 1]]);
      return joined([...overlaps(condition, yes), ...overlaps(otherwise, no)]);
    }
    const cell = this.places.of(args[args[0].isConstant ? 0 : 1]);
    if (op === equal) return [[cell, cell + 1]];
    return [args[0].isConstant ? [cell + 1, this.count] : [0, cell]];
  }
}

/** The intersection of two sorted lists of runs. */
function overlaps(a: readonly Run[], b: readonly Run[]): Run[] {
  const runs: Run[] = [];
  for (let [i, j] = [0, 0]; i < a.length && j < b.length; ) {
    const [from, to] = [Math.max(a[i][0], b[j][0]), Math.min(a[i][1], b[j][1])];
    if (from < to) runs.push([from, to]);
    if (a[i][1] === to) i++;
    else j++;
  }
  return runs;
}

/** Disjoint runs, sorted, and with those that touch made one. */
function joined(runs: Run[]): Run[] {
  const result: Run[] = [];
  for (const [from, to] of runs.sort((a, b) => a[0] - b[0])) {
    result.push([result.at(-1)?.[1] === from ? (result.pop() as Run)[0] : from, to]);
  }
  return result;
}
