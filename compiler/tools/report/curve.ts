/** f along one variable. */
import type { Interval } from "../../../runtime/module/problem.js";
import { chart, dot, type Point, path, rectangle, shapes, through } from "./chart.js";
import { html, type Markup } from "./markup.js";
import { regionAlong } from "./region.js";
import { between, clamp, linear, padded, quantile } from "./scale.js";
import { type Panel, type Scene, sortedValues, type View } from "./view.js";

/** The values to show. A pole or a steep wall would flatten all the rest, so it runs off the chart. */
function heights(view: View, values: Float64Array): Interval {
  const sorted = sortedValues(values);
  if (sorted.length === 0) return [-1, 1];
  const [least, low, high, most] = [0, 0.1, 0.9, 1].map((share) => quantile(sorted, share));
  const reach = 2 * (high - low) || Infinity;
  const { optimum } = view.result;
  const best = optimum.every(Number.isFinite) ? optimum[view.maximize ? 0 : 1] : low;
  return padded([Math.min(Math.max(least, low - reach), best), Math.max(Math.min(most, high + reach), best)]);
}

/** Splits the points between each two neighbours that `isBreak` picks. */
function split(points: readonly Point[], isBreak: (a: number, b: number) => boolean): Point[][] {
  const runs: Point[][] = [];
  for (const [k, point] of points.entries()) {
    if (k === 0 || isBreak(points[k - 1][1], point[1])) runs.push([]);
    runs[runs.length - 1].push(point);
  }
  return runs;
}

export function curve(view: View, i: number, count: number, kind: "curve" | "slice"): Panel {
  const { problem, window, anchor, result } = view;
  const grid = Array.from({ length: count + 1 }, (_, k) => between(window[i], k / count));
  // The grid would step over a narrow well, so the optimizers are sampled too.
  const wells = kind === "curve" ? (result.optimizers ?? []).filter(({ narrowed }) => narrowed) : [];
  const places = [...grid, anchor[i], ...wells.map(({ box }) => box[i][0])]
    .filter((place) => window[i][0] <= place && place <= window[i][1])
    .sort((a, b) => a - b);
  const values = view.sample(
    [i],
    places.map((place) => [place]),
  );
  const [x, y] = [linear(window[i]), linear(heights(view, values))];

  const points = places.map((place, k): Point => [x.at(place), y.at(values[k])]);
  const crossesPole = (a: number, b: number): boolean => Math.min(a, b) < 0 && Math.max(a, b) > 1;
  const runs = split(points, (a, b) => Number.isNaN(a) !== Number.isNaN(b) || crossesPole(a, b));
  const holes = runs.filter(([[, height]]) => Number.isNaN(height));
  const backdrop = shapes(
    path(
      "hole",
      holes.map((run) => rectangle([run[0][0], run[run.length - 1][0]], [0, 1])),
    ),
    // The first point comes twice, so that one that stands alone is drawn as a dot.
    path(
      "graph",
      runs.filter((run) => !holes.includes(run) && !problem.isSystem).map((run) => through([run[0], ...run])),
    ),
  );

  const heightAt = (place: number): number => view.sample([i], [[clamp(place, ...window[i])]])[0];
  const region = regionAlong(view, i, count, (place) => y.at(heightAt(place)));

  function marks(scene: Scene): Markup {
    const bands = new Set(scene.boxes.map((box) => rectangle([x.at(box[i][0]), x.at(box[i][1])], [-1, 2])));
    const place = scene.point?.[i];
    const best = place !== undefined && dot("best", [x.at(place), y.at(heightAt(place))], 4.5);
    return html`${shapes(path("boxes", [...bands]))}${best}`;
  }

  const name = problem.variables[i];
  const axes = [
    { scale: x, name },
    // A system has no heights to read.
    problem.isSystem
      ? { scale: { ...y, ticks: () => [] }, name: "" }
      : { scale: y, name: kind === "curve" ? problem.name : "" },
  ] as const;
  return {
    draw: (scene) =>
      chart(
        kind,
        `${problem.name} along ${name}`,
        ...axes,
        html`${backdrop}${region.drawing}<g class="marks">${marks(scene)}</g>`,
      ),
    marks,
    features: [holes.length > 0 && "hole", ...region.features],
  };
}
