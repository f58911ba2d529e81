/** f along one variable. */
import type { Interval } from "../../../runtime/module/problem.js";
import { axisOver, chart, dot, isInSight, type Point, path, rectangle, shapes, through } from "./chart.js";
import { type Content, html, type Markup } from "./markup.js";
import { regionAlong } from "./region.js";
import { between, clamp, padded, quantile } from "./scale.js";
import { type Panel, type Scene, sortedValues, type View } from "./view.js";

/** The samples that are shared among the optimizers' boxes. Each box gets three at the least. */
const BOX_SAMPLES = 512;

/** The grid would step over a narrow well, so each box that may hold an optimizer is sampled too, and gives its best place. */
function wells(view: View, i: number): number[] {
  const [lo, hi] = view.window[i];
  const sides = (view.result.optimizers ?? [])
    .map(({ box }): Interval => [Math.max(box[i][0], lo), Math.min(box[i][1], hi)])
    .filter(([first, last]) => first <= last);
  const steps = 2 * Math.ceil(BOX_SAMPLES / sides.length / 2);
  return sides.map((side) => {
    const places = Array.from({ length: steps + 1 }, (_, k) => [between(side, k / steps)]);
    const badness = view.sample([i], places).map((value) => (view.maximize ? -value : value));
    return places[Math.max(badness.indexOf(sortedValues(badness)[0]), 0)][0];
  });
}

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
  const places = [...grid, anchor[i], ...(kind === "curve" ? wells(view, i) : [])].sort((a, b) => a - b);
  const values = view.sample(
    [i],
    places.map((place) => [place]),
  );
  const name = problem.variables[i];
  const across = axisOver(name, window[i]);
  const up = axisOver(problem.name, heights(view, values));
  const [x, y] = [across.scale, up.scale];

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

  /** A point above or below the chart, as at a pole, is shown at the edge. */
  const mark = (kind: string, place: number): Content => {
    const height = y.at(heightAt(place));
    return dot(isInSight(height) ? kind : `${kind} beyond`, [x.at(place), clamp(height, 0, 1)], 4.5);
  };
  const start = kind === "curve" && result.start !== undefined && mark("start", result.start.point[i]);

  function marks(scene: Scene): Markup {
    const bands = new Set(scene.boxes.map((box) => rectangle([x.at(box[i][0]), x.at(box[i][1])], [-1, 2])));
    return html`${shapes(path("boxes", [...bands]))}${scene.point !== null && mark("best", scene.point[i])}`;
  }

  const axes = [
    across,
    // A system has no heights to read.
    problem.isSystem
      ? { scale: { ...y, ticks: () => [] }, name: "" }
      : { scale: y, name: kind === "slice" && up.name === problem.name ? "" : up.name },
  ] as const;
  return {
    draw: (scene) =>
      chart(
        kind,
        `${problem.name} along ${name}`,
        ...axes,
        html`${backdrop}${region.drawing}${start}<g class="marks">${marks(scene)}</g>`,
      ),
    marks,
    features: [holes.length > 0 && "hole", start !== false && "start", ...region.features],
  };
}
