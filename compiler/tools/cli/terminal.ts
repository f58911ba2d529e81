/** The two outputs: results go to standard output, and all else to standard error. */
import { closeSync, fstatSync, writeSync } from "node:fs";
import type picocolors from "picocolors";
import type { Colors } from "../text/summary.js";
import { withoutPasswords } from "./passwords.js";

export const ERASE = "\r\x1b[K";

/** Every terminal is one. Asking `node:tty` would load Node's streams. */
function isDevice(descriptor: number): boolean {
  try {
    return fstatSync(descriptor).isCharacterDevice();
  } catch {
    return false;
  }
}

/** Node's streams take a tenth of a short run to load, so a file or a pipe goes without for as long as it takes each write. */
class Output {
  private opened: NodeJS.WriteStream | undefined;

  constructor(
    private readonly descriptor: 1 | 2,
    private readonly onError: (error: NodeJS.ErrnoException) => void,
  ) {}

  get stream(): NodeJS.WriteStream {
    this.opened ??= (this.descriptor === 1 ? process.stdout : process.stderr).on("error", this.onError);
    return this.opened;
  }

  /** The stream, if it is a terminal. */
  get terminal(): NodeJS.WriteStream | undefined {
    return isDevice(this.descriptor) && this.stream.isTTY ? this.stream : undefined;
  }

  /** The same, if it understands escape sequences. */
  get live(): NodeJS.WriteStream | undefined {
    return process.env.TERM === "dumb" ? undefined : this.terminal;
  }

  get columns(): number {
    return this.terminal?.columns || 100;
  }

  /** Each output is judged alone: one may be a file while the other is a terminal. */
  get hasColors(): boolean {
    const { NO_COLOR, FORCE_COLOR } = process.env;
    return !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== "0" : this.live !== undefined);
  }

  get colors(): Colors {
    return this.hasColors ? palette : NO_COLORS;
  }

  write(text: string, onFailure?: () => void): void {
    let rest = Buffer.from(text);
    try {
      while (rest.length > 0 && !this.opened && !this.terminal) rest = rest.subarray(writeSync(this.descriptor, rest));
    } catch {
      // The stream waits for a pipe that is full, and reports any other fault.
    }
    if (rest.length > 0) this.stream.write(rest, (error) => error && onFailure?.());
  }
}

export const stderr = new Output(2, () => {});

/** A reader that has gone away, as `head` does, is no fault, nor is a terminal that has. A full disk is. */
export const stdout = new Output(1, ({ code, message }) => {
  if (code === "EPIPE" || code === "ECONNRESET" || (code === "EIO" && process.stdout.isTTY)) return;
  tell(`error: Cannot write the output: ${message}`);
  process.exit(1);
});

const NO_COLORS = new Proxy({}, { get: (_, name) => name !== "isColorSupported" && String }) as Colors;

let palette = NO_COLORS;
let mustBeSeen = false;

/** From now on, output that cannot be written goes to standard error. Ctrl-C also ends the `tee` in `igoc … | tee log`. */
export function insistOnOutput(): void {
  mustBeSeen = true;
}

export function print(text: string): void {
  stdout.write(`${text.trimEnd()}\n`, () => mustBeSeen && tell(text.trimEnd()));
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, (_, x) => (x === Infinity || x === -Infinity ? `${x}` : x)));
}

export function tell(text: string): void {
  stderr.write(`${withoutPasswords(text)}\n`);
}

/** As it exits, Node restores each terminal's mode, and aborts if one has hung up. It passes over one that is closed. */
async function outliveTerminal(): Promise<void> {
  const { isatty } = await import("node:tty");
  const terminals = [0, 1, 2].filter(isatty);
  process.once("exit", () => {
    for (const descriptor of terminals) if (!isatty(descriptor)) closeSync(descriptor);
  });
}

/** Loads what terminals need, if there are any. */
export async function prepareOutputs(): Promise<void> {
  if ([0, 1, 2].some(isDevice)) await outliveTerminal();
  if (!(stdout.hasColors || stderr.hasColors)) return;
  const library: typeof picocolors = (await import("picocolors")).default;
  palette = library.createColors(true);
}
