/** Notices a search that has no end in sight. It is a guess from the trend of the gap, and stops nothing. */
import type { Progress } from "../../../runtime/result.js";

/** It first looks after this many seconds of work, and then whenever the work has doubled. */
const FIRST_LOOK = 5;

/** A gap mostly falls by about as much each time that the work doubles. So many more doublings are days. */
const HOPELESS = 14;

function processorSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

export class Outlook {
  private dueAt = FIRST_LOOK;
  private gap: number | undefined;
  private elapsed = Infinity;
  /** The search's own clock less the processor's, when the search was first seen. */
  private offset = 0;

  constructor(private readonly used = processorSeconds) {}

  /** Returns a remark, at most once for a search. */
  remark({ optimum: [lo, hi], point, stats: { seconds: elapsed } }: Progress): string | undefined {
    // A range has a second search, and a resumed one starts late.
    if (elapsed < this.elapsed) [this.dueAt, this.gap, this.offset] = [FIRST_LOOK, undefined, elapsed - this.used()];
    this.elapsed = elapsed;
    // Time in which the process waited for a processor, or was suspended, is no work.
    const seconds = Math.min(elapsed, this.offset + this.used());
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
