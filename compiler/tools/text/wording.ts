/** The sentences that the terminal and the pages share. They hold numbers and fixed words, and none of the user's. */

import type { Interval } from "../../../runtime/module/problem.js";
import type { Optimizer, Reason, Result } from "../../../runtime/result.js";
import { certainDigits, distanceFromZero, formatInterval } from "./decimal.js";
import { count, plural } from "./layout.js";
import type { Question } from "./question.js";

/** How a terminal, or a page, makes words stand out. */
export type Emphasis = Record<"green" | "yellow" | "bold", (text: string) => string>;

export const REASONS: Record<Reason, string> = {
  time: "Stopped at the time limit",
  boxes: "Stopped at the limit on boxes",
  memory: "Stopped at the memory limit",
  interrupted: "Interrupted",
  precision: "Stopped at the limit of double precision",
  feasibility: "Stopped, as no point could be proved feasible",
  assumption: "Stopped with no box left, so the assumption is false",
};

export const optimumNoun = ({ maximize }: Question): string => (maximize ? "maximum" : "minimum");

const optimizerNoun = ({ maximize }: Question): string => (maximize ? "maximizer" : "minimizer");

export const pointNoun = ({ isSystem }: Question): string => (isSystem ? "a solution" : "best point");

export const uniqueNote = (question: Question): string =>
  question.isSystem ? "exactly one solution" : `exactly one local ${optimizerNoun(question)}`;

export function coverClaim(boxes: number, question: Question): string {
  const place = boxes === 1 ? "this box" : `one of these ${count(boxes)} boxes`;
  return `Every ${question.isSystem ? "solution" : `global ${optimizerNoun(question)}`} lies in ${place}`;
}

/** Whether the side of variable i is a single value of an integer. */
export const isOneInteger = ({ integers }: Question, i: number, [lo, hi]: Interval): boolean =>
  integers?.has(i) === true && lo === hi && Number.isSafeInteger(lo);

export const domainNote = ({ definedEverywhere }: Result): string =>
  definedEverywhere
    ? "defined everywhere in the bounds"
    : "not proved defined everywhere; undefined points are left out";

export const roundingNotes = ({ feasibleBox }: Result): string[] =>
  feasibleBox?.some(([lo, hi]) => lo < hi)
    ? ["meets the constraints only to rounding; a feasible point is proved beside it"]
    : [];

export function feasibilityAdvice({ reason, assumptions }: Result): string[] {
  if (reason !== "feasibility") return [];
  const isRelaxed = assumptions?.some((text) => text.includes("equation"));
  return [
    isRelaxed
      ? "A larger --equality-tolerance leaves more room around each equation."
      : "If equations need not be exact, --equality-tolerance 1e-8 takes each to within that.",
  ];
}

/** What came of `--verify`, if it was given. */
export function verificationNotes({ verified, reason }: Result): string[] {
  if (verified === undefined) return [];
  if (verified) return ["yes: proved a second time, to within the tolerances"];
  return [reason === "assumption" ? "no" : "no: the second proof met a limit first, and found nothing wrong"];
}

/** A number of solutions that are proved to differ. Boxes that touch could share theirs. */
function distinctSolutions(optimizers: readonly Optimizer[]): number {
  const start = ({ box }: Optimizer): number => box[0]?.[0] ?? 0;
  let near: Interval[][] = [];
  let total = 0;
  for (const optimizer of optimizers.filter(({ unique }) => unique).sort((a, b) => start(a) - start(b))) {
    const { box } = optimizer;
    near = near.filter(([first]) => !(first?.[1] < start(optimizer)));
    if (near.some((other) => other.every(([lo, hi], i) => lo <= box[i][1] && box[i][0] <= hi))) continue;
    near.push(box);
    total++;
  }
  return total;
}

function solutionsClaim({ point, optimizers = [] }: Result, colors: Emphasis): string | undefined {
  const distinct = distinctSolutions(optimizers);
  if (distinct === 0 && point === null) return undefined;
  const least = Math.max(distinct, 1);
  const amount = `${distinct === optimizers.length && distinct > 0 ? "exactly" : "at least"} ${plural(least, "solution")}`;
  return `there ${least === 1 ? "is" : "are"} ${colors.bold(amount)} in the bounds.`;
}

function optimumClaim({ status, optimum, point, feasibleBox }: Result, question: Question, colors: Emphasis): string {
  const digits = certainDigits(optimum);
  const subject = `the global ${optimumNoun(question)}`;
  if (digits !== undefined) return `${subject} is ${colors.bold(digits)}, to the digits shown.`;
  if (status === "solved" && optimum[0] <= 0 && 0 <= optimum[1])
    return `${subject} is ${colors.bold("0")} to within ${colors.bold(distanceFromZero(optimum))}.`;
  const proviso = point === null && feasibleBox === null ? ", if any point is feasible" : "";
  return `${subject} lies in ${colors.bold(formatInterval(optimum))}${proviso}.`;
}

function emptiness({ constraints, definedEverywhere }: Result, { isSystem }: Question, colors: Emphasis): string {
  if (isSystem)
    return `${colors.yellow("No solution:")} it is proved that no point in the bounds meets the constraints.`;
  return constraints
    ? `${colors.yellow("Infeasible:")} it is proved that no point in the bounds meets the constraints${definedEverywhere ? "" : ", with f defined"}.`
    : `${colors.yellow("Empty:")} the objective is defined nowhere in the bounds.`;
}

export function headline(result: Result, question: Question, colors: Emphasis): string {
  const { status, reason, assumptions, point } = result;
  if (status === "empty") return emptiness(result, question, colors);
  if (reason === "assumption") return colors.yellow(`${REASONS[reason]}.`);
  const claim = question.isSystem ? solutionsClaim(result, colors) : optimumClaim(result, question, colors);
  const proviso = assumptions?.length ? " under an assumption" : "";
  if (reason === undefined) return `${colors.green(`Proved${proviso}:`)} ${claim}`;
  const cause =
    reason === "feasibility" && point ? "Stopped, as no better point could be proved feasible" : REASONS[reason];
  const rest = claim
    ? `Proved so far${proviso && `,${proviso}`}: ${claim}`
    : "A solution is neither proved nor ruled out.";
  return `${colors.yellow(`${cause}.`)}\n${rest}`;
}
