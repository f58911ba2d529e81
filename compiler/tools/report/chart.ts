/**
 * Axes around a drawing. A chart fits any width with no script: shapes lie in a square that is stretched, while text
 * and dots are placed by percentages outside that square, and so keep their size.
 */
import { type Content, html, type Markup } from "./markup.js";
import type { Scale } from "./scale.js";

/** The side of the stretched square. */
export const SIDE = 1000;

export type Point = readonly [x: number, y: number];

export interface Axis {
  readonly scale: Scale;
  readonly name: string;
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

const isInSight = (share: number): boolean => share > -1e-9 && share < 1 + 1e-9;

export const dot = (kind: string, [x, y]: Point, radius: number): Content =>
  isInSight(x) &&
  isInSight(y) &&
  html`<circle class="${kind}" cx="${percent(x)}" cy="${percent(1 - y)}" r="${radius}"/>`;

export function chart(kind: string, description: string, x: Axis, y: Axis, drawing: Content): Markup {
  const isCrowded = x.scale.ticks(5).some(({ label }) => label.length > 5);
  const across = x.scale.ticks(isCrowded ? 2 : kind === "slice" ? 3 : 5);
  const up = y.scale.ticks(kind === "slice" || kind === "trend" ? 3 : 5);
  const gutter = Math.max(4, ...up.map(({ label }) => label.length));
  const anchor = (at: number, label: string): string => (at > 0.9 && label.length > 3 ? "end" : "middle");
  return html`<div class="chart ${kind}" style="--gutter:${gutter}ch"><svg role="img" aria-label="${description}">
    ${up.map(({ at }) => html`<line class="grid" x2="100%" y1="${percent(1 - at)}" y2="${percent(1 - at)}"/>`)}
    ${up.map(({ at, label }) => html`<text x="-7" y="${percent(1 - at)}" dy="4" text-anchor="end">${label}</text>`)}
    ${across.map(
      ({ at, label }) => html`<rect class="tick" x="${percent(at)}" y="100%" width="1" height="4"/>
        <text x="${percent(at)}" y="100%" dy="19" text-anchor="${anchor(at, label)}">${label}</text>`,
    )}
    <text class="name" y="-13">${y.name}</text>
    <text class="name" x="50%" y="100%" dy="36" text-anchor="middle">${x.name}</text>
    <rect class="frame" width="100%" height="100%"/>${drawing}</svg></div>`;
}

/** Entries are a swatch's class and its meaning. */
export const legend = (entries: readonly (readonly [string, string] | false)[]): Markup =>
  html`<ul class="legend">${entries.map((entry) => entry && html`<li><i class="${entry[0]}"></i>${entry[1]}</li>`)}</ul>`;
