/** The two output streams: results go to standard output, and all else to standard error. */
import picocolors from "picocolors";
import type { Colors } from "../text/summary.js";

/** Whether the stream is a terminal that understands escape sequences. */
export const isLive = (stream: NodeJS.WriteStream): boolean => stream.isTTY === true && process.env.TERM !== "dumb";

/** Each stream is judged alone: one may be a file while the other is a terminal. */
export function colorsFor(stream: NodeJS.WriteStream): Colors {
  const { NO_COLOR, FORCE_COLOR } = process.env;
  return picocolors.createColors(!NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== "0" : isLive(stream)));
}

export function print(text: string): void {
  process.stdout.write(`${text.trimEnd()}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, (_, x) => (x === Infinity || x === -Infinity ? `${x}` : x)));
}

export function tell(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** A reader that has gone away, as `head` does, is no fault. A full disk is. */
export function guardStreams(): void {
  process.stderr.on("error", () => {});
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") return;
    tell(`error: Cannot write the output: ${error.message}`);
    process.exit(1);
  });
}
