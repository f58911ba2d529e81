/** The picture of a problem: a curve, contours or slices, by the number of variables that are free to move. */
import { count } from "../text/layout.js";
import { pointNoun } from "../text/wording.js";
import { legend } from "./chart.js";
import { closeUp } from "./closeup.js";
import { contours } from "./contours.js";
import { curve } from "./curve.js";
import { html, type Markup } from "./markup.js";
import { clamp } from "./scale.js";
import type { Feature, Panel, Scene, View } from "./view.js";

const MOST_SLICES = 12;

const FEATURES: readonly (readonly [Feature, string])[] = [
  ["hole", "undefined"],
  ["veil", "infeasible"],
  ["equation", "an equation holds"],
  ["whole", "whole values"],
  ["start", "start"],
];

export interface Landscape {
  /** In the order in which they are drawn. */
  readonly panels: readonly Panel[];
  readonly hasCloseUp: boolean;
  draw(scene: Scene): Markup;
}

/** The variables of each chart. */
function chartsOf({ free }: View): (readonly number[])[] {
  if (free.length <= 2) return free.length > 0 ? [free] : [];
  const shown = Math.min(free.length, MOST_SLICES);
  return Array.from({ length: shown }, (_, k) => [free[Math.round((k * (free.length - 1)) / (shown - 1))]]);
}

function panelOf(view: View, axes: readonly number[], samples: number): Panel {
  if (axes.length === 2) return contours(view, axes, Math.round(clamp(Math.sqrt(samples), 32, 160)));
  return view.free.length === 1
    ? curve(view, axes[0], Math.round(clamp(samples, 100, 1000)), "curve")
    : curve(view, axes[0], Math.round(clamp(samples, 40, 240)), "slice");
}

const bestOf = ({ problem }: View): string => (problem.isSystem ? "a solution" : "the best point");

function caption(view: View): string {
  const { free, problem, result, isAtBest } = view;
  const centre = result.point
    ? `${isAtBest ? "" : "the place nearest to "}${bestOf(view)}`
    : "the middle of the picture";
  const isUnbounded = free.some((i) => !problem.bounds[i].every(Number.isFinite));
  const sentences = [
    free.length === 0 && "No variable is free to move, so there is nothing to draw.",
    free.length > 2 && `Each slice moves one variable, and holds the others at ${centre}.`,
    free.length > MOST_SLICES && `These are ${MOST_SLICES} of ${count(free.length)}, evenly spaced.`,
    free.length > 0 && free.length < problem.variables.length && "Fixed variables have no axis.",
    isUnbounded && "The bounds are infinite: the search goes on past the edges.",
    result.point !== null && !isAtBest && "The best point is far out of sight.",
  ];
  return sentences.filter(Boolean).join(" ");
}

/** A dear objective is sampled more coarsely, to keep within about this many milliseconds. */
export function landscape(view: View, milliseconds = 500): Landscape {
  const charts = chartsOf(view);
  const nearViews = charts.map((axes) => closeUp(view, axes));
  // The constraints are sampled about twice more.
  const samples =
    view.affordable(milliseconds) / (view.rows ? 3 : 1) / (charts.length + nearViews.filter(Boolean).length);
  const whole = charts.map((axes) => panelOf(view, axes, samples));
  const near = nearViews.flatMap((each, k) => (each ? [panelOf(each, charts[k], samples)] : []));
  const panels = [...whole, ...near];
  const key = legend([
    view.isAtBest && ["best", pointNoun(view.question)],
    view.result.status !== "empty" && ["boxes", "not ruled out"],
    view.free.length === 2 &&
      !view.problem.isSystem &&
      view.result.status !== "empty" && ["level", view.maximize ? "high to low" : "low to high"],
    ...FEATURES.filter(([feature]) => panels.some(({ features }) => features.includes(feature))),
  ]);
  const isSliced = whole.length > 1;
  const group = (title: string, some: readonly Panel[], scene: Scene): Markup =>
    html`<div>${near.length > 0 && html`<h3>${title}</h3>`}
      <div class="${isSliced ? "slices" : "single"}">${some.map((panel) => panel.draw(scene))}</div></div>`;
  return {
    panels,
    hasCloseUp: near.length > 0,
    draw: (scene) => html`<figure><div class="${isSliced ? "stack" : "pair"}">
      ${group("The whole", whole, scene)}${near.length > 0 && group(`Close to ${bestOf(view)}`, near, scene)}</div>
      <figcaption>${panels.length > 0 && key}${caption(view)}</figcaption></figure>`,
  };
}
