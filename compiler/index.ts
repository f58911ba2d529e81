/** The entry "igoc": the compiler at run time, in Node and in browsers. */
import type { Problem } from "../runtime/module/problem.js";
import { snapshotOf } from "../runtime/options.js";
import type { Result } from "../runtime/result.js";
import type { AsyncOptions } from "../runtime/solve.js";
import { findRange, type Range, type RangeOptions } from "./ask/range.js";
import { assemble, type Compiled, type CompileOptions, checkOptions } from "./driver/compiled.js";
import { contentOf, type FitData } from "./fit/content.js";
import type { FitModel, FitOptions } from "./fit/library.js";
import type { FitResult } from "./fit/result.js";
import type { Diagnostic } from "./frontend/diagnostic.js";
import { readExpression, readFunction } from "./frontend/typescript/index.js";

export { type ConstraintValue, type EvaluateOptions, type Evaluation, evaluate } from "./ask/evaluate.js";
export type { Range, RangeOptions, Sign } from "./ask/range.js";
export type { Compiled, CompileOptions } from "./driver/compiled.js";
export type { FitData } from "./fit/content.js";
export type { FitModel, FitOptions } from "./fit/library.js";
export type { FitResult, FitStatistics, SuggestedBounds } from "./fit/result.js";
export { CompileError, type Diagnostic } from "./frontend/diagnostic.js";

/**
 * Compiles an expression, or a function that refers to nothing outside itself but `Math`. The function's source is
 * read, and it is never called. Rejects with a `CompileError` if the objective is outside the language.
 * With no objective, `subjectTo` is a system to solve.
 */
export async function compile(
  objective: string | ((...args: never[]) => number) | undefined,
  options: CompileOptions = {},
): Promise<Compiled> {
  checkOptions(options, ["bounds", "integer", "parameters", "subjectTo", "target"]);
  const { target, ...choices } = options;
  if (objective === undefined && choices.subjectTo !== undefined) return assemble(readExpression("0", choices), target);
  if (typeof objective === "string") return assemble(readExpression(objective, choices), target);
  if (typeof objective !== "function") throw new TypeError("The objective must be an expression string or a function.");
  return assemble(readFunction(Function.prototype.toString.call(objective), choices), target);
}

/** Encloses the minimum and the maximum, and gives the sign of f where that is proved. */
export async function range(problem: Problem, options: RangeOptions = {}): Promise<Range> {
  const search = async (...given: [Problem, AsyncOptions]): Promise<Result> =>
    (await import("../runtime/index.js")).minimizeAsync(...given);
  return findRange(search, problem, options);
}

/**
 * Fits a model to a table by least squares, and proves the fit the best within the bounds. Names that are columns are
 * data, and the others are fitted. Rejects with a `CompileError` that names the place of a fault in either.
 */
export async function fit(
  data: FitData,
  model: FitModel,
  options: FitOptions = {},
): Promise<FitResult & { warnings: Diagnostic[] }> {
  checkOptions(options as object, Object.keys(options ?? {}));
  const [content, chosen] = [contentOf(data), snapshotOf(options)];
  return (await import("./fit/library.js")).fit(content, model, chosen);
}
