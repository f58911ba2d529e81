/**
 * What threads say to each other. A worker gets a `Setup`, says null when it is ready, and then answers each job in turn.
 * One of the coordinator's own process may also keep a segment of a tree, and has mail about that.
 */

import type { Problem } from "../module/problem.js";
import type { Settings } from "../options.js";
import type { Stats } from "../result.js";
import type { FromSegment, Share, ToSegment } from "../search/tree/mail.js";
import type { Unit } from "../search/unit.js";

/** The `workerData` of a thread whose messages come from a network. It runs no JavaScript that it is sent. */
export const UNTRUSTED = "untrusted";

export interface Setup {
  readonly build: string;
  /** A function cannot be posted, so the code of the target `js` goes as its text. */
  readonly problem: Omit<Problem, "code"> & { readonly code: Problem["code"] | string };
  readonly settings: Settings;
}

/** A unit, and how to work on it for a short while. */
export interface Job {
  /** No two jobs of a run have the same. */
  readonly id: number;
  readonly unit: Unit;
  /** The index of the part's solver. */
  readonly solver: number;
  readonly gap: number;
  readonly narrowing: boolean;
  /** The search goes depth first once its list has this many nodes. */
  readonly breadth: number;
  /** It ends after this long, or once its list has this many nodes. */
  readonly seconds: number;
  readonly longest: number;
}

export interface Answer {
  /** The job's. */
  readonly id: number;
  /** What is left of the job's boxes, and the incumbent. */
  readonly unit: Unit;
  /** The counts of this job alone. */
  readonly stats: Stats;
}

export interface Envelope<Mail> {
  readonly solver: number;
  /** Which of that solver's teams it is for or from. */
  readonly team: number;
  readonly mail: Mail;
}

export type ToWorker = Setup | Job | Envelope<Share | ToSegment | { readonly kind: "dismissal" }>;
export type FromWorker = null | Answer | Envelope<FromSegment>;

/** The way to whoever performs jobs. */
export interface Link {
  post(job: Job): void;
  stop(): void;
}

/** Another thread, which runs `serve`. */
export interface Thread extends Link {
  post(message: ToWorker): void;
}

export const lossOfWorker = ({ message = "it did not start" }: { readonly message?: string }): string =>
  `A worker of igoc has failed (${message}). Nothing is lost, and the search goes on without it.`;
