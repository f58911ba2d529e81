/** A coordinator with workers that run in this thread, and answer, lag or die as a test decides. */
import { openCheckpoints } from "../../runtime/checkpoint/file.js";
import type { Options, Problem } from "../../runtime/node.js";
import { resolveOptions } from "../../runtime/options.js";
import type { Job, ToWorker } from "../../runtime/parallel/messages.js";
import { WorkerPool } from "../../runtime/parallel/pool.js";
import { serve } from "../../runtime/parallel/serve.js";
import { Run } from "../../runtime/run.js";
import { WITH_EXTRAS } from "../../runtime/search/extras.js";

export function stage(problem: Problem, options: Options = {}) {
  const run = new Run(problem, resolveOptions({ threads: 4, ...options }), openCheckpoints, WITH_EXTRAS);
  const jobs: Job[] = [];
  const workers: { answer(): void; die(): void; inbox: ToWorker[] }[] = [];
  const pool = new WorkerPool(run, 4, (onMessage, die) => {
    const inbox: ToWorker[] = [];
    const handle = serve((answer) => onMessage(structuredClone(answer)));
    workers.push({ inbox, die, answer: () => inbox.length > 0 && handle(inbox.shift() as ToWorker) });
    return {
      post(message) {
        if ("unit" in message) jobs.push(message);
        inbox.push(structuredClone("unit" in message ? { ...message, seconds: 0.001 } : message));
      },
      stop: () => inbox.splice(0),
    };
  });
  /** Runs to the end, or until `between` returns true. */
  function drive(between: (tick: number) => unknown) {
    for (let tick = 0; run.advance(0); tick++) {
      pool.poll();
      if (between(tick) === true) run.interrupt("interrupted");
    }
    return run.result();
  }
  return { run, pool, jobs, workers, drive, answer: (tick: number) => workers[tick % workers.length].answer() };
}
