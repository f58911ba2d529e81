/** The report: one page that loads nothing and runs nothing. */

import type { Problem } from "../../../runtime/module/problem.js";
import type { Options } from "../../../runtime/options.js";
import type { Progress, Result } from "../../../runtime/result.js";
import { plural } from "../text/layout.js";
import { convergence } from "./convergence.js";
import { claims, constraints, effort, optimizers, parameters, variables, verdict } from "./findings.js";
import { History, type Sample, withOpening } from "./history.js";
import { landscape } from "./landscape.js";
import { type Content, html, Markup, wrappable } from "./markup.js";
import { STYLE } from "./style.js";
import { View } from "./view.js";

export interface Subject {
  readonly problem: Problem;
  /** The expression, or the name of the file. */
  readonly source: string;
  readonly options: Options;
}

export const card = (title: string, content: Content, kind = ""): Markup =>
  html`<section class="card ${kind}"><h2>${title}</h2>${content}</section>`;

export function document(source: string, note: string, body: Markup): Markup {
  return html`<!doctype html>
    <html lang="en"><head><meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
    <title>${source.slice(0, 80)} · igoc</title><style>${new Markup(STYLE)}</style></head>
    <body><main>
    <header><p class="brand"><b>igoc</b> ${note}</p><h1 class="source">${wrappable(source)}</h1></header>
    ${body}
    <footer>The intervals on this page are proved, and rounded outward. The curves, contours and regions are drawn from samples.</footer>
    </main></body></html>
    `;
}

function page({ problem, source, options }: Subject, result: Result, samples: readonly Sample[]): Markup {
  const maximize = options.maximize === true;
  const view = new View(problem, result, maximize);
  const { question } = view;
  const { isSystem } = question;
  const boxes = result.optimizers?.map(({ box }) => box) ?? [];
  const hasVariables = problem.variables.length > 0;
  const picture = landscape(view);
  const isWide = view.free.length !== 2 || picture.hasCloseUp;
  const settings = [
    plural(problem.variables.length, "variable"),
    ...(problem.constraints ? [plural(problem.constraints.length, "constraint")] : []),
    `method ${options.method ?? "auto"}`,
    ...(options.rule ? [`rule ${options.rule}`] : []),
  ];
  const body = html`<section class="card">${verdict(result, question)}${claims(result, question)}</section>
    <div class="${isWide ? "stack" : "columns"}">
    ${view.free.length > 0 && card(isSystem ? "The system" : "The objective", picture.draw({ point: result.point, boxes }))}
    ${card("The search", [result.status !== "empty" && !isSystem && convergence(samples, "seconds"), effort(result)])}
    </div>
    ${problem.constraints && card("Constraints", constraints(result, question))}
    ${hasVariables && card("Variables", variables(view))}
    ${problem.parameters && card("Parameters", parameters(problem))}
    ${hasVariables && boxes.length > 0 && card(isSystem ? "Solutions" : maximize ? "Maximizers" : "Minimizers", optimizers(result, question))}`;
  // The objective of a system is the constant 0, which says nothing.
  const title =
    isSystem && source === "0" ? (result.constraints?.map(({ name }) => name).join("\n") ?? source) : source;
  return document(title, settings.join(" · "), body);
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
