import type { Decomposition } from "../../module/kernels.js";
import { TREE } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import type { Task, Usage } from "./findings.js";
import type { FromSegment, Order, Report, Share, ToSegment } from "./mail.js";
import { Segment } from "./segment.js";

interface Member extends Share {
  post(mail: ToSegment): void;
  /** What it has, or has been granted. */
  bytes: number;
}

/** The segments of one tree, of equal lengths. This thread keeps the last, which has the root, and carries all the mail. */
export class Team {
  private readonly members: readonly Member[];
  private readonly own: Segment;
  private readonly inbox: FromSegment[] = [];

  /** It keeps in `usage` the sum of its members' bytes. */
  constructor(
    private readonly context: SearchContext,
    decomposition: Decomposition,
    readonly size: number,
    private readonly usage: Usage,
  ) {
    usage.bytes = 0;
    const cut = (k: number): number => Math.round((k * context.n) / size);
    const shares = Array.from({ length: size }, (_, k): Share => ({ kind: "share", first: cut(k), end: cut(k + 1) }));
    const onMail = (mail: FromSegment): unknown => this.inbox.push(mail);
    const posts = context.crew?.hire(shares.slice(0, -1), onMail) ?? [];
    this.own = new Segment(context, decomposition, shares[size - 1], onMail);
    posts.push((mail) => this.own.accept(mail));
    this.members = shares.map((share, k) => ({ ...share, post: posts[k], bytes: 0 }));
  }

  /** One round. Returns nothing if a thread is lost. */
  *perform(order: Order): Generator<number, Report[] | undefined> {
    const { context, members, own, inbox } = this;
    for (const member of members.slice(0, -1)) yield* this.grant(member);
    for (const member of members) member.post(order);
    const reports: Report[] = [];
    while (reports.length < this.size) {
      const mail = inbox.shift();
      if (mail === undefined) {
        const work = own.work();
        this.charge(members[this.size - 1], own.bytes);
        if (context.crew) context.crew.isAwaited = work === undefined && inbox.length === 0;
        context.crew?.repay(this.size * (work ?? 0));
        yield work ?? 0;
      } else if (mail.kind === "loss") return undefined;
      else if (mail.kind === "letter") this.ownerOf(mail.to).post(mail);
      else {
        this.charge(this.ownerOf(mail.first), mail.bytes);
        if (mail.kind === "report") reports.push(mail);
        else yield* this.grant(this.ownerOf(mail.first));
      }
    }
    return reports;
  }

  /** Gives another thread room to grow, so that it seldom has to ask. The search may find that too much, and end the task. */
  private *grant(member: Member): Task {
    const { budget } = this.context;
    const free = Math.min(budget.bytes - TREE.reservesLeft * budget.reserve, TREE.mostBytes - this.usage.bytes);
    const room = Math.min(TREE.grantFactor * member.bytes + TREE.leastGrant, (TREE.grantShare * free) / this.size);
    this.charge(member, member.bytes + Math.max(0, room));
    yield 0;
    member.post({ kind: "grant", bytes: member.bytes });
  }

  private charge(member: Member, bytes: number): void {
    this.usage.bytes += bytes - member.bytes;
    member.bytes = bytes;
  }

  private ownerOf(place: number): Member {
    return this.members.find(({ end }) => place < end) as Member;
  }
}
