/** `igoc worker`: a process that lends its cores to every search on one Redis. */
import { randomBytes } from "node:crypto";
import { availableParallelism, hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { freeAddresses, MEMORY_BYTES, THREAD_BYTES } from "../parallel/addresses.js";
import { CLUSTER, POOL } from "../tuning.js";
import { parseAddress } from "./address.js";
import { Assignment } from "./assignment.js";
import { Board, searchIds } from "./board.js";
import { Connection, milliseconds } from "./connection.js";
import { ClusterError } from "./error.js";
import { checkOptions, notifier, periodsOf, type WorkOptions } from "./options.js";
import { plural } from "./roster.js";
import { Cores } from "./threads.js";
import { type Report, VERSION } from "./wire.js";

/** A search that the worker has seen. */
interface Seen {
  readonly board: Board;
  /** For notices. */
  readonly title: string;
  assignment?: Assignment;
  /** The worker takes no part in it. */
  isDeclined: boolean;
  revision: string | null;
  /** When the worker last said that it is there. */
  lastBeat: number;
}

/** It asks Redis for all that it needs to know, again and again, and so has nothing to mend after a failure. */
class ClusterWorker {
  /** In containers, host and process can be the same for several. */
  readonly name = `${hostname()}:${process.pid}:${randomBytes(2).toString("hex")}`;
  private readonly searches = new Map<string, Seen>();
  private hasFailed = false;

  constructor(
    private readonly connection: Connection,
    private readonly cores: Cores,
    private readonly say: (text: string) => void,
  ) {}

  async poll(): Promise<void> {
    const { connection, searches } = this;
    try {
      for (const id of new Set([...(await searchIds(connection)), ...searches.keys()])) await this.visit(id);
      if (this.hasFailed) this.say(`Redis at ${connection.address.shown} is back.`);
      this.hasFailed = false;
    } catch (error) {
      if (!this.hasFailed) this.say(`${connection.describe(error)}. Waiting until it is back.`);
      this.hasFailed = true;
      await Promise.all([...searches.values()].map((search) => this.release(search)));
    }
  }

  async leave(): Promise<void> {
    await Promise.all([...this.searches.values()].map(({ assignment }) => assignment?.leave()));
  }

  private async visit(id: string): Promise<void> {
    const known = this.searches.get(id);
    const board = known?.board ?? new Board(this.connection, id);
    const notice = await board.notice(this.name);
    if (notice === undefined) {
      this.searches.delete(id);
      if (known?.assignment)
        this.say(`The search ${known.title} has ended, with ${known.assignment.boxes} boxes examined here.`);
      if (known) await this.release(known);
      // Its coordinator may have been killed.
      return board.align();
    }
    const title = `${id.slice(0, 8)} (${notice.name})`;
    const search = known ?? { board, title, isDeclined: false, revision: null, lastBeat: -Infinity };
    this.searches.set(id, search);
    if (search.isDeclined) return;

    const isSame = notice.version === VERSION;
    const otherVersion = isSame ? undefined : `it runs igoc ${notice.version}, and this worker runs ${VERSION}`;
    const turnedAway = notice.refusal && `this worker is turned away, since ${notice.refusal}`;
    const reason = otherVersion ?? search.assignment?.failure ?? turnedAway;
    // The coordinator of another version is to hear of it too.
    if (!isSame) await this.send(search, { kind: "presence", threads: 0 });
    if (reason) {
      search.isDeclined = true;
      this.say(`Taking no part in the search ${title}: ${reason}.`);
      return this.release(search);
    }
    await this.attend(search, notice.revision);
  }

  private async attend(search: Seen, revision: string | null): Promise<void> {
    const { connection, cores } = this;
    const { board } = search;
    if (search.assignment === undefined) {
      const setup = await board.setup();
      if (setup === null) return;
      search.assignment = new Assignment(connection, board, cores, setup, (report) => this.send(search, report));
      this.say(`Working on the search ${search.title}.`);
    }
    const now = performance.now() / 1000;
    if (now >= search.lastBeat + connection.periods.beat) {
      search.lastBeat = now;
      await this.send(search, { kind: "presence", threads: cores.count });
    }
    if (revision === search.revision) return;
    for (const [solver, best] of (await board.best()).entries()) search.assignment.learn(solver, best);
    search.revision = revision;
  }

  private async release(search: Seen): Promise<void> {
    const { assignment } = search;
    Object.assign(search, { assignment: undefined, revision: null, lastBeat: -Infinity });
    await assignment?.end();
  }

  private send({ board }: Seen, report: Report): Promise<void> {
    return board.send({ ...report, worker: this.name, version: VERSION }).catch(() => {});
  }
}

/** As many of these threads as `ulimit -v` has room for, each with its memory and its boxes. */
function coresFor(wanted: number, say: (text: string) => void): Cores {
  const bytes = THREAD_BYTES + MEMORY_BYTES + CLUSTER.threadMemory * 2 ** 20;
  // The main thread's heap has yet to grow.
  const room = Math.floor((freeAddresses() - THREAD_BYTES) / bytes);
  const need = `each needs ${Math.ceil(bytes / 2 ** 30)} GiB of addresses for WebAssembly, though little memory`;
  if (room < 1) throw new ClusterError(`The limit of ulimit -v has no room for a worker's threads: ${need}. Raise it.`);
  if (room < wanted) say(`The limit of ulimit -v has room for only ${plural(room, "thread")}: ${need}.`);
  return new Cores(Math.min(wanted, room), room);
}

/**
 * Serves every search on the Redis at this URL, until `signal` aborts. It rejects if Redis cannot be used at the start,
 * and outlasts any later failure.
 */
export async function work(url: string, options: WorkOptions = {}): Promise<void> {
  checkOptions(options, ["threads", "signal", "timeout", "onNotice"]);
  const { signal, threads = availableParallelism() } = options;
  const connection = new Connection(parseAddress(url), periodsOf(options));
  const say = notifier(options);
  const cores = coresFor(Math.min(threads, POOL.threadsPerCore * availableParallelism()), say);
  const worker = new ClusterWorker(connection, cores, say);
  if (!(await connection.open(signal))) return;
  try {
    const { shown } = connection.address;
    say(`Worker ${worker.name} serves ${shown} with ${plural(cores.count, "thread")}, and runs igoc ${VERSION}.`);
    while (!signal?.aborted) {
      await worker.poll();
      await sleep(milliseconds(Math.min(CLUSTER.pollSeconds, connection.periods.beat)));
    }
  } finally {
    await worker.leave();
    connection.close();
  }
}
