/** The threads of a worker. They run the same program as those of a search on one machine. */
import { Worker } from "node:worker_threads";
import { type Answer, type Job, type Setup, UNTRUSTED } from "../parallel/messages.js";

/** A thread that is set up for one search. */
export class SearchThread {
  private readonly worker = new Worker(new URL("./igoc-thread.js", import.meta.url), {
    execArgv: [],
    workerData: UNTRUSTED,
  });
  private waiting: { resolve(answer: Answer): void; reject(error: Error): void } | undefined;
  private end: Error | undefined;

  constructor(setup: Setup) {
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

  stop(): void {
    void this.worker.terminate();
  }
}

/** Lets so many jobs run at once, whichever searches they are of, and the others wait in turn. */
export class Cores {
  private busy = 0;
  private readonly line: (() => void)[] = [];

  constructor(readonly count: number) {}

  async use<T>(work: () => Promise<T>): Promise<T> {
    if (this.busy < this.count) this.busy++;
    else await new Promise<void>((resolve) => this.line.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.line.shift();
      if (next) next();
      else this.busy--;
    }
  }
}
