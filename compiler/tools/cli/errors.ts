/** Errors and warnings, as the user sees them. */
import { debuglog } from "node:util";
import manifest from "../../../package.json" with { type: "json" };
import { ClusterError } from "../../../runtime/cluster/error.js";
import { ContradictionError } from "../../../runtime/contradiction.js";
import { CompileError, type Diagnostic } from "../../frontend/diagnostic.js";
import { printable } from "../../support/printable.js";
import { withoutPasswords } from "./passwords.js";
import { ERASE, stderr, tell } from "./terminal.js";

const MOST_WARNINGS = 5;

/** A mistake in the command line, or a file that cannot be used. */
export class UsageError extends Error {}

async function show(severity: "error" | "warning", diagnostic: Diagnostic): Promise<void> {
  const { codeFrame, fold, placeOf } = await import("../text/frame.js");
  const colors = stderr.colors;
  const label = (severity === "error" ? colors.red : colors.yellow)(`${severity}:`);
  const columns = stderr.terminal?.columns || undefined;
  const frame = codeFrame(diagnostic, colors.isColorSupported, columns);
  // Away from a terminal a message stays on one line, for editors and grep.
  const say = (text: string): void => tell(columns ? fold(text, columns) : text);
  say(`${colors.bold(`${placeOf(diagnostic)}:`)} ${label} ${printable(diagnostic.message)}`);
  if (frame) tell(frame);
  if (diagnostic.fix) say(`${colors.cyan("fix:")} ${printable(diagnostic.fix)}`);
  if (severity === "warning") tell("");
}

export async function warn(warnings: readonly Diagnostic[]): Promise<void> {
  for (const warning of warnings.slice(0, MOST_WARNINGS)) await show("warning", warning);
  if (warnings.length > MOST_WARNINGS) tell(`(${MOST_WARNINGS} of ${warnings.length} warnings shown)\n`);
}

/** The runtime's warnings, in the command's own form. */
export function showWarnings(): void {
  process.removeAllListeners("warning").on("warning", ({ message }) => {
    const erase = stderr.live ? ERASE : "";
    tell(`${erase}${stderr.colors.yellow("warning:")} ${printable(message)}`);
  });
}

function askForReport({ finding }: ContradictionError): void {
  const label = stderr.colors.red("error:");
  tell(`${label} igoc has contradicted itself, and claims nothing: ${finding}.

This is a bug in igoc. Please send a bug report, with:
  - this message and the whole command line
  - the objective and the files that it imports, and the module or checkpoint if you gave one
  - igoc ${manifest.version}, Node ${process.version}, ${process.platform} ${process.arch}`);
}

/** Says what went wrong, with no stack trace unless NODE_DEBUG=igoc asks for one. */
export async function explain(error: unknown): Promise<void> {
  debuglog("igoc")("%s", withoutPasswords(`${error instanceof Error ? error.stack : error}`));
  if (error instanceof CompileError) return show("error", error.diagnostic);
  if (error instanceof ContradictionError) return askForReport(error);
  tell(`${stderr.colors.red("error:")} ${printable(error instanceof Error ? error.message : `${error}`)}`);
  // The runtime refuses bad options with a RangeError.
  if (!(error instanceof UsageError || error instanceof RangeError || error instanceof ClusterError)) {
    tell("This may be a fault in igoc. Run it again with NODE_DEBUG=igoc to see where it arose.");
  }
}
