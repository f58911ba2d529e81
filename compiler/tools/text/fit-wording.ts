/** What the terminal and the report say of a fit. */
import type { FitResult } from "../../fit/result.js";
import { count as counted, listed } from "../../frontend/diagnostic.js";
import type { FitReading } from "../../frontend/typescript/fit/index.js";
import { count } from "./layout.js";
import type { Question } from "./question.js";
import { type Emphasis, headline, REASONS, stopLine } from "./wording.js";

/** Statistics round to nearest. Plain digits are kept wherever they are short. */
function rounded(x: number, digits: number): string {
  if (x === 0 || !Number.isFinite(x)) return `${x}`;
  const text =
    Math.abs(x) < 1e-4 || Math.abs(x) >= 10 ** Math.max(digits, 7)
      ? x.toExponential(digits - 1)
      : x.toPrecision(digits);
  return (Math.abs(x) < 1e7 && text.includes("e+") ? `${Number(text)}` : text).replace("e+", "e");
}

/** Six digits, or as many as reach past the second of the standard error. */
function valueText(x: number, error: number | null): string {
  const needed = error && error < Infinity && x !== 0 ? Math.ceil(Math.log10(Math.abs(x) / error)) + 2 : 0;
  const digits = Math.min(Math.max(needed, 6), 12);
  // A value such as a bound of 0.6 is that number, but for its last bits.
  const short = Number(x.toPrecision(digits - 2));
  return Math.abs(short - x) <= 1e-14 * Math.abs(x) ? `${short}` : rounded(x, digits);
}

export interface FittedValue {
  readonly name: string;
  readonly value: string;
  readonly error: string;
  readonly note: string;
  /** The note is a reason to distrust the value. */
  readonly isDoubtful: boolean;
}

export function fittedValues({ point, fit }: FitResult, { objective }: FitReading, question: Question): FittedValue[] {
  return (point ?? []).map((x, i) => {
    const {
      name,
      inner: [lo, hi],
    } = objective.variables[i];
    const error = fit.standardErrors[i];
    const notes: [boolean, string, boolean][] = [
      [lo >= hi, "fixed", false],
      [fit.onBound[i], `on its ${x - lo < hi - x ? "lower" : "upper"} bound`, true],
      [question.integers?.has(i) === true, "an integer", false],
      [error === Infinity, "not determined by the data", true],
      [error === null && fit.degreesOfFreedom > 0, "held by a constraint", false],
      [(error ?? 0) > hi - lo, "not determined by the data: the error is wider than the bounds", true],
      [(error ?? 0) > Math.abs(x), "poorly determined: the error exceeds the value", true],
    ];
    const [, note = "", isDoubtful = false] = notes.find(([holds]) => holds) ?? [];
    const shown = error === null || error === Infinity ? "" : `± ${rounded(error, 3)}`;
    return { name, value: valueText(x, error), error: shown, note, isDoubtful };
  });
}

export const errorsNote = ({ fit }: FitResult): string =>
  fit.degreesOfFreedom > 0
    ? "Standard errors are a statistical estimate, and are not proved."
    : "There are no more rows than values to fit, so there are no standard errors.";

export const equationOf = ({ model: { left, right } }: FitReading): string =>
  `${left.text} = ${right.text}`.replace(/\s+/g, " ");

/** The rows that were used, and those that were not. */
export function rowsNote({ table, rows }: FitReading): string {
  const used = new Set(rows);
  const lines = Array.from({ length: table.length }, (_, row) => (used.has(row) ? [] : `${table.lineOf(row)}`)).flat();
  const skipped = `; ${count(lines.length)} left out for a missing value (${lines.length > 1 ? "rows" : "row"} ${listed(lines)})`;
  return counted(rows.length, "row") + (lines.length > 0 ? skipped : "");
}

/** How closely the model follows the data. */
export function qualityNote({ optimum, fit }: FitResult, { observed, sigmas, model }: FitReading): string {
  const weights = sigmas.map((sigma) => sigma ** -2);
  const mean = observed.reduce((sum, y, k) => sum + weights[k] * y, 0) / weights.reduce((a, b) => a + b);
  const total = observed.reduce((sum, y, k) => sum + weights[k] * (y - mean) ** 2, 0);
  const [variance, unexplained] = [optimum[1] / fit.degreesOfFreedom, optimum[1] / total];
  const spread = model.sigma
    ? `reduced χ² ${rounded(variance, 3)}`
    : `standard deviation ${rounded(Math.sqrt(variance), 3)}`;
  const places = Math.min(Math.max(2 - Math.floor(Math.log10(unexplained)), 3), 8);
  return [
    ...(fit.degreesOfFreedom > 0 ? [`${spread}, on ${counted(fit.degreesOfFreedom, "degree")} of freedom`] : []),
    ...(total > 0 ? [`R² ${(1 - unexplained).toFixed(places).replace(/^-(?=[0.]*$)/, "")}`] : []),
  ].join("; ");
}

/** It holds fixed words and numbers, and none of the user's. */
export function fitHeadline(
  result: FitResult,
  { objective }: FitReading,
  question: Question,
  colors: Emphasis,
): string {
  const { status, reason, assumptions, point, fit } = result;
  if (status === "empty" && !result.constraints)
    return `${colors.yellow("No fit:")} at every point of the bounds, the model is undefined in some row.`;
  if (status === "empty" || reason === "assumption" || reason === "feasibility")
    return headline(result, question, colors);
  if (reason === undefined) {
    const isFree = objective.variables.every(
      ({ inner: [lo, hi] }) => lo >= hi || (lo === -Infinity && hi === Infinity),
    );
    const limits = [!isFree && "within the bounds", result.constraints && "under the constraints"].filter(Boolean);
    const proviso = assumptions?.length ? " under an assumption" : "";
    return `${colors.green(`Proved${proviso}:`)} this is the best fit${limits.length > 0 ? ` ${limits.join(" and ")}` : " of all"}.`;
  }
  if (point === null)
    return `${colors.yellow(`${REASONS[reason]}.`)} No values were found for which the model is defined in every row.`;
  if (fit.suggested && reason !== "interrupted")
    return `${colors.yellow("Not proved:")} this is the best fit found, but a proof needs bounds.`;
  return `${colors.yellow(stopLine(result, question))} This is the best fit found, and is not proved the best.`;
}

/** A sentence, and the flag that it leads to. */
export function boundsAdvice({ fit: { suggested } }: FitResult): [sentence: string, flag: string] | undefined {
  if (suggested === undefined) return undefined;
  const names = Object.keys(suggested.bounds);
  const text = Object.entries(suggested.bounds).map(([name, [lo, hi]]) => `${name}=${lo}..${hi}`.replaceAll("e+", "e"));
  const need = `A proof needs bounds on ${listed(names)}.`;
  const outcome = suggested.proved
    ? "Within these, the fit above is proved the best:"
    : "Within these, it takes longer than was tried here:";
  const flag = text.join(",");
  return [`${need} ${outcome}`, `--bounds ${/^[\w.,=-]*$/.test(flag) ? flag : `'${flag}'`}`];
}
