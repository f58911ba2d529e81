/** The entry "igoc/node": what needs a file system. */
import { fileURLToPath } from "node:url";
import { snapshotOf } from "../runtime/options.js";
import { assemble, type Compiled, type CompileOptions, checkOptions } from "./driver/compiled.js";
import { readObjective } from "./frontend/file.js";

export interface CompileFileOptions extends CompileOptions {
  /** The export that is the objective. Without it, the default export, or else the only exported function. */
  export?: string;
}

/** Compiles an objective file and its imports, without running them, or an .nl model. `bounds` overrides an objective's own, and narrows a model's. */
export async function compileFile(file: string | URL, options: CompileFileOptions = {}): Promise<Compiled> {
  checkOptions(options, ["bounds", "export", "integer", "parameters", "subjectTo", "target"]);
  const { target, ...choices } = snapshotOf(options);
  return assemble(await readObjective(typeof file === "string" ? file : fileURLToPath(file), choices), target);
}
