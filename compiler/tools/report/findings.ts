/** A result in words and tables. Every interval here is rounded outward, as in the terminal. */
import type { Interval } from "../../../runtime/module/problem.js";
import type { Optimizer, Result, Stats } from "../../../runtime/result.js";
import { formatInterval } from "../text/decimal.js";
import { count, duration } from "../text/layout.js";
import { domainNote, headline, verificationNotes } from "../text/summary.js";
import { percent } from "./chart.js";
import { type Content, html, Markup } from "./markup.js";
import { clamp, label, linear } from "./scale.js";
import { isFixed, type View } from "./view.js";

/** Rows beyond these are folded away. */
const OPEN_ROWS = 8;
/** Boxes are listed until they have this many sides between them. */
const MOST_SIDES = 3000;

/** A line may break between the ends, and nowhere else. */
function interval(side: Interval): Markup {
  const [lo, hi] = formatInterval(side).split(" ");
  return html`<span class="number">${lo}</span> <span class="number">${hi}</span>`;
}

export const facts = (entries: readonly (readonly [string, Content] | false)[]): Markup =>
  html`<dl>${entries.map((entry) => entry && html`<div><dt>${entry[0]}</dt><dd>${entry[1]}</dd></div>`)}</dl>`;

export function table(head: readonly string[], rows: readonly (readonly Content[])[]): Markup {
  const part = (some: typeof rows): Markup => html`<table>
    <thead><tr>${head.map((cell) => html`<th>${cell}</th>`)}</tr></thead>
    <tbody>${some.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>`)}</tbody></table>`;
  const rest = rows.slice(OPEN_ROWS);
  return html`${part(rows.slice(0, OPEN_ROWS))}
    ${rest.length > 0 && html`<details><summary>${count(rest.length)} more</summary>${part(rest)}</details>`}`;
}

/** The terminal's own sentence. It holds numbers and fixed words, and none of the user's. */
export function verdict(result: Result, maximize: boolean): Markup {
  const tag = (name: string, kind: string) => (text: string) => `<${name} class="${kind}">${text}</${name}>`;
  const emphasis = { green: tag("b", "proved"), yellow: tag("b", "unproved"), bold: tag("b", "digits") };
  return html`<p class="verdict">${new Markup(headline(result, maximize ? "maximum" : "minimum", emphasis))}</p>`;
}

export function enclosure({ optimum }: Pick<Result, "optimum">, maximize: boolean): readonly [string, Content] {
  return [maximize ? "maximum in" : "minimum in", interval(optimum)];
}

export function claims(result: Result, maximize: boolean): Markup {
  const verified = verificationNotes(result).map((text) => ["verified", text] as const);
  if (result.status === "empty") return verified.length > 0 ? facts(verified) : html``;
  const assumed = (result.assumptions ?? []).map((text) => ["assuming", text] as const);
  return facts([enclosure(result, maximize), ["objective", domainNote(result)], ...assumed, ...verified]);
}

export const counts = (stats: Stats): [string, string][] => [
  ["boxes", count(stats.boxes)],
  ["values", count(stats.nfe)],
  ["partials", count(stats.nde)],
  ["longest list", count(stats.maxList)],
];

export const effort = ({ stats }: Result): Markup => facts([["time", duration(stats.seconds)], ...counts(stats)]);

export function variables({ problem, result: { point }, window }: View): Markup {
  const rows = problem.variables.map((name, i) => {
    const value = html`<span class="number">${point ? point[i] : "none found"}</span>`;
    if (isFixed(problem, i)) return [name, value, "fixed"];
    const [lo, hi] = problem.bounds[i].map((end) => (Number.isFinite(end) ? label(end, 6) : end < 0 ? "−∞" : "∞"));
    const pin = point !== null && html`<i style="left:${percent(clamp(linear(window[i]).at(point[i]), 0, 1))}"></i>`;
    return [name, value, html`<div class="range">${lo}<span>${pin}</span>${hi}</div>`];
  });
  return table(["variable", "best point", "bounds"], rows);
}

export function optimizers({ optimizers = [], variables }: Result, maximize: boolean): Markup {
  const noun = maximize ? "maximizer" : "minimizer";
  const row = ({ box, unique, narrowed }: Optimizer, k: number): Content[] => {
    const sides = box.map((side, i) => html`<div>${variables[i]} in ${interval(side)}</div>`);
    const notes = [unique && `exactly one local ${noun}`, !narrowed && "not narrowed"];
    return [
      k + 1,
      box.length > 6 ? html`<details><summary>${count(box.length)} sides</summary>${sides}</details>` : sides,
      notes.map((note) => note && html`<span class="note">${note}</span> `),
    ];
  };
  const listed = optimizers.slice(0, Math.ceil(MOST_SIDES / variables.length));
  const rest = optimizers.length - listed.length;
  const place = optimizers.length === 1 ? "this box" : `one of these ${count(optimizers.length)} boxes`;
  return html`<p>Every global ${noun} lies in ${place}.</p>${table(["box", "sides", ""], listed.map(row))}
    ${rest > 0 && html`<p>And ${count(rest)} more, which <code>--json</code> lists.</p>`}`;
}
