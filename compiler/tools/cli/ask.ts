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
  const texts = found.box.map((ends: Interval, i) => {
    const side = sides[i];
    return isThin[i] ? `= ${side ? pointOf(side) : Number(ends[0].toPrecision(15))}` : `in ${formatInterval(ends)}`;
  });
  const style = { ...questionOf(problem), colors: stdout.colors, columns: stdout.columns };
  print(evaluationSummary(found, texts, isThin.every(Boolean), style));
}
