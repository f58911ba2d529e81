/** The sentences that the terminal and the pages share. The user's names come only within an `Emphasis`, or as `advice`. */

import type { Interval } from "../../../runtime/module/problem.js";
import type { Optimizer, Reason, Result } from "../../../runtime/result.js";
import { certainDigits, distanceFromZero, formatInterval, isExactly } from "./decimal.js";
import { count, plural } from "./layout.js";
import type { Question } from "./question.js";

/** How a terminal, or a page, makes words stand out. */
export type Emphasis = Record<"green" | "yellow" | "bold", (text: string) => string>;

export const PLAIN: Emphasis = { green: String, yellow: String, bold: String };

export const REASONS: Record<Reason, string> = {
  time: "Stopped at the time limit",
  boxes: "Stopped at the limit on boxes",
  memory: "Stopped at the memory limit",
  interrupted: "Interrupted",
  precision: "Stopped, as no box can be divided further",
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

/** Whether a tolerance on the equations is among the assumptions. */
export const isRelaxed = ({ assumptions = [] }: Result): boolean =>
  assumptions.some((text) => text.includes("equation"));

/** What would help a search that has stopped, or a system whose solutions could not be counted. */
export function advice(result: Result, { stop, isSystem, leeway }: Question): readonly string[] {
  const { reason, optimizers } = result;
  if (isSystem && reason === undefined && optimizers?.some(({ box }) => !box.flat().every(Number.isFinite)))
    return ["To have the solutions counted, give each variable finite --bounds."];
  if (reason === "assumption") return ["The optimum seems to lie on a bound. Solve again without --assume-interior."];
  if (reason !== "feasibility") return stop?.advice ?? [];
  if (isRelaxed(result)) return ["A larger --equality-tolerance leaves more room around each equation."];
  return leeway ? [leeway] : [];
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

/** What follows the name of a number. It gives digits only if they are worth having, and a sign wherever that is proved. */
export function valueClaim([lo, hi]: Interval, colors: Emphasis, isAccurate = false): string {
  const digits = certainDigits([lo, hi]);
  if (digits !== undefined)
    return lo === hi && `${lo}` === digits && isExactly(lo, digits)
      ? `is exactly ${colors.bold(digits)}`
      : `is ${colors.bold(digits)}, to the digits shown`;
  const enclosure = `lies in ${colors.bold(formatInterval([lo, hi]))}`;
  if (lo > 0 || hi < 0) return `is ${colors.bold(lo > 0 ? "positive" : "negative")}, and ${enclosure}`;
  if (!isAccurate || lo === -Infinity || hi === Infinity) return enclosure;
  const sign = lo === 0 ? "is not negative" : hi === 0 ? "is not positive" : "may have either sign";
  return `is ${colors.bold("0")} to within ${colors.bold(distanceFromZero([lo, hi]))}, and ${sign}`;
}

function optimumClaim({ status, optimum, point, feasibleBox }: Result, question: Question, colors: Emphasis): string {
  const proviso = point === null && feasibleBox === null ? ", if any point is feasible" : "";
  return `the global ${optimumNoun(question)} ${valueClaim(optimum, colors, status === "solved")}${proviso}.`;
}

const START_DIGITS = 9;

/** How the start compares with the optimum. */
export function startNotes({ start }: Result, question: Question): string[] {
  if (start === undefined) return [];
  const { value, feasible, improvement } = start;
  const state = feasible ? "" : feasible === false ? "is not feasible" : "is not proved feasible";
  if (question.isSystem) return [state === "" ? "is a solution" : state.replace("feasible", "a solution")];
  if (value === null) return ["f is not proved defined there"];
  const digits = certainDigits(value, START_DIGITS);
  const lines = [`f there ${digits ? `is ${digits}` : `lies in ${formatInterval(value)}`}${state && `; it ${state}`}`];
  if (improvement === null) return lines;
  const [[least, most], noun] = [improvement, `the ${optimumNoun(question)}`];
  const [better, worse] = question.maximize ? ["higher", "lower"] : ["lower", "higher"];
  const amount = (gain: Interval): string =>
    certainDigits(gain, START_DIGITS) ??
    (gain[1] < Infinity ? formatInterval(gain) : `at least ${formatInterval(gain).slice(1).split(",")[0]}`);
  if (least > 0) return [...lines, `${noun} is ${better} by ${amount(improvement)}`];
  if (most < 0) return [...lines, `${noun} is ${worse} by ${amount([-most, -least])}`];
  return most < Infinity
    ? [...lines, `${noun} is ${better} by no more than ${most === 0 ? 0 : distanceFromZero([0, most])}`]
    : lines;
}

function emptiness({ constraints, definedEverywhere }: Result, { isSystem }: Question, colors: Emphasis): string {
  if (isSystem)
    return `${colors.yellow("No solution:")} it is proved that no point in the bounds meets the constraints.`;
  return constraints
    ? `${colors.yellow("Infeasible:")} it is proved that no point in the bounds meets the constraints${definedEverywhere ? "" : ", with f defined"}.`
    : `${colors.yellow("Empty:")} the objective is defined nowhere in the bounds.`;
}

/** For a result that has a `reason`. */
export function stopLine({ reason = "precision", point }: Result, { stop }: Question): string {
  if (reason === "feasibility" && point) return "Stopped, as no better point could be proved feasible.";
  if (stop?.cause === undefined) return `${REASONS[reason]}.`;
  return `${reason === "precision" ? "Stopped" : REASONS[reason]}: ${stop.cause}.`;
}

export function headline(result: Result, question: Question, colors: Emphasis): string {
  const { status, reason, assumptions } = result;
  if (status === "empty") return emptiness(result, question, colors);
  if (reason === "assumption") return colors.yellow(`${REASONS[reason]}.`);
  const claim = question.isSystem ? solutionsClaim(result, colors) : optimumClaim(result, question, colors);
  const proviso = assumptions?.length ? " under an assumption" : "";
  if (reason === undefined) return `${colors.green(`Proved${proviso}:`)} ${claim}`;
  const rest = claim
    ? `Proved so far${proviso && `,${proviso}`}: ${claim}`
    : "A solution is neither proved nor ruled out.";
  return `${colors.yellow(stopLine(result, question))}\n${rest}`;
}
