import type { Decomposition } from "../../module/kernels.js";
import { TREE } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import type { Usage } from "./findings.js";
import type { Failure, FromSegment, Order, Report, Share, ToSegment } from "./mail.js";
import { Segment } from "./segment.js";

interface Member extends Share {
  post(mail: ToSegment): void;
  /** As it last reported. */
  bytes: number;
}

/** The segments of one tree, of equal lengths. This thread keeps the last, which has the root, and carries all the mail. */
export class Team {
  private readonly members: readonly Member[];
  private readonly own: Segment;
  private readonly inbox: FromSegment[] = [];

  /** It keeps in `usage` what all of the segments may have taken. */
  constructor(
    private readonly context: SearchContext,
    decomposition: Decomposition,
    readonly size: number,
    private readonly usage: Usage,
  ) {
    const cut = (k: number): number => Math.round((k * context.n) / size);
    const shares = Array.from({ length: size }, (_, k): Share => ({ kind: "share", first: cut(k), end: cut(k + 1) }));
    const onMail = (mail: FromSegment): unknown => this.inbox.push(mail);
    const posts = context.crew?.hire(shares.slice(0, -1), onMail) ?? [];
    this.own = new Segment(context, decomposition, shares[size - 1], onMail);
    posts.push((mail) => this.own.accept(mail));
    this.members = shares.map((share, k) => ({ ...share, post: posts[k], bytes: 0 }));
  }

  /** One round. Each segment may take an equal part of the memory that is free. */
  *perform(order: Omit<Order, "kind" | "mostBytes">): Generator<number, Report[] | Failure["kind"]> {
    const { context, members, own, usage } = this;
    const { budget, crew } = context;
    const free = Math.min(budget.bytes - TREE.reservesLeft * budget.reserve, TREE.mostBytes - usage.bytes);
    const limits = members.map(({ bytes }) => bytes + free / this.size);
    for (const [k, member] of members.entries()) member.post({ ...order, kind: "order", mostBytes: limits[k] });
    const mostElsewhere = limits.slice(0, -1).reduce((sum, bytes) => sum + bytes, 0);

    const reports: Report[] = [];
    while (reports.length < this.size) {
      const mail = this.inbox.shift();
      if (mail === undefined) {
        const work = own.work();
        usage.bytes = mostElsewhere + own.bytes;
        if (crew) crew.isAwaited = work === undefined && this.inbox.length === 0;
        yield work ?? 0;
      } else if (mail.kind === "letter") this.ownerOf(mail.to).post(mail);
      else if (mail.kind === "report") {
        this.ownerOf(mail.first).bytes = mail.bytes;
        reports.push(mail);
      } else return mail.kind;
    }
    usage.bytes = members.reduce((sum, { bytes }) => sum + bytes, 0);
    return reports;
  }

  private ownerOf(place: number): Member {
    return this.members.find(({ end }) => place < end) as Member;
  }
}
