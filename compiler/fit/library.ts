/** `fit`, once its code has been loaded. */
import * as runtime from "../../runtime/index.js";
import { build, type Target } from "../driver/build.js";
import { tableOf } from "../frontend/data/objects.js";
import { readTable, type Table } from "../frontend/data/table.js";
import type { Diagnostic } from "../frontend/diagnostic.js";
import { type FitReadOptions, readFitFormula, readFitFunction } from "../frontend/typescript/fit/index.js";
import type { Content } from "./content.js";
import type { FitResult } from "./result.js";
import { type SearchOptions, solveFit } from "./solve.js";

/** An equation such as `y = a * exp(-k * t)`, or a function whose parameters name columns and variables. */
export type FitModel = string | ((...args: never[]) => number | boolean);

export interface FitOptions extends SearchOptions, Pick<FitReadOptions, "bounds" | "subjectTo" | "integer" | "sigma"> {
  /** The table's decimal mark, if its numbers do not show it. */
  decimal?: "." | ",";
  /** Default `wasm`. */
  target?: Target;
}

export async function fit(
  content: Content,
  model: FitModel,
  options: FitOptions,
): Promise<FitResult & { warnings: Diagnostic[] }> {
  const { bounds, subjectTo, integer, sigma, decimal, target, ...search } = options;
  if (sigma !== undefined && typeof sigma !== "string") throw new TypeError("The option sigma must name a column.");
  if (decimal !== undefined && decimal !== "." && decimal !== ",")
    throw new RangeError(`The option decimal must be "." or ",", not ${String(decimal)}.`);
  for (const name of ["maximize", "parameters"])
    if (name in search) throw new RangeError(`A fit has no option ${name}.`);
  if (typeof model !== "string" && typeof model !== "function")
    throw new TypeError("The model must be an equation in a string, or a function.");

  const open = (names: readonly string[]): Table =>
    Array.isArray(content) ? tableOf(content, decimal) : readTable("<data>", content, { names, decimal });
  const choices = { bounds, subjectTo, integer, sigma };
  const reading =
    typeof model === "string"
      ? readFitFormula(model, open, choices)
      : readFitFunction(Function.prototype.toString.call(model), model.name, open, choices);
  const { method = "auto", verify } = search;
  const { problem, warnings } = build(reading.objective, { target, method, isForSearchAlone: !verify });
  return { ...(await solveFit(reading, problem, search, runtime)), warnings: [...reading.warnings, ...warnings] };
}
