import type { Progress } from "../../../runtime/result.js";
import type { AsyncOptions } from "../../../runtime/solve.js";
import { Outlook } from "./outlook.js";
import { StatusLine } from "./status.js";
import { ERASE, insistOnOutput, stderr, tell } from "./terminal.js";

/** Ctrl-C and Ctrl-Break, a lost connection, `kill`, and the notices that a batch system gives before it kills a job. */
const SIGNALS = ["SIGINT", "SIGBREAK", "SIGHUP", "SIGTERM", "SIGXCPU", "SIGUSR2"] as const;

/** One Ctrl-C can arrive twice, from the terminal and from `npx`. Within this many milliseconds it is the same one. */
const ECHO = 1000;

/**
 * Runs a search with a status line. A signal ends it with what it has proved. The handlers outlast the search, since
 * the checkpoint, the result and the page are still to be written, and a shell or a scheduler often signals twice.
 */
export async function watched<T>(
  { timeLimit, maxBoxes }: Pick<AsyncOptions, "timeLimit" | "maxBoxes">,
  search: (hooks: Pick<AsyncOptions, "signal" | "onProgress">) => Promise<T>,
  record?: (progress: Progress) => void,
): Promise<T> {
  const status = stderr.live && new StatusLine(stderr.live);
  const outlook = (timeLimit ?? maxBoxes) === undefined ? new Outlook() : undefined;
  const controller = new AbortController();
  const interrupt = (): void => {
    if (controller.signal.aborted) return;
    controller.abort();
    insistOnOutput();
    status?.say("Stopping.");
    // Then Ctrl-C quits again. No timer fires while a file is being written.
    setTimeout(() => process.off("SIGINT", interrupt), ECHO).unref();
  };
  const onProgress = (progress: Progress): void => {
    const remark = outlook?.remark(progress);
    if (remark) tell(`${status ? ERASE : ""}${remark}`);
    status?.show(progress);
    record?.(progress);
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await search({ signal: controller.signal, onProgress });
  } finally {
    status?.clear();
  }
}
