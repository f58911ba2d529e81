/** What the segments of the tree, and the thread that leads their rounds, say to each other. It is all plain data. */
import type { Cells, Usage } from "./findings.js";

/** Begins a segment, which has the bags from `first` up to `end` in the order of elimination. */
export interface Share {
  readonly kind: "share";
  readonly first: number;
  readonly end: number;
}

/** Begins a round. */
export interface Order {
  readonly kind: "order";
  readonly round: number;
  readonly cutOff: number;
  /** No row with a smaller error is divided. */
  readonly leastError: number;
}

/** A segment that has more than so many bytes sends a `Request`, and waits for another grant. */
export interface Grant extends Readonly<Usage> {
  readonly kind: "grant";
}

export interface Request extends Readonly<Usage> {
  readonly kind: "request";
  readonly first: number;
}

/** A message from one bag to another, in a different segment. */
export interface Letter {
  readonly kind: "letter";
  readonly from: number;
  readonly to: number;
  /** The records of the sender's copy. */
  readonly data: Float64Array;
  /** On the way down, the low point's place on each axis. */
  readonly point: readonly number[];
}

/** Ends a segment's round. */
export interface Report extends Readonly<Usage> {
  readonly kind: "report";
  readonly first: number;
  /** A lower bound of the minimum. */
  readonly floor: number;
  /** The largest error in the lowest row of a bag. */
  readonly error: number;
  readonly rows: number;
  /** For each bag: its variable, the low point's place in that, and what is left of its range. */
  readonly sides: readonly { readonly variable: number; readonly x: number; readonly cells: Cells }[];
}

/** A segment's thread is gone, or silent. */
export interface Loss {
  readonly kind: "loss";
}

export type ToSegment = Order | Grant | Letter;
export type FromSegment = Request | Letter | Report | Loss;

/** Other threads, each of which can keep a segment. */
export interface Crew {
  /** How many are ready. */
  readonly size: number;
  /** The rounds can do nothing until their next mail. They set this, and mail clears it. */
  isAwaited: boolean;
  /** That is so, and the main loop has nothing better to do than wait as well. */
  readonly holdsUp: boolean;
  /** The rounds have fallen behind the work of other threads on nodes. They `repay` that with the work that they do. */
  readonly isOwed: boolean;
  repay(work: number): void;
  /** Gives each share to a thread, in place of any earlier ones. Returns the way to each. */
  hire(shares: readonly Share[], onMail: (mail: FromSegment) => void): ((mail: ToSegment) => void)[];
  dismiss(): void;
}
