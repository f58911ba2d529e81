/** The workers of one search, as its coordinator knows them. Times are the run's own seconds. */
import { CLUSTER } from "../tuning.js";
import type { Periods } from "./options.js";

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export class Roster {
  /** Of all that are present. */
  threads = 0;
  /** Why each was turned away. */
  readonly refusals = new Map<string, string>();

  private readonly present = new Map<string, { readonly threads: number; readonly seen: number }>();
  /** Whether it has been said who works on the search, or that nobody does. */
  isAccountedFor = false;
  /** When to say that there is no worker, if there is none then. */
  private aloneAt: number;

  constructor(
    private readonly place: string,
    private readonly periods: Periods,
    private readonly say: (text: string) => void,
    now: number,
  ) {
    this.aloneAt = now + CLUSTER.beatsAlone * periods.beat;
  }

  see(worker: string, threads: number, now: number): void {
    const before = this.present.get(worker)?.threads ?? 0;
    this.present.set(worker, { threads, seen: now });
    this.threads += threads - before;
    this.isAccountedFor = true;
    this.aloneAt = now;
    if (before === 0) this.say(`Worker ${worker} has joined, with ${plural(threads, "thread")}.`);
  }

  refuse(worker: string, reason: string): void {
    this.remove(worker);
    this.refusals.set(worker, reason);
    this.say(`Worker ${worker} is turned away: ${reason}.`);
  }

  /** `how` ends a sentence about it. */
  remove(worker: string, how?: string): void {
    const entry = this.present.get(worker);
    if (entry === undefined) return;
    this.present.delete(worker);
    this.threads -= entry.threads;
    if (how) this.say(`Worker ${worker} ${how}.`);
  }

  /** Redis has failed. Workers need a while to be back when it is. */
  clear(now: number): void {
    this.present.clear();
    this.threads = 0;
    this.aloneAt = now + this.periods.timeout;
  }

  /** All that was sent before `now` has been read. */
  review(now: number): void {
    const { timeout } = this.periods;
    for (const [worker, { seen }] of this.present) if (now > seen + timeout) this.remove(worker, "has fallen silent");
    if (this.threads > 0 || now < this.aloneAt) return;
    this.isAccountedFor = true;
    this.aloneAt = Infinity;
    this.say(`There is no worker, so the search goes on alone. To add one, run: igoc worker ${this.place}`);
  }
}
