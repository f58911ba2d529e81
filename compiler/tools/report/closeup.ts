/**
 * Chooses the window of a close-up around the best point. Near an optimizer f changes like a power of the distance,
 * which looks the same at every scale. So the scale worth showing is the first at which that ends: the rim of a well.
 */
import type { Interval } from "../../../runtime/module/problem.js";
import type { View } from "./view.js";

/** The distances that are tried: each this many times the last, and at most so many, ending at the window's width. */
const [GROWTH, MOST_STEPS] = [Math.SQRT2, 120];

/** f has levelled off where one step adds less than this share to its change. A fourth root still adds more. */
const LEVEL = 0.07;

/** A close-up goes this many times as far as the rim, and is drawn if it magnifies by at least `LEAST_ZOOM`. */
const [MARGIN, LEAST_ZOOM] = [2, 6];

/** A constraint that changes sign within this share of the window is taken to pass through the best point. */
const BINDING = 1e-6;

/** From the best point along one variable, in one direction. */
interface Ray {
  readonly distances: readonly number[];
  readonly places: readonly number[];
  /** How far f is from its value at the best point. NaN where it is undefined. */
  readonly changes: Float64Array;
}

function raysOf(view: View, i: number): Ray[] {
  const [[lo, hi], centre] = [view.window[i], view.anchor[i]];
  const isInteger = view.question.integers?.has(i);
  // A window needs some hundreds of doubles to be drawn from.
  const least = isInteger ? 1 : Math.max(2 ** -44 * Math.abs(centre), 1e-300);
  const steps = Array.from({ length: MOST_STEPS }, (_, k) => (hi / 2 - lo / 2) * GROWTH ** (k + 3 - MOST_STEPS));
  const all = [...new Set(steps.filter((step) => step >= least).map((step) => (isInteger ? Math.round(step) : step)))];
  const [best] = view.sample([i], [[centre]]);
  return [-1, 1].map((sign) => {
    const distances = all.filter((distance) => lo <= centre + sign * distance && centre + sign * distance <= hi);
    const places = distances.map((distance) => centre + sign * distance);
    const values = view.sample(
      [i],
      places.map((place) => [place]),
    );
    return { distances, places, changes: values.map((value) => Math.abs(value - best)) };
  });
}

/** Changes of f below this may be rounding, or come of the best point being only near the optimizer. */
function noiseOf({ result: { optimum }, maximize }: View): number {
  const size = Math.abs(optimum[maximize ? 0 : 1]);
  return 16 * Math.min(optimum[1] - optimum[0], 1e-6 * Math.max(1, size)) + 1e-12 * size;
}

/** The step at which f levels off, turns or ends. One that is level from the first has a pole or a jump, and no rim. */
function rimOf({ changes }: Ray, noise: number): number | undefined {
  const rim = changes.findIndex((change, k) => changes[k - 1] > noise && !(change > (1 + LEVEL) * changes[k - 1]));
  return rim > 1 ? rim : undefined;
}

/** The last step at which a constraint changes sign. Beyond it the feasible region has nothing new to show. */
function edgeOf(view: View, i: number, { places, distances }: Ray): number | undefined {
  if (view.rows === undefined) return undefined;
  const own = [...view.rows.list.keys()].filter((r) => r > 0 && view.rows?.list[r].variables.includes(i));
  const signs = places.map((place) => {
    const { onBox } = view.rowsAt([i], [place]);
    return own.map((r) => onBox.lo(r) > 0).join();
  });
  const edge = signs.findLastIndex((sign, k) => k > 0 && sign !== signs[k - 1]);
  const [lo, hi] = view.window[i];
  return distances[edge] > BINDING * hi - BINDING * lo ? edge : undefined;
}

/** How far from the best point the nearer of the rim and the edge lies. Infinity if there is neither. */
function reachOf(view: View, i: number, rays: readonly Ray[]): number {
  const furthest = (stepOf: (ray: Ray) => number | undefined): number =>
    Math.max(...rays.map((ray) => ray.distances[stepOf(ray) ?? -1] ?? 0)) || Infinity;
  return Math.min(
    furthest((ray) => rimOf(ray, noiseOf(view))),
    furthest((ray) => edgeOf(view, i, ray)),
  );
}

/** Two axes of one map should match, so one with no scale of its own goes as far as it takes f to change as much. */
function matched(rays: readonly Ray[][], reaches: readonly number[]): number[] {
  return reaches.map((reach, k) => {
    if (reach < Infinity) return reach;
    const within = ({ changes, distances }: Ray): number[] =>
      [...changes].filter((change, step) => change > 0 && distances[step] <= reaches[1 - k]);
    const height = Math.max(...rays[1 - k].flatMap(within));
    const distances = rays[k].map(({ changes, distances }) => distances[changes.findIndex((c) => c >= height)]);
    return height > 0 ? Math.min(...distances.map((distance) => distance ?? Infinity)) : reach;
  });
}

/** The view narrowed on the axes of one chart, unless the whole chart shows as much. */
export function closeUp(view: View, axes: readonly number[]): View | undefined {
  if (!view.isAtBest) return undefined;
  const rays = axes.map((i) => raysOf(view, i));
  const own = axes.map((i, k) => reachOf(view, i, rays[k]));
  if (own.every((reach) => reach === Infinity)) return undefined;
  const reaches = axes.length === 2 ? matched(rays, own) : own;
  const window = view.window.map(([lo, hi], i): Interval => {
    const room = MARGIN * (reaches[axes.indexOf(i)] ?? Infinity);
    return [Math.max(lo, view.anchor[i] - room), Math.min(hi, view.anchor[i] + room)];
  });
  const halfWidth = ([lo, hi]: Interval): number => hi / 2 - lo / 2;
  const magnifies = axes.some((i) => LEAST_ZOOM * halfWidth(window[i]) <= halfWidth(view.window[i]));
  return magnifies ? view.within(window) : undefined;
}
