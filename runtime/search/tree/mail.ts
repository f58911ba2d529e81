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
  /** The segment gives up once it has more bytes than this. */
  readonly mostBytes: number;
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

/** A segment has run out of memory, or its thread is gone. */
export interface Failure {
  readonly kind: "full" | "lost";
}

export type ToSegment = Order | Letter;
export type FromSegment = Letter | Report | Failure;

/** Other threads, each of which can keep a segment. */
export interface Crew {
  /** How many are ready. */
  readonly size: number;
  /** The rounds can do nothing until their next mail. They set this, and mail clears it. */
  isAwaited: boolean;
  /** That is so, and the main loop has nothing better to do than wait as well. */
  readonly holdsUp: boolean;
  /** Gives each share to a thread, in place of any earlier ones. Returns the way to each. */
  hire(shares: readonly Share[], onMail: (mail: FromSegment) => void): ((mail: ToSegment) => void)[];
  dismiss(): void;
}
