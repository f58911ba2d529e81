/** Code for each target, and whether this engine will run it. */
import { binaryOf, newBank, shared } from "../../runtime/module/banks.js";
import { visit } from "../../runtime/module/machine.js";
import { type Code, FORMAT } from "../../runtime/module/problem.js";
import type { Linker } from "../analysis/linker.js";
import { printLink } from "../emit/js/program.js";
import { encode } from "../emit/wasm/binary.js";
import { assemble } from "../emit/wasm/module.js";
import type { Objective } from "../graph/objective.js";
import { lowerProgram } from "../lower/program.js";

export const wasmCode: Linker = (kernels) => {
  const module = assemble(lowerProgram(kernels));
  return { wasm: encode(module), reserved: module.reserved };
};

export const jsCode =
  (objective: Objective): Linker =>
  (kernels) => ({ link: new Function(`return ${printLink(lowerProgram(kernels), objective)}`)() });

/** A run with a second proof has this many machines at once. */
const MACHINES = 3;

/**
 * WebAssembly is refused its memory under `ulimit -v`, and its code by a page's security policy, or for its size on a
 * page's main thread. What this makes is kept for whoever runs the code next.
 */
export function canRun(code: Code): boolean {
  const { common } = shared;
  try {
    while (common.length < MACHINES) common.unshift(newBank(common));
    visit({ format: FORMAT, code }, 0);
    return true;
  } catch (error) {
    // An invalid binary is a fault of the compiler, which the other target would hide.
    if ("wasm" in code && globalThis.WebAssembly?.validate(binaryOf(code)) === false) throw error;
    // Their addresses are better left to the heap.
    common.length = 0;
    return false;
  }
}
