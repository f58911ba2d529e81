/** The entry "igoc/node": what needs a file system. */
import { fileURLToPath } from "node:url";
import { assemble, type Compiled, type CompileOptions, checkOptions } from "./driver/compiled.js";
import { readFile } from "./frontend/typescript/file.js";

export interface CompileFileOptions extends CompileOptions {
  /** The export that is the objective. Without it, the default export, or else the only exported function. */
  export?: string;
}

/** Compiles an objective file and its imports, without running them. `bounds` overrides the file's own. */
export async function compileFile(file: string | URL, options: CompileFileOptions = {}): Promise<Compiled> {
  checkOptions(options, ["bounds", "export", "integer", "parameters", "subjectTo", "target"]);
  const { target, ...choices } = options;
  return assemble(await readFile(typeof file === "string" ? file : fileURLToPath(file), choices), target);
}
