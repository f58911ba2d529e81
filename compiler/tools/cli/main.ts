import { ContradictionError } from "../../../runtime/contradiction.js";
import { observe } from "../../support/progress.js";
import { explain, showWarnings } from "./errors.js";
import { frugalHeap } from "./heap.js";
import { type Importer, useImporter } from "./module.js";
import { run } from "./program.js";
import { CompileLine } from "./status.js";
import { guardStreams, isLive } from "./terminal.js";

/** Commands set process.exitCode and return: process.exit would cut off output that a pipe has not yet taken. */
export async function main(importer: Importer): Promise<void> {
  useImporter(importer);
  guardStreams();
  showWarnings();
  observe(frugalHeap(), ...(isLive(process.stderr) ? [new CompileLine(process.stderr)] : []));
  try {
    await run(process.argv.slice(2));
  } catch (error) {
    process.exitCode = error instanceof ContradictionError ? 3 : 1;
    await explain(error);
  }
}
