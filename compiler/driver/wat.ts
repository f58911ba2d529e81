import { assemble } from "../emit/wasm/module.js";
import { print } from "../emit/wasm/text.js";
import type { Objective } from "../graph/objective.js";
import { lowerProgram } from "../lower/program.js";
import { build } from "./build.js";

/** The objective's WebAssembly, in the text format. */
export function wasmText(objective: Objective): string {
  return print(assemble(lowerProgram(build(objective, { target: "wasm" }).plan.kernels)));
}
