import { Grade } from "../module/problem.js";
import type { Int } from "../numeric/arena.js";
import { midpoint } from "../numeric/rounding.js";
import { BRANCHING, NARROWING } from "../tuning.js";
import type { SearchContext } from "./context.js";
import { relativeWidth } from "./cover.js";
import type { Domain } from "./domain.js";
import type { SearchNode } from "./node.js";
import { merit } from "./rules.js";

/** A finite point of [lo, hi] with about the fewest bits. */
export function roundest(lo: number, hi: number): number {
  const middle = midpoint(lo, hi);
  const shifter = (hi - lo) / Number.EPSILON;
  const round = lo <= 0 && 0 <= hi ? 0 : middle + shifter - shifter;
  return lo <= round && round <= hi ? round : middle;
}

/**
 * Where to divide a side: a little off the middle. But a pole is best cut exactly, since f has one sign on each side of
 * it. The result is NaN if the side cannot be divided; a face never is.
 */
export function chooseCut({ memory, domain }: SearchContext, node: SearchNode, i: Int): number {
  const lo = Math.max(memory[node.box + 2 * i], domain.inner[2 * i]);
  const hi = Math.min(memory[node.box + 2 * i + 1], domain.inner[2 * i + 1]);
  if (i === node.axis && lo < node.cut && node.cut < hi) return node.cut;
  if (
    memory[node.grade] === Grade.UNDEFINED &&
    memory[node.gradient + 2 * i + 1] - memory[node.gradient + 2 * i] === Infinity
  ) {
    const pole = roundest(lo, hi);
    if (lo < pole && pole < hi && hi - lo < BRANCHING.widestAtPole) return pole;
  }
  const width = memory[node.box + 2 * i + 1] - memory[node.box + 2 * i];
  const cut =
    width < Infinity
      ? lo + BRANCHING.ratio * (hi - lo)
      : midpoint(memory[node.box + 2 * i], memory[node.box + 2 * i + 1]);
  return lo < cut && cut < hi ? cut : Number.NaN;
}

/**
 * The side to divide, among those wider than `enough`, or -1. It is the one that the node asks for, or else the rule's
 * choice, unless a partial is unbounded: the rule would then divide that side for ever, so the sides take turns by their share of the bounds.
 */
export function chooseAxis(context: SearchContext, node: SearchNode, enough: number): number {
  const { memory, n } = context;
  const { box, gradient, axis } = node;
  const { rule } = context.settings;
  // Whether a side can be cut is asked of the best alone, and of each in turn only if that one cannot.
  for (let isCareful = false; ; isCareful = true) {
    let best = -1;
    let bestMerit = 0;
    for (let i = 0; i < n; i++) {
      const at = 2 * i;
      const value = merit(
        rule,
        memory[box + at],
        memory[box + at + 1],
        memory[gradient + at],
        memory[gradient + at + 1],
      );
      if (!(value > bestMerit) || (isCareful && !canCut(context, node, i, enough))) continue;
      best = i;
      bestMerit = value;
    }
    if (best >= 0 && !isCareful && !canCut(context, node, best, enough)) continue;
    const chosen = best >= 0 && bestMerit < Infinity ? best : widestAxis(context, node, enough);
    return chosen >= 0 && axis >= 0 && canCut(context, node, axis, 0) ? axis : chosen;
  }
}

function canCut(context: SearchContext, node: SearchNode, i: Int, enough: number): boolean {
  const { memory, domain } = context;
  const at = node.box + 2 * i;
  if (enough > 0 && relativeWidth(memory[at], memory[at + 1]) <= enough * domain.fineness(i)) return false;
  return !Number.isNaN(chooseCut(context, node, i));
}

function widestAxis(context: SearchContext, node: SearchNode, enough: number): number {
  const { memory, n, domain } = context;
  const { rule } = context.settings;
  let widest = -1;
  let widestShare = -1;
  for (let i = 0; i < n; i++) {
    const lo = memory[node.box + 2 * i];
    const hi = memory[node.box + 2 * i + 1];
    const value = merit(rule, lo, hi, memory[node.gradient + 2 * i], memory[node.gradient + 2 * i + 1]);
    const range = domain.outer[2 * i + 1] - domain.outer[2 * i];
    const share =
      (range < Infinity ? (hi - lo) / range : openShare(lo, hi)) * (value < Infinity ? 1 : BRANCHING.unboundedWeight);
    if (!(share > widestShare && canCut(context, node, i, enough))) continue;
    widest = i;
    widestShare = share;
  }
  return widest;
}

const squash = (x: number): number => (x < 0 ? -1 : 1) * (1 - 1 / Math.sqrt(Math.sqrt(1 + Math.abs(x))));

/** The share of the whole line that a side has, in a measure under which the far parts are small. */
function openShare(lo: number, hi: number): number {
  return Math.min(squash(hi) - squash(lo), relativeWidth(lo, hi));
}

/** What narrowing orders nodes by: the widest side of the box at `from[at]`, against its magnitude or its range. */
export function scaledWidth({ outer }: Domain, from: Float64Array, at: Int): number {
  let width = 0;
  for (let k = 0; k < outer.length; k += 2) {
    const share = (NARROWING.rangeParts * (from[at + k + 1] - from[at + k])) / (outer[k + 1] - outer[k]);
    width = Math.max(width, relativeWidth(from[at + k], from[at + k + 1]), share || 0);
  }
  return width;
}
