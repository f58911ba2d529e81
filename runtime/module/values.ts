import type { ParameterValues } from "./parameters.js";
import type { Problem } from "./problem.js";

/** The problem that a caller gave, checked, and with its parameters' values. */
export function withValues(problem: Problem, parameters: ParameterValues | undefined): Problem {
  if (!Array.isArray(problem?.variables) || typeof problem.code !== "object")
    throw new TypeError("Expected a problem: the default export of a generated module, or the result of compile().");
  if (parameters && !problem.bind) throw new RangeError("This problem has no parameters.");
  return problem.bind?.(parameters) ?? problem;
}
