import { LostOptimizer } from "./contradiction.js";
import { readBox } from "./module/boxes.js";
import { lease, vacate } from "./module/machine.js";
import type { Interval, Problem } from "./module/problem.js";
import { withValues } from "./module/values.js";
import type { Settings } from "./options.js";
import { CsendesRatz } from "./papers/csendes-ratz.js";
import { SotiropoulosGrapsa } from "./papers/sotiropoulos-grapsa.js";
import type { ConstraintState, Progress, Reason, Result, Stats } from "./result.js";
import { Auto, type Strategy } from "./search/auto.js";
import type { BranchAndBound } from "./search/branch-and-bound.js";
import { Domain } from "./search/domain.js";
import type { Search } from "./search/search.js";
import { Claims, withoutAssumed } from "./search/verify/claims.js";
import { PlainFunction } from "./search/verify/plain.js";
import { startOf } from "./start.js";
import { TIMING } from "./tuning.js";

const METHODS: Record<
  Settings["method"],
  new (
    problem: Problem,
    domain: Domain,
    settings: Settings,
    strategy?: Strategy,
  ) => Search
> = {
  auto: Auto,
  "csendes-ratz": CsendesRatz,
  prune: SotiropoulosGrapsa,
  bisect: SotiropoulosGrapsa,
};

/** Saves a run in its checkpoint. */
export interface Checkpointer {
  /** When the next save is due, in the run's own seconds. */
  readonly due: number;
  save(): void;
}

/** Restores the run from its option `resume`, and returns what saves it, if it has the option `checkpoint`. */
export type OpenCheckpoints = (run: Run) => Checkpointer | undefined;

/** A search under its limits on time and boxes, with its checkpoint. */
export class Run {
  /** Its parameters have their values. It is leased, so `close` frees every machine of the run. */
  readonly problem: Problem;
  readonly settings: Settings;
  readonly domain: Domain;
  readonly search: Search;
  /** The same search, if it is of the one method that can be shared out and saved. */
  readonly auto: Auto | undefined;
  /** The count of boxes at which it stops. */
  readonly lastBox: number;

  private readonly start: number[] | undefined;
  private readonly checkpointer: Checkpointer | undefined;
  private readonly started = performance.now();
  private interruption: Reason | undefined;
  private plainFunction: PlainFunction | undefined;
  private finished = false;
  /** Once the run is closed its queue may lie in another's bank, so a `Progress` that was kept gives these boxes. */
  private lastBoxes: Interval[][] | undefined;

  constructor(unbound: Problem, given: Settings, openCheckpoints?: OpenCheckpoints, strategy?: Strategy) {
    const { parameters } = given;
    // The values go with the problem, to threads too.
    const settings = parameters ? { ...given, parameters: undefined } : given;
    const problem: Problem & { start?: readonly number[] } = lease(withValues(unbound, parameters));
    this.problem = problem;
    this.settings = settings;
    if (problem.constraints && settings.method !== "auto") {
      throw new RangeError(
        `The method ${settings.method} is for bounds alone, and this problem has constraints. Use auto.`,
      );
    }
    this.domain = Domain.of(problem, settings);
    this.start = settings.start && startOf(problem, this.domain, settings.start);
    if (this.start) problem.start = this.start;
    this.search = new METHODS[settings.method](problem, this.domain, settings, strategy);
    this.auto = this.search instanceof Auto ? this.search : undefined;
    if (settings.checkpoint || settings.resume) {
      if (openCheckpoints === undefined) throw new RangeError("Checkpoints need Node.");
      this.checkpointer = openCheckpoints(this);
    }
    this.lastBox = this.search.stats.boxes + settings.maxBoxes;
  }

  /** The counts go on from those of a checkpoint. */
  get stats(): Stats {
    const { stats } = this.search;
    return { ...stats, seconds: stats.seconds + this.seconds };
  }

  /** Of this run alone. */
  get seconds(): number {
    return (performance.now() - this.started) / 1000;
  }

  /** Searches for about this long, or until it has to wait for other threads. Returns whether there is more to do. */
  advance(seconds: number): boolean {
    const { search, settings } = this;
    const until = this.seconds + seconds;
    // The clock is read less often while steps are quick.
    for (let stride = 1, last = this.seconds; !this.finished && !this.interruption; ) {
      for (let k = 0; k < stride && !this.finished && !this.interruption; k++) {
        if (search.stats.boxes >= this.lastBox) this.interrupt("boxes");
        else this.finished = !search.step(this.lastBox);
        if (this.auto?.stalled) break;
      }
      if (this.checkpointer && this.seconds >= this.checkpointer.due) this.checkpointer.save();
      const now = this.seconds;
      if (now >= settings.timeLimit) this.interrupt("time");
      else if (now >= until || this.auto?.stalled) break;
      stride = now - last < TIMING.clockPeriod ? 2 * stride : Math.ceil(stride / 2);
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
      point: this.point(),
      waiting: search.waiting,
      stats: this.stats,
      boxes: (limit) => this.lastBoxes?.slice(0, limit) ?? search.boxes(limit),
    };
  }

  /** Throws a `ContradictionError` if the search has ended in an impossible state, which is then not saved. */
  result(): Result {
    const { assumeInterior, maximize } = this.settings;
    let result = this.summary();
    try {
      new Claims(this.plain, result).audit(this.start);
    } catch (error) {
      if (!(error instanceof LostOptimizer && assumeInterior)) throw error;
      result = withoutAssumed(result, maximize);
    }
    if (this.start) result.start = new Claims(this.plain, result).compare(this.start);
    this.checkpointer?.save();
    return result;
  }

  /** Frees the run's banks, and returns its result. Those of a run that throws are left to the collector. */
  close(result: Result): Result {
    const { outer, size } = this.domain;
    this.lastBoxes = result.optimizers?.map(({ box }) => box) ?? [readBox(outer, 0, size)];
    vacate(this.problem);
    return result;
  }

  get plain(): PlainFunction {
    this.plainFunction ??= new PlainFunction(this.problem, this.domain, this.settings.maximize, this.isRelaxed);
    return this.plainFunction;
  }

  /** `equalityTolerance` makes this another problem than the one that was written. */
  get isRelaxed(): boolean {
    const relaxes = ({ context: { rows } }: BranchAndBound): boolean =>
      rows?.list.some((row) => row.isRelaxable) === true;
    return this.settings.equalityTolerance > 0 && this.auto?.solvers.some(relaxes) === true;
  }

  private summary(): Result {
    const { search, settings } = this;
    const { reason, optimizers, definedEverywhere, hardestBox, feasibleBox, active, unproved } = search.finish(
      this.interruption,
    );
    const constraints = this.problem.constraints?.map(
      (name, k): ConstraintState => ({
        name,
        active: active?.has(k) === true,
        ...(reason === "feasibility" && unproved?.has(k) && { unproved: true }),
      }),
    );
    const assumptions = [
      ...(settings.assumeInterior ? ["no optimizer lies on the boundary"] : []),
      ...(this.isRelaxed ? [`each equation holds to within ${settings.equalityTolerance}`] : []),
    ];
    const ended = search.optimum()[0] === Infinity ? "empty" : "solved";
    return {
      status: reason ? "stopped" : ended,
      ...(reason && { reason }),
      variables: [...this.problem.variables],
      optimum: this.optimum(),
      point: this.point(),
      ...(feasibleBox !== undefined && { feasibleBox }),
      ...(constraints && { constraints }),
      ...(!settings.valueOnly && { optimizers }),
      ...(hardestBox && { hardestBox }),
      definedEverywhere,
      ...(assumptions.length > 0 && { assumptions }),
      stats: this.stats,
    };
  }

  /** A variable fixed at 0.1 lies between two doubles. The one that prints shorter is the one that was written. */
  private point(): number[] | null {
    const { inner } = this.domain;
    const written = (x: number, i: number): number =>
      inner[2 * i] > inner[2 * i + 1] ? inner[2 * i + +(`${inner[2 * i + 1]}`.length < `${inner[2 * i]}`.length)] : x;
    return this.search.point()?.map(written) ?? null;
  }

  /** Adding to 0 turns -0 into 0. */
  private optimum(): Interval {
    const [lo, hi] = this.search.optimum();
    return this.settings.maximize ? [0 - hi, 0 - lo] : [lo + 0, hi + 0];
  }
}
