import type { Problem } from "../../../runtime/module/problem.js";

/** What was asked, as far as it changes how a result reads. */
export interface Question {
  readonly maximize: boolean;
  /** There is no objective, so the optimizers are solutions. */
  readonly isSystem?: boolean;
  /** The indices of the variables that are integers. */
  readonly integers?: ReadonlySet<number>;
}

export function questionOf({ isSystem, structure }: Problem, maximize = false): Question {
  const integers = structure?.parts.flatMap(({ model, variables }) =>
    // Hidden variables follow the part's own.
    (structure.models[model].constraints?.integers ?? []).flatMap((k) => variables[k] ?? []),
  );
  return { maximize, isSystem, integers: new Set(integers) };
}
