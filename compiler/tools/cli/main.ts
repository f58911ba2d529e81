import { ContradictionError } from "../../../runtime/contradiction.js";
import { observe } from "../../support/progress.js";
import { explain, showWarnings } from "./errors.js";
import { frugalHeap } from "./heap.js";
import { type Importer, useImporter } from "./module.js";
import { run } from "./program.js";
import { CompileLine } from "./status.js";
import { prepareOutputs, stderr } from "./terminal.js";

/** Commands set process.exitCode and return: process.exit would cut off output that a pipe has not yet taken. */
export async function main(importer: Importer): Promise<void> {
  useImporter(importer);
  await prepareOutputs();
  showWarnings();
  observe(frugalHeap(), ...(stderr.live ? [new CompileLine(stderr.live)] : []));
  try {
    await run(process.argv.slice(2));
  } catch (error) {
    process.exitCode = error instanceof ContradictionError ? 3 : 1;
    await explain(error);
  }
}
