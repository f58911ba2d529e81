/** The enclosure of the optimum, as a search goes on. */

import type { Interval, Problem } from "../../../runtime/module/problem.js";
import { type Options, resolveOptions } from "../../../runtime/options.js";
import type { Progress } from "../../../runtime/result.js";
import { Run } from "../../../runtime/run.js";
import { WITH_EXTRAS } from "../../../runtime/search/extras.js";

const MOST_SAMPLES = 400;

/** The samples that make up the opening. One would not do: a cold first step can fill a whole slice of time. */
const OPENING = 5;

export interface Sample {
  readonly seconds: number;
  readonly boxes: number;
  readonly optimum: Interval;
}

type State = Pick<Progress, "optimum" | "stats">;

const sampleOf = ({ optimum, stats: { seconds, boxes } }: State): Sample => ({ seconds, boxes, optimum });

/** However long the search, it keeps a few hundred samples, evenly spread, with the first and the latest. */
export class History {
  private kept: Sample[] = [];
  private latest: Sample | undefined;
  private seen = 0;
  private stride = 1;

  get samples(): Sample[] {
    return this.latest === undefined || this.latest === this.kept.at(-1) ? this.kept : [...this.kept, this.latest];
  }

  record(state: State): void {
    this.latest = sampleOf(state);
    if (this.seen++ % this.stride === 0) this.kept.push(this.latest);
    if (this.kept.length <= MOST_SAMPLES) return;
    this.kept = this.kept.filter((_, k) => k % 2 === 0);
    this.stride *= 2;
  }
}

/**
 * The samples, with the first few replaced by finer ones. Most searches end before they have reported much, but they
 * are deterministic, so the opening is run again step by step. That goes at another speed, so its times are scaled.
 */
export function withOpening(problem: Problem, options: Options, samples: readonly Sample[]): readonly Sample[] {
  if (options.resume !== undefined) return samples;
  const rest = samples.slice(Math.min(OPENING, samples.length) - 1);
  // The replay must not save over the search's own checkpoint.
  const limits = { timeLimit: Infinity, maxBoxes: rest[0].boxes, threads: 1, checkpoint: undefined };
  const run = new Run(problem, resolveOptions({ ...options, ...limits }), undefined, WITH_EXTRAS);
  const history = new History();
  while (run.advance(0)) history.record(run.progress());
  const factor = rest[0].seconds / run.seconds;
  return [...history.samples.map((sample) => ({ ...sample, seconds: factor * sample.seconds })), ...rest];
}
