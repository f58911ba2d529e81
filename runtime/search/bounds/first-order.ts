/** The devices that need only F and its gradient. */
import { Grade } from "../../module/problem.js";
import { down, errorUp, magnitudeUp, sumDown, sumUp, times } from "../../numeric/rounding.js";
import { roundest } from "../branching.js";
import type { Landscape } from "../context.js";
import type { DeviceMaker } from "../contractor.js";
import type { Frame } from "../node.js";

/** The natural enclosure. The devices after it read the grade and the slopes that it leaves. */
export const natural: DeviceMaker = (landscape) => ({
  apply(batch): void {
    const { memory } = landscape;
    for (let k = 0; k < batch.count; k += 2) {
      const a = batch.frames[k];
      const b = batch.partner(k);
      landscape.gradient(a.box, a.value, b.box, b.value);
    }
    landscape.count(batch.count, true);
    for (let k = 0; k < batch.count; k++) {
      const frame = batch.frames[k];
      frame.bound(memory[frame.value], landscape.best);
      if (memory[frame.grade + 1] === Grade.UNDEFINED) frame.alive = false;
    }
  },
});

/**
 * Where a partial has one sign, f is least on the downhill face, as long as f is defined all the way there; a jump on
 * the way would have made the partial unbounded. If f also goes on past that face, continuous and within the bounds,
 * then every point of the box has a lower one beside it.
 */
export const monotonicity: DeviceMaker = (landscape) => ({
  apply(batch): void {
    const { memory, n, domain } = landscape;
    for (let k = 0; k < batch.count; k++) {
      const frame = batch.frames[k];
      const grade = memory[frame.grade];
      for (let i = 0; i < n && frame.alive && grade >= Grade.DEFINED; i++) {
        if (memory[frame.slopes + 2 * i] > 0) {
          if (grade >= Grade.OPEN && !landscape.onLowerBound(frame, i)) frame.alive = false;
          else frame.shrink(i, -Infinity, Math.max(memory[frame.box + 2 * i], domain.inner[2 * i]));
        } else if (memory[frame.slopes + 2 * i + 1] < 0) {
          if (grade >= Grade.OPEN && !landscape.onUpperBound(frame, i)) frame.alive = false;
          else frame.shrink(i, Math.min(memory[frame.box + 2 * i + 1], domain.inner[2 * i + 1]), Infinity);
        }
      }
    }
  },
});

/**
 * Baumann's centre, at which the mean-value form has its greatest lower bound. With an unbounded slope there is none.
 * A cusp or a jump tends to lie at a round number, so then every other generation tries the roundest point,
 * and the rest try one side of the box or the other, in case f is undefined or high at the round one.
 */
function centreIn(lo: number, hi: number, slopeLo: number, slopeHi: number, depth: number): number {
  const centre = slopeLo >= 0 ? lo : slopeHi <= 0 ? hi : lo + (hi - lo) * (slopeLo / (slopeLo - slopeHi));
  if (lo <= centre && centre <= hi && slopeHi - slopeLo + (hi - lo) < Infinity) return centre;
  const end = depth % 4 === 0 ? lo : hi;
  return depth % 2 === 0 && Math.abs(end) < Infinity ? end : roundest(lo, hi);
}

/** Evaluates f at Baumann's centre of each box. That is where upper bounds come from, and `meanValue` starts. */
export const centres: DeviceMaker = (landscape) => ({
  apply(batch): void {
    const { memory, n, domain } = landscape;
    for (let k = 0; k < batch.count; k++) {
      const { box, slopes, centre, depth } = batch.frames[k];
      for (let i = 0; i < 2 * n; i += 2) {
        const c = centreIn(memory[box + i], memory[box + i + 1], memory[slopes + i], memory[slopes + i + 1], depth);
        domain.feasible(i >> 1, c, memory, centre + i);
      }
    }
    for (let k = 0; k < batch.count; k += 2) {
      const a = batch.frames[k];
      const b = batch.partner(k);
      landscape.value(a.centre, a.atCentre, b.centre, b.atCentre);
    }
    landscape.count(batch.count, false);
    for (let k = 0; k < batch.count; k++) landscape.offer(batch.frames[k]);
  },
});

/** The most that F'_i·(X_i - c_i) is below 0, to within two roundings. */
function fall(memory: Float64Array, { box, slopes, centre }: Frame, i: number): number {
  const left = times(memory[slopes + 2 * i + 1], memory[centre + 2 * i + 1] - memory[box + 2 * i]);
  const right = times(-memory[slopes + 2 * i], memory[box + 2 * i + 1] - memory[centre + 2 * i]);
  return Math.max(left, right, 0);
}

/** An upper bound of the sum of the falls: each has its two roundings, n - 1 in the sum, and one left for `pruning`. */
function totalFallUp({ memory, n }: Landscape, frame: Frame): number {
  let sum = 0;
  for (let i = 0; i < n; i++) sum += fall(memory, frame, i);
  return magnitudeUp(sum, n + 2);
}

/** The mean-value form: where f is continuous on the box, f(x) lies in f(c) + F'(X)·(x - c). */
export const meanValue: DeviceMaker = (landscape) => ({
  apply(batch): void {
    const { memory } = landscape;
    for (let k = 0; k < batch.count; k++) {
      const frame = batch.frames[k];
      const atCentre = memory[frame.atCentre];
      const lower =
        memory[frame.grade] >= Grade.CONTINUOUS ? sumDown(atCentre, -totalFallUp(landscape, frame)) : -Infinity;
      frame.bound(lower, landscape.best);
      const noise = memory[frame.atCentre + 1] - atCentre;
      frame.noisy = memory[frame.grade] === Grade.SMOOTH && atCentre - frame.lower <= noise / 4 && noise < Infinity;
    }
  },
});

/**
 * The pruning step of Sotiropoulos and Grapsa, in n variables. Even with every other variable descending all that it
 * can, f is above the best value by `excess` where x_i = c_i. To lose that, x_i has to move excess / |slope| away.
 */
export const pruning: DeviceMaker = (landscape) => ({
  cost: 20 * landscape.n,
  apply(batch): void {
    const { memory, n } = landscape;
    for (let k = 0; k < batch.count; k++) {
      const frame = batch.frames[k];
      const height = memory[frame.atCentre] - landscape.best;
      if (!(height > 0 && memory[frame.grade] >= Grade.CONTINUOUS)) continue;
      // The difference above, the one here, and the sum that gives `excess`.
      const spare = height - errorUp(height, 3);
      const total = totalFallUp(landscape, frame);
      for (let i = 0; i < n && frame.alive; i++) {
        // Taking out a fall as it was computed leaves the others with all of the margin, which counts this difference.
        const excess = spare + (fall(memory, frame, i) - total);
        if (!(excess > 0)) continue;
        const falls = Math.max(-memory[frame.slopes + 2 * i], 0);
        const rises = Math.max(memory[frame.slopes + 2 * i + 1], 0);
        const from = rises > 0 ? sumUp(memory[frame.centre + 2 * i + 1], -down(excess / rises)) : -Infinity;
        const to = falls > 0 ? sumDown(memory[frame.centre + 2 * i], down(excess / falls)) : Infinity;
        frame.exclude(i, from, to);
      }
    }
  },
});
