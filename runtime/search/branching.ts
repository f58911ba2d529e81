import { Grade } from "../module/problem.js";
import { midpoint } from "../numeric/rounding.js";
import type { Landscape } from "./context.js";
import { relativeWidth } from "./cover.js";
import type { Frame } from "./node.js";
import { MERITS } from "./rules.js";

/** A finite point of [lo, hi] with about the fewest bits. */
export function roundest(lo: number, hi: number): number {
  const middle = midpoint(lo, hi);
  const shifter = (hi - lo) / Number.EPSILON;
  const round = lo <= 0 && 0 <= hi ? 0 : middle + shifter - shifter;
  return lo <= round && round <= hi ? round : middle;
}

/**
 * Where to divide a side. It is off the middle, because minimisers are often at round numbers, and one on the cuts in
 * k variables would be in 2^k boxes. But a pole is best cut exactly, since f has one sign on each side of it.
 * The result is NaN if the side cannot be divided; a face never is.
 */
export function cutOf({ memory, domain }: Landscape, frame: Frame, i: number): number {
  const lo = Math.max(memory[frame.box + 2 * i], domain.inner[2 * i]);
  const hi = Math.min(memory[frame.box + 2 * i + 1], domain.inner[2 * i + 1]);
  if (
    memory[frame.grade] === Grade.UNDEFINED &&
    memory[frame.slopes + 2 * i + 1] - memory[frame.slopes + 2 * i] === Infinity
  ) {
    const pole = roundest(lo, hi);
    if (lo < pole && pole < hi && hi - lo < 1e300) return pole;
  }
  const width = memory[frame.box + 2 * i + 1] - memory[frame.box + 2 * i];
  const cut =
    width < Infinity ? lo + 0.4871 * (hi - lo) : midpoint(memory[frame.box + 2 * i], memory[frame.box + 2 * i + 1]);
  return lo < cut && cut < hi ? cut : Number.NaN;
}

/**
 * The side to divide, among those wider than `enough`, or -1. It is the rule's choice, unless a slope is unbounded: the
 * rule would then divide that side for ever, so the sides take turns by their share of the bounds.
 */
export function axisOf(landscape: Landscape, frame: Frame, enough: number): number {
  const { memory, n, domain } = landscape;
  const merit = MERITS[landscape.settings.rule];
  let best = -1;
  let bestMerit = 0;
  let widest = -1;
  let widestShare = -1;
  for (let i = 0; i < n; i++) {
    const lo = memory[frame.box + 2 * i];
    const hi = memory[frame.box + 2 * i + 1];
    if ((enough > 0 && relativeWidth(lo, hi) <= enough) || Number.isNaN(cutOf(landscape, frame, i))) continue;
    const value = merit(lo, hi, memory[frame.slopes + 2 * i], memory[frame.slopes + 2 * i + 1]);
    const range = domain.outer[2 * i + 1] - domain.outer[2 * i];
    const share = (range < Infinity ? (hi - lo) / range : openShare(lo, hi)) * (value < Infinity ? 1 : 4);
    if (value > bestMerit) {
      best = i;
      bestMerit = value;
    }
    if (share > widestShare) {
      widest = i;
      widestShare = share;
    }
  }
  return bestMerit > 0 && bestMerit < Infinity ? best : widest;
}

/** The share of the whole line that a side has, in a measure under which the far parts are small. */
function openShare(lo: number, hi: number): number {
  const squash = (x: number): number => Math.sign(x) * (1 - 1 / Math.sqrt(Math.sqrt(1 + Math.abs(x))));
  return Math.min(squash(hi) - squash(lo), relativeWidth(lo, hi));
}
