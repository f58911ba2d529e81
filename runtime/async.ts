import { host } from "./host.js";
import { type Options, resolveOptions } from "./options.js";
import type { Problem } from "./problem.js";
import type { Progress, Result } from "./result.js";
import { Run } from "./run.js";
import type { Crew } from "./threads/crew.js";
import { Verification } from "./verify/verification.js";

export interface AsyncOptions extends Options {
  /** Aborting stops the search, which then resolves with a valid enclosure and the reason `interrupted`. */
  signal?: AbortSignal;
  /** Called between slices of the search, about every 10 ms. */
  onProgress?(progress: Progress): void;
}

/** Short enough for a page to keep drawing. */
const SLICE = 0.01;

/** The seconds for which a search runs alone, by default and with a count of threads given. */
const [PROVED_LONG, HEAD_START] = [0.5, 0.03];

/** Lets the event loop turn once. A timer would do, but browsers delay nested timers by 4 ms or more. */
function breathe(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

export async function searchInSlices(problem: Problem, options: AsyncOptions): Promise<Result> {
  const { signal, onProgress, ...rest } = options;
  const run = new Run(problem, resolveOptions(rest));
  const { threads } = run.settings;
  const alone = threads === 1 || !run.auto ? Infinity : threads ? HEAD_START : PROVED_LONG;
  let hiring: Promise<Crew | undefined> | undefined;
  let crew: Crew | undefined;
  try {
    while (!signal?.aborted && run.advance(SLICE)) {
      if (run.seconds > alone) hiring ??= host.hire(run).then((hired) => (crew = hired));
      crew?.tend();
      onProgress?.(run.progress());
      await (run.auto?.stalled ? crew?.news(SLICE) : breathe());
    }
  } finally {
    crew?.dismiss();
    // A crew may still be on its way.
    hiring?.then((late) => late?.dismiss());
  }
  run.interrupt("interrupted");
  if (!run.settings.verify) return run.result();

  const verification = new Verification(run, run.result());
  while (!signal?.aborted && verification.advance(SLICE)) {
    onProgress?.(verification.progress());
    await breathe();
  }
  return verification.result();
}
