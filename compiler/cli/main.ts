#!/usr/bin/env node
import module from "node:module";
import { explain } from "./errors.js";
import { program } from "./program.js";
import { guardStreams } from "./terminal.js";

// From Node 22 on, this keeps the bytecode of all that is loaded later, for the next run.
(module as { enableCompileCache?: () => void }).enableCompileCache?.();
guardStreams();

// Commands set process.exitCode and return: process.exit would cut off output that a pipe has not yet taken.
try {
  await program().parseAsync();
} catch (error) {
  process.exitCode = 1;
  await explain(error);
}
