import { Auto } from "./auto/auto.js";
import { Domain } from "./domain.js";
import type { Settings } from "./options.js";
import { CsendesRatz } from "./papers/csendes-ratz.js";
import { SotiropoulosGrapsa } from "./papers/sotiropoulos-grapsa.js";
import type { Interval, Problem } from "./problem.js";
import type { Progress, Reason, Result } from "./result.js";
import type { Search } from "./search.js";

const METHODS: Record<Settings["method"], new (problem: Problem, domain: Domain, settings: Settings) => Search> = {
  auto: Auto,
  "csendes-ratz": CsendesRatz,
  prune: SotiropoulosGrapsa,
  bisect: SotiropoulosGrapsa,
};

/** A search under its limits on time and boxes. */
export class Run {
  readonly search: Search;

  private readonly started = performance.now();
  private interruption: Reason | undefined;
  private finished = false;

  constructor(
    readonly problem: Problem,
    readonly settings: Settings,
  ) {
    if (!Array.isArray(problem?.variables) || typeof problem.code !== "object") {
      throw new TypeError("Expected a problem: the default export of a generated module, or the result of compile().");
    }
    this.search = new METHODS[settings.method](problem, Domain.of(problem, settings), settings);
  }

  get seconds(): number {
    return (performance.now() - this.started) / 1000;
  }

  /** Searches for about this long. Returns whether there is more to do. */
  advance(seconds: number): boolean {
    const { search, settings } = this;
    const until = this.seconds + seconds;
    // Reading the clock costs as much as a small step, so it is read less often while steps are quick.
    for (let stride = 1, last = this.seconds; !this.finished && !this.interruption; ) {
      for (let k = 0; k < stride && !this.finished && !this.interruption; k++) {
        if (search.stats.boxes >= settings.maxBoxes) this.interrupt("boxes");
        else this.finished = !search.step();
      }
      const now = this.seconds;
      if (now >= settings.timeLimit) this.interrupt("time");
      else if (now >= until) break;
      stride = now - last < 2e-5 ? 2 * stride : Math.ceil(stride / 2);
      last = now;
    }
    return !this.finished && !this.interruption;
  }

  interrupt(reason: Reason): void {
    if (!this.finished) this.interruption ??= reason;
  }

  progress(): Progress {
    const { search } = this;
    return {
      optimum: this.optimum(),
      point: search.point(),
      waiting: search.waiting,
      stats: { ...search.stats, seconds: this.seconds },
      boxes: (limit) => search.boxes(limit),
    };
  }

  result(): Result {
    const { search, settings } = this;
    const { reason, optimizers, definedEverywhere } = search.finish(this.interruption);
    const empty = reason === undefined && search.optimum()[0] === Infinity;
    return {
      status: empty ? "empty" : reason ? "stopped" : "solved",
      ...(reason && { reason }),
      variables: [...this.problem.variables],
      optimum: this.optimum(),
      point: search.point(),
      ...(!settings.valueOnly && { optimizers }),
      definedEverywhere,
      ...(settings.assumeInterior && { assumptions: ["no optimizer lies on the boundary"] }),
      stats: { ...search.stats, seconds: this.seconds },
    };
  }

  /** Adding to 0 turns -0 into 0. */
  private optimum(): Interval {
    const [lo, hi] = this.search.optimum();
    return this.settings.maximize ? [0 - hi, 0 - lo] : [lo + 0, hi + 0];
  }
}
