/** The functions that a module with parameters exports. Each takes their values as its last argument. */
import { type Evaluators, evaluators } from "../module/evaluators.js";
import type { ParameterRanges, ParameterValues, Preparation, Value } from "../module/parameters.js";
import type { Box, Interval, Problem } from "../module/problem.js";
import { inputsOf } from "./exact.js";
import { readValues } from "./values.js";

export interface ParametricEvaluators extends Pick<Evaluators, "variables" | "bounds"> {
  /** The declared ranges of the run-time parameters, rounded outward, if there are any. */
  readonly parameters?: ParameterRanges;
  /** Encloses f where it is defined on the box. Constraints play no part here, nor in the partials. */
  F(box: Box, parameters?: ParameterValues): Interval;
  /** Each partial derivative, evaluated alone. */
  readonly dF: readonly ((box: Box, parameters?: ParameterValues) => Interval)[];
  /** All partial derivatives, sharing their work. */
  gradient(box: Box, parameters?: ParameterValues): Interval[];
  /** `boxes` holds lo, hi for each variable, box after box. `values` gets 2 numbers a box, and `gradients` 2n. */
  evaluateBatch(boxes: Float64Array, values: Float64Array, parameters?: ParameterValues): void;
  evaluateBatch(
    boxes: Float64Array,
    values: Float64Array,
    gradients?: Float64Array,
    parameters?: ParameterValues,
  ): void;
}

/** The kernels are trusted on these ranges, so no caller may widen them. */
function frozen<T extends object>(ranges: T): T {
  if (!Object.isFrozen(ranges)) for (const inner of Object.values(ranges)) if (typeof inner === "object") frozen(inner);
  return Object.freeze(ranges);
}

export function parametricEvaluators(problem: Problem): ParametricEvaluators {
  const ranges = frozen(problem.parameters as ParameterRanges);
  let bound = problem;
  let current: readonly Value[] | undefined;
  const plain = evaluators(problem, () => bound);

  /** The values are read on every call, since the caller may have changed them in place. */
  function give(parameters: ParameterValues | undefined): void {
    const values = readValues(ranges, parameters);
    if (current?.every((value, k) => value === values.list[k])) return;
    bound = { ...problem, given: inputsOf(problem.preparation as Preparation, values) };
    current = values.list;
  }

  const taking =
    <T>(evaluate: (box: Box) => T) =>
    (box: Box, parameters?: ParameterValues): T => {
      give(parameters);
      return evaluate(box);
    };

  return {
    ...plain,
    parameters: ranges,
    F: taking(plain.F),
    dF: plain.dF.map(taking),
    gradient: taking(plain.gradient),
    evaluateBatch(boxes, values, third, fourth?: ParameterValues): void {
      const hasGradients = fourth !== undefined || ArrayBuffer.isView(third);
      give(hasGradients ? fourth : (third as ParameterValues));
      plain.evaluateBatch(boxes, values, hasGradients ? (third as Float64Array) : undefined);
    },
  };
}
