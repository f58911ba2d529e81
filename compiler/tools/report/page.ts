/** The report: one page that loads nothing and runs nothing. */

import type { Problem } from "../../../runtime/module/problem.js";
import type { Options } from "../../../runtime/options.js";
import type { Progress, Result } from "../../../runtime/result.js";
import { plural } from "../text/layout.js";
import { convergence } from "./convergence.js";
import { claims, effort, optimizers, variables, verdict } from "./findings.js";
import { History, type Sample, withOpening } from "./history.js";
import { landscape } from "./landscape.js";
import { type Content, html, Markup } from "./markup.js";
import { STYLE } from "./style.js";
import { View } from "./view.js";

export interface Subject {
  readonly problem: Problem;
  /** The expression, or the name of the file. */
  readonly source: string;
  readonly options: Options;
}

const card = (title: string, content: Content, kind = ""): Markup =>
  html`<section class="card ${kind}"><h2>${title}</h2>${content}</section>`;

function page({ problem, source, options }: Subject, result: Result, samples: readonly Sample[]): Markup {
  const maximize = options.maximize === true;
  const view = new View(problem, result, maximize);
  const boxes = result.optimizers?.map(({ box }) => box) ?? [];
  const hasVariables = problem.variables.length > 0;
  const isWide = view.free.length !== 2;
  const settings = [
    plural(problem.variables.length, "variable"),
    `method ${options.method ?? "auto"}`,
    ...(options.rule ? [`rule ${options.rule}`] : []),
  ];
  return html`<!doctype html>
    <html lang="en"><head><meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
    <title>${source.slice(0, 80)} · igoc</title><style>${new Markup(STYLE)}</style></head>
    <body><main>
    <header><p class="brand"><b>igoc</b> ${settings.join(" · ")}</p><h1 class="source">${source}</h1></header>
    <section class="card">${verdict(result, maximize)}${claims(result, maximize)}</section>
    <div class="${isWide ? "stack" : "columns"}">
    ${view.free.length > 0 && card("The objective", landscape(view).draw({ point: result.point, boxes }))}
    ${card("The search", [result.status !== "empty" && convergence(samples, "seconds"), effort(result)])}
    </div>
    ${hasVariables && card("Variables", variables(view))}
    ${hasVariables && boxes.length > 0 && card(maximize ? "Maximizers" : "Minimizers", optimizers(result, maximize))}
    <footer>The intervals on this page are proved, and rounded outward. The curves and contours are drawn from samples.</footer>
    </main></body></html>
    `;
}

/** Follows one search, and then writes its page. */
export class Report {
  private readonly history = new History();

  constructor(private readonly subject: Subject) {}

  readonly record = (progress: Progress): void => this.history.record(progress);

  render(result: Result): string {
    const { subject, history } = this;
    history.record(result);
    return page(subject, result, withOpening(subject.problem, subject.options, history.samples)).source;
  }
}
