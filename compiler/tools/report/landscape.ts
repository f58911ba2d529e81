/** The picture of a problem: a curve, contours or slices, by the number of variables that are free to move. */
import { count } from "../text/layout.js";
import { pointNoun } from "../text/wording.js";
import { legend } from "./chart.js";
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
];

export interface Landscape {
  readonly panels: readonly Panel[];
  draw(scene: Scene): Markup;
}

function panelsOf(view: View, milliseconds: number): Panel[] {
  const { free } = view;
  if (free.length === 0) return [];
  // The constraints are sampled about twice more.
  const samples = view.affordable(milliseconds) / (view.rows ? 3 : 1);
  if (free.length === 1) return [curve(view, free[0], Math.round(clamp(samples, 100, 1000)), "curve")];
  if (free.length === 2) return [contours(view, free, Math.round(clamp(Math.sqrt(samples), 32, 160)))];
  const shown = Math.min(free.length, MOST_SLICES);
  return Array.from({ length: shown }, (_, k) => {
    const i = free[Math.round((k * (free.length - 1)) / (shown - 1))];
    return curve(view, i, Math.round(clamp(samples / shown, 40, 240)), "slice");
  });
}

function caption({ free, problem, result }: View): string {
  const centre = result.point ? (problem.isSystem ? "a solution" : "the best point") : "the middle of the picture";
  const isUnbounded = free.some((i) => !problem.bounds[i].every(Number.isFinite));
  const sentences = [
    free.length === 0 && "No variable is free to move, so there is nothing to draw.",
    free.length > 2 && `Each slice moves one variable, and holds the others at ${centre}.`,
    free.length > MOST_SLICES && `These are ${MOST_SLICES} of ${count(free.length)}, evenly spaced.`,
    free.length > 0 && free.length < problem.variables.length && "Fixed variables have no axis.",
    isUnbounded && "The bounds are infinite: the search goes on past the edges.",
  ];
  return sentences.filter(Boolean).join(" ");
}

/** A dear objective is sampled more coarsely, to keep within about this many milliseconds. */
export function landscape(view: View, milliseconds = 500): Landscape {
  const panels = panelsOf(view, milliseconds);
  const key = legend([
    view.result.point !== null && ["best", pointNoun(view.question)],
    view.result.status !== "empty" && ["boxes", "not ruled out"],
    view.free.length === 2 &&
      !view.problem.isSystem &&
      view.result.status !== "empty" && ["level", view.maximize ? "high to low" : "low to high"],
    ...FEATURES.filter(([feature]) => panels.some(({ features }) => features.includes(feature))),
  ]);
  return {
    panels,
    draw: (scene) => html`<figure>
      <div class="${panels.length > 1 ? "slices" : "single"}">${panels.map((panel) => panel.draw(scene))}</div>
      <figcaption>${panels.length > 0 && key}${caption(view)}</figcaption></figure>`,
  };
}
