/** Notices a search that has no end in sight. It is a guess from the trend of the gap, and stops nothing. */
import type { Progress } from "../../../runtime/result.js";

/** It first looks after this many seconds, and then whenever the time has doubled. */
const FIRST_LOOK = 5;

/** A gap mostly falls by about as much each time that the work doubles. So many more doublings are days. */
const HOPELESS = 14;

export class Outlook {
  private dueAt = FIRST_LOOK;
  private gap: number | undefined;
  private seconds = 0;

  /** Returns a remark, at most once for a search. */
  remark({ optimum: [lo, hi], point, stats: { seconds } }: Progress): string | undefined {
    // A range has a second search, and a resumed one starts late.
    if (seconds < this.seconds) [this.dueAt, this.gap] = [FIRST_LOOK, undefined];
    this.seconds = seconds;
    if (seconds < this.dueAt) return undefined;
    const [before, gap] = [this.gap, hi - lo];
    [this.dueAt, this.gap] = [2 * seconds, gap];
    const isNarrowing = gap <= 1e-6 * Math.max(1, -lo, hi) && gap < Infinity;
    if (before === undefined || isNarrowing || gap < HOPELESS * (before - gap)) return undefined;
    this.dueAt = Infinity;
    const trouble =
      point === null
        ? "no feasible point has been found"
        : gap === Infinity
          ? "f is not yet bounded"
          : "at its present pace the gap would take days to close";
    return `No end in sight: ${trouble}. Ctrl-C stops, with what is proved so far and what might help.`;
  }
}
