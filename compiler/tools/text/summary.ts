/** A result as text, to be read at a glance. */

import type picocolors from "picocolors";
import type { Optimizer, Reason, Result } from "../../../runtime/result.js";
import { printable } from "../../support/printable.js";
import { certainDigits, formatInterval } from "./decimal.js";
import { count, duration, plural, wrap } from "./layout.js";

export type Colors = ReturnType<typeof picocolors.createColors>;

export interface Style {
  readonly colors: Colors;
  readonly columns: number;
  readonly maximize: boolean;
}

/** Wide boxes tell little, and a long list of them would push the first line off the screen. */
const MOST_BOXES = { narrowed: 20, wide: 4 };
const LABEL_WIDTH = 14;

const REASONS: Record<Reason, string> = {
  time: "Stopped at the time limit",
  boxes: "Stopped at the limit on boxes",
  memory: "Stopped at the memory limit",
  interrupted: "Interrupted",
  precision: "Stopped at the limit of double precision",
  feasibility: "no point could be proved feasible",
  assumption: "Stopped with no box left, so the assumption is false",
};

const field = (label: string, lines: readonly string[]): string[] =>
  lines.map((line, k) => `  ${k === 0 ? label : ""}`.padEnd(LABEL_WIDTH) + line);

/** How a terminal, or a page, makes words stand out. */
type Emphasis = Record<"green" | "yellow" | "bold", (text: string) => string>;

export const domainNote = ({ definedEverywhere }: Result): string =>
  definedEverywhere
    ? "defined everywhere in the bounds"
    : "not proved defined everywhere; undefined points are left out";

/** What came of `--verify`, if it was given. */
export function verificationNotes({ verified, reason }: Result): string[] {
  if (verified === undefined) return [];
  if (verified) return ["yes: proved a second time, to within the tolerances"];
  return [reason === "assumption" ? "no" : "no: the second proof met a limit first, and found nothing wrong"];
}

export function headline({ status, reason, optimum, assumptions }: Result, noun: string, colors: Emphasis): string {
  if (status === "empty") return `${colors.yellow("Empty:")} the objective is defined nowhere in the bounds.`;
  if (reason === "assumption") return colors.yellow(`${REASONS[reason]}.`);
  const digits = certainDigits(optimum);
  const claim =
    digits === undefined
      ? `the global ${noun} lies in ${colors.bold(formatInterval(optimum))}.`
      : `the global ${noun} is ${colors.bold(digits)}, to the digits shown.`;
  const proviso = assumptions?.length ? " under an assumption" : "";
  if (reason === undefined) return `${colors.green(`Proved${proviso}:`)} ${claim}`;
  return `${colors.yellow(`${REASONS[reason]}.`)}\nProved so far${proviso && `,${proviso}`}: ${claim}`;
}

function cover(optimizers: readonly Optimizer[], names: readonly string[], style: Style): string[] {
  const { colors, columns, maximize } = style;
  const noun = maximize ? "maximizer" : "minimizer";
  const place = optimizers.length === 1 ? "this box" : `one of these ${count(optimizers.length)} boxes`;
  const most = optimizers.some(({ narrowed }) => narrowed) ? MOST_BOXES.narrowed : MOST_BOXES.wide;
  const boxes = optimizers.slice(0, most).flatMap(({ box, unique, narrowed }, k) => {
    const sides = box.map((side, i) => `${names[i]} in ${formatInterval(side)}`);
    const notes = [...(unique ? [`holds exactly one local ${noun}`] : []), ...(narrowed ? [] : ["not narrowed"])];
    const lines = wrap(sides, columns - LABEL_WIDTH);
    return field(`box ${k + 1}`, notes.length > 0 ? [...lines, colors.dim(notes.join("; "))] : lines);
  });
  const rest = optimizers.length - most;
  return [
    `Every global ${noun} lies in ${place}:`,
    ...boxes,
    ...(rest > 0 ? [`  and ${count(rest)} more, which --json lists`] : []),
  ];
}

export function summary(result: Result, style: Style): string {
  const { optimum, point, optimizers = [], assumptions = [], stats } = result;
  const { colors, columns, maximize } = style;
  const noun = maximize ? "maximum" : "minimum";
  const names = result.variables.map(printable);
  const coordinates = point?.map((x, i) => `${names[i]} = ${x}`) ?? ["none found"];
  const facts = [
    ...field(noun, [formatInterval(optimum)]),
    ...field("best point", wrap(coordinates, columns - LABEL_WIDTH)),
    ...field("objective", [domainNote(result)]),
    ...field("assuming", assumptions.map(printable)),
  ];
  const work = `${plural(stats.boxes, "box", "boxes")} and ${plural(stats.nfe, "evaluation")} in ${duration(stats.seconds)}`;
  const paragraphs = [
    [headline(result, noun, colors)],
    [...(result.status === "empty" ? [] : facts), ...field("verified", verificationNotes(result))],
    optimizers.length > 0 && names.length > 0 ? cover(optimizers, names, style) : [],
    [colors.dim(work)],
  ];
  return paragraphs.flatMap((lines) => (lines.length > 0 ? [lines.join("\n")] : [])).join("\n\n");
}
