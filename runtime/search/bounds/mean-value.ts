/** The bounds that come from f at one point of the box. */
import { Grade } from "../../module/problem.js";
import { magnitudeUp, sumDown, times } from "../../numeric/rounding.js";
import { BATCH, BRANCHING, CENTRES } from "../../tuning.js";
import { roundest } from "../branching.js";
import type { SearchContext } from "../context.js";
import type { BoundingTest } from "../contractor.js";
import type { SearchNode } from "../node.js";

/**
 * Baumann's centre of [lo, hi] for the derivative [dLo, dHi], at which the mean-value form has its greatest lower bound.
 * With an unbounded derivative there is none. A cusp or a jump tends to lie at a round number, so then nodes of odd depth
 * try the roundest point, and the rest try one end or the other, in case f is undefined or high at the round one.
 */
function centreIn(lo: number, hi: number, dLo: number, dHi: number, depth: number): number {
  let centre = lo;
  if (!(dLo >= 0)) centre = dHi <= 0 ? hi : lo + (hi - lo) * (dLo / (dLo - dHi));
  if (lo <= centre && centre <= hi && dHi - dLo + (hi - lo) < Infinity) return centre;
  const end = depth % 4 === 0 ? lo : hi;
  return depth % 2 === 0 && Math.abs(end) < Infinity ? end : roundest(lo, hi);
}

/**
 * Whether the mean-value form falls further from the centre than the natural extension is wide. It can then prove
 * nothing new. This only steers, so it is not rounded.
 */
function isTooWide({ memory, n }: SearchContext, { box, gradient, value }: SearchNode): boolean {
  let falls = 0;
  for (let i = 0; i < 2 * n; i += 2) {
    const lo = memory[gradient + i];
    const hi = memory[gradient + i + 1];
    const slope = Math.abs(hi - lo) - Math.abs(hi + lo);
    falls += (slope + Math.abs(slope)) * (memory[box + i + 1] - memory[box + i]);
  }
  return falls > 4 * CENTRES.fall * (memory[value + 1] - memory[value]) && falls < Infinity;
}

/**
 * Evaluates f at Baumann's centre of each box, updates the incumbent, and repeats the cut-off test. In a long search, most
 * boxes that are too wide for the mean-value form go without.
 */
export const upperBound: BoundingTest = {
  needs: { kernels: [], boundsOnly: false },
  native: true,
  create(context) {
    const { stats } = context;
    return {
      admits: context.rows
        ? undefined
        : (node) =>
            stats.boxes < CENTRES.always || stats.boxes % CENTRES.period < BATCH.nodes || !isTooWide(context, node),
      apply(batch): void {
        const { memory, n, domain, kernels, incumbent } = context;
        for (let k = 0; k < batch.count; k++) {
          const { box, gradient, centre, depth } = batch.nodes[k];
          for (let i = 0; i < 2 * n; i += 2) {
            const c = centreIn(
              memory[box + i],
              memory[box + i + 1],
              memory[gradient + i],
              memory[gradient + i + 1],
              depth,
            );
            domain.feasible(i >> 1, c, memory, centre + i);
          }
          batch.nodes[k].hasCentre = true;
        }
        for (let k = 0; k < batch.count; k += 2) {
          const a = batch.nodes[k];
          const b = batch.partner(k);
          kernels.value(a.centre, a.atCentre, b.centre, b.atCentre);
        }
        context.count(batch.count, false);
        for (let k = 0; k < batch.count; k++) context.updateIncumbent(batch.nodes[k]);
        for (let k = 0; k < batch.count; k++) batch.nodes[k].cutOff(incumbent.value);
      },
    };
  },
};

/** The most that F'_i·(X_i - c_i) is below 0, to within two roundings. */
export function fall(memory: Float64Array, { box, gradient, centre }: SearchNode, i: number): number {
  const left = times(memory[gradient + 2 * i + 1], memory[centre + 2 * i + 1] - memory[box + 2 * i]);
  const right = times(-memory[gradient + 2 * i], memory[box + 2 * i + 1] - memory[centre + 2 * i]);
  return Math.max(left, right, 0);
}

/** An upper bound of the sum of the falls: each has its two roundings, n - 1 in the sum, and one left for `pruning`. */
export function totalFallUp({ memory, n }: SearchContext, node: SearchNode): number {
  let sum = 0;
  for (let i = 0; i < n; i++) sum += fall(memory, node, i);
  return magnitudeUp(sum, n + 2);
}

/** The mean-value form: where f is continuous on the box, f(x) lies in f(c) + F'(X)·(x - c). */
export const meanValue: BoundingTest = {
  needs: { kernels: [], boundsOnly: false, grade: Grade.CONTINUOUS, centre: true },
  native: true,
  create: (context) => ({
    apply(batch): void {
      const { memory, incumbent } = context;
      for (let k = 0; k < batch.count; k++) {
        const node = batch.nodes[k];
        const atCentre = memory[node.atCentre];
        node.bound(sumDown(atCentre, -totalFallUp(context, node)), incumbent.value);
        const rounding = memory[node.atCentre + 1] - atCentre;
        node.isAtRoundingLimit =
          node.isInterior &&
          memory[node.grade] === Grade.SMOOTH &&
          atCentre - node.lower <= BRANCHING.roundingShare * rounding &&
          rounding < Infinity;
      }
    },
  }),
};
