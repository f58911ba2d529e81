/**
 * Rolls searches up again. However a search of a constant table was written, evaluation leaves a tree of branches that
 * compare one quantity u with constants. That tree is `leaves[rank(u)]`, and its leaves are mostly one formula.
 */
import { TABLES } from "../../tuning.js";
import type { Graph } from "../graph.js";
import { type Node, NodeSet, reachable } from "../node.js";
import { select } from "../ops/logic.js";
import { isLookup, rank } from "../ops/tables.js";
import { isWholeNumber } from "../properties.js";
import { append } from "../sums.js";
import { branchOf } from "./chosen.js";
import { Cells, quantitiesTested } from "./decisions.js";
import { filled, gather } from "./gather.js";
import type { Listener } from "./index.js";

interface Tree {
  readonly root: Node;
  readonly quantity: Node;
  readonly isIndex: boolean;
  readonly leaves: readonly Node[];
  readonly conditions: readonly Node[];
  /** The condition and the sides, of a node that is a branch of the tree. */
  partsOf(node: Node): readonly Node[] | undefined;
}

/** The trees of branches in a graph. */
class Forest {
  private readonly tested: Map<Node, Node>;
  private readonly sizes = new Map<Node, number>();
  /** For each node, the latest branch at or below it. */
  private readonly latest = new Map<Node, Node>();

  constructor(
    private readonly g: Graph,
    nodes: readonly Node[],
  ) {
    this.tested = quantitiesTested(g, nodes);
    for (const node of nodes) {
      const quantity = node.op === select ? this.quantityOf(node) : undefined;
      const below = node.args.flatMap((arg) => this.latest.get(arg) ?? []).sort((a, b) => b.id - a.id);
      if (quantity || below.length > 0) this.latest.set(node, quantity ? node : below[0]);
      if (quantity === undefined) continue;
      const [condition, yes, no] = node.args.map((arg) => (this.quantityOf(arg) === quantity ? this.sizeOf(arg) : 0));
      // A compound condition and the sides are not added up, or what they share would make a small tree seem large.
      const weight = node.args[0].op === select ? TABLES.compoundWeight : 1;
      this.sizes.set(node, weight + Math.max(condition, yes + no));
    }
  }

  /** The tree from a node down, if it is worth rolling. */
  treeAt(root: Node, isIndex: boolean): Tree | undefined {
    const { g } = this;
    const quantity = this.quantityOf(root);
    if (quantity === undefined || !(isIndex || this.sizeOf(root) >= TABLES.fewestBranches)) return undefined;
    const partsOf = (node: Node): readonly Node[] | undefined =>
      this.quantityOf(node) === quantity ? branchOf(g, node) : undefined;
    const [branches, leaves, seen] = [[partsOf(root) as readonly Node[]], [] as Node[], new NodeSet()];
    for (const [, yes, no] of branches) {
      // In `if (x > t) sum += term`, one side is built on the other. That is a running total, and no search.
      if (this.isBuiltOn(yes, no) || this.isBuiltOn(no, yes)) return undefined;
      for (const side of [yes, no].filter((node) => seen.add(node))) {
        const parts = partsOf(side);
        if (parts) branches.push(parts);
        else leaves.push(side);
      }
    }
    // A few leaves that are partial are better left under their guards, which may prove them defined.
    const isPartial = (leaf: Node): boolean => leaf !== g.nowhere && !g.isTotal(leaf);
    if (!isIndex && branches.length < TABLES.fewestBranches && leaves.some(isPartial)) return undefined;
    return { root, quantity, isIndex, leaves, conditions: branches.map(([condition]) => condition), partsOf };
  }

  private quantityOf(node: Node): Node | undefined {
    return this.tested.get(node.op === select ? node.args[0] : node);
  }

  private sizeOf(node: Node): number {
    return this.sizes.get(node) ?? 0;
  }

  private isBuiltOn(node: Node, other: Node): boolean {
    return node !== other && this.latest.get(node) === other;
  }
}

/** The trees worth rolling, by their quantity. The outermost comes first. */
function findTrees(g: Graph, root: Node, nodes: readonly Node[]): Map<Node, Tree[]> {
  const forest = new Forest(g, nodes);
  const trees = new Map<Node, Tree[]>();
  const [needed, indices] = [new Set([root]), new Set<Node>()];
  for (const node of nodes.toReversed()) {
    if (!needed.has(node)) continue;
    const isIndex = indices.has(node) && isWholeNumber(node);
    const tree = forest.treeAt(node, isIndex);
    for (const below of tree ? [tree.quantity, ...tree.leaves] : node.args) needed.add(below);
    if (tree) append(trees, tree.quantity, tree);
    else if (isLookup(node.op) || isIndex)
      for (const arg of node.args.slice(node.op === select ? 1 : 0)) indices.add(arg);
  }
  return trees;
}

/** Makes the node that stands for a tree, given what stands for the nodes below it. */
type Roller = (image: (node: Node) => Node) => Node | undefined;

/** The trees on one quantity share one rank, so that later passes see that they step together. */
function rollersFor(g: Graph, quantity: Node, trees: readonly Tree[], whole: Node): [Node, Roller][] {
  const cells = Cells.of(
    g,
    quantity,
    trees.flatMap(({ conditions }) => conditions),
    TABLES.rollingSteps,
  );
  const columns: Node[][] = [];
  for (const { root, partsOf } of trees) {
    const leaves = cells?.leavesOf(root, partsOf);
    if (leaves === undefined) return [];
    columns.push(leaves);
  }
  // Where the function as a whole throws, the other trees may do as they like, and best do as their neighbours do.
  const isIdle = trees[0].root === whole ? columns[0].map((leaf) => leaf === g.nowhere) : [];
  for (let k = 1; k < columns.length && isIdle.includes(false); k++) {
    columns[k] = filled(columns[k].map((leaf, cell) => (isIdle[cell] ? undefined : leaf)));
  }
  const starts = [...columns[0].keys()].filter((k) => k === 0 || columns.some((leaves) => leaves[k] !== leaves[k - 1]));
  const steps = starts.slice(1).map((cell) => (cells as Cells).stepInto(cell));
  return trees.map(({ root, isIndex }, k) => [
    root,
    (image) => {
      const u = image(quantity);
      const leaves = starts.map((cell) => image(columns[k][cell]));
      if (steps.length === 0) return g.whereDefined(leaves[0], u);
      const isShared = (node: Node): boolean => node.id <= quantity.id || node === u;
      return gather(g, g.apply(rank(g, steps), [u]), leaves, { isShared, isIndex, mostFormulas: TABLES.formulas });
    },
  ]);
}

export function rollSearches(g: Graph, root: Node, onRebuild: Listener): Node {
  const nodes = reachable([root], (node) => node.isConstant);
  const branches = nodes.reduce((count, { op }) => count + (op === select ? 1 : 0), 0);
  if (branches < TABLES.fewestBranches && !nodes.some(({ op }) => isLookup(op))) return root;
  const rollers = new Map([...findTrees(g, root, nodes)].flatMap(([u, trees]) => rollersFor(g, u, trees, root)));
  if (rollers.size === 0) return root;

  const images = new Map<Node, Node>();
  const image = (node: Node): Node => images.get(node) ?? node;
  for (const node of nodes) {
    const result = rollers.get(node)?.(image) ?? rebuilt(g, node, node.args.map(image));
    if (result === node) continue;
    images.set(node, result);
    onRebuild(node);
  }
  return image(root);
}

/** A node on other operands, under the same name. */
export function rebuilt(g: Graph, node: Node, args: readonly Node[]): Node {
  if (args.every((arg, k) => arg === node.args[k])) return node;
  const result = g.apply(node.op, args, node.parameter);
  const name = g.names.get(node);
  if (name !== undefined && !result.isConstant && !g.names.has(result)) g.names.set(result, name);
  return result;
}
