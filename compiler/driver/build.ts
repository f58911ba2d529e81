/** From an objective to a problem that can be run at once. Nothing here needs Node. */

import { type Code, Format, type Problem } from "../../runtime/module/problem.js";
import type { Method } from "../../runtime/options.js";
import { bind } from "../../runtime/parameters/bind.js";
import { type Plan, planKernels, planPlainKernels, withComparisons } from "../analysis/kernels.js";
import type { Linker } from "../analysis/linker.js";
import { withPreparation } from "../analysis/preparation.js";
import { validate } from "../analysis/validate/validate.js";
import { interpret } from "../emit/interpreter.js";
import type { Diagnostic } from "../frontend/diagnostic.js";
import { fingerprint } from "../graph/fingerprint.js";
import type { Objective, Variable } from "../graph/objective.js";
import { rollSums } from "../graph/rows/roll.js";
import { during } from "../support/progress.js";
import { canRun, jsCode, wasmCode } from "./targets.js";

export type Target = "wasm" | "js";

export interface BuildOptions {
  /** By default WebAssembly, or JavaScript where the engine will not run that. */
  readonly target?: Target | "interpreter";
  /** Builds only the kernels that this method needs. */
  readonly method?: Method;
  /** Leaves out the kernel that only a second proof and a picture need. */
  readonly isForSearchAlone?: boolean;
  /** How many trials the rewritten kernels are put through. Tests ask for many more, and benchmarks also for none. */
  readonly trials?: number;
}

/** All of a problem but its code. But for `bind`, it is plain data. */
function describe(objective: Objective, { structure, comparisons, preparation }: Plan): Omit<Problem, "code"> {
  const { name, variables, constraints, isSystem, indices, parameters, maximize, start } = objective;
  const isConstrained = constraints !== undefined || structure?.models.some((model) => model.constraints);
  const fractions = ({ exact = [undefined, undefined] }: Variable): string[] =>
    exact.map((end) => end?.toString() ?? "");
  return {
    format: isConstrained || parameters ? Format.CONSTRAINTS : Format.BOUNDS,
    name,
    fingerprint: fingerprint(objective),
    sourceDigest: objective.sourceDigest,
    variables: variables.map((variable) => variable.name),
    bounds: variables.map(({ node }) => [node.range.lo, node.range.hi]),
    innerBounds: variables.map(({ inner }) => [...inner]),
    ...(isConstrained && { exactBounds: variables.map(fractions) }),
    ...(constraints && { constraints: constraints.map((constraint) => constraint.name), isSystem }),
    ...(indices && { indices }),
    ...(maximize && { maximize }),
    ...(start && { start }),
    ...(comparisons && { comparisons }),
    structure,
    ...(parameters && { parameters, preparation, bind }),
  };
}

export interface Build {
  readonly problem: Problem;
  readonly plan: Plan;
  readonly warnings: readonly Diagnostic[];
}

const mismatchWarning = (mismatch: string): Diagnostic => ({
  file: "<compiler>",
  line: 1,
  column: 1,
  length: 1,
  source: "",
  message: `A rewrite failed its check: ${mismatch}. The objective is compiled as it was written, with no rewrites.`,
  fix: "Results are still proved, but a search may be much slower. This is a fault in igoc: please report it, with the objective and its bounds.",
});

/** The one pipeline: plan the kernels, lower them, emit them, and check the code against f as it was written. */
export function build(objective: Objective, options: BuildOptions = {}): Build {
  const { target, method, isForSearchAlone, trials } = options;
  // A page may allow WebAssembly or `new Function` and not both, so the analysis uses the target's own code if it can.
  let triesWasm = target === "wasm" || target === undefined;
  const runnable = (kernels: Plan["kernels"], wasm = triesWasm ? wasmCode(kernels) : undefined): Code => {
    triesWasm &&= wasm !== undefined && canRun(wasm);
    return triesWasm ? (wasm as Code) : jsCode(objective)(kernels);
  };
  const link: Linker = (kernels) => runnable(kernels);
  const codeOf = target === "wasm" ? wasmCode : link;
  const emitted = (plan: Plan): Problem => ({
    ...describe(objective, plan),
    code: target === "interpreter" ? { link: interpret(plan.kernels) } : codeOf(plan.kernels),
  });
  /** The targets give the same bits, so WebAssembly that cannot run here is checked as JavaScript. */
  const asChecked = (problem: Problem, { kernels }: Plan): Problem =>
    target === "wasm" ? { ...problem, code: runnable(kernels, problem.code) } : problem;

  const completed = (planned: Plan): Plan => {
    const plan = isForSearchAlone ? planned : withComparisons(objective, planned);
    return objective.parameters ? { ...plan, ...withPreparation(objective.graph, plan.kernels) } : plan;
  };

  const { graph, root, variables } = objective;
  // The interpreter has no loops.
  const rolled = target === "interpreter" ? root : during("analysing", () => rollSums(graph, root, variables.length));
  const plan = during("analysing", () => completed(planKernels({ ...objective, root: rolled }, link, method)));
  const problem = during("generating code", () => emitted(plan));
  const isChecked = (plan.isRewritten || rolled !== root) && trials !== 0;
  const mismatch = isChecked
    ? during("checking", () => validate(asChecked(problem, plan), objective, link, trials, rolled !== root))
    : undefined;
  if (mismatch === undefined) return { problem, plan, warnings: [] };
  const plain = completed(planPlainKernels(objective, method));
  return { problem: emitted(plain), plan: plain, warnings: [mismatchWarning(mismatch)] };
}

export const buildProblem = (objective: Objective, options?: BuildOptions): Problem =>
  build(objective, options).problem;
