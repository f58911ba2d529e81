import type { Run } from "../run.js";
import type { Auto } from "../search/auto.js";
import type { BranchAndBound } from "../search/branch-and-bound.js";
import { POOL } from "../tuning.js";
import { BUILD } from "./build.js";
import { TreeCrew } from "./crew.js";
import { completeLoan, lend } from "./loans.js";
import type { Answer, FromWorker, Job, Link, Setup, Thread } from "./messages.js";

/** It may throw, or call `onEnd` later, where a thread cannot be had. */
export type Spawn = (onMessage: (message: FromWorker) => void, onEnd: () => void) => Thread;

export interface Loan {
  readonly job: Job;
  /** The nodes that were asked for. The job may have fewer. */
  readonly nodes: number;
  /** When it was made, in the run's own seconds. */
  readonly since: number;
}

/** One thread of this process, or all the threads of a cluster. */
export interface Borrower {
  readonly link: Link;
  readonly isRemote: boolean;
  /** Posted and not yet answered, by the job's id, oldest first. */
  readonly loans: Map<number, Loan>;
  /** How many threads are ready for jobs. */
  threads: number;
  /** How long its next job is to last, and how many nodes that gets: about the fewest that fill the time. */
  seconds: number;
  nodes: number;
}

/**
 * The workers of a run, and the coordinator's side of the protocol. Nodes are only lent to a worker: they stay in the
 * queue until one answer with their job's id replaces them. So every bound counts them, a worker can be lost at any
 * moment, and an answer may come late or twice.
 */
export class WorkerPool {
  private readonly borrowers = new Set<Borrower>();
  private readonly auto: Auto;
  /** The workers of this process that are ready, and what they are to each solver's tree. */
  private readonly ready = new Set<Thread>();
  private readonly crews: readonly TreeCrew[];
  /** The threads of this process, the coordinator's included. */
  private readonly size: number;
  /** The solver whose turn it is to lend. */
  private turn = 0;
  private lastId = 0;
  private lastBusy: number;
  private lastPoll: number;
  private wake: (() => void) | undefined;

  constructor(
    readonly run: Run,
    cores: number,
    spawn: Spawn,
  ) {
    const { threads, maxMemory } = run.settings;
    this.auto = run.auto as Auto;
    const wanted = threads
      ? Math.min(threads, POOL.threadsPerCore * cores)
      : Math.min(cores, maxMemory / POOL.memoryPerThread);
    this.size = Math.max(1, Math.floor(wanted));
    this.lastBusy = this.lastPoll = run.seconds;
    this.crews = this.auto.solvers.map((solver, k) => (solver.context.crew = new TreeCrew(solver, k, this.ready)));
    try {
      while (this.borrowers.size + 1 < this.size) this.addThread(spawn);
    } catch {
      // The search goes on with the threads that it has.
    }
  }

  /** What a worker needs before its first job. */
  get setup(): Setup {
    const { format, name, fingerprint, variables, bounds, innerBounds, exactBounds, structure, given, code } =
      this.run.problem;
    const { settings } = this.run;
    const portable = "link" in code ? `${code.link}` : code;
    return {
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
    };
  }

  /** To be called between slices of the search. */
  poll(): void {
    const { auto, borrowers } = this;
    const { seconds } = this.run;
    const longestJob = Math.max(0, ...[...borrowers].map((borrower) => borrower.seconds));
    if (!auto.stalled) this.lastBusy = seconds;
    else if (seconds > this.lastBusy + longestJob + POOL.recallSeconds) auto.recall();
    for (const crew of this.crews) crew.watch(seconds - this.lastPoll, seconds);
    this.lastPoll = seconds;
    for (const solver of auto.solvers) solver.queue.dives = this.shouldDive(solver);
    for (const borrower of borrowers) this.supply(borrower);
  }

  /** Resolves at the next answer or mail, or after this long. The timer also keeps the process alive, which workers do not. */
  nextAnswer(seconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, 1000 * seconds);
      this.wake = () => resolve(clearTimeout(timer));
    });
  }

  terminate(): void {
    for (const borrower of this.borrowers) this.drop(borrower);
  }

  /** It gets jobs once it has `threads`. */
  admit(link: Link, isRemote: boolean): Borrower {
    const borrower = {
      link,
      isRemote,
      loans: new Map(),
      threads: 0,
      seconds: POOL.jobSeconds,
      nodes: POOL.firstJobNodes,
    };
    this.borrowers.add(borrower);
    return borrower;
  }

  /** Takes an answer in place of its loan. If that is closed already, nothing changes. */
  settle(borrower: Borrower, { id, unit, stats }: Answer): void {
    const loan = borrower.loans.get(id);
    if (loan === undefined) return;
    const totals = this.auto.stats;
    // The coordinator takes the last steps to a limit alone, so as not to pass it.
    if (totals.boxes + stats.boxes > this.run.lastBox) return void this.terminate();
    const solver = this.auto.solvers[loan.job.solver];
    for (const count of ["boxes", "nfe", "nde", "bisections"] as const) totals[count] += stats[count];
    // The watchdog's patience is counted in `work`, and a large cluster would use that up in moments.
    if (borrower.isRemote) totals.remoteBoxes = (totals.remoteBoxes ?? 0) + stats.boxes;
    else solver.work += stats.boxes;
    this.crews[loan.job.solver].owe(stats.boxes);
    borrower.loans.delete(id);
    completeLoan(solver, loan.job.unit, unit);
    const change = stats.seconds < loan.job.seconds ? POOL.jobGrowth : POOL.jobDecay;
    // A thread's jobs follow each other. A cluster has hundreds under way, whose changes must not compound.
    const before = borrower.isRemote ? loan.nodes : borrower.nodes;
    borrower.nodes = Math.min(POOL.largestJob, POOL.leastJobNodes + before * change);
    this.lastBusy = this.run.seconds;
    this.supply(borrower);
    this.wake?.();
  }

  /** Closes a loan, and takes its nodes back as they were. */
  reclaim(borrower: Borrower, { id, solver, unit }: Job): void {
    if (borrower.loans.delete(id)) completeLoan(this.auto.solvers[solver], unit, unit);
  }

  private addThread(spawn: Spawn): void {
    const thread = spawn(
      (message) => {
        if (!this.borrowers.has(borrower)) return;
        if (message === null) {
          borrower.threads = 1;
          this.ready.add(thread);
          this.supply(borrower);
        } else if ("mail" in message) {
          this.crews[message.solver].receive(message);
          this.wake?.();
        } else this.settle(borrower, message);
      },
      () => this.drop(borrower),
    );
    const borrower = this.admit(thread, false);
    const { budget } = this.auto.solvers[0].queue;
    budget.bytes -= Math.max(
      0,
      Math.min(POOL.workerMemory * 2 ** 20, POOL.workerMemoryShare * (budget.bytes - budget.reserve)),
    );
    thread.post(this.setup);
  }

  private get remote(): Borrower | undefined {
    return [...this.borrowers].find(({ isRemote, threads }) => isRemote && threads > 0);
  }

  /** How many jobs the list is divided among. */
  private get shares(): number {
    return POOL.queuedJobs * (this.size + (this.remote?.threads ?? 0));
  }

  /**
   * Best first, a search grinds its list into nodes of a few boxes' work each, which cost more to send than to examine.
   * So once a cluster's jobs need many nodes, the search goes depth first for as long as there are enough to lend.
   */
  private shouldDive({ queue: { waiting }, narrowing, threshold }: BranchAndBound): boolean {
    const isStocked = waiting.leastKey < threshold && waiting.length > POOL.fineJobNodes * this.shares;
    return !narrowing && isStocked && (this.remote?.nodes ?? 0) > POOL.fineJobNodes;
  }

  private supply(borrower: Borrower): void {
    if (!this.borrowers.has(borrower)) return;
    const { solvers } = this.auto;
    const { loans, nodes, threads } = borrower;
    const share = 1 / this.shares;
    for (let refusals = 0; loans.size < POOL.queuedJobs * threads && refusals < solvers.length; refusals++) {
      this.turn = (this.turn + 1) % solvers.length;
      const solver = solvers[this.turn];
      const { gap, narrowing, queue } = solver;
      if (this.crews[this.turn].spares(borrower.isRemote)) continue;
      const unit = lend(solver, Math.min(nodes, 1 + POOL.largestJob / queue.width), share);
      if (unit === undefined) continue;
      const limits = limitsOf(borrower, solver, unit.records.length / unit.width);
      const job = { id: ++this.lastId, unit, solver: this.turn, gap, narrowing, ...limits };
      loans.set(job.id, { job, nodes, since: this.run.seconds });
      borrower.link.post(job);
      refusals = -1;
    }
  }

  private drop(borrower: Borrower): void {
    if (!this.borrowers.delete(borrower)) return;
    borrower.link.stop();
    this.ready.delete(borrower.link);
    for (const crew of this.crews) crew.lose(borrower.link);
    for (const { job } of borrower.loans.values()) this.reclaim(borrower, job);
  }
}

/**
 * A long job would leave a long list, and all of it would have to be sent back. So it is best first only until each of its
 * `count` nodes has had a turn, which raises their lower bound.
 */
function limitsOf(
  { isRemote, seconds }: Borrower,
  { queue, narrowing }: BranchAndBound,
  count: number,
): Pick<Job, "seconds" | "breadth" | "longest"> {
  const breadth = isRemote && !narrowing ? POOL.remoteBreadth * count : Infinity;
  const longest = isRemote ? count + Math.max(POOL.leastRoom, POOL.largestJob / queue.width) : Infinity;
  return { seconds, breadth: queue.depthFirst || queue.dives ? 0 : breadth, longest };
}
