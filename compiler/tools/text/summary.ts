/** A result as text, to be read at a glance. */

import type picocolors from "picocolors";
import type { ConstraintState, Optimizer, Result, Stats } from "../../../runtime/result.js";
import { printable } from "../../support/printable.js";
import { formatInterval } from "./decimal.js";
import { count, duration, plural, wrap } from "./layout.js";
import type { Question } from "./question.js";
import * as words from "./wording.js";

export type Colors = ReturnType<typeof picocolors.createColors>;

export interface Style extends Question {
  readonly colors: Colors;
  readonly columns: number;
}

/** Wide boxes tell little, and a long list of them would push the first line off the screen. */
const MOST_BOXES = { narrowed: 20, wide: 4 };
const MOST_NAMES = 12;
const LONGEST_NAME = 60;
export const LABEL_WIDTH = 14;

export const field = (label: string, lines: readonly string[]): string[] =>
  lines.map((line, k) => `  ${k === 0 ? label : ""}`.padEnd(LABEL_WIDTH) + line);

export function cover(optimizers: readonly Optimizer[], names: readonly string[], style: Style): string[] {
  const { colors, columns, isSystem } = style;
  const most = optimizers.some(({ narrowed }) => narrowed) ? MOST_BOXES.narrowed : MOST_BOXES.wide;
  const boxes = optimizers.slice(0, most).flatMap(({ box, unique, narrowed }, k) => {
    const sides = box.map((side, i) =>
      words.isOneInteger(style, i, side) ? `${names[i]} = ${side[0]}` : `${names[i]} in ${formatInterval(side)}`,
    );
    const notes = [
      unique && `${isSystem ? "proved to hold" : "holds"} ${words.uniqueNote(style)}`,
      !unique && isSystem && "may hold any number of solutions",
      !narrowed && "not narrowed",
    ].filter(Boolean);
    const lines = wrap(sides, columns - LABEL_WIDTH);
    return field(`box ${k + 1}`, notes.length > 0 ? [...lines, colors.dim(notes.join("; "))] : lines);
  });
  const rest = optimizers.length - most;
  return [
    `${words.coverClaim(optimizers.length, style)}:`,
    ...boxes,
    ...(rest > 0 ? [`  and ${count(rest)} more, which --json lists`] : []),
  ];
}

export function shortName(name: string): string {
  const characters = [...name];
  return printable(characters.length > LONGEST_NAME ? `${characters.slice(0, LONGEST_NAME - 1).join("")}…` : name);
}

/** Each in lines of its own. A flag stays with its value, to be copied. */
export const sentences = (texts: readonly string[], { columns }: Style): string[] =>
  texts.flatMap((text) => wrap(text.split(/(?<!--[\w-]+) /), columns, " "));

function nameList(constraints: readonly ConstraintState[], { colors, columns }: Style): string[] {
  // A name may be an expression, with spaces and commas of its own.
  const shown = constraints
    .slice(0, MOST_NAMES)
    .map(({ name }, k) => shortName(name) + (k < constraints.length - 1 ? ";" : ""));
  const rest = constraints.length - shown.length;
  const more = rest > 0 ? [colors.dim(`and ${count(rest)} more, which --json lists`)] : [];
  return [...wrap(shown, columns - LABEL_WIDTH), ...more];
}

export function constraintFacts({ constraints = [], point }: Result, style: Style): string[] {
  const active = constraints.filter((constraint) => constraint.active);
  const binding = active.length > 0 ? nameList(active, style) : ["no constraint, at the best point"];
  const unproved = constraints.filter((constraint) => constraint.unproved);
  return [
    ...(constraints.length > 0 && point !== null && !style.isSystem ? field("binding", binding) : []),
    ...field("unproved", nameList(unproved, style)),
  ];
}

export const effort = ({ boxes, nfe, seconds, remoteBoxes }: Stats): string =>
  `${plural(boxes, "box", "boxes")}${remoteBoxes ? ` (${count(remoteBoxes)} on workers)` : ""} and ${plural(nfe, "evaluation")} in ${duration(seconds)}`;

export const joinParagraphs = (paragraphs: readonly (readonly string[])[]): string =>
  paragraphs.flatMap((lines) => (lines.length > 0 ? [lines.join("\n")] : [])).join("\n\n");

export function summary(result: Result, style: Style): string {
  const { optimum, point, optimizers = [], assumptions = [], stats } = result;
  const { colors, columns, isSystem } = style;
  const names = result.variables.map(printable);
  const coordinates = point?.map((x, i) => `${names[i]} = ${x}`) ?? ["none found"];
  const place = [...wrap(coordinates, columns - LABEL_WIDTH), ...words.roundingNotes(result).map(colors.dim)];
  const facts = [
    ...(isSystem ? [] : field(words.optimumNoun(style), [formatInterval(optimum)])),
    ...(isSystem && point === null ? [] : field(words.pointNoun(style), place)),
    ...constraintFacts(result, style),
    ...(isSystem ? [] : field("objective", [words.domainNote(result)])),
  ];
  const paragraphs = [
    [words.headline(result, style, colors)],
    [
      ...(result.status === "empty" ? [] : facts),
      ...field("start", words.startNotes(result, style)),
      ...field("assuming", assumptions.map(printable)),
      ...field("verified", words.verificationNotes(result)),
    ],
    sentences(words.advice(result, style), style),
    optimizers.length > 0 && names.length > 0 ? cover(optimizers, names, style) : [],
    [colors.dim(effort(stats))],
  ];
  return joinParagraphs(paragraphs);
}
