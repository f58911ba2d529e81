import { expect, test } from "vitest";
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
