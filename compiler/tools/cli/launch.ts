#!/usr/bin/env node
/**
 * The command's entry. It runs the bundle of `main.ts` from cached code. It is built as CommonJS, since starting Node's
 * loader of ES modules would be a tenth of a short run.
 */
import { join } from "node:path";
import { loadCached } from "../../support/cached.js";

const purpose = process.argv[2] === "solve" ? "solve" : process.argv[3] === "-AMPL" ? "ampl" : "command";
const { exports, save } = loadCached<typeof import("./main.js")>(join(__dirname, "command.cjs"), purpose);
// A run that failed has not been through the usual code.
process.on("exit", (status) => status !== 1 && save?.());
void exports.main((url) => import(url));
