import type { Job as QueuedJob, Worker } from "bullmq";
import { BUILD } from "../parallel/build.js";
import type { Answer, Job, Setup } from "../parallel/messages.js";
import { newStats } from "../search/search.js";
import { CLUSTER } from "../tuning.js";
import { type Board, PREFIX } from "./board.js";
import { atMost, type Connection, milliseconds } from "./connection.js";
import type { Cores, SearchThread, Tenant } from "./threads.js";
import { type Best, decode, type Report, unpack } from "./wire.js";

/** A worker's part in one search: it takes jobs from that search's queue until it is ended. */
export class Assignment implements Tenant {
  boxes = 0;
  /** Why it cannot go on, if it cannot. */
  failure: string | undefined;

  private readonly client: ReturnType<Connection["forConsumer"]>;
  private readonly consumer: Worker;
  private readonly inHand = new Set<Promise<void>>();
  /** For each part, the best point that any thread or the coordinator has told of. */
  private readonly incumbents = new Map<number, Best>();
  private isLeaving = false;
  private isEnded = false;

  /** `send` never rejects: what does not arrive, the coordinator does again. */
  constructor(
    private readonly connection: Connection,
    private readonly board: Board,
    private readonly cores: Cores,
    private readonly setup: string,
    private readonly send: (report: Report) => Promise<void>,
  ) {
    const { timeout, beat } = connection.periods;
    this.client = connection.forConsumer();
    this.consumer = new connection.peers.bullmq.Worker(board.id, (queued) => this.take(queued), {
      connection: this.client.redis,
      prefix: PREFIX,
      concurrency: cores.count,
      lockDuration: milliseconds(timeout),
      runRetryDelay: milliseconds(beat),
      drainDelay: beat,
      removeOnComplete: { count: 0 },
      removeOnFail: { count: 0 },
      // The coordinator takes back a job that has stalled, and lends its boxes anew.
      skipStalledCheck: true,
      skipVersionCheck: true,
    });
    // These are of a broken connection, which the worker finds out for itself, or of a job that has been removed.
    this.consumer.on("error", () => {});
  }

  /** Returns whether it is the best known here. */
  learn(solver: number, { best, point, box }: Best): boolean {
    if (!(best < (this.incumbents.get(solver)?.best ?? Infinity))) return false;
    this.incumbents.set(solver, { best, point, box });
    return true;
  }

  /** Answers the jobs in hand as far as they have got, and ends. */
  async leave(): Promise<void> {
    this.isLeaving = true;
    await this.consumer.pause(true);
    const finish = async (): Promise<void> => {
      while (this.inHand.size > 0) await Promise.all(this.inHand);
      await this.send({ kind: "presence", threads: 0 });
    };
    await atMost(this.connection.periods.timeout, finish());
    await this.end();
  }

  async end(): Promise<void> {
    this.isEnded = true;
    this.cores.dismiss(this);
    await atMost(CLUSTER.closeSeconds, this.consumer.close(true));
    this.client.close();
  }

  private async take({ id: name, data }: QueuedJob): Promise<void> {
    // To take a job is to make keys, which have no expiry.
    this.board.align([`${name}`]).catch(() => {});
    // The keys of a job can expire before its turn.
    if (data?.unit === undefined) return;
    const work = this.cores.use(this, (thread) => this.perform(unpack(data) as Job, thread));
    const reported = work.then(
      (answer) => (this.isEnded ? undefined : this.send({ kind: "answer", ...answer })),
      (error) => this.fail(data.id, error),
    );
    this.inHand.add(reported);
    await reported;
    this.inHand.delete(reported);
  }

  private async fail(id: number, error: Error): Promise<void> {
    if (this.isEnded) return;
    this.failure = `${error?.message}`;
    await this.send({ kind: "failure", id, cause: this.failure });
  }

  /** A thread cannot be spoken to while it searches. So it gets the job in slices, between which best points are passed on. */
  private async perform(job: Job, thread: () => SearchThread): Promise<Answer> {
    const { id, unit: lent, solver, gap, narrowing, breadth, longest, seconds } = job;
    const stats = newStats();
    let unit = lent;
    this.learn(solver, unit);
    for (let isDone = false; !isDone && !this.isLeaving && !this.isEnded; ) {
      const slice = Math.min(CLUSTER.sliceSeconds, seconds - stats.seconds);
      const best = this.incumbents.get(solver);
      const terms = { id, solver, gap, narrowing, breadth, longest, seconds: slice };
      const answer = await thread().perform({ ...terms, unit: { ...unit, ...best } });
      for (const count of ["boxes", "nfe", "nde", "bisections", "seconds"] as const)
        stats[count] += answer.stats[count];
      this.boxes += answer.stats.boxes;
      unit = answer.unit;
      isDone = !(answer.stats.seconds >= slice && stats.seconds < seconds);
      if (this.learn(solver, unit) && !isDone) {
        void this.send({ kind: "point", solver, best: unit.best, point: unit.point, box: unit.box });
      }
    }
    return { id, unit, stats };
  }

  threadSetup(): Setup {
    const { problem, settings } = decode(this.setup) as Setup;
    const maxMemory = Math.min(settings.maxMemory, CLUSTER.threadMemory);
    return { build: BUILD, problem, settings: { ...settings, maxMemory } };
  }
}
