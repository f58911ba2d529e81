/** A fit as text. */
import type { FitResult } from "../../fit/result.js";
import type { FitReading } from "../../frontend/typescript/fit/index.js";
import { printable } from "../../support/printable.js";
import { formatInterval } from "./decimal.js";
import * as fits from "./fit-wording.js";
import { table } from "./layout.js";
import { constraintFacts, cover, effort, field, joinParagraphs, type Style, sentences } from "./summary.js";
import * as words from "./wording.js";

function valuesTable(result: FitResult, reading: FitReading, style: Style): string[] {
  const { colors } = style;
  const values = fits.fittedValues(result, reading, style);
  if (values.length === 0) return [];
  const rows = values.map(({ name, value, error }) => [printable(name), value, error]);
  const [head, ...lines] = table([["", "value", "standard error"], ...rows]).split("\n");
  const noted = values.map(({ note, isDoubtful }, i) =>
    note === "" ? lines[i] : `${lines[i].padEnd(head.length)}   ${(isDoubtful ? colors.yellow : colors.dim)(note)}`,
  );
  return [colors.dim(head), ...noted, "", colors.dim(`  ${fits.errorsNote(result)}`)];
}

export function fitSummary(result: FitResult, reading: FitReading, style: Style): string {
  const { status, point, optimum, optimizers = [], assumptions = [] } = result;
  const { colors } = style;
  const { sigma } = reading.model;
  const quality = point === null ? "" : fits.qualityNote(result, reading);
  const advice = fits.boundsAdvice(result);
  const facts = [
    ...field("model", [printable(fits.equationOf(reading))]),
    ...field("data", [fits.rowsNote(reading) + (sigma ? `; sigma is ${printable(sigma.text)}` : "")]),
    ...field("squares", status === "empty" ? [] : [`the least sum is proved to lie in ${formatInterval(optimum)}`]),
    ...field("residuals", quality === "" ? [] : [quality]),
    ...constraintFacts(result, style),
    ...field("start", words.startNotes(result, style)),
    ...field("assuming", assumptions.map(printable)),
    ...field("verified", words.verificationNotes(result)),
  ];
  // One box says no more than the table. Several are other fits that are as good.
  const hasOthers = status === "solved" && optimizers.length > 1 && optimizers.some(({ narrowed }) => narrowed);
  return joinParagraphs([
    [fits.fitHeadline(result, reading, style, colors)],
    valuesTable(result, reading, style),
    facts,
    advice ? [] : sentences(words.advice(result, style), style),
    advice ? [printable(advice[0]), `  ${printable(advice[1])}`] : [],
    hasOthers ? cover(optimizers, result.variables.map(printable), style) : [],
    [colors.dim(effort(result.stats))],
  ]);
}
