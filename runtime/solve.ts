/** A search from its options to its result: all at once, or in slices that leave the event loop free. */

import { decompositionOf } from "./module/kernels.js";
import type { Problem } from "./module/problem.js";
import { type Options, resolveOptions } from "./options.js";
import type { WorkerPool } from "./parallel/pool.js";
import type { Progress, Result } from "./result.js";
import { type OpenCheckpoints, Run } from "./run.js";
import type { Strategy } from "./search/auto.js";
import type { SecondProof } from "./search/verify/verification.js";
import { TIMING } from "./tuning.js";

/** What a browser's main file has no room for. */
export interface Extras {
  /** The second proof. */
  readonly startVerification?: StartVerification;
  /** The one with every contractor. */
  readonly strategy?: Strategy;
}

export type StartVerification = (run: Run, result: Result) => SecondProof;

/** What the surroundings add to the runtime. Each entry of the package passes its own. */
export interface Host extends Extras {
  /** Workers for a run of the method `auto`, where they can be had. */
  spawnPool(run: Run): Promise<WorkerPool | undefined>;
  /** How long a run goes without them, if not as its option `threads` implies. */
  readonly secondsAlone?: number;
  /** Absent where there are no files. */
  readonly openCheckpoints?: OpenCheckpoints;
  /** For a host without the extras. It may find none. */
  fetchExtras?(): Promise<Extras | undefined>;
}

/** Workers on other machines. `clusterAt`, in `igoc/cluster`, makes one. */
export interface Cluster {
  /** For the runtime alone. It calls `search`, which calls `join` once it has a pool. */
  lendTo(
    problem: Problem,
    options: AsyncOptions,
    search: (join: (pool: WorkerPool) => void) => Promise<Result>,
  ): Promise<Result>;
}

export interface AsyncOptions extends Options {
  /** Workers to share the search with. It needs Node, the method `auto` and the target `wasm`. */
  cluster?: Cluster;
  /** Aborting stops the search, which then resolves with a valid enclosure and the reason `interrupted`. */
  signal?: AbortSignal;
  /** Called between slices of the search, about every 10 ms. */
  onProgress?(progress: Progress): void;
}

export function solve(host: Host, problem: Problem, options?: Options): Result {
  const run = new Run(problem, resolveOptions(options), host.openCheckpoints, host.strategy);
  const start = host.startVerification;
  if (run.settings.verify && !start) throw new RangeError("In a browser, the option verify needs minimizeAsync.");
  run.advance(Infinity);
  if (!run.settings.verify || !start) return run.close(run.result());
  const verification = start(run, run.result());
  verification.advance(Infinity);
  return run.close(verification.result());
}

export async function solveAsync(host: Host, problem: Problem, options: AsyncOptions): Promise<Result> {
  const { signal, onProgress, ...rest } = options;
  const settings = resolveOptions(rest);
  const needsExtras =
    settings.verify ||
    problem?.structure?.models.some(
      (model) => model.squares ?? model.constraints ?? model.costs.minorant ?? decompositionOf(model),
    );
  const { startVerification: start, strategy } = (needsExtras && (await host.fetchExtras?.())) || host;
  if (settings.verify && !start)
    throw new Error("The option verify needs this build's igoc-worker.js beside the bundle.");
  const run = new Run(problem, settings, host.openCheckpoints, strategy);
  const spawnTime = host.secondsAlone ?? secondsAlone(run);
  let spawning: Promise<WorkerPool | undefined> | undefined;
  let pool: WorkerPool | undefined;
  try {
    while (!signal?.aborted && run.advance(TIMING.slice)) {
      if (run.seconds > spawnTime) spawning ??= host.spawnPool(run).then((spawned) => (pool = spawned));
      pool?.poll();
      onProgress?.(run.progress());
      await (run.auto?.stalled ? pool?.nextAnswer(TIMING.slice) : yieldToEventLoop());
    }
  } finally {
    pool?.terminate();
    // A pool may still be starting.
    spawning?.then((late) => late?.terminate());
  }
  run.interrupt("interrupted");
  if (!settings.verify || !start) return run.close(run.result());

  const verification = start(run, run.result());
  while (!signal?.aborted && verification.advance(TIMING.slice)) {
    onProgress?.(verification.progress());
    await yieldToEventLoop();
  }
  return run.close(verification.result());
}

/** How long a run stays on one thread. */
function secondsAlone({ auto, settings }: Run): number {
  if (settings.threads === 1 || auto === undefined) return Infinity;
  return settings.threads ? TIMING.aloneWithThreads : TIMING.alone;
}

/** Lets the event loop turn once. A timer would do, but browsers delay nested timers by 4 ms or more. */
function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}
