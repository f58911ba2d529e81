import { expect, onTestFinished, test, vi } from "vitest";
import type { Box, Interval } from "../../runtime/module/problem.js";
import { RecordHeap } from "../../runtime/numeric/heap.js";
import { collect, cover, MOST_OPTIMIZERS } from "../../runtime/search/cover.js";
import { Random } from "../functions/doubles.js";
import { SEED, scaled } from "../kernels/terms.js";

const isWithin = (inner: Box, outer: Box) => inner.every(([lo, hi], i) => outer[i][0] <= lo && hi <= outer[i][1]);
const covered = (boxes: Box[], hulls: Box[]) => boxes.every((box) => hulls.some((hull) => isWithin(box, hull)));
const cube = (corner: number[], side: number) => corner.map((x): Interval => [x, x + side]);
const settings = { xTolerance: 1e-6 };

test("a cover holds every box, whatever their sizes", () => {
  const random = new Random(SEED + 3);
  for (let round = 0; round < scaled(100); round++) {
    const n = 1 + random.below(3);
    const boxes = Array.from({ length: random.below(60) }, () => Array.from({ length: n }, () => random.interval()));
    const hulls = cover(boxes, { xTolerance: random.pick([0, 1e-6, Infinity]) }).map(({ box }) => box);
    expect(covered(boxes, hulls)).toBe(true);
    expect(hulls.length).toBeLessThanOrEqual(boxes.length);
  }
});

test("the order is the same however the boxes are met, though touching is not transitive", () => {
  // On the first axis each side meets the next, and not the one after. On the second the boxes descend.
  const boxes = Array.from({ length: 40 }, (_, k): Interval[] => [
    [k * 1e-9, (k + 1.5) * 1e-9],
    [-k, -k],
  ]);
  const far = [cube([-1, 5], 0), cube([1, -99], 0)];
  expect(cover([...far, ...boxes], settings).map(({ box }) => box)).toEqual([far[0], ...boxes.toReversed(), far[1]]);
  // An engine may sort in any way, and for a consistent comparator all give the same.
  const sort = vi.spyOn(Array.prototype, "sort");
  onTestFinished(() => sort.mockRestore());
  cover([...boxes, cube([0, 9], Infinity)], { xTolerance: 0 });
  cover(boxes, settings);
  const sorts = sort.mock.calls.map(([compare], k) => [compare, sort.mock.contexts[k]] as const);
  expect(sorts.length).toBeGreaterThan(0);
  for (const [compare, sorted] of sorts)
    expect(sorted.every((a, i) => sorted.slice(i).every((b) => compare(a, b) <= 0))).toBe(true);
});

test("boxes that touch become one, and clusters stay apart, in order", () => {
  const side = 2 ** -30;
  const boxes = [cube([1, 0], side), cube([0, 1], side), cube([side, 1], side), cube([1, side], side)];
  const optimizers = cover(boxes, settings);
  expect(optimizers.map(({ box }) => box.flat())).toEqual([
    [0, 2 * side, 1, 1 + side],
    [1, 1 + side, 0, 2 * side],
  ]);
  expect(optimizers.map(({ narrowed, unique }) => narrowed && !unique)).toEqual([true, true]);
});

test("a curve is traced by a few dozen boxes", () => {
  const diagonal = Array.from({ length: 2000 }, (_, k) => cube([k / 2000, k / 2000], 1 / 2000));
  const hulls = cover(diagonal, settings).map(({ box }) => box);
  expect(covered(diagonal, hulls)).toBe(true);
  expect(hulls.length).toBeLessThanOrEqual(64);
  expect(hulls.reduce((area, [[a, b], [c, d]]) => area + (b - a) * (d - c), 0)).toBeLessThan(0.06);
});

test("more clusters than a result may list are merged", () => {
  const boxes = Array.from({ length: 3 * MOST_OPTIMIZERS }, (_, k) => cube([k], 1e-9));
  const hulls = cover(boxes, settings).map(({ box }) => box);
  expect(covered(boxes, hulls)).toBe(true);
  expect(hulls.length).toBeLessThanOrEqual(MOST_OPTIMIZERS);
});

test("a long list is collected into fewer boxes, which hold all that were to be kept", () => {
  const random = new Random(SEED + 4);
  const list = new RecordHeap(4);
  const boxes = Array.from({ length: 20000 }, (_, k) => cube([random.between(0, 1), k % 2], 1e-4));
  for (const [k, box] of boxes.entries()) list.push(k % 2, 0, Float64Array.from(box.flat()), 0);
  const hulls = collect([list], 2, (page, at) => page[at + 2] < 0.5);
  const kept = boxes.filter((_, k) => k % 2 === 0);
  expect(covered(kept, hulls)).toBe(true);
  expect(hulls.length).toBeLessThan(200);
  expect(hulls.every(([, [, top]]) => top < 1)).toBe(true);
});
