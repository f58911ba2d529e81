/** f over two variables. */
import { contours as tracer } from "d3-contour";
import { axisOver, chart, dot, type Point, path, rectangle, shapes, through } from "./chart.js";
import { html, type Markup } from "./markup.js";
import { regionOver } from "./region.js";
import { between, quantile } from "./scale.js";
import { type Panel, type Scene, sortedValues, type View } from "./view.js";

const LEVELS = 14;

/** A box narrower than this share of both axes is too small to see, and gets a ring. */
const SPECK = 0.008;

/** Layers from the best level to the worst, each covering all that is no better. Where f is undefined there is none. */
function layers(badness: Float64Array, size: number): Markup[] {
  const sorted = sortedValues(badness);
  if (sorted.length === 0) return [];
  // Equal steps of value would spend every level on the walls. These go by area, and crowd towards the optimum.
  const levels = [...new Set(Array.from({ length: LEVELS }, (_, k) => quantile(sorted, (k / LEVELS) ** 1.7)))];
  const trace = tracer().size([size, size]);
  return levels.map((level, k) => {
    const rings = trace.contour(Array.from(badness), level).coordinates.flat();
    const outlines = rings.map((ring) => `${through(ring.map(([x, y]): Point => [x / size, y / size]))}Z`);
    const shade = Math.round((100 * k) / Math.max(levels.length - 1, 1));
    return html`<path class="level" style="--shade:${shade}%" d="${outlines.join("")}"/>`;
  });
}

/** `size` is the number of samples along each axis. */
export function contours(view: View, [i, j]: readonly number[], size: number): Panel {
  const { problem, window } = view;
  // d3-contour takes each value to lie at the middle of its cell.
  const middle = (variable: number, cell: number): number => between(window[variable], (cell + 0.5) / size);
  const cells = Array.from({ length: size * size }, (_, k) => [middle(i, k % size), middle(j, Math.floor(k / size))]);
  // A quarter keeps the differences that interpolation takes from overflowing.
  const badness = view.sample([i, j], cells).map((value) => (view.maximize ? -value : value) / 4);
  const hasHoles = badness.some(Number.isNaN);
  const region = regionOver(view, [i, j], size);
  const backdrop = [
    !problem.isSystem && shapes(hasHoles && path("hole", [rectangle([0, 1], [0, 1])]), layers(badness, size)),
    region.drawing,
  ];
  const axes = [axisOver(problem.variables[i], window[i]), axisOver(problem.variables[j], window[j])] as const;
  const [x, y] = axes.map(({ scale }) => scale);
  const from = view.result.start?.point;
  const start = from !== undefined && dot("start", [x.at(from[i]), y.at(from[j])], 4.5);

  function marks({ boxes, point }: Scene): Markup {
    const outlines: string[] = [];
    const specks = new Map<string, Point>();
    for (const box of boxes) {
      const [left, right, bottom, top] = [...box[i].map(x.at), ...box[j].map(y.at)];
      if (right < 0 || left > 1 || top < 0 || bottom > 1) continue;
      if (right - left > SPECK || top - bottom > SPECK) outlines.push(rectangle([left, right], [bottom, top]));
      else specks.set(`${Math.round(left / SPECK)} ${Math.round(bottom / SPECK)}`, [left, bottom]);
    }
    // Many rings would hide the shape that they make.
    const rings = [...specks.values()].map((at) => (specks.size > 40 ? dot("speck", at, 2) : dot("ring", at, 9)));
    const best = point !== null && dot("best", [x.at(point[i]), y.at(point[j])], 4.5);
    return html`${shapes(path("boxes", outlines))}${rings}${best}`;
  }

  const description = `${problem.isSystem ? "The constraints" : `Contours of ${problem.name}`} over ${axes[0].name} and ${axes[1].name}`;
  return {
    draw: (scene) => chart("map", description, ...axes, html`${backdrop}${start}<g class="marks">${marks(scene)}</g>`),
    marks,
    features: [hasHoles && "hole", start !== false && "start", ...region.features],
  };
}
