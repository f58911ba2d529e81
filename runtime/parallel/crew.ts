import type { BranchAndBound } from "../search/branch-and-bound.js";
import type { Crew, FromSegment, Share, ToSegment } from "../search/tree/mail.js";
import { POOL, TREE } from "../tuning.js";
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
  private debt = 0;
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

  get isOwed(): boolean {
    return this.debt > TREE.mostWork;
  }

  /**
   * Workers have examined so many nodes. The rounds are owed the share of work that they would have had on one thread,
   * or the list would outgrow them and take their memory.
   */
  owe(nodes: number): void {
    this.debt += nodes * this.solver.context.n * (this.leads ? TREE.workAhead : TREE.workBehind);
  }

  repay(work: number): void {
    this.debt = Math.max(0, this.debt - work);
  }

  /** Whether to lend no nodes for now. On a thread of this process they would also delay a segment. */
  spares(isRemote: boolean): boolean {
    const { context, narrowing } = this.solver;
    return (context.hasRounds === true && this.isOwed) || (this.leads && (narrowing || !isRemote));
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

  /** The thread has stopped. */
  lose(link: Link): void {
    if (this.hired.some((thread) => thread === link)) this.reportLoss();
  }

  /** The others keep their segments until the rounds have read this, since earlier letters may yet be passed to them. */
  private reportLoss(): void {
    this.receive({ solver: this.index, team: this.team, mail: { kind: "loss" } });
  }

  /** So many seconds have passed, of a run of that age. Nothing tells which thread is silent, so it gives up on all. */
  watch(seconds: number, age: number): void {
    if (this.isAwaited) this.silence += Math.min(seconds, POOL.longestTick);
    if (this.silence <= POOL.silentSeconds + POOL.silentShare * age) return;
    this.hasFallenSilent = true;
    this.reportLoss();
  }
}
