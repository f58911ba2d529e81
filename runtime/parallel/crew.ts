import type { BranchAndBound } from "../search/branch-and-bound.js";
import type { Crew, FromSegment, Share, ToSegment } from "../search/tree/mail.js";
import { POOL } from "../tuning.js";
import type { Envelope, Link, Thread } from "./messages.js";

/**
 * The threads of a pool, as they serve one solver's tree dynamic programming. A thread keeps its segment between rounds,
 * but all that the search relies on has been reported. So the loss of one costs only the rounds so far.
 */
export class TreeCrew implements Crew {
  isAwaited = false;
  private hired: readonly Thread[] = [];
  private onMail: ((mail: FromSegment) => void) | undefined;
  /** Counts the dismissals. Mail to or from an earlier team may still be on its way. */
  private team = 0;
  /** How long it has been awaited with no mail. */
  private silence = 0;
  private hasFallenSilent = false;

  /** The pool keeps in `threads` those of this process that are ready. */
  constructor(
    private readonly solver: BranchAndBound,
    private readonly index: number,
    private readonly threads: ReadonlySet<Thread>,
  ) {}

  get size(): number {
    return this.hasFallenSilent ? 0 : this.threads.size;
  }

  get holdsUp(): boolean {
    return this.isAwaited && this.leads;
  }

  /**
   * The rounds have the better lower bound, so other work on nodes is likely to be in vain. Narrowing always relies on
   * their cells, which only this thread has.
   */
  private get leads(): boolean {
    const { context, narrowing, queue } = this.solver;
    return narrowing
      ? context.floor > -Infinity
      : context.hasRounds === true && context.floor >= queue.waiting.leastKey;
  }

  /** Whether to lend it no nodes. They would delay its segment, or what it sends back would crowd out the rounds. */
  spares(link: Link): boolean {
    const { narrowing, queue } = this.solver;
    return this.leads && (narrowing || this.employs(link) || queue.length * queue.width > POOL.longestBehindTree);
  }

  private employs(link: Link): boolean {
    return this.hired.some((thread) => thread === link);
  }

  hire(shares: readonly Share[], onMail: (mail: FromSegment) => void): ((mail: ToSegment) => void)[] {
    this.dismiss();
    const { index: solver, team } = this;
    this.hired = [...this.threads].slice(0, shares.length);
    this.onMail = onMail;
    return this.hired.map((thread, k) => {
      thread.post({ solver, team, mail: shares[k] });
      return (mail) => thread.post({ solver, team, mail });
    });
  }

  dismiss(): void {
    for (const thread of this.hired) thread.post({ solver: this.index, team: this.team, mail: { kind: "dismissal" } });
    this.hired = [];
    this.isAwaited = false;
    this.team++;
  }

  receive({ team, mail }: Envelope<FromSegment>): void {
    if (team !== this.team) return;
    this.isAwaited = false;
    this.silence = 0;
    this.onMail?.(mail);
  }

  lose(link: Link): void {
    if (!this.employs(link)) return;
    this.hired = this.hired.filter((other) => other !== link);
    this.receive({ solver: this.index, team: this.team, mail: { kind: "lost" } });
  }

  /** So many seconds have passed, of a run of that age. Nothing tells which thread is silent, so it gives up on all. */
  watch(seconds: number, age: number): void {
    if (this.isAwaited) this.silence += Math.min(seconds, POOL.longestTick);
    if (this.silence <= POOL.silentSeconds + POOL.silentShare * age) return;
    this.hasFallenSilent = true;
    this.lose(this.hired[0]);
  }
}
