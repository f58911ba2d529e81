import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Queue } from "bullmq";
import type { Job, Link } from "../parallel/messages.js";
import type { Borrower, Loan, WorkerPool } from "../parallel/pool.js";
import type { Auto } from "../search/auto.js";
import { adopt, unitOf } from "../search/unit.js";
import { CLUSTER, POOL } from "../tuning.js";
import { Board, jobName, PREFIX, refusalField } from "./board.js";
import { type Connection, milliseconds } from "./connection.js";
import { demand, inspectAnswer, inspectBest, isCount, Malformed } from "./inspect.js";
import { Roster } from "./roster.js";
import { decode, encode, type Message, pack, VERSION } from "./wire.js";

/**
 * A pool's link to all the workers of a cluster. Jobs go out through a queue of BullMQ, to whichever worker is free, and
 * all that workers say comes back through the inbox. Nothing here is relied on to arrive: the pool keeps each loan until
 * it is answered, and is given it back when it is overdue, when the last worker goes, or when Redis fails.
 */
export class Dispatcher implements Link {
  readonly roster: Roster;
  /** Resolves once the link has been stopped, and its keys removed. */
  readonly ended: Promise<void>;

  private readonly board: Board;
  private readonly queue: Queue;
  private readonly borrower: Borrower;
  private readonly auto: Auto;
  /** Commands of BullMQ that are under way. */
  private readonly pending = new Set<Promise<unknown>>();
  /** The jobs whose keys have no expiry yet. */
  private added: string[] = [];
  /** What Redis has been told: the incumbents' values and how many refusals. Undefined if it has to be told all. */
  private told: { readonly values: readonly number[]; readonly refusals: number } | undefined;
  private revision = 0;
  private lastRenewal = 0;
  /** How long a job may take to come back. It follows what jobs do take, which is longer on workers that are shared. */
  private patience: number;
  private hasFailed = false;
  private isStopped = false;

  constructor(
    private readonly connection: Connection,
    private readonly pool: WorkerPool,
    private readonly jobSeconds: number,
    private readonly say: (text: string) => void,
  ) {
    const { redis, peers, periods, address } = connection;
    this.auto = pool.run.auto as Auto;
    this.auto.stats.remoteBoxes ??= 0;
    this.patience = periods.timeout;
    this.roster = new Roster(address.shown, periods, say, pool.run.seconds);
    this.board = new Board(connection, randomUUID());
    // Its opening commands would make keys before the search has any, and their failure would be for good.
    const opening = { skipMetasUpdate: true, skipVersionCheck: true, skipWaitingForReady: true };
    this.queue = new peers.bullmq.Queue(this.board.id, { connection: redis, prefix: PREFIX, ...opening });
    this.queue.on("error", () => {});
    this.borrower = pool.admit(this, true);
    this.ended = this.run();
  }

  post(job: Job): void {
    const name = jobName(job.id);
    const options = { jobId: name, removeOnComplete: true, removeOnFail: true };
    this.track(this.queue.add("search", pack(job), options));
    if (this.added.push(name) > 1) return;
    // BullMQ has written its command once the microtasks are done, so the expiry follows it with no wait for Redis.
    queueMicrotask(() => process.nextTick(() => this.track(this.board.align(this.added.splice(0)))));
  }

  stop(): void {
    this.isStopped = true;
  }

  private track(command: Promise<unknown>): void {
    const settled = command.catch((error) => this.fail(error)).finally(() => this.pending.delete(settled));
    this.pending.add(settled);
  }

  private async run(): Promise<void> {
    while (!this.isStopped) {
      const now = this.pool.run.seconds;
      const texts = await this.exchange(now).catch((error) => this.fail(error));
      if (this.isStopped) break;
      for (const text of texts ?? []) this.receive(text);
      if (texts?.length === CLUSTER.messagesAtOnce) continue;
      // Silence is measured up to when the inbox was read, since this thread may have been held up after that.
      if (texts) this.review(now);
      await sleep(milliseconds(texts ? CLUSTER.collectSeconds : this.connection.periods.beat));
    }
    await Promise.all(this.pending);
    await this.board.remove().catch(() => {});
  }

  /** Tells Redis what is new, and returns the workers' messages. */
  private async exchange(now: number): Promise<string[]> {
    const { board } = this;
    const news = this.news();
    const isBeat = now >= this.lastRenewal + this.connection.periods.beat;
    if (isBeat) this.lastRenewal = now;
    const [, , { isKnown, texts }] = await Promise.all([
      (isBeat || Object.keys(news).length > 0) && board.renew(news),
      isBeat && board.align(),
      board.collect(),
    ]);
    if (this.hasFailed && !this.isStopped) this.say(`Redis at ${this.connection.address.shown} is back.`);
    this.hasFailed = false;
    // Redis has restarted with nothing, or this process was held up for longer than the lease.
    if (!isKnown) this.startOver();
    return texts;
  }

  /** The fields of the search that have changed since the last call. */
  private news(): Record<string, string> {
    const { told, pool } = this;
    const { solvers } = this.auto;
    const { refusals } = this.roster;
    const values = solvers.map(({ context }) => context.incumbent.value);
    const fields: Record<string, string> = {};
    this.told = { values, refusals: refusals.size };
    if (told === undefined) {
      const { settings, ...setup } = pool.setup;
      // The names of this machine's files are no one else's business.
      fields.setup = encode({ ...setup, settings: { ...settings, checkpoint: "", resume: "" } });
      fields.name = setup.problem.name;
      fields.version = VERSION;
    }
    if (values.some((value, k) => value !== told?.values[k])) {
      const units = solvers.map((solver) => unitOf(solver, new Float64Array()));
      fields.best = encode(units.map(({ best, point, box }) => ({ best, point, box })));
      fields.revision = `${++this.revision}`;
    }
    if (refusals.size !== told?.refusals) for (const [worker, why] of refusals) fields[refusalField(worker)] = why;
    return fields;
  }

  private receive(text: string): void {
    const { roster, borrower } = this;
    const message = signed(text);
    if (message === undefined) return void this.say("A message that cannot be read has been passed over.");
    const { worker, version } = message;
    const loan = borrower.loans.get((message as { id: number }).id);
    try {
      if (roster.refusals.has(worker)) return;
      if (version === VERSION) this.act(message, loan);
      else roster.refuse(worker, `it runs igoc ${version}, and the search runs ${VERSION}`);
    } catch (error) {
      roster.refuse(worker, `it has sent ${error instanceof Malformed ? error.message : "a malformed message"}`);
    } finally {
      borrower.threads = roster.threads;
      // If the message has not settled its loan, no other will.
      if (loan) this.reclaim(loan);
    }
  }

  /** Throws if the message is malformed, and has then changed nothing. */
  private act(message: Message, loan: Loan | undefined): void {
    const { pool, roster } = this;
    const { solvers } = this.auto;
    const { seconds } = pool.run;
    switch (message.kind) {
      case "presence":
        demand(isCount(message.threads) && message.threads <= CLUSTER.mostThreads, "a count of threads that is none");
        if (message.threads > 0) roster.see(message.worker, message.threads, seconds);
        else roster.remove(message.worker, "has left");
        break;
      case "point":
        adopt(solvers[message.solver], inspectBest(solvers[message.solver], message));
        break;
      case "answer":
        demand(isCount(message.id), "an answer to no job");
        // A repeated answer, or one that came too late.
        if (loan === undefined) break;
        this.patience = Math.max(this.connection.periods.timeout, CLUSTER.patienceFactor * (seconds - loan.since));
        pool.settle(this.borrower, inspectAnswer(solvers[loan.job.solver], loan.job, message));
        break;
      case "failure":
        roster.refuse(message.worker, `it has failed (${message.cause})`);
        break;
      default:
        throw new Malformed("a message of no known kind");
    }
  }

  /** Gives up on the workers and the jobs that have been silent for too long. */
  private review(now: number): void {
    const { roster, borrower, patience } = this;
    roster.review(now);
    borrower.threads = roster.threads;
    // A short search is not kept waiting for long jobs.
    borrower.seconds = Math.min(this.jobSeconds, Math.max(POOL.jobSeconds, CLUSTER.jobAgeShare * now));
    for (const loan of borrower.loans.values()) {
      const isOverdue = now > loan.since + loan.job.seconds + patience;
      if (isOverdue) this.patience = CLUSTER.patienceFactor * patience;
      if (isOverdue || roster.threads === 0) this.reclaim(loan);
    }
  }

  private reclaim({ job }: Loan): void {
    if (!this.borrower.loans.has(job.id)) return;
    this.pool.reclaim(this.borrower, job);
    // This only spares a worker the trouble, and does nothing if one has begun.
    if (!this.hasFailed) this.track(this.queue.remove(jobName(job.id)));
  }

  private startOver(): void {
    this.told = undefined;
    for (const loan of this.borrower.loans.values()) this.reclaim(loan);
  }

  private fail(error: unknown): undefined {
    if (this.isStopped) return;
    if (!this.hasFailed) this.say(`${this.connection.describe(error)}. The search goes on alone until it is back.`);
    this.hasFailed = true;
    this.roster.clear(this.pool.run.seconds);
    this.borrower.threads = 0;
    this.startOver();
  }
}

/** The message, if it can be read and says whom it is from. Nothing else of its shape is known. */
function signed(text: string): Message | undefined {
  try {
    const message = decode(text) as Message;
    return typeof message.worker === "string" && typeof message.version === "string" ? message : undefined;
  } catch {
    return undefined;
  }
}
