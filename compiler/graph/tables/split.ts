/**
 * Takes neighbouring cells of a table apart. On a box across a knot, the index i is k or k + 1, and an enclosure of
 * `ys[i] + slopes[i] * (x - xs[i])` mixes the two cells however narrow the box. Minimizers tend to lie at knots.
 *
 * But one of the two is even, and one is odd. Let e be the even cell nearest to x, and o the odd one. Then
 *
 *   f(i) = i is even ? f(e) : f(o)
 *
 * at every point, and e and o step only in the middle of cells. So across a knot each side is a single cell's formula.
 */
import { TABLES } from "../../tuning.js";
import type { Graph } from "../graph.js";
import { type Node, NodeTable, reachable } from "../node.js";
import { select } from "../ops/logic.js";
import { ceil, floor, round, trunc } from "../ops/steps.js";
import { isLookup, isRank, type Rank, rank, type Step } from "../ops/tables.js";
import { declares, isWholeNumber } from "../properties.js";
import { isLinear } from "../sums.js";
import type { Listener } from "./index.js";
import { rebuilt } from "./roll.js";

/** For each remainder, a node that equals the rank wherever the rank leaves that remainder. */
function nearestRanks(g: Graph, { steps }: Rank, u: Node): Node[] {
  // Where a cell is a single point, a box may touch three.
  const isPoint = (cell: number): boolean => cell > 0 && cell < steps.length && steps[cell - 1].at === steps[cell].at;
  const period = steps.some((_, cell) => isPoint(cell)) ? 3 : 2;
  const middleOf = (cell: number): Step => ({
    at: g.mul(g.number(0.5), g.add(steps[cell - 1].at, steps[cell].at)),
    isStrict: false,
  });
  return Array.from({ length: period }, (_, remainder) => {
    const between: Step[] = [];
    // No two cells in a row are points, so the middle of a cell lies strictly between its neighbours.
    for (let cell = remainder; cell + period <= steps.length; cell += period) {
      between.push(middleOf(isPoint(cell + 1) ? cell + 2 : cell + 1));
    }
    const count = between.length === 0 ? g.zero : g.apply(rank(g, between), [u]);
    return g.add(g.mul(g.number(period), count), g.number(remainder));
  });
}

/**
 * The same, for a rounding. If t is within 1/2 of the index i, then 2·round((t - r) / 2) + r is i when i - r is even.
 */
function nearestRoundings(g: Graph, { op, args: [x] }: Node): Node[] {
  const [lower, higher] = [g.sub(x, g.number(0.5)), g.add(x, g.number(0.5))];
  let t = op === floor ? lower : higher;
  if (op === round) t = x;
  if (op === trunc) t = g.select(g.less(x, g.zero), higher, lower);
  return [g.zero, g.one].map((r) => g.add(g.mul(g.number(2), g.apply(round, [g.mul(g.number(0.5), g.sub(t, r))])), r));
}

const isCell = ({ op }: Node): boolean => isRank(op) || [floor, ceil, round, trunc].includes(op);

/** `site`, by cases. The index must be defined wherever the site is. `region` is what lies between the two. */
function byRemainder(g: Graph, index: Node, region: readonly Node[], onRebuild: Listener): Node {
  const cases = isRank(index.op) ? nearestRanks(g, index.op, index.args[0]) : nearestRoundings(g, index);
  const sides = cases.map((nearest) => {
    const copies = new Map([[index, nearest]]);
    for (const node of region) {
      const args = node.args.map((arg) => copies.get(arg) ?? arg);
      // Where this side is taken, a test of the domain and its copy agree. Guards may know of either, so both are kept.
      if (node.op === select && args[0] !== node.args[0] && args.includes(g.nowhere)) {
        args[0] = g.less(g.number(args[2] === g.nowhere ? 0.5 : 1.5), g.add(node.args[0], args[0]));
      }
      copies.set(node, rebuilt(g, node, args));
      onRebuild(node);
    }
    return copies.get(region[region.length - 1]) as Node;
  });
  const period = g.number(cases.length);
  const remainder = g.sub(index, g.mul(period, g.apply(floor, [g.div(g.add(index, g.number(0.5)), period)])));
  return sides.reduceRight((rest, side, r) => g.select(g.less(remainder, g.number(r + 0.5)), side, rest));
}

/** The nodes from `index` up to `site` that depend on it, and whether the site is undefined wherever the index is. */
function regionOf(index: Node, site: Node): [region: Node[], isStrict: boolean] {
  const needs = new Map([[index, true]]);
  for (const node of reachable([site], (other) => other.id <= index.id || other.isConstant)) {
    if (!node.args.some((arg) => needs.has(arg))) continue;
    const [a, ...rest] = node.args.map((arg) => needs.get(arg) === true);
    needs.set(node, a || (node.op === select ? rest.every(Boolean) : rest.some(Boolean)));
  }
  return [[...needs.keys()].slice(1), needs.get(site) === true];
}

/** For each node, the nearest one through which all its uses pass. */
function dominators(nodes: readonly Node[]): NodeTable<Node> {
  const through = new NodeTable<Node>();
  for (const node of nodes.toReversed()) {
    for (const arg of node.args.filter((other) => !other.isConstant)) {
      let [a, b] = [through.get(arg) ?? node, node];
      while (a !== b) [a, b] = a.id < b.id ? [through.of(a), b] : [a, through.of(b)];
      through.set(arg, a);
    }
  }
  return through;
}

/** The indices to split, by the node at which that is done. */
function sitesOf(
  g: Graph,
  nodes: readonly Node[],
  indices: ReadonlySet<Node>,
  positions: ReadonlySet<Node>,
): Map<Node, Node[]> {
  const below = new Map<Node, readonly Node[]>();
  for (const node of nodes) {
    const all = node.args.flatMap((arg) => below.get(arg) ?? []);
    below.set(node, [...new Set(indices.has(node) ? [node, ...all] : all)].slice(0, TABLES.splitTogether + 1));
  }
  const through = dominators(nodes);
  const sites = new Map<Node, Node[]>();
  for (const index of indices) {
    let site = index;
    for (let top = site, up = through.get(top); up !== undefined; top = up, up = through.get(top)) {
      const isSide = up.op === select && top !== up.args[0] && !isWholeNumber(top);
      const isPosition = positions.has(top) && isWholeNumber(top);
      if (!isPosition && (isSide || (below.get(up) as Node[]).length > TABLES.splitTogether)) break;
      // A sum gains nothing from the cases, and they would hide its terms from the analysis of structure.
      if (!isLinear(g, up) || isPosition) site = up;
    }
    // The later of two indices may depend on the earlier, whose copies would hide it.
    if (site !== index) sites.set(site, [index, ...(sites.get(site) ?? [])]);
  }
  return sites;
}

export function splitCells(g: Graph, root: Node, onRebuild: Listener): Node {
  const nodes = reachable([root], (node) => node.isConstant);
  const [positions, indices] = [new Set<Node>(), new Set<Node>()];
  for (const node of nodes.toReversed()) {
    const isPosition = positions.has(node) && isWholeNumber(node) && !declares(node.op, "condition");
    if (isPosition && isCell(node)) indices.add(node);
    else if (isPosition || isLookup(node.op)) for (const arg of node.args) positions.add(arg);
  }
  if (indices.size === 0) return root;

  const sites = sitesOf(g, nodes, new Set([...indices].reverse()), positions);
  const limit = g.size + TABLES.splitNodes + TABLES.splitGrowth * nodes.length;
  let spared = 0;
  const images = new Map<Node, Node>();
  const image = (node: Node): Node => images.get(node) ?? node;
  for (const node of nodes) {
    let result = rebuilt(g, node, node.args.map(image));
    onRebuild(node);
    for (const index of (sites.get(node) ?? []).map(image).filter(isCell)) {
      const [region, isStrict] = regionOf(index, result);
      // A single read, with nothing above it, is as tight as it can be.
      const gains = region.some((other) => !isLookup(other.op) && !isWholeNumber(other)) || region.length > 2;
      if (!gains || !(isStrict || g.isTotal(index)) || g.size - spared + 3 * region.length > limit) continue;
      const before = g.size;
      result = byRemainder(g, index, region, onRebuild);
      // The middles of a table's cells are constants, and cost no code.
      spared += Math.max(0, g.size - before - 3 * region.length - 30);
      onRebuild(node);
    }
    if (result !== node) images.set(node, result);
  }
  return image(root);
}
