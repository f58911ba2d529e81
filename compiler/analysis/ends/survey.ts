/** Range analysis on a part of the bounds. */
import { rangeOf } from "../../graph/graph.js";
import { type Node, NodeTable, type Range, reachable } from "../../graph/node.js";
import { possibly } from "../../graph/ops/logic.js";
import { isLiteral } from "../../graph/properties.js";
import { ENDS } from "../../tuning.js";

export type Survey = (node: Node) => Range;

export const span = (lo: number, hi: number): Range => ({ lo, hi, nonzero: lo > 0 || hi < 0 });
export const isBounded = ({ lo, hi }: Range): boolean => lo > -Infinity && hi < Infinity;
export const holds = ({ lo, hi }: Range, x: number): boolean => lo <= x && x <= hi;

/** The least and the greatest distance from 0. */
export const distanceOf = ({ lo, hi }: Range): number => Math.max(0, lo, -hi);
export const magnitudeOf = ({ lo, hi }: Range): number => Math.max(-lo, hi);

/** Small enough to be surveyed many times over. It looks at no more nodes than that. */
export function isSmall(root: Node): boolean {
  let seen = 0;
  reachable([root], (node) => node.isConstant || seen++ > ENDS.smallNodes);
  return seen <= ENDS.smallNodes;
}

/** `given` has the ranges of some nodes. The others follow from their operands'. */
export function survey(given: (node: Node) => Range | undefined): Survey {
  const known = new NodeTable<Range>();
  const isKnown = (node: Node): boolean => {
    if (!known.has(node)) known.set(node, given(node) ?? (isLiteral(node) ? node.range : undefined));
    return known.has(node);
  };
  return (root) => {
    if (isKnown(root)) return known.of(root);
    for (const node of reachable([root], isKnown)) {
      const args = node.args.map(known.of);
      if (args.length === 0) known.set(node, node.range);
      else
        known.set(node, node.op === possibly ? span(args[0].hi, args[0].hi) : rangeOf(node.op, args, node.parameter));
    }
    return known.of(root);
  };
}

const GOLDEN = 0.6180339887498949;

/** The values at one ordinary point: each variable and parameter is moderate, and at no round number. */
export const atOrdinaryPoint = (): Survey =>
  survey((node) => {
    if (node.args.length > 0 || isLiteral(node)) return undefined;
    const { lo, hi } = node.range;
    const nearest = Math.min(Math.max(0, lo), hi);
    const [from, to] = [Math.max(lo, nearest - ENDS.ordinary), Math.min(hi, nearest + ENDS.ordinary)];
    const x = from + (to - from) * (0.1 + 0.8 * ((GOLDEN * (node.parameter + 1)) % 1));
    return span(x, x);
  });
