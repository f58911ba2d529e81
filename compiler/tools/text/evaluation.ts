/** What `igoc eval` found, as text. */
import type { ConstraintValue, Evaluation } from "../../ask/evaluate.js";
import { printable } from "../../support/printable.js";
import { formatInterval } from "./decimal.js";
import { count, plural, wrap } from "./layout.js";
import { field, joinParagraphs, LABEL_WIDTH, type Style, shortName } from "./summary.js";
import { valueClaim } from "./wording.js";

const MOST_LINES = 20;

const cut = (lines: readonly string[]): string[] =>
  lines.length > MOST_LINES
    ? [...lines.slice(0, MOST_LINES), `and ${count(lines.length - MOST_LINES)} more, which --json lists`]
    : [...lines];

function verdict({ constraints }: Evaluation, place: string, { colors }: Style): string[] {
  const [failing, open] = [false, null].map((truth) => constraints.filter(({ holds }) => holds === truth).length);
  if (constraints.length === 0) return [];
  if (failing > 0)
    return [`${colors.yellow("Infeasible:")} ${plural(failing, "constraint fails", "constraints fail")} ${place}.`];
  if (open > 0) return [`${colors.yellow("Undecided:")} ${plural(open, "constraint")} may hold or fail ${place}.`];
  return [`${colors.green("Feasible:")} every constraint holds ${place}.`];
}

/** Those that fail come first, and then those that are open. */
function constraintLines(constraints: readonly ConstraintValue[]): string[] {
  const rank = ({ holds }: ConstraintValue): number => (holds === null ? 1 : holds ? 2 : 0);
  const line = (each: ConstraintValue): string =>
    `${["fails", "open", "holds"][rank(each)].padEnd(7)}${shortName(each.name)}${each.margin ? `, with margin ${formatInterval(each.margin)}` : ""}`;
  return cut(constraints.toSorted((a, b) => rank(a) - rank(b)).map(line));
}

/** `sides` has the text of each side. A point may be given as decimals that are no doubles. */
export function evaluationSummary(found: Evaluation, sides: readonly string[], isPoint: boolean, style: Style): string {
  const { defined, value, gradient, constraints } = found;
  const { colors, columns, isSystem } = style;
  const names = found.variables.map(printable);
  const place = isPoint ? "at this point" : "on this box";
  const claim = isPoint ? valueClaim(value, colors) : `lies in ${colors.bold(formatInterval(value))}`;
  const headline =
    defined === false
      ? `${colors.yellow("Undefined:")} f has no value ${place}.`
      : `${colors.green("Proved:")} ${place}, f ${claim}${defined ? "" : ", where it is defined"}.`;
  const hasValue = !isSystem && defined !== false;
  const partials = gradient.map((partial, i) => `df/d${names[i]} in ${formatInterval(partial)}`);
  return joinParagraphs([
    [...(isSystem ? [] : [headline]), ...verdict(found, isPoint ? place : "throughout this box", style)],
    [
      ...field(
        isPoint ? "point" : "box",
        cut(
          wrap(
            sides.map((side, i) => `${names[i]} ${side}`),
            columns - LABEL_WIDTH,
          ),
        ),
      ),
      ...field("value", hasValue ? [formatInterval(value)] : []),
      ...field("gradient", hasValue ? cut(partials) : []),
      ...field(
        "objective",
        defined === null ? [`not proved defined ${isPoint ? "here" : "everywhere in the box"}`] : [],
      ),
      ...field("constraints", constraintLines(constraints)),
    ],
  ]);
}
