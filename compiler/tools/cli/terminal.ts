/** The two output streams: results go to standard output, and all else to standard error. */
import { closeSync } from "node:fs";
import { isatty } from "node:tty";
import picocolors from "picocolors";
import type { Colors } from "../text/summary.js";
import { withoutPasswords } from "./passwords.js";

export const ERASE = "\r\x1b[K";

/** Whether the stream is a terminal that understands escape sequences. */
export const isLive = (stream: NodeJS.WriteStream): boolean => stream.isTTY === true && process.env.TERM !== "dumb";

/** Each stream is judged alone: one may be a file while the other is a terminal. */
export function colorsFor(stream: NodeJS.WriteStream): Colors {
  const { NO_COLOR, FORCE_COLOR } = process.env;
  return picocolors.createColors(!NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== "0" : isLive(stream)));
}

let mustBeSeen = false;

/** From now on, output that cannot be written goes to standard error. Ctrl-C also ends the `tee` in `igoc … | tee log`. */
export function insistOnOutput(): void {
  mustBeSeen = true;
}

export function print(text: string): void {
  process.stdout.write(`${text.trimEnd()}\n`, (error) => error && mustBeSeen && tell(text.trimEnd()));
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, (_, x) => (x === Infinity || x === -Infinity ? `${x}` : x)));
}

export function tell(text: string): void {
  process.stderr.write(`${withoutPasswords(text)}\n`);
}

/** As it exits, Node restores each terminal's mode, and aborts if one has hung up. It passes over one that is closed. */
function outliveTerminal(): void {
  const terminals = [0, 1, 2].filter(isatty);
  process.once("exit", () => {
    for (const descriptor of terminals) if (!isatty(descriptor)) closeSync(descriptor);
  });
}

/** A reader that has gone away, as `head` does, is no fault, nor is a terminal that has. A full disk is. */
export function guardStreams(): void {
  outliveTerminal();
  process.stderr.on("error", () => {});
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE" || error.code === "ECONNRESET" || (error.code === "EIO" && process.stdout.isTTY)) return;
    tell(`error: Cannot write the output: ${error.message}`);
    process.exit(1);
  });
}
