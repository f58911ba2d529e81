import type { Box } from "../../../runtime/module/problem.js";

/** Park and Miller's generator, in (0, 1): every run measures the same boxes. */
function randomStream(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

/** A side, or a part of it near 0 if it is unbounded. */
function finitePart([lo, hi]: readonly number[]): [number, number] {
  const anchor = Math.min(Math.max(0, lo), hi);
  const reach = Math.max(10, Math.abs(anchor));
  return [
    lo > -Infinity ? lo : Math.max(anchor - reach, -Number.MAX_VALUE),
    hi < Infinity ? hi : Math.min(anchor + reach, Number.MAX_VALUE),
  ];
}

export interface Samples {
  readonly count: number;
  /** lo, hi for each variable, box after box. */
  readonly boxes: Float64Array;
  /** One corner of each, as a box of no width. */
  readonly points: Float64Array;
}

/** Boxes such as a search meets: anywhere in the bounds, with each side halved from 1 to 12 times. */
export function sampleBoxes(bounds: Box, count: number): Samples {
  const random = randomStream(19950101);
  const sides = bounds.map(finitePart);
  const ends = Array.from({ length: count }, () => {
    const share = 1 / (2 << Math.floor(12 * random()));
    return sides.flatMap(([lo, hi]) => {
      const start = random() * (1 - share);
      const at = (t: number): number => Math.min(Math.max((1 - t) * lo + t * hi, lo), hi);
      return [at(start), at(start + share)].sort((a, b) => a - b);
    });
  });
  const boxes = Float64Array.from(ends.flat());
  return { count, boxes, points: boxes.map((_, k) => boxes[k - (k % 2)]) };
}
