/** The .sol file of AMPL's protocol. */
import type { Box } from "../../../runtime/module/problem.js";
import type { Reason, Result } from "../../../runtime/result.js";
import type { Header } from "../../frontend/nl/header.js";
import { printable } from "../../support/printable.js";
import { formatInterval } from "../text/decimal.js";
import type { Question } from "../text/question.js";
import { effort } from "../text/summary.js";
import * as words from "../text/wording.js";

/** Pyomo takes the codes from 100 to 199 for optimal, so none is used. */
enum Code {
  SOLVED = 0,
  INFEASIBLE = 200,
  UNBOUNDED = 300,
  /** With a point that is proved feasible, and without. The reason is added. */
  LIMIT = 400,
  LIMIT_WITHOUT_POINT = 470,
  FAILURE = 500,
}

const REASON_CODES: Readonly<Record<Reason, number>> = {
  precision: 0,
  interrupted: 1,
  time: 2,
  feasibility: 3,
  boxes: 4,
  assumption: 5,
  memory: 8,
};

/** No search can go past the doubles, so a feasible point with a value this far out is all that shows a model unbounded. */
const FAR = 1e300;

/** The suffix is of an objective, and its values are real. */
const OBJECTIVE_SUFFIX = 6;

/** Readers of solutions refuse fewer than three options, so these stand for any that the header lacks. */
const USUAL_OPTIONS = [1, 1, 0];

export interface Answer {
  readonly code: number;
  readonly message: readonly string[];
  readonly values?: readonly number[];
  /** No feasible point is better. */
  readonly bound?: number;
}

function codeOf(result: Result, { maximize }: Question, bounds: Box): number {
  const { status, reason = "precision", point, definedEverywhere } = result;
  const [lo, hi] = result.optimum;
  if (status !== "stopped") return status === "solved" ? Code.SOLVED : Code.INFEASIBLE;
  if (point === null) return Code.LIMIT_WITHOUT_POINT + REASON_CODES[reason];
  const isFar = maximize ? hi === Infinity && lo > FAR : lo === -Infinity && hi < -FAR;
  // With no pole in a finite box, the value has only overflowed.
  const isUnbounded = isFar && !(definedEverywhere && bounds.flat().every(Number.isFinite));
  return isUnbounded ? Code.UNBOUNDED : Code.LIMIT + REASON_CODES[reason];
}

export function answerOf(result: Result, question: Question, bounds: Box): Answer {
  const { optimum, point, assumptions = [], constraints = [] } = result;
  const code = codeOf(result, question, bounds);
  const hasValue = code !== Code.INFEASIBLE && !question.isSystem;
  const unproved = constraints.filter((each) => each.unproved).map(({ name }) => name);
  const message = [
    ...words.headline(result, question, words.PLAIN).split("\n"),
    ...(code === Code.UNBOUNDED ? ["The objective runs to the end of the doubles, so the model seems unbounded."] : []),
    ...(hasValue ? [`${words.optimumNoun(question)} in ${formatInterval(optimum)}`] : []),
    ...assumptions.map((text) => `assuming that ${text}`),
    ...words.verificationNotes(result).map((text) => `verified, ${text}`),
    ...(unproved.length > 0 ? [`not proved to hold, ${unproved.slice(0, 12).join(", ")}`] : []),
    ...words
      .advice(result, question)
      .map((text) =>
        text.replace(/--([\w-]+)( (?=\d))?/g, (_, flag, space) => flag.replaceAll("-", "_") + (space ? "=" : "")),
      ),
    effort(result.stats),
  ];
  return {
    code,
    message,
    values: point ?? undefined,
    bound: hasValue ? optimum[question.maximize ? 1 : 0] : undefined,
  };
}

export const failure = (cause: string): Answer => ({ code: Code.FAILURE, message: [`Failed, ${cause}`] });

/** AMPL's reader takes 511 bytes at a time, and a line that ends just there would end the message. */
function shortened(line: string): string[] {
  if (Buffer.byteLength(line) < 500) return [line];
  const pieces = line.match(/.{1,120}/gu) ?? [];
  return pieces.map((piece, k) => (k === 0 ? piece : `... ${piece}`));
}

/**
 * Pyomo garbles a colon, and on Windows what is not ASCII. A blank line would end the message, and so would one that
 * starts with the word Options: each of ours starts with fixed words.
 */
export const messageOf = ({ message: [first, ...rest] }: Answer, solver: string): string =>
  [`${solver}. ${first}`, ...rest]
    .flatMap((line) => shortened(printable(line).replaceAll(":", ",").replaceAll("…", "...")))
    .join("\n");

/** A model that could not be read has no header. `objective` is its number, from 0. */
export function solutionText(answer: Answer, solver: string, header?: Header, objective = 0): string {
  const { code, values = [], bound } = answer;
  const { options: stated = [], boundTolerance, constraints = 0, variables = 0 } = header ?? {};
  const options = [...stated, ...USUAL_OPTIONS.slice(stated.length)];
  const tolerance = boundTolerance === undefined ? [] : [boundTolerance];
  const name = "bestbound";
  const lines = [
    messageOf(answer, solver),
    "",
    "Options",
    // The tolerance counts as two options, and follows the counts.
    options.length + 2 * tolerance.length,
    ...options,
    // There are no dual values.
    ...[constraints, 0, variables, values.length],
    ...tolerance,
    ...values,
    `objno ${objective} ${code}`,
    ...(bound === undefined
      ? []
      : [`suffix ${OBJECTIVE_SUFFIX} 1 ${name.length + 1} 0 0`, name, `${objective} ${bound}`]),
  ];
  return `${lines.join("\n")}\n`;
}
