/** As module/embedded.ts, for a module with parameters. It carries all that binds them, so the runtime needs none of that. */
import type { Problem } from "../module/problem.js";
import { bind } from "./bind.js";
import { type ParametricEvaluators, parametricEvaluators } from "./evaluators.js";

/** The module declares these two around it. */
declare const problem: Problem;
declare const exported: Partial<ParametricEvaluators>;

Object.assign(exported, parametricEvaluators(problem));
Object.assign(problem, { bind });
