/** The threads of a worker. They run the same program as those of a search on one machine. */
import { Worker } from "node:worker_threads";
import { CODE_MIB } from "../parallel/addresses.js";
import { type Answer, type Job, type Setup, UNTRUSTED } from "../parallel/messages.js";

/** A thread that is set up for one search. */
export class SearchThread {
  private readonly worker: Worker;
  private waiting: { resolve(answer: Answer): void; reject(error: Error): void } | undefined;
  private end: Error | undefined;

  constructor(setup: Setup, isLimited: boolean) {
    this.worker = new Worker(new URL("./igoc-thread.js", import.meta.url), {
      execArgv: [],
      workerData: UNTRUSTED,
      resourceLimits: isLimited ? { codeRangeSizeMb: CODE_MIB } : undefined,
    });
    const fail = (error: Error): void => {
      this.end ??= error;
      this.waiting?.reject(this.end);
    };
    this.worker
      .on("message", (answer: Answer | null) => answer && this.waiting?.resolve(answer))
      .on("error", fail)
      .on("exit", () => fail(new Error("its thread has ended")))
      .postMessage(setup);
  }

  /** One job at a time. */
  perform(job: Job): Promise<Answer> {
    return new Promise((resolve, reject) => {
      if (this.end) return reject(this.end);
      this.waiting = { resolve, reject };
      this.worker.postMessage(job);
    });
  }

  /** Resolves once its addresses are free again. */
  async stop(): Promise<void> {
    await this.worker.terminate();
  }
}

/** Whom a thread is set up for. */
export interface Tenant {
  threadSetup(): Setup;
}

/** Room for one thread. With no tenant, that thread has been told to stop. */
interface Berth {
  tenant?: Tenant;
  thread?: SearchThread;
  isBusy: boolean;
}

/**
 * Lets so many jobs run at once, whichever searches they are of, and the others wait in turn. A search keeps its threads
 * between jobs, unless another needs their room.
 */
export class Cores {
  private busy = 0;
  private readonly line: (() => void)[] = [];
  private readonly berths: Berth[] = [];

  /** `room` is the most threads that may exist at once, and is no less than `count`. */
  constructor(
    readonly count: number,
    private readonly room = Infinity,
  ) {}

  /** The thread is started when `work` first asks for it. */
  async use<T>(tenant: Tenant, work: (thread: () => SearchThread) => Promise<T>): Promise<T> {
    if (this.busy < this.count) this.busy++;
    else await new Promise<void>((resolve) => this.line.push(resolve));
    const berth = this.berthFor(tenant);
    berth.isBusy = true;
    try {
      if (berth.tenant !== tenant) {
        berth.tenant = tenant;
        await berth.thread?.stop();
        berth.thread = undefined;
      }
      return await work(() => (berth.thread ??= new SearchThread(tenant.threadSetup(), this.room < Infinity)));
    } finally {
      berth.isBusy = false;
      const next = this.line.shift();
      if (next) next();
      else this.busy--;
    }
  }

  /** Stops its threads. */
  dismiss(tenant: Tenant): void {
    for (const berth of this.berths.filter((each) => each.tenant === tenant)) {
      berth.tenant = undefined;
      void berth.thread?.stop();
    }
  }

  /** Fewer than `count` are busy, so where there is no more room, one is idle. */
  private berthFor(tenant: Tenant): Berth {
    const { berths } = this;
    const idle = berths.filter(({ isBusy }) => !isBusy);
    const found = idle.find((each) => each.tenant === tenant) ?? idle.find((each) => !each.tenant || !each.thread);
    if (found || berths.length >= this.room) return found ?? idle[0];
    return berths[berths.push({ isBusy: false }) - 1];
  }
}
