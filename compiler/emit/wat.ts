import { build } from "../build.js";
import type { Objective } from "../graph/objective.js";
import { lowerProgram } from "../lower/program.js";
import { assemble } from "./wasm/module.js";
import { print } from "./wasm/text.js";

/** The objective's WebAssembly, in the text format. */
export function wasmText(objective: Objective): string {
  return print(assemble(lowerProgram(build(objective).plan.kernels)));
}
