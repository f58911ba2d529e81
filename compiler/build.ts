/** From an objective to a problem that can be run at once. Nothing here needs Node. */
import type { Method } from "../runtime/options.js";
import { FORMAT, type Problem } from "../runtime/problem.js";
import { type Plan, planKernels } from "./analysis/kernels.js";
import type { Linker } from "./analysis/turns.js";
import { interpret } from "./emit/interpreter.js";
import { printLink } from "./emit/js/program.js";
import { encode } from "./emit/wasm/binary.js";
import { assemble } from "./emit/wasm/module.js";
import { fingerprint } from "./graph/fingerprint.js";
import type { Objective } from "./graph/objective.js";
import { lowerProgram } from "./lower/program.js";
import type { KernelGraph } from "./lower/schedule.js";

export type Target = "wasm" | "js";

export interface BuildOptions {
  readonly target?: Target | "interpreter";
  /** Builds only the kernels that this method needs. */
  readonly method?: Method;
}

/** All of a problem but its code. It is plain data. */
export function describe(objective: Objective, { structure }: Plan): Omit<Problem, "code"> {
  const { name, variables } = objective;
  return {
    format: FORMAT,
    name,
    fingerprint: fingerprint(objective),
    sourceDigest: objective.sourceDigest,
    variables: variables.map((variable) => variable.name),
    bounds: variables.map(({ node }) => [node.range.lo, node.range.hi]),
    innerBounds: variables.map(({ inner }) => [...inner]),
    structure,
  };
}

export function wasmCode(kernels: readonly KernelGraph[]): { wasm: Uint8Array; reserved: number } {
  const module = assemble(lowerProgram(kernels));
  return { wasm: encode(module), reserved: module.reserved };
}

export function buildProblem(objective: Objective, { target = "wasm", method }: BuildOptions = {}): Problem {
  const jsCode: Linker = (kernels) => ({
    link: new Function(`return ${printLink(lowerProgram(kernels), objective)}`)(),
  });
  // A page may allow WebAssembly or `new Function` and not both, so the analysis uses the one that the target does.
  const link = target === "wasm" ? wasmCode : jsCode;
  const plan = planKernels(objective, link, method);
  const code = target === "interpreter" ? { link: interpret(plan.kernels) } : link(plan.kernels);
  return { ...describe(objective, plan), code };
}
