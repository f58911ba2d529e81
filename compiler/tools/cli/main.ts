import { ContradictionError } from "../../../runtime/contradiction.js";
import { explain } from "./errors.js";
import { type Importer, useImporter } from "./module.js";
import { program } from "./program.js";
import { guardStreams } from "./terminal.js";

/** Commands set process.exitCode and return: process.exit would cut off output that a pipe has not yet taken. */
export async function main(importer: Importer): Promise<void> {
  useImporter(importer);
  guardStreams();
  try {
    await program().parseAsync();
  } catch (error) {
    process.exitCode = error instanceof ContradictionError ? 3 : 1;
    await explain(error);
  }
}
