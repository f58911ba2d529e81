/**
 * A guard narrows its side: in `x > 0 ? log(x) : 0`, the logarithm is taken of "x, given that x > 0". That proves the
 * whole defined, and makes each side's enclosure use only the part of the box that reaches it.
 *
 * A sweep from the root finds the regions in which each node's value is used, and a sweep from the leaves rebuilds it
 * for them. A copy made for a region equals the original at every point of that region, and only there is it used.
 * Small nodes get a copy for each region and large ones share a few, so the graph grows by at most a constant factor.
 */

import { Grade } from "../../runtime/module/problem.js";
import { GUARDS } from "../tuning.js";
import { type Fact, type Limit, Region } from "./facts.js";
import type { Graph } from "./graph.js";
import { type Node, NodeTable, reachable } from "./node.js";
import { possibly, select, within } from "./ops/logic.js";
import { above, apart, below } from "./ops/sets.js";
import { isLookup } from "./ops/tables.js";
import { withTables } from "./tables/index.js";

/** The same function on the same domain. `onRebuild` hears of each node just after a copy of it is made. */
export function narrowGuards(g: Graph, written: Node, onRebuild?: (original: Node) => void): Node {
  const isOfInterest = ({ op }: Node): boolean => op === select || isLookup(op);
  if (!reachable([written], (node) => node.isConstant).some(isOfInterest)) return written;
  const root = withTables(g, written, onRebuild);
  const nodes = reachable([root], (node) => node.isConstant);
  if (!nodes.some(({ op }) => op === select)) return root;
  const whole = new Region(g);
  const homes = assignRegions(g, nodes, whole);

  const copies = new NodeTable<Map<Region, Node>>();
  const valueIn = (node: Node, region: Region): Node => {
    if (node.isConstant) return node;
    const fact = region.factOf(node);
    if (fact?.holds !== undefined) return fact.holds ? g.one : g.zero;
    return narrowed(g, copies.of(node).get(homes.of(node).get(region) as Region) as Node, fact);
  };
  for (const node of nodes) {
    const made = new Map<Region, Node>();
    for (const home of new Set(homes.get(node)?.values())) {
      const operands = usesOf(node, home).map(([operand, region]) => valueIn(operand, region));
      const copy = rebuild(g, node, operands);
      const name = g.names.get(node);
      if (name !== undefined && !copy.isConstant && !g.names.has(copy)) g.names.set(copy, name);
      made.set(home, copy);
      onRebuild?.(node);
    }
    copies.set(node, made);
  }
  return valueIn(root, whole);
}

/** The operands that a node needs in a region, each with the region in which it is used. */
function usesOf(node: Node, region: Region): (readonly [Node, Region])[] {
  if (node.op !== select) return node.args.map((arg) => [arg, region]);
  const [condition, a, b] = node.args;
  const holds = region.truthOf(condition);
  if (holds !== undefined) return [[holds ? a : b, region]];
  const side = (value: Node, when: boolean): [Node, Region] => [
    value,
    value.isConstant ? region : region.where(condition, when),
  ];
  return [[condition, region], side(a, true), side(b, false)];
}

/** For each node, and each region that uses it, the region whose copy serves there. */
function assignRegions(g: Graph, nodes: readonly Node[], whole: Region): NodeTable<Map<Region, Region>> {
  const sizes = new Map<Node, number>();
  for (const node of nodes)
    sizes.set(
      node,
      node.args.reduce((size, arg) => size + (sizes.get(arg) ?? 0), 1),
    );
  const homes = new NodeTable<Map<Region, Region>>().set(nodes[nodes.length - 1], new Map([[whole, whole]]));
  for (const node of nodes.toReversed()) {
    const uses = homes.get(node);
    if (uses === undefined) continue;
    if (uses.size > 1 && (sizes.get(node) as number) > GUARDS.smallNode) share(g, node, uses);
    for (const home of new Set(uses.values())) {
      for (const [operand, region] of usesOf(node, home)) {
        if (operand.isConstant || region.truthOf(operand) !== undefined) continue;
        homes.set(operand, (homes.get(operand) ?? new Map()).set(region, region));
      }
    }
  }
  return homes;
}

/** Lets the uses of a large node share copies. More than one is worth its cost only if it may prove a domain. */
function share(g: Graph, node: Node, uses: Map<Region, Region>): void {
  const regions = [...uses.keys()];
  const kept = new Set(regions.length <= GUARDS.copies ** 2 ? regions : []);
  // The two sides of a branch make up its whole, and a region makes those within it needless.
  for (const region of kept) if (region.twin && region.parent && kept.has(region.twin)) kept.add(region.parent);
  const outermost = [...kept].filter((a) => ![...kept].some((b) => a !== b && a.join(b) === b));
  const isApart = outermost.length > 1 && outermost.length <= GUARDS.copies && !g.isTotal(node);
  const copies = isApart ? outermost : [regions.reduce((a, b) => a.join(b))];
  for (const region of regions) uses.set(region, copies.find((home) => region.join(home) === home) as Region);
}

function narrowed(g: Graph, node: Node, { lower, upper, isNonzero }: Fact = {}): Node {
  let value = node;
  if (value.isConstant) return value;
  // A strict limit is news even at the end of the range, except at 0, where `apart` says the same.
  const isNews = (gain: number, { at, isStrict }: Limit): boolean =>
    gain > 0 || (gain === 0 && isStrict && at !== g.zero);
  if (lower && isNews(lower.at.range.lo - value.range.lo, lower))
    value = g.apply(above, [value, lower.at], Number(lower.isStrict));
  if (upper && isNews(value.range.hi - upper.at.range.hi, upper))
    value = g.apply(below, [value, upper.at], Number(upper.isStrict));
  return isNonzero && !value.range.nonzero ? g.apply(apart, [value]) : value;
}

function rebuild(g: Graph, node: Node, operands: readonly Node[]): Node {
  const [a, b, c] = operands;
  if (node.op === select) return operands.length === 1 ? a : choice(g, a, b, c);
  if (operands.every((operand, i) => operand === node.args[i])) return node;
  return node.op === within ? g.whereDefined(a, b) : g.apply(node.op, operands, node.parameter);
}

/**
 * A `select` whose value leaves out a side that is defined nowhere on the box. Such a side's enclosure is arbitrary,
 * and would only widen the result.
 */
function choice(g: Graph, condition: Node, a: Node, b: Node): Node {
  const { lo, hi } = condition.range;
  if (lo === 1 || hi === 0) return g.whereDefined(lo === 1 ? a : b, condition);
  const [hasA, hasB] = [a, b].map((side) => g.grade(side).range.hi >= Grade.DEFINED);
  if (!hasA && !hasB) return g.nowhere;
  if (!hasA) return g.whereDefined(b, g.select(condition, g.nowhere, g.zero));
  if (!hasB) return g.whereDefined(a, g.select(condition, g.zero, g.nowhere));
  // These outer selects take their grade from the inner one: see `combineGrades`.
  const unless = (side: Node, whole: Node, other: Node): Node =>
    g.isTotal(side) ? whole : g.select(g.apply(possibly, [g.less(g.zero, g.grade(side))]), whole, other);
  return unless(a, unless(b, g.select(condition, a, b), a), b);
}
