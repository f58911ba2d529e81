/** The report of a fit. */
import type { FitResult } from "../../fit/result.js";
import type { FitReading } from "../../frontend/typescript/fit/index.js";
import * as fits from "../text/fit-wording.js";
import type { Question } from "../text/question.js";
import * as words from "../text/wording.js";
import { advice, constraints, EMPHASIS, effort, facts, interval, optimizers, table, word } from "./findings.js";
import { html, Markup, wrappable } from "./markup.js";
import { card, document } from "./page.js";
import { fitPictures } from "./scatter.js";

function values(result: FitResult, reading: FitReading, question: Question): Markup {
  const rows = fits
    .fittedValues(result, reading, question)
    .map(({ name, value, error, note, isDoubtful }) => [
      html`<code>${word(name)}</code>`,
      html`<span class="number">${value}</span>`,
      html`<span class="number">${error}</span> ${note && html`<span class="note ${isDoubtful && "unproved"}">${note}</span>`}`,
    ]);
  return html`${table(["variable", "value", "standard error"], rows, Infinity, "fitted")}<p class="aside">${fits.errorsNote(result)}</p>`;
}

/** `source` names the table. */
export function fitPage(result: FitResult, reading: FitReading, question: Question, source: string): string {
  const { status, point, optimum, assumptions = [] } = result;
  const pictures = fitPictures(reading, point);
  const bounds = fits.boundsAdvice(result);
  const quality = point === null ? "" : fits.qualityNote(result, reading);
  const { sigma } = reading.model;
  const claims = facts([
    status !== "empty" && ["least sum of squares in", interval(optimum)],
    ["data", fits.rowsNote(reading)],
    sigma !== undefined && ["sigma", sigma.text],
    quality !== "" && ["residuals", quality],
    ...assumptions.map((text) => ["assuming", text] as const),
    ...words.verificationNotes(result).map((text) => ["verified", text] as const),
  ]);
  const body = html`<section class="card">
    <p class="verdict">${new Markup(fits.fitHeadline(result, reading, question, EMPHASIS))}</p>${claims}
    ${!result.fit.suggested && advice(result, question)}
    ${bounds && html`<p class="advice">${wrappable(bounds[0])} <code class="flag">${wrappable(bounds[1])}</code></p>`}</section>
    ${point !== null && card("Fitted values", values(result, reading, question))}
    ${card(point ? "The data and the fit" : "The data", pictures.data)}
    ${point !== null && card("Residuals", pictures.residuals)}
    ${result.constraints && card("Constraints", constraints(result, question))}
    ${status === "solved" && (result.optimizers?.length ?? 0) > 0 && card("Minimizers", optimizers(result, question))}
    ${card("The search", effort(result))}`;
  return document(fits.equationOf(reading), `fit to ${source}`, body).source;
}
