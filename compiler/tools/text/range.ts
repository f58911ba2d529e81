/** A range as text. */
import type { Result } from "../../../runtime/result.js";
import type { Range, Sign } from "../../ask/range.js";
import { printable } from "../../support/printable.js";
import { formatInterval } from "./decimal.js";
import { wrap } from "./layout.js";
import type { Question } from "./question.js";
import { effort, field, joinParagraphs, LABEL_WIDTH, type Style, sentences } from "./summary.js";
import * as words from "./wording.js";

const SIGNS: Record<Sign, string> = {
  positive: "is positive",
  nonnegative: "is never negative",
  zero: "is 0",
  nonpositive: "is never positive",
  negative: "is negative",
  both: "takes both signs",
};

/** With no sign proved, one side may still be known: that is what refutes an inequality. */
function signClaim({ sign, minimum, maximum }: Range, { colors }: Style): string {
  const f = minimum.assumptions?.length ? "Under that assumption, f" : "f";
  if (sign) return `${f} ${colors.bold(SIGNS[sign])} there.`;
  if (minimum.optimum[1] < 0)
    return `${f} is ${colors.bold("negative somewhere")}. Whether it is ever positive is not proved.`;
  if (maximum.optimum[0] > 0)
    return `${f} is ${colors.bold("positive somewhere")}. Whether it is ever negative is not proved.`;
  return "The sign of f is not proved.";
}

function extreme({ optimum, point, variables }: Result, question: Question, { columns }: Style): string[] {
  const place = point?.map((x, i) => `${i === 0 ? "near " : ""}${printable(variables[i])} = ${x}`) ?? [];
  return field(words.optimumNoun(question), [formatInterval(optimum), ...wrap(place, columns - LABEL_WIDTH)]);
}

/** `questions` are those of the minimum and of the maximum. */
export function rangeSummary(found: Range, questions: readonly [Question, Question], style: Style): string {
  const { range, minimum, maximum } = found;
  const { colors } = style;
  const results = [minimum, maximum];
  const [boxes, nfe, seconds] = (["boxes", "nfe", "seconds"] as const).map(
    (key) => minimum.stats[key] + maximum.stats[key],
  );
  const work = [colors.dim(effort({ ...minimum.stats, remoteBoxes: undefined, boxes, nfe, seconds }))];
  const empty = results.find(({ status }) => status === "empty");
  if (empty) return joinParagraphs([[words.headline(empty, questions[0], colors)], work]);

  const stops = results.flatMap((result, k) =>
    result.reason
      ? colors.yellow(
          words.stopLine(result, questions[k]).replace(/^\w+/, `$& on the ${words.optimumNoun(questions[k])}`),
        )
      : [],
  );
  const { assumptions = [], constraints, point } = minimum;
  const proved = `Proved${stops.length > 0 ? " so far" : ""}${assumptions.length > 0 ? " under an assumption" : ""}:`;
  const scope = `within the bounds${constraints ? " and constraints" : ""}`;
  const mayBeEmpty = point === null && maximum.point === null && (constraints || !minimum.definedEverywhere);
  const proviso = mayBeEmpty ? `, if ${constraints ? "any point is feasible" : "it is defined anywhere"}` : "";
  return joinParagraphs([
    [
      ...stops,
      `${stops.length > 0 ? proved : colors.green(proved)} ${scope}, f lies in ${colors.bold(formatInterval(range))}${proviso}.`,
      signClaim(found, style),
    ],
    [
      ...results.flatMap((result, k) => extreme(result, questions[k], style)),
      ...field("objective", [words.domainNote(minimum)]),
      ...field("assuming", assumptions.map(printable)),
      ...field("verified", words.verificationNotes(minimum.verified === false ? minimum : maximum)),
    ],
    sentences([...new Set(results.flatMap((result, k) => words.advice(result, questions[k])))], style),
    work,
  ]);
}
