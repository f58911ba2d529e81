/** The two bounds closing in, and the gap between them. */
import type { Interval } from "../../../runtime/module/problem.js";
import { type Axis, axisOver, chart, dot, legend, type Point, path, shapes, through } from "./chart.js";
import type { Sample } from "./history.js";
import { html, type Markup } from "./markup.js";
import { linear, logarithmic, padded, type Scale } from "./scale.js";

type Measure = "seconds" | "boxes";

const extent = (xs: readonly number[]): Interval => [Math.min(...xs), Math.max(...xs)];

/** Each value holds until the next is known. */
const stairs = (points: readonly Point[]): Point[] =>
  points.flatMap((point, k): Point[] => (k === 0 ? [point] : [[point[0], points[k - 1][1]], point]));

/** The first bounds are often vast. They may run off the chart, which shows the rest. */
function heights(samples: readonly Sample[]): Axis {
  const known = (from: number): number[] =>
    samples.flatMap(({ optimum }, k) => (k >= from ? optimum.filter(Number.isFinite) : []));
  const widths = samples.map(({ optimum: [lo, hi] }) => hi - lo);
  const widest = Math.max(0, ...widths.filter(Number.isFinite));
  const early = widths.slice(0, Math.ceil(samples.length / 8)).findLastIndex((width) => width > 0);
  const ends = known(widths[early] > 1e-3 * widest ? early : 0);
  return axisOver("bounds", ends.length > 0 ? padded(extent(ends)) : [-1, 1]);
}

function progressAxis(samples: readonly Sample[], measure: Measure): Axis & { unit: number } {
  const [start, end] = [samples[0]?.[measure] ?? 0, samples.at(-1)?.[measure] || 1];
  if (measure === "boxes") return { scale: linear([0, end], undefined, 1), name: "boxes examined", unit: 1 };
  const [unit, name] = end < 2 ? [1000, "milliseconds"] : [1, "seconds"];
  const span: Interval = [start < 0.99 * end ? unit * start : 0, unit * end];
  // In a long search most changes come early.
  return { scale: start > 0 && end > 30 * start ? logarithmic(span) : linear(padded(span, 0.01)), name, unit };
}

export function convergence(samples: readonly Sample[], measure: Measure): Markup {
  const x = progressAxis(samples, measure);
  const series = (y: Scale, value: (optimum: Interval) => number): Point[] =>
    stairs(samples.map((sample): Point => [x.scale.at(x.unit * sample[measure]), y.at(value(sample.optimum))]));
  const line = (kind: string, points: readonly Point[]): Markup =>
    html`${points.length > 0 && [shapes(path(kind, [through(points)])), dot(kind, points[points.length - 1], 3)]}`;

  const y = heights(samples);
  const [lower, upper] = [0, 1].map((side) => series(y.scale, (optimum) => optimum[side]));
  const band = samples.length > 0 && shapes(path("band", [through([...lower, ...upper.toReversed()])]));
  const bounds = [band, line("lower", lower), line("upper", upper)];

  const gapOf = ([lo, hi]: Interval): number => (lo < hi ? hi - lo : 0);
  const gaps = samples.map(({ optimum }) => gapOf(optimum)).filter((gap) => gap > 0 && gap < Infinity);
  const z = logarithmic(gaps.length > 0 ? extent(gaps) : [1, 1]);
  const gap = line("gap", series(z, gapOf));

  return html`<figure><div class="pair">
    ${chart("trend", "The lower and upper bounds of the optimum", x, y, bounds)}
    ${gaps.length > 0 && chart("trend", "The gap between the bounds", x, { scale: z, name: "gap" }, gap)}</div>
    <figcaption>${legend([["upper", "upper bound"], ["lower", "lower bound"], gaps.length > 0 && ["gap", "gap"]])}</figcaption>
    </figure>`;
}
