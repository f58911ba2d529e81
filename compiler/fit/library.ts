/** `fit`, once its code has been loaded. */
import * as runtime from "../../runtime/index.js";
import { build, type Target } from "../driver/build.js";
import { checkOptions } from "../driver/compiled.js";
import { type DataObjects, tableOf } from "../frontend/data/objects.js";
import { readTable, type Table } from "../frontend/data/table.js";
import type { Diagnostic } from "../frontend/diagnostic.js";
import { type FitReadOptions, readFitFormula, readFitFunction } from "../frontend/typescript/fit/index.js";
import type { FitResult } from "./result.js";
import { type SearchOptions, solveFit } from "./solve.js";

/** A table's text or bytes, an object for each row, or an array for each column. */
export type FitData = string | Uint8Array | ArrayBuffer | DataObjects;

/** An equation such as `y = a * exp(-k * t)`, or a function whose parameters name columns and variables. */
export type FitModel = string | ((...args: never[]) => number | boolean);

export interface FitOptions extends SearchOptions, Pick<FitReadOptions, "bounds" | "subjectTo" | "integer" | "sigma"> {
  /** The table's decimal mark, if its numbers do not show it. */
  decimal?: "." | ",";
  /** Default `wasm`. */
  target?: Target;
}

function tableFrom(data: FitData, names: readonly string[], decimal: FitOptions["decimal"]): Table {
  if (typeof data === "string" && /^[^\n\r]*\.\w{3}$/.test(data))
    throw new TypeError(
      `The data must be a table's content, and not its path: pass readFileSync(${JSON.stringify(data)}).`,
    );
  const content = data instanceof ArrayBuffer ? new Uint8Array(data) : data;
  if (typeof content === "string" || ArrayBuffer.isView(content))
    return readTable("<data>", content as Uint8Array, { names, decimal });
  if (typeof content === "object" && content !== null && !("then" in content)) return tableOf(content, decimal);
  throw new TypeError("The data must be a table's text or bytes, an array of rows, or an object of columns.");
}

export async function fit(
  data: FitData,
  model: FitModel,
  options: FitOptions,
): Promise<FitResult & { warnings: Diagnostic[] }> {
  checkOptions(options as object, Object.keys(options ?? {}));
  const { bounds, subjectTo, integer, sigma, decimal, target, ...search } = options;
  if (sigma !== undefined && typeof sigma !== "string") throw new TypeError("The option sigma must name a column.");
  if (decimal !== undefined && decimal !== "." && decimal !== ",")
    throw new RangeError(`The option decimal must be "." or ",", not ${String(decimal)}.`);
  for (const name of ["maximize", "parameters"])
    if (name in search) throw new RangeError(`A fit has no option ${name}.`);
  if (typeof model !== "string" && typeof model !== "function")
    throw new TypeError("The model must be an equation in a string, or a function.");

  const open = (names: readonly string[]): Table => tableFrom(data, names, decimal);
  const choices = { bounds, subjectTo, integer, sigma };
  const reading =
    typeof model === "string"
      ? readFitFormula(model, open, choices)
      : readFitFunction(Function.prototype.toString.call(model), model.name, open, choices);
  const { method = "auto", verify } = search;
  const { problem, warnings } = build(reading.objective, { target, method, isForSearchAlone: !verify });
  return { ...(await solveFit(reading, problem, search, runtime)), warnings: [...reading.warnings, ...warnings] };
}
