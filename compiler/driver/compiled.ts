/** What `compile` and `compileFile` share. It runs in a browser. */
import { evaluators } from "../../runtime/module/evaluators.js";
import type { Problem } from "../../runtime/module/problem.js";
import { type ParametricEvaluators, parametricEvaluators } from "../../runtime/parameters/evaluators.js";
import type { Diagnostic } from "../frontend/diagnostic.js";
import type { Reading, ReadOptions } from "../frontend/typescript/index.js";
import { build, type Target } from "./build.js";

export interface CompileOptions {
  /** An interval for each variable, in order or by name, or text as for `--bounds`. With none, any box is accepted. */
  bounds?: ReadOptions["bounds"];
  /** Constraints: text as for `--subject-to`, or a function, which is read from its text. They add to a file's own. */
  subjectTo?: ReadOptions["subjectTo"];
  /** The names of the variables, or of whole vectors, that are integers. */
  integer?: ReadOptions["integer"];
  /** The range of each run-time parameter, by name. They add to a file's own, or replace those of the same name. */
  parameters?: ReadOptions["parameters"];
  /** By default `wasm`, or `js` where the engine will not run that. The two give the same bits. */
  target?: Target;
}

/** A problem for `minimize`, which also has all that a generated module exports. */
export interface Compiled extends Problem, ParametricEvaluators {
  /** What deserves a look, such as the places where the objective may be undefined within its bounds. */
  readonly warnings: readonly Diagnostic[];
}

/** A misspelt option is refused: ignoring `bound` would quietly solve another problem. */
export function checkOptions(options: CompileOptions, known: readonly string[]): void {
  if (typeof options !== "object" || options === null) throw new TypeError("The options must be an object.");
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new RangeError(`There is no option ${unknown}. The options are ${known.join(", ")}.`);
  const { target = "wasm", subjectTo = [], integer = [] } = options;
  if (![subjectTo].flat().every((each) => typeof each === "string" || typeof each === "function"))
    throw new TypeError("The option subjectTo must be a string or a function, or an array of them.");
  if (![integer].flat().every((each) => typeof each === "string"))
    throw new TypeError("The option integer must be a name, or an array of names.");
  if (target !== "wasm" && target !== "js") {
    throw new RangeError(`The option target must be wasm or js, not ${String(target)}.`);
  }
}

export function assemble({ objective, warnings }: Reading, target?: Target): Compiled {
  const { problem, warnings: more } = build(objective, { target });
  const exported = problem.parameters ? parametricEvaluators(problem) : (evaluators(problem) as ParametricEvaluators);
  return { ...problem, ...exported, warnings: [...warnings, ...more] };
}
