/**
 * The default absolute tolerance. It is 1e-8 for an f in ordinary units, and otherwise follows the *scale* of f: how
 * much f changes near its best point. Nothing is proved here; a tolerance only decides when to stop.
 */
import { Output } from "../module/layout.js";
import { Grade, type Interval, type Kernel } from "../module/problem.js";
import { SCALE } from "../tuning.js";
import type { Domain } from "./domain.js";

/**
 * The lesser change of f over a short step from the point and over the opposite one. The range of f would not do: one
 * pole or one exponential makes that vast, however gentle f is where it matters. It stands in only on a plateau.
 * The second result is the rounding in f, with that of the point itself.
 */
function scaleAt(point: readonly number[], range: number, domain: Domain, f: Kernel, memory: Float64Array): number[] {
  const at = 2 * domain.size;
  const [[lo, hi], [, beside], ...sides] = [0, SCALE.roundingStep, 1, -1].map((direction) => {
    for (const [i, x] of point.entries()) {
      const least = domain.outer[2 * i];
      const most = domain.outer[2 * i + 1];
      const size = Math.min(most - least, Math.max(1, Math.abs(x)));
      // The steps are unequal and not round, so as not to follow a valley such as x = y, or to span a period.
      const step = direction * SCALE.step * size * (1 + ((SCALE.stagger * (i + 1)) % 1));
      // A step that a bound cut short would make f look flat.
      domain.feasible(i, least <= x + step && x + step <= most ? x + step : x - step, memory, 2 * i);
    }
    f(0, at, 0, at);
    return memory[at + Output.GRADE] >= Grade.DEFINED ? [memory[at], memory[at + 1]] : [];
  });
  const changes = sides.map(([a, b]) => Math.max(a - hi, lo - b)).filter((change) => change > 0);
  const change = changes.length > 0 ? Math.min(...changes) : Math.min(range, 1);
  return [Math.max(change, Math.min(SCALE.roundings * (hi - lo) || 0, SCALE.small)), Math.abs(beside - lo) || 0];
}

/** `work` is the count of nodes so far. A search `isStuck` if dividing further cannot narrow its optimum. */
export type DefaultTolerance = (
  optimum: Interval,
  work: number,
  isStuck?: boolean,
) => [tolerance: number, scale: number];

/**
 * A small f is held to its own scale, and any other to the `ordinary` tolerance. It is let off only when it has to be: if
 * the search is stuck, or if the minimum is about 0 and more work has not helped. One steep term makes the scale large,
 * and the rest of f may yet matter, so the scale alone excuses nothing: the width of a stuck search, or the value that is
 * taken for 0, must also be of the order of the rounding in f.
 *
 * The kernel `f` needs memory for a box and its output, and `point` gives the best point.
 */
export function defaultTolerance(
  ordinary: number,
  domain: Domain,
  f: Kernel,
  memory: Float64Array,
  point: () => number[] | null,
): DefaultTolerance {
  let scale = 1;
  let rounding = 0;
  let wasStuck: boolean | undefined;
  /** The upper bound at which the scale was measured, and the first finite width of the optimum. */
  let measured = Infinity;
  let range = Infinity;
  /** The `work` from which a minimum of 0 is let off, once there is such a minimum. */
  let deadline = 0;
  return (optimum, work, isStuck) => {
    const [lo, hi] = optimum;
    if (range === Infinity) range = hi - lo;
    if (hi < measured) [scale, rounding] = scaleAt(point() as number[], range, domain, f, memory);
    measured = hi;
    wasStuck ||= isStuck;
    const own = SCALE.share * scale;
    const ifStuck = Math.max(
      Math.min(own, SCALE.stuckRoundings * rounding),
      ordinary * Math.min(1, scale / SCALE.small),
    );
    const ifZero = scale > SCALE.large ? own : ifStuck;
    if (-lo <= ifZero && Math.abs(hi) <= Math.min(ifStuck, SCALE.zeroShare * scale)) {
      deadline ||= 2 * work + SCALE.extraNodes;
      if (work > deadline) return [ifZero, scale];
    }
    return [wasStuck ? ifStuck : scale < SCALE.small ? own : ordinary, scale];
  };
}
