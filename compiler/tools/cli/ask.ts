/** `igoc range` and `igoc eval`. */
import type { Interval } from "../../../runtime/module/problem.js";
import { minimizeAsync } from "../../../runtime/node.js";
import { evaluate } from "../../ask/evaluate.js";
import { findRange } from "../../ask/range.js";
import { formatInterval } from "../text/decimal.js";
import { evaluationSummary } from "../text/evaluation.js";
import { questionOf } from "../text/question.js";
import { rangeSummary } from "../text/range.js";
import { isPoint, outerOf, pointOf, sidesFrom } from "./places.js";
import { clusterFor, load, optionsOf, type SolveFlags } from "./solve.js";
import { print, printJson, stdout } from "./terminal.js";
import { watched } from "./watched.js";

/** The relative width up to which the enclosure of a point is shown as a number. */
const SHARP = 1e-14;

export async function range(file: string | undefined, flags: SolveFlags): Promise<void> {
  const [problem] = await load(file, flags);
  const options = { ...optionsOf(flags), cluster: await clusterFor(flags.cluster) };
  const found = await watched(options, (hooks) => findRange(minimizeAsync, problem, { ...options, ...hooks }));
  const { minimum, maximum } = found;
  process.exitCode = minimum.status === "solved" && maximum.status === "solved" ? 0 : 2;
  if (flags.json) return printJson(found);
  const questions = [questionOf(problem, false, minimum), questionOf(problem, true, maximum)] as const;
  print(rangeSummary(found, questions, { ...questions[0], colors: stdout.colors, columns: stdout.columns }));
}

export async function evaluateAt(file: string | undefined, flags: SolveFlags & { at?: string }): Promise<void> {
  const [problem] = await load(file, flags, "evaluate");
  const { bounds, innerBounds } = problem;
  const sides = flags.at === undefined ? bounds.map(() => undefined) : sidesFrom("--at", problem, flags.at);
  const found = evaluate(
    problem,
    sides.map((side, i) => (side ? outerOf(side) : bounds[i])),
  );
  if (flags.json) return printJson(found);
  const isThin = sides.map((side, i) => (side ? isPoint(side) : innerBounds[i][0] >= innerBounds[i][1]));
  // A point such as sin(1e30) is known only roughly.
  const isSharp = ([lo, hi]: Interval): boolean => hi - lo <= SHARP * Math.abs(lo) + Number.MIN_VALUE;
  const texts = found.box.map((ends, i) =>
    isThin[i] && isSharp(ends) ? `= ${pointOf(ends)}` : `in ${formatInterval(ends)}`,
  );
  const style = { ...questionOf(problem), colors: stdout.colors, columns: stdout.columns };
  print(evaluationSummary(found, texts, isThin.every(Boolean), style));
}
