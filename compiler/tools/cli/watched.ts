import type { Progress } from "../../../runtime/result.js";
import type { AsyncOptions } from "../../../runtime/solve.js";
import { StatusLine } from "./status.js";
import { isLive } from "./terminal.js";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/**
 * Runs a search with a status line. The first Ctrl-C ends it with what it has proved. That takes the handlers off, so a
 * second one quits.
 */
export async function watched<T>(
  search: (hooks: Pick<AsyncOptions, "signal" | "onProgress">) => Promise<T>,
  record?: (progress: Progress) => void,
): Promise<T> {
  const status = isLive(process.stderr) ? new StatusLine(process.stderr) : undefined;
  const controller = new AbortController();
  const release = (): void => {
    for (const name of SIGNALS) process.off(name, interrupt);
  };
  const interrupt = (): void => {
    release();
    status?.say("Stopping. Ctrl-C again quits.");
    controller.abort();
  };
  const onProgress = (progress: Progress): void => {
    status?.show(progress);
    record?.(progress);
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await search({ signal: controller.signal, onProgress });
  } finally {
    release();
    status?.clear();
  }
}
