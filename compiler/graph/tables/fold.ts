/**
 * Makes one table of whatever depends on one index alone. Taken apart, the two ends of `xs[i + 1] - xs[i]` overlap on
 * any wide box; as a table of steps, it is proved other than 0, and its enclosure is tight.
 *
 * The front end guards every read with a test that its index is inside the table. So the value of a `lookup` outside
 * its table never counts, and a column may leave it open.
 */
import { TABLES } from "../../tuning.js";
import type { Graph } from "../graph.js";
import { type Node, NodeTable, reachable } from "../node.js";
import { equal, less, select } from "../ops/logic.js";
import { isLookup } from "../ops/tables.js";
import { declares, isLiteral, isWholeNumber } from "../properties.js";
import { isChosen, mapChosen } from "./chosen.js";
import { type Column, gather, isBelow } from "./gather.js";
import type { Listener } from "./index.js";
import { rebuilt } from "./roll.js";

/** For each node that depends on the variables only through one whole number, the innermost such number. */
function indicesOf(nodes: readonly Node[]): Map<Node, Node> {
  const longest = nodes.reduce((most, { op }) => Math.max(most, isLookup(op) ? op.entries.length : 0), 0);
  const isNarrow = ({ range: { lo, hi } }: Node): boolean =>
    hi - lo <= 2 * longest + TABLES.spareIndices && Math.abs(lo) < 2 ** 31;
  const indices = new Map<Node, Node>();
  for (const node of nodes) {
    const [first, ...others] = node.args.filter((arg) => !isLiteral(arg)).map((arg) => indices.get(arg));
    const isPassedOn = first !== undefined && others.every((other) => other === first);
    if (isPassedOn) indices.set(node, first);
    else if (isWholeNumber(node) && !declares(node.op, "condition") && isNarrow(node)) indices.set(node, node);
  }
  return indices;
}

/** The values of formulas at whole numbers. Many reads of one table share them, since a formula has no index in it. */
class Columns {
  readonly symbol: Node;
  private budget = TABLES.foldedEntries;
  private readonly values = new Map<Node, Map<number, Node | undefined>>();

  constructor(private readonly g: Graph) {
    this.symbol = g.variable(0, -Infinity, Infinity);
  }

  /** There is no result if work runs out, or an entry is neither proved defined nor proved undefined. */
  of(formula: Node, first: number, last: number): Column<Node> | undefined {
    const nodes = reachable([formula], (node) => node.isConstant);
    const known = (node: Node): Map<number, Node | undefined> => this.values.get(node) as Map<number, Node | undefined>;
    for (const node of nodes) {
      if (!this.values.has(node)) this.values.set(node, new Map());
      const values = known(node);
      for (let k = first; k <= last; k++) {
        if (values.has(k)) continue;
        if (this.budget-- <= 0) return undefined;
        const args = node.args.map((arg) => (arg.isConstant ? arg : known(arg).get(k)));
        values.set(k, node === this.symbol ? this.g.number(k) : this.apply(node, args));
      }
    }
    const column = Array.from({ length: last - first + 1 }, (_, k) =>
      formula.isConstant ? formula : known(formula).get(first + k),
    );
    const isSettled = column.every((entry) => !entry || entry === this.g.nowhere || this.g.isTotal(entry));
    return isSettled && column.some((entry) => entry) ? column : undefined;
  }

  private apply({ op, parameter }: Node, args: readonly (Node | undefined)[]): Node | undefined {
    const { g } = this;
    const [a, b, c] = args;
    if (op === select && a?.exact) return a.exact.sign === 0 ? c : b;
    if (a === g.nowhere || (op !== select && args.includes(g.nowhere))) return g.nowhere;
    if (args.includes(undefined)) return undefined;
    if (isLookup(op) && a?.exact?.isInteger) return op.entries[a.range.lo - op.first];
    const value = g.apply(op, args as Node[], parameter);
    return value.exact || g.grade(value).range.hi > 0 ? value : g.nowhere;
  }
}

/** A comparison of a whole number with a constant, as `isBelow` writes it. */
function betweenIntegers(g: Graph, { op }: Node, [a, b]: readonly Node[]): Node | undefined {
  const [index, limit] = a.isConstant ? [b, a] : [a, b];
  const k = limit.range.lo;
  if (!isWholeNumber(index) || !limit.exact?.isInteger || Math.abs(k) > 2 ** 31) return undefined;
  if (op === equal) return g.select(isBelow(g, index, k), g.zero, isBelow(g, index, k + 1));
  return index === a ? isBelow(g, index, k) : g.not(isBelow(g, index, k + 1));
}

export function foldColumns(g: Graph, root: Node, onRebuild: Listener): Node {
  const nodes = reachable([root], (node) => node.isConstant);
  const reads = nodes.filter(({ op }) => isLookup(op));
  if (reads.length === 0) return root;
  const chosen = new NodeTable<boolean>();
  const indices = indicesOf(nodes);
  const positions = new Set(
    reachable(
      reads.map(({ args }) => args[0]),
      (node) => node.isConstant || !isWholeNumber(node),
    ),
  );

  // A node is worth a table if a table lies below it, and it is not just a read at a position that is cheap to compute.
  const hasRead = new Set<Node>();
  const isWorthIt = (node: Node): boolean => {
    const index = indices.get(node) ?? node;
    return (
      index !== node &&
      hasRead.has(node) &&
      (!isLookup(node.op) || hasRead.has(node.args[0]) || isChosen(g, index, chosen))
    );
  };
  const outermost = new Set([root]);
  for (const node of nodes) {
    const isInner = indices.has(node) && indices.get(node) !== node;
    if (isInner && (isLookup(node.op) || node.args.some((arg) => hasRead.has(arg)))) hasRead.add(node);
    for (const arg of node.args) if (!isInner || indices.get(arg) !== indices.get(node)) outermost.add(arg);
  }

  const columns = new Columns(g);
  const formulas = new Map<Node, Node>();
  /** The indices at which each formula is needed. Reads that share a formula then share its table. */
  const spans = new Map<Node, readonly [number, number]>();
  for (const node of nodes) {
    const index = indices.get(node);
    if (index === undefined) continue;
    const args = node.args.map((arg) => (arg === index ? columns.symbol : (formulas.get(arg) ?? arg)));
    const formula = node === index ? columns.symbol : g.apply(node.op, args, node.parameter);
    const [lo, hi] = spans.get(formula) ?? [Infinity, -Infinity];
    formulas.set(node, formula);
    spans.set(formula, [Math.min(lo, Math.ceil(index.range.lo)), Math.max(hi, Math.floor(index.range.hi))]);
    onRebuild(node);
  }

  const images = new Map<Node, Node>();
  const image = (node: Node): Node => images.get(node) ?? node;
  const made = new Map<Node, Column<Node> | undefined>();
  const mapped = new Map<Node, Map<Node, Node>>();
  const tabulated = (node: Node): Node | undefined => {
    const [index, formula] = [image(indices.get(node) as Node), formulas.get(node) as Node];
    const [first, last] = spans.get(formula) as readonly [number, number];
    if (!made.has(formula))
      made.set(formula, last - first > TABLES.foldedEntries ? undefined : columns.of(formula, first, last));
    const column = made.get(formula);
    if (column === undefined) return undefined;
    if (!isChosen(g, index, chosen)) return gather(g, index, column, { first, mostFormulas: Infinity });
    // The indices that such branches choose between need not be neighbours, so their hull would say little.
    const spare = column.find((entry) => entry) as Node;
    if (!mapped.has(formula)) mapped.set(formula, new Map());
    return mapChosen(
      g,
      index,
      (k) => column[k - first] ?? spare,
      (...args) => g.select(...args),
      mapped.get(formula),
    );
  };
  for (const node of nodes) {
    const args = node.args.map(image);
    const comparesPosition = (node.op === less || node.op === equal) && node.args.some((arg) => positions.has(arg));
    const result =
      (outermost.has(node) && isWorthIt(node) ? tabulated(node) : undefined) ??
      (comparesPosition ? betweenIntegers(g, node, args) : undefined) ??
      rebuilt(g, node, args);
    if (result === node) continue;
    images.set(node, result);
    onRebuild(node);
  }
  return image(root);
}
