/** From the boxes that a search could not rule out to a short list that covers them all. Merging only ever widens. */

import { readBox } from "../module/boxes.js";
import type { Interval } from "../module/problem.js";
import type { RecordHeap } from "../numeric/heap.js";
import type { Settings } from "../options.js";
import type { Optimizer } from "../result.js";
import { COVER, COVER_GRID_CELLS } from "../tuning.js";
import type { Domain } from "./domain.js";

/** The most boxes in a result. */
export const MOST_OPTIMIZERS = 1024;

/** A side's width, relative to max(1, |x|). An unbounded side has the largest, 2. */
export function relativeWidth(lo: number, hi: number): number {
  return hi - lo < Infinity ? (hi - lo) / Math.max(1, -lo, hi) : 2;
}

export const widest = (box: readonly Interval[]): number =>
  box.reduce((width, [lo, hi]) => Math.max(width, relativeWidth(lo, hi)), 0);

export function hullOf(boxes: readonly Interval[][]): Interval[] {
  const hull = boxes[0].map(([lo, hi]): Interval => [lo, hi]);
  for (const box of boxes) {
    for (const [i, [lo, hi]] of box.entries()) hull[i] = [Math.min(hull[i][0], lo), Math.max(hull[i][1], hi)];
  }
  return hull;
}

/** The boxes from left to right along an axis, parted wherever their sides, widened by `margin`, leave a gap. */
function runsAlong(i: number, group: Interval[][], margin: (side: Interval) => number): Interval[][][] {
  const spans = group.map((box) => ({ box, lo: box[i][0] - margin(box[i]), hi: box[i][1] + margin(box[i]) }));
  const runs: Interval[][][] = [];
  let reach = -Infinity;
  for (const { box, lo, hi } of spans.sort((a, b) => a.lo - b.lo || 0)) {
    if (runs.length === 0 || lo > reach) runs.push([]);
    runs[runs.length - 1].push(box);
    reach = Math.max(reach, hi);
  }
  return runs;
}

/** Parts a group wherever, along some axis, there is an empty stretch wider than the boxes beside it and the tolerance. */
function separate(group: Interval[][], xTolerance: number, domain?: Domain): Interval[][][] {
  for (let i = 0; i < group[0].length; i++) {
    const tolerance = COVER.touching * (xTolerance * (domain?.fineness(i) ?? 1));
    // 0 × ∞ must not reach the sort.
    const parts = runsAlong(i, group, ([lo, hi]) => Math.max(hi - lo, tolerance * Math.max(1, -lo, hi) || 0));
    if (parts.length > 1) return parts;
  }
  return [group];
}

/**
 * In order of the first variable, and of the next where the sides touch. Touching is not transitive, so no comparator
 * can say that: each engine's sort would give an order of its own. Runs of touching sides are taken as ties instead.
 */
function ordered(boxes: Interval[][]): Interval[][] {
  if (boxes.length < 2) return boxes;
  let ties = [boxes];
  for (let i = 0; ties.length < boxes.length && i < boxes[0].length; i++)
    ties = ties.flatMap((group) => runsAlong(i, group, () => 0));
  return ties.flat();
}

/** Whether the boxes take up most of their hull, as a single box or a plateau does. */
function fills(group: Interval[][], hull: Interval[]): boolean {
  const share = (box: Interval[]): number =>
    box.reduce(
      (part, [lo, hi], i) => part * ((hi - lo) / (hull[i][1] - hull[i][0]) || +(hi - lo === hull[i][1] - hull[i][0])),
      1,
    );
  return group.reduce((sum, box) => sum + share(box), 0) > COVER.filled;
}

function halve(group: Interval[][]): Interval[][][] {
  const widths = hullOf(group).map(([lo, hi]) => hi - lo);
  const i = widths.indexOf(widths.reduce((a, b) => Math.max(a, b)));
  const sorted = group.toSorted((a, b) => a[i][0] - b[i][0] || a[i][1] - b[i][1] || 0);
  return [sorted.slice(0, group.length >> 1), sorted.slice(group.length >> 1)];
}

/** One box for each cluster, and a few dozen for a continuum. Distinct clusters stay apart, up to the limit. */
export function cover(boxes: Interval[][], { xTolerance }: Pick<Settings, "xTolerance">, domain?: Domain): Optimizer[] {
  const pending = boxes.length > 0 ? [boxes] : [];
  const hulls: Interval[][] = [];
  for (let next = 0; next < pending.length; next++) {
    const group = pending[next];
    const count = hulls.length + pending.length - next;
    const hull = hullOf(group);
    let parts = group.length > 1 ? separate(group, xTolerance, domain) : [group];
    // Where rounding hides the shape of a flat minimum, the search leaves many scattered boxes, not all of them narrow.
    const isFragmented =
      parts.length > COVER.fragments &&
      widest(hull) <= COVER.clusterWidth &&
      parts.some((part) => widest(hullOf(part)) > xTolerance);
    if (isFragmented || count + parts.length > MOST_OPTIMIZERS + 1) parts = [group];
    if (parts.length === 1 && count < COVER.pieces && widest(hull) > COVER.clusterWidth && !fills(group, hull))
      parts = halve(group);
    if (parts.length === 1) hulls.push(hull);
    else pending.push(...parts);
  }
  return ordered(hulls).map((box) => ({ box, unique: false, narrowed: widest(box) <= xTolerance }));
}

/**
 * The boxes at the start of the heaps' records, for each record that `keep` accepts. If there are too many to hold as
 * arrays, those that start in the same cell of a grid are merged, with no copy of the heaps. Any grid would be valid, so
 * it is laid over the first few, and its outer cells take the rest.
 */
export function collect(
  heaps: readonly RecordHeap[],
  n: number,
  keep: (page: Float64Array, at: number) => boolean,
): Interval[][] {
  const room = Math.max(COVER.leastBoxes, COVER.mostSides / n);
  const sample: Interval[][] = [];
  for (const heap of heaps) heap.each((page, at) => keep(page, at) && sample.push(readBox(page, at, n)) > room);
  if (sample.length <= room) return sample;

  const spans = hullOf(sample)
    .map(([lo, hi], i) => ({ i, lo, width: hi - lo }))
    .filter(({ width }) => width < Infinity);
  const axes = spans.sort((a, b) => b.width - a.width).slice(0, COVER_GRID_CELLS.length - 1);
  const cells = COVER_GRID_CELLS[axes.length];
  const merged = new Map<number, Float64Array>();
  const add = (page: Float64Array, at: number): void => {
    if (!keep(page, at)) return;
    let cell = 0;
    for (const { i, lo, width } of axes) {
      cell = cell * (cells + 3) + (Math.min(Math.max(((page[at + 2 * i] - lo) / width) * cells + 1, 0), cells + 2) | 0);
    }
    const hull = merged.get(cell);
    if (hull === undefined) merged.set(cell, page.slice(at, at + 2 * n));
    for (let k = 0; hull && k < 2 * n; k += 2) {
      hull[k] = Math.min(hull[k], page[at + k]);
      hull[k + 1] = Math.max(hull[k + 1], page[at + k + 1]);
    }
  };
  for (const heap of heaps) heap.each(add);
  return [...merged.values()].map((hull) => readBox(hull, 0, n));
}
