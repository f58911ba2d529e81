/** The pictures of a fit: its data, its curve and its residuals. */
import type { Interval } from "../../../runtime/module/problem.js";
import { Tape } from "../../fit/tape.js";
import { CompileError } from "../../frontend/diagnostic.js";
import type { FitReading } from "../../frontend/typescript/fit/index.js";
import { type Axis, chart, legend, type Point, path, shapes, through } from "./chart.js";
import { type Content, html, type Markup } from "./markup.js";
import { between, linear, logarithmic, padded, quantile } from "./scale.js";

const CURVE_POINTS = 600;
/** With more rows than this the dots are small, have no error bars, and are thinned to one in each cell of a grid. */
const MOST_LARGE_DOTS = 400;
const GRID = 250;
const MOST_RESIDUAL_CHARTS = 6;

function extent(values: Iterable<number>): Interval {
  let [lo, hi] = [Infinity, -Infinity];
  for (const x of values) if (Number.isFinite(x)) [lo, hi] = [Math.min(lo, x), Math.max(hi, x)];
  return lo <= hi ? [lo, hi] : [-1, 1];
}

/** Values over several powers of ten, which would crowd at one end of a linear axis, get a logarithmic one. */
function axisOf(name: string, values: Float64Array): Axis & { along(t: number): number } {
  const [lo, hi] = extent(values);
  if (lo > 0 && hi > 500 * lo && quantile(values.toSorted(), 0.5) < hi / 20)
    return { name, scale: logarithmic([lo, hi]), along: (t) => lo * (hi / lo) ** t };
  return { name, scale: linear(padded([lo, hi], 0.03)), along: (t) => between([lo, hi], t) };
}

/** Each dot is a line of no length with round ends, so that stretching the chart leaves it round. */
function dots(x: Axis, xs: Float64Array, y: Axis, ys: Float64Array): Content {
  const isDense = xs.length > MOST_LARGE_DOTS;
  const snap = (share: number): number => (isDense ? Math.round(GRID * share) / GRID : share);
  const places = Array.from(xs, (_, k): Point => [snap(x.scale.at(xs[k])), snap(y.scale.at(ys[k]))]);
  const marks = places.filter((place) => place.every(Number.isFinite)).map((place) => `${through([place])}h0`);
  return path(isDense ? "data dense" : "data", [...new Set(marks)]);
}

/** The model at these values of its one column. */
function curveOf(reading: FitReading, point: readonly number[], inputs: readonly number[]): Float64Array | undefined {
  try {
    return new Tape(inputs.map(reading.predict), point.length).at(point);
  } catch (error) {
    // A model that indexes by its column has no values between the rows.
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}

/** A line ends where the model is undefined or crosses a pole. */
function runsOf(points: readonly Point[]): string[] {
  const runs: Point[][] = [[]];
  for (const [k, point] of points.entries()) {
    const [before, height] = [points[k - 1]?.[1], point[1]];
    if (Number.isNaN(height) || (Math.min(before, height) < 0 && Math.max(before, height) > 1)) runs.push([]);
    if (!Number.isNaN(height)) runs[runs.length - 1].push(point);
  }
  return runs.filter(({ length }) => length > 1).map(through);
}

export interface Pictures {
  readonly data: Markup;
  readonly residuals: Markup;
}

export function fitPictures(reading: FitReading, point: readonly number[] | null): Pictures {
  const { model, observed, sigmas, inputs } = reading;
  const misses = point ? new Tape(reading.residuals, point.length).at(point).map((r) => -r) : observed.map(() => NaN);
  const fitted = observed.map((y, k) => y - misses[k] * sigmas[k]);
  const labelOf = ({ text, columns }: typeof model.left): string =>
    columns.length === 1 && columns[0].names.some((name) => name.toLowerCase() === text.toLowerCase())
      ? columns[0].label
      : text;
  const series = [...inputs].map(([column, values]) => ({ axis: axisOf(column.label, values), values }));
  const byModel = { axis: axisOf(`fitted ${labelOf(model.left)}`, fitted), values: fitted };
  const isCurve = model.right.columns.length === 1 && series.length === 1;
  const { axis: x, values: xs } = isCurve || (!point && series.length > 0) ? series[0] : byModel;

  const hasBars = model.sigma !== undefined && observed.length <= MOST_LARGE_DOTS;
  const ends = hasBars ? [-1, 1].map((sign) => observed.map((y, k) => y + sign * sigmas[k])) : [];
  const heights = extent([observed, fitted, ...ends].flatMap(extent));
  const y = { name: labelOf(model.left), scale: linear(padded(heights)) };
  const bars = hasBars
    ? Array.from(xs, (at, k) => through(ends.map((end) => [x.scale.at(at), y.scale.at(end[k])])))
    : [];

  const grid = Array.from({ length: CURVE_POINTS + 1 }, (_, k) => x.along(k / CURVE_POINTS));
  const smooth = isCurve && point ? curveOf(reading, point, grid) : undefined;
  // The grid would step over a narrow peak that a few rows see, so the curve goes through the fit at each row too.
  const atRows = smooth && xs.length >= CURVE_POINTS ? [] : Array.from(xs, (at, k) => [at, fitted[k]]);
  const samples = [...(smooth ? grid.map((at, k) => [at, smooth[k]]) : []), ...atRows].sort(([a], [b]) => a - b);
  const stride = Math.ceil(samples.length / (2 * CURVE_POINTS));
  const line = runsOf(
    samples.filter((_, k) => k % stride === 0).map(([at, height]) => [x.scale.at(at), y.scale.at(height)]),
  );
  const drawing = shapes(path("bars", bars), dots(x, xs, y, observed), path("graph", line));
  const key = legend([
    ["data", hasBars ? "data ± sigma" : "data"],
    point !== null && ["graph", isCurve ? "fit" : "where fit and data agree"],
  ]);

  const reach = Math.max(...extent(misses).map(Math.abs));
  const z = { name: model.sigma ? "(data − fit) / sigma" : "data − fit", scale: linear(padded([-reach, reach], 0.08)) };
  const zero = path("zero", [
    through([
      [0, 0.5],
      [1, 0.5],
    ]),
  ]);
  const against = isCurve ? series : [byModel, ...series].slice(0, MOST_RESIDUAL_CHARTS);
  const residuals = against.map(({ axis, values }) =>
    chart("residuals", `The residuals against ${axis.name}`, axis, z, shapes(zero, dots(axis, values, z, misses))),
  );
  return {
    data: html`<figure>${chart("curve", "The data and the fit", x, y, drawing)}<figcaption>${key}</figcaption></figure>`,
    residuals: html`<div class="pair">${residuals}</div>`,
  };
}
