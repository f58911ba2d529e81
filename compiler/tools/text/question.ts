import type { Problem } from "../../../runtime/module/problem.js";
import type { Result } from "../../../runtime/result.js";
import { explainStop, leeway, type Stop } from "./stops.js";

/** What was asked, as far as it changes how a result reads. */
export interface Question {
  readonly maximize: boolean;
  /** There is no objective, so the optimizers are solutions. */
  readonly isSystem?: boolean;
  /** The indices of the variables that are integers. */
  readonly integers?: ReadonlySet<number>;
  /** What is known of why the search stopped. */
  readonly stop?: Stop;
  /** The advice for when no point can be proved feasible. */
  readonly leeway?: string;
}

/** `result` is that of the search, once there is one. */
export function questionOf(problem: Problem, maximize = false, result?: Result): Question {
  const { isSystem, structure } = problem;
  const integers = structure?.parts.flatMap(({ model, variables }) =>
    // Hidden variables follow the part's own.
    (structure.models[model].constraints?.integers ?? []).flatMap((k) => variables[k] ?? []),
  );
  const stop = result && explainStop(problem, result, maximize);
  return { maximize, isSystem, integers: new Set(integers), stop, leeway: leeway(problem) };
}
