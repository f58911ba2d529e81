import type { Code } from "../../runtime/module/problem.js";
import type { KernelGraph } from "../graph/schedule.js";

/**
 * Makes kernels runnable, for a pass that has to evaluate nodes many times. The driver supplies it. Either target gives
 * the same bits, so a module does not depend on which is used.
 */
export type Linker = (kernels: readonly KernelGraph[]) => Code;
