import type { Run } from "../run.js";
import type { Auto } from "../search/auto.js";
import { POOL } from "../tuning.js";
import { BUILD } from "./build.js";
import { completeLoan, lend } from "./loans.js";
import type { Answer, Job, Setup } from "./messages.js";

/** Another thread, which runs `serve`. */
export interface Thread {
  post(message: Setup | Job): void;
  stop(): void;
}

/** It may throw, or call `onEnd` later, where a thread cannot be had. */
export type Spawn = (onMessage: (answer: Answer | null) => void, onEnd: () => void) => Thread;

interface PooledWorker {
  readonly thread: Thread;
  /** Posted and not yet answered, oldest first. */
  readonly jobs: Job[];
  ready: boolean;
  /** How many nodes its next job gets: about the fewest that fill the time. */
  nodes: number;
}

/**
 * The workers of a run, and the coordinator's side of the protocol. Nodes are only lent to a worker: they stay in the
 * queue until its answer replaces them. So every bound counts them, and a worker can be lost at any moment.
 */
export class WorkerPool {
  private readonly workers = new Set<PooledWorker>();
  private readonly auto: Auto;
  private readonly size: number;
  /** The solver whose turn it is to lend. */
  private turn = 0;
  private lastBusy: number;
  private wake: (() => void) | undefined;

  constructor(
    private readonly run: Run,
    cores: number,
    spawn: Spawn,
  ) {
    const { threads, maxMemory } = run.settings;
    this.auto = run.auto as Auto;
    this.size = Math.floor(
      threads ? Math.min(threads, POOL.threadsPerCore * cores) : Math.min(cores, maxMemory / POOL.memoryPerThread),
    );
    this.lastBusy = run.seconds;
    try {
      while (this.workers.size + 1 < this.size) this.addWorker(spawn);
    } catch {
      // The search goes on with the threads that it has.
    }
  }

  /** To be called between slices of the search. */
  poll(): void {
    const { seconds } = this.run;
    if (!this.auto.stalled) this.lastBusy = seconds;
    else if (seconds > this.lastBusy + POOL.recallSeconds) this.auto.recall();
    for (const worker of this.workers) this.supply(worker);
  }

  /** Resolves at the next answer, or after this long. The timer also keeps the process alive, which workers do not. */
  nextAnswer(seconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, 1000 * seconds);
      this.wake = () => resolve(clearTimeout(timer));
    });
  }

  terminate(): void {
    for (const worker of this.workers) this.drop(worker);
  }

  private addWorker(spawn: Spawn): void {
    const { format, name, fingerprint, variables, bounds, innerBounds, exactBounds, structure, given, code } =
      this.run.problem;
    const { settings } = this.run;
    const thread = spawn(
      (answer) => this.receive(worker, answer),
      () => this.drop(worker),
    );
    const worker: PooledWorker = { thread, jobs: [], ready: false, nodes: POOL.firstJobNodes };
    this.workers.add(worker);
    const { budget } = this.auto.solvers[0].queue;
    budget.bytes -= Math.max(
      0,
      Math.min(POOL.workerMemory * 2 ** 20, POOL.workerMemoryShare * (budget.bytes - budget.reserve)),
    );
    const portable = "link" in code ? `${code.link}` : code;
    thread.post({
      build: BUILD,
      problem: {
        format,
        name,
        fingerprint,
        variables,
        bounds,
        innerBounds,
        exactBounds,
        structure,
        given,
        code: portable,
      },
      settings: { ...settings, maxMemory: Math.max(POOL.leastWorkerLimit, settings.maxMemory / this.size) },
    });
  }

  private supply(worker: PooledWorker): void {
    const { solvers } = this.auto;
    for (
      let refusals = 0;
      worker.ready && worker.jobs.length < POOL.queuedJobs && refusals < solvers.length;
      refusals++
    ) {
      this.turn = (this.turn + 1) % solvers.length;
      const solver = solvers[this.turn];
      const { gap, narrowing, queue } = solver;
      const unit = lend(
        solver,
        Math.min(worker.nodes, 1 + POOL.largestJob / queue.width),
        1 / (POOL.queuedJobs * this.size),
      );
      if (unit === undefined) continue;
      const job = { unit, solver: this.turn, gap, narrowing, depthFirst: queue.depthFirst, seconds: POOL.jobSeconds };
      worker.jobs.push(job);
      worker.thread.post(job);
      refusals = -1;
    }
  }

  private receive(worker: PooledWorker, answer: Answer | null): void {
    if (!this.workers.has(worker)) return;
    worker.ready = true;
    if (answer) {
      const { unit, stats } = answer;
      const totals = this.auto.stats;
      // The coordinator takes the last steps to a limit alone, so as not to pass it.
      if (totals.boxes + stats.boxes > this.run.lastBox) return void this.terminate();
      const job = worker.jobs.shift() as Job;
      for (const count of ["boxes", "nfe", "nde", "bisections"] as const) totals[count] += stats[count];
      const solver = this.auto.solvers[job.solver];
      solver.work += stats.boxes;
      completeLoan(solver, job.unit, unit);
      const change = stats.seconds < job.seconds ? POOL.jobGrowth : POOL.jobDecay;
      worker.nodes = Math.min(POOL.largestJob, POOL.leastJobNodes + worker.nodes * change);
      this.lastBusy = this.run.seconds;
    }
    this.supply(worker);
    this.wake?.();
  }

  private drop(worker: PooledWorker): void {
    if (!this.workers.delete(worker)) return;
    worker.thread.stop();
    for (const { solver, unit } of worker.jobs) completeLoan(this.auto.solvers[solver], unit, unit);
  }
}
