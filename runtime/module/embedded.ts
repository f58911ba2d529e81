/** The build bundles this into dist/template, and it becomes the end of each generated module, which imports nothing. */
import { type Evaluators, evaluators } from "./evaluators.js";
import type { Problem } from "./problem.js";

/** The module declares these two around it. */
declare const problem: Problem;
declare const exported: Partial<Evaluators>;

Object.assign(exported, evaluators(problem));
