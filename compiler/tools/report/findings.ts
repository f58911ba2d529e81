/** A result in words and tables. Every interval here is rounded outward, as in the terminal. */
import type { ParameterRange } from "../../../runtime/module/parameters.js";
import type { Interval, Problem } from "../../../runtime/module/problem.js";
import { fractionOf, isScalar } from "../../../runtime/parameters/values.js";
import type { ConstraintState, Optimizer, Result, Stats } from "../../../runtime/result.js";
import { fractionText } from "../../emit/formulas.js";
import { formatInterval } from "../text/decimal.js";
import { count, duration } from "../text/layout.js";
import type { Question } from "../text/question.js";
import * as words from "../text/wording.js";
import { percent } from "./chart.js";
import { type Content, html, Markup, wrappable } from "./markup.js";
import { clamp, label, linear } from "./scale.js";
import { isFixed, type View } from "./view.js";

/** Rows beyond these are folded away. */
const OPEN_ROWS = 8;
/** Boxes are listed until they have this many sides between them. */
const MOST_SIDES = 3000;
const MOST_CONSTRAINTS = 1000;

/** A line may break between the ends, and nowhere else. */
export function interval(side: Interval): Markup {
  const [lo, hi] = formatInterval(side).split(" ");
  return html`<span class="number">${lo}</span> <span class="number">${hi}</span>`;
}

export const facts = (entries: readonly (readonly [string, Content] | false)[]): Markup =>
  html`<dl>${entries.map((entry) => entry && html`<div><dt>${entry[0]}</dt><dd>${entry[1]}</dd></div>`)}</dl>`;

/** A name of the user's, in a table. */
export const word = (name: string): Markup => html`<span class="word">${wrappable(name)}</span>`;

export function table(
  head: readonly string[],
  rows: readonly (readonly Content[])[],
  open = OPEN_ROWS,
  kind = "",
): Markup {
  const part = (some: typeof rows): Markup => html`<table class="${kind}">
    <thead><tr>${head.map((cell) => html`<th>${cell}</th>`)}</tr></thead>
    <tbody>${some.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>`)}</tbody></table>`;
  const rest = rows.slice(open);
  return html`${part(rows.slice(0, open))}
    ${rest.length > 0 && html`<details><summary>${count(rest.length)} more</summary>${part(rest)}</details>`}`;
}

const bold = (kind: string) => (text: string) => html`<b class="${kind}">${text}</b>`.source;
export const EMPHASIS = { green: bold("proved"), yellow: bold("unproved"), bold: bold("digits") };

/** The terminal's own sentence. All of the user's words in it pass through `EMPHASIS`, which escapes them. */
export function verdict(result: Result, question: Question): Markup {
  return html`<p class="verdict">${new Markup(words.headline(result, question, EMPHASIS))}</p>`;
}

export function enclosure(
  { optimum }: Pick<Result, "optimum">,
  question: Question,
): readonly [string, Content] | false {
  return !question.isSystem && [`${words.optimumNoun(question)} in`, interval(optimum)];
}

/** A flag, with its value if it has one. */
const FLAG = /(--[a-z][\w-]*(?: '[^']*'| \S*\d\b| \S*Infinity)?)/;

/** What would help a search that has stopped. A flag is kept in one piece, to be copied. */
export function advice(result: Result, question: Question): Content {
  const piece = (text: string, k: number): Content => (k % 2 === 0 ? text : html`<code>${text}</code>`);
  return words.advice(result, question).map((text) => html`<p class="advice">${text.split(FLAG).map(piece)}</p>`);
}

export function claims(result: Result, question: Question): Markup {
  const labelled = (label: string, texts: readonly string[] = []) => texts.map((text) => [label, text] as const);
  const hasOptimum = result.status !== "empty" && !question.isSystem;
  const entries = [
    ...(hasOptimum ? [enclosure(result, question), ["objective", words.domainNote(result)] as const] : []),
    ...labelled(question.isSystem ? "the point shown" : "best point", words.roundingNotes(result)),
    ...labelled("start", result.start && [words.startNotes(result, question).join("; ")]),
    ...labelled("assuming", result.assumptions),
    ...labelled("verified", words.verificationNotes(result)),
  ];
  return html`${entries.length > 0 && facts(entries)}${advice(result, question)}`;
}

/** Those that could not be proved come first, and then those that bind. */
export function constraints({ constraints = [], point }: Result, question: Question): Markup {
  const rank = ({ unproved, active }: ConstraintState): number => (unproved ? 0 : active ? 1 : 2);
  const states = ["not proved to hold", "binds", ""];
  const listed = constraints.toSorted((a, b) => rank(a) - rank(b)).slice(0, MOST_CONSTRAINTS);
  const rows = listed.map((each) => [html`<code>${wrappable(each.name)}</code>`, html`<b>${states[rank(each)]}</b>`]);
  const heading = point ? `at ${question.isSystem ? "one solution" : "the best point"}` : "";
  return html`${table(["constraint", heading], rows)}${more(constraints.length - listed.length)}`;
}

const more = (rest: number): Content =>
  rest > 0 && html`<p>And ${count(rest)} more, which <code>--json</code> lists.</p>`;

export const counts = (stats: Stats): [string, string][] => [
  ["boxes", count(stats.boxes)],
  ["values", count(stats.nfe)],
  ["partials", count(stats.nde)],
  ["longest list", count(stats.maxList)],
];

export const effort = ({ stats }: Result): Markup => facts([["time", duration(stats.seconds)], ...counts(stats)]);

export function variables({ problem, result: { point }, window, question }: View): Markup {
  const rows = problem.variables.map((name, i) => {
    const value = html`<span class="number">${point ? point[i] : "none found"}</span>`;
    if (isFixed(problem, i)) return [word(name), value, "fixed"];
    const [lo, hi] = problem.bounds[i].map((end) => (Number.isFinite(end) ? label(end, 6) : end < 0 ? "−∞" : "∞"));
    const pin = point !== null && html`<i style="left:${percent(clamp(linear(window[i]).at(point[i]), 0, 1))}"></i>`;
    const kind = question.integers?.has(i) && html` <span class="note">integer</span>`;
    return [[word(name), kind], value, html`<div class="range">${lo}<span>${pin}</span>${hi}</div>`];
  });
  return table(["variable", words.pointNoun(question), "bounds"], rows, OPEN_ROWS, "variables");
}

/** A long vector is shown by its first elements. */
export function parameters({ parameters: ranges = {}, values = [] }: Problem): Markup {
  const sizeOf = (range: ParameterRange): number =>
    isScalar(range) ? 1 : range.reduce((total, inner) => total + sizeOf(inner), 0);
  let next = 0;
  const rows = Object.entries(ranges).map(([name, range]) => {
    const [first, size] = [next, sizeOf(range)];
    next += size;
    const shown = values
      .slice(first, first + Math.min(size, OPEN_ROWS))
      .map((value) => fractionText(fractionOf(value)));
    const rest = size > shown.length && html` <span class="note">and ${count(size - shown.length)} more</span>`;
    return [word(name), html`${shown.join(", ")}${rest}`];
  });
  return table(["parameter", "value"], rows);
}

export function optimizers({ optimizers = [], variables }: Result, question: Question): Markup {
  const row = ({ box, unique, narrowed }: Optimizer, k: number): Content[] => {
    const sides = box.map((side, i) =>
      words.isOneInteger(question, i, side)
        ? html`<div>${word(variables[i])} = <span class="number">${side[0]}</span></div>`
        : html`<div>${word(variables[i])} in ${interval(side)}</div>`,
    );
    const notes = [unique && words.uniqueNote(question), !narrowed && "not narrowed"];
    return [
      k + 1,
      [
        box.length > 6 ? html`<details><summary>${count(box.length)} sides</summary>${sides}</details>` : sides,
        notes.map((note) => note && html`<span class="note">${note}</span> `),
      ],
    ];
  };
  const listed = optimizers.slice(0, Math.ceil(MOST_SIDES / variables.length));
  return html`<p>${words.coverClaim(optimizers.length, question)}.</p>${table(["box", "sides"], listed.map(row), OPEN_ROWS, "cover")}
    ${more(optimizers.length - listed.length)}`;
}
