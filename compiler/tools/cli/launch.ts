#!/usr/bin/env node
/**
 * The command's entry. It runs the bundle of `main.ts` from cached code. It is built as CommonJS, since starting Node's
 * loader of ES modules would be a tenth of a short run.
 */
import { join } from "node:path";
import { loadCached } from "../../support/cached.js";

const [, , first, second] = process.argv;

/** Reading the whole command would add a tenth to the quickest kind of run, which has a smaller script of its own. */
const isPlain =
  first === "solve" &&
  (second === "-e" || second === "--expression") &&
  !process.argv.some((word) => /^--(cluster|parameters|report)/.test(word));

const script = join(__dirname, isPlain ? "expression.cjs" : "command.cjs");
const task = first === "solve" ? "solve" : second === "-AMPL" ? "ampl" : "command";
// Code that was cached by a run with --json would lack all the wording of a result.
const purpose = process.argv.includes("--json") ? `${task}Json` : task;
const { exports, save } = loadCached<typeof import("./main.js")>(script, purpose, require);
// A run that failed has not been through the usual code.
process.on("exit", (status) => status !== 1 && save?.());
// With nothing left to do or to write, there is no need to wait while Node takes its heap apart.
process.once("beforeExit", () => process.exit());
void exports.main((url) => import(url));
