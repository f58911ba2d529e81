/**
 * Axes around a drawing. A chart fits any width with no script: shapes lie in a square that is stretched, while text
 * and dots are placed by percentages outside that square, and so keep their size.
 */
import type { Interval } from "../../../runtime/module/problem.js";
import { type Content, html, type Markup, wrappable } from "./markup.js";
import { label, linear, type Scale, type Tick } from "./scale.js";

/** The side of the stretched square. */
export const SIDE = 1000;

export type Point = readonly [x: number, y: number];

export interface Axis {
  readonly scale: Scale;
  readonly name: string;
}

/** A side that is narrow for its size is measured from a round number in it, which keeps the labels short. */
export function axisOver(name: string, [lo, hi]: Interval): Axis {
  if (!(hi - lo < 1e-3 * Math.abs(lo))) return { name, scale: linear([lo, hi]) };
  const roundings = Array.from({ length: 15 }, (_, k) => Number((lo / 2 + hi / 2).toPrecision(k + 1)));
  const origin = roundings.find((x) => lo <= x && x <= hi) ?? roundings[14];
  const offsets = linear([lo - origin, hi - origin]);
  return {
    name: `${name} ${origin < 0 ? "+" : "−"} ${label(Math.abs(origin))}`,
    scale: { at: (x) => offsets.at(x - origin), ticks: (count) => offsets.ticks(count) },
  };
}

const tenths = (x: number): number => Math.round(10 * x) / 10;

export const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;

/** Path data through points of the unit square, whose y points up. */
export const through = (points: readonly Point[]): string =>
  `M${points.map(([x, y]) => `${tenths(SIDE * x)} ${tenths(SIDE * (1 - y))}`).join(" ")}`;

export const rectangle = ([left, right]: Point, [bottom, top]: Point): string =>
  `${through([
    [left, bottom],
    [right, bottom],
    [right, top],
    [left, top],
  ])}Z`;

export const path = (kind: string, data: readonly string[]): Content =>
  data.length > 0 && html`<path class="${kind}" d="${data.join("")}"/>`;

/** Holds paths, and cuts them off at the axes. */
export const shapes = (...paths: Content[]): Markup =>
  html`<svg viewBox="0 0 ${SIDE} ${SIDE}" preserveAspectRatio="none">${paths}</svg>`;

export const isInSight = (share: number): boolean => share > -1e-9 && share < 1 + 1e-9;

export const dot = (kind: string, [x, y]: Point, radius: number): Content =>
  isInSight(x) &&
  isInSight(y) &&
  html`<circle class="${kind}" cx="${percent(x)}" cy="${percent(1 - y)}" r="${radius}"/>`;

/** On a phone, about so many characters fit along a slice, and along any other chart. */
const CHARACTERS = { slice: 15, other: 34 };

/** Of every so many labels, a phone has room for one. */
function strideOf(ticks: readonly Tick[], characters: number): number {
  const longest = Math.max(...ticks.map(({ label }) => label.length));
  return ticks.length < 3 ? 1 : Math.ceil((longest + 1) / (characters * (ticks[1].at - ticks[0].at)));
}

export function chart(kind: string, description: string, x: Axis, y: Axis, drawing: Content): Markup {
  const isCrowded = x.scale.ticks(5).some(({ label }) => label.length > 7);
  const across = x.scale.ticks(isCrowded ? 2 : kind === "slice" ? 3 : 5);
  const stride = Math.min(strideOf(across, kind === "slice" ? CHARACTERS.slice : CHARACTERS.other), across.length - 1);
  const up = y.scale.ticks(kind === "slice" || kind === "trend" ? 3 : 5);
  const gutter = Math.max(4, ...up.map(({ label }) => label.length));
  const anchor = (at: number, label: string): string => (at > 0.9 && label.length > 5 ? "end" : "middle");
  // The names are HTML, which wraps.
  return html`<div class="chart ${kind}" style="--gutter:${gutter}ch">
    ${y.name !== "" && html`<p class="name">${wrappable(y.name)}</p>`}<svg role="img" aria-label="${description}">
    ${up.map(({ at }) => html`<line class="grid" x2="100%" y1="${percent(1 - at)}" y2="${percent(1 - at)}"/>`)}
    ${up.map(({ at, label }) => html`<text x="-7" y="${percent(1 - at)}" dy="4" text-anchor="end">${label}</text>`)}
    ${across.map(
      ({ at, label }, k) => html`<rect class="tick" x="${percent(at)}" y="100%" width="1" height="4"/>
        <text class="${k % stride > 0 && "spare"}" x="${percent(at)}" y="100%" dy="19" text-anchor="${anchor(at, label)}">${label}</text>`,
    )}
    <rect class="frame" width="100%" height="100%"/>${drawing}</svg><p class="name">${wrappable(x.name)}</p></div>`;
}

/** Entries are a swatch's class and its meaning. */
export const legend = (entries: readonly (readonly [string, string] | false)[]): Markup =>
  html`<ul class="legend">${entries.map((entry) => entry && html`<li><i class="${entry[0]}"></i>${entry[1]}</li>`)}</ul>`;
