import { LostOptimizer } from "../../contradiction.js";
import type { Problem } from "../../module/problem.js";
import type { Settings } from "../../options.js";
import type { Progress, Result, Stats } from "../../result.js";
import { SCALE, VERIFICATION } from "../../tuning.js";
import type { Auto } from "../auto.js";
import { Claims, withoutAssumed } from "./claims.js";
import type { PlainFunction } from "./plain.js";
import { Proof } from "./proof.js";

/** The limit on boxes where the options set none. */
function defaultBoxLimit({ structure, variables, comparisons }: Problem): number {
  const costs = structure?.parts.map(({ model }) => structure.models[model].costs) ?? [];
  const kernels = costs.reduce((sum, { value = 0, gradient = 0 }) => sum + value + gradient, 0);
  const partials = comparisons?.list.reduce((sum, row) => sum + row.variables.length, 0) ?? 0;
  const { work, boxOverhead, variableOverhead, partialOverhead } = VERIFICATION;
  return work / (kernels + boxOverhead + variableOverhead * variables.length + partialOverhead * partials);
}

/** What a verification needs of the run that it follows. */
interface FinishedRun {
  readonly problem: Problem;
  readonly settings: Settings;
  readonly plain: PlainFunction;
  readonly auto?: Auto;
  /** The count of boxes at which it stops. */
  readonly lastBox: number;
  readonly seconds: number;
  progress(): Progress;
}

/** The absolute tolerance of the search. Where that follows the scale of f, first-order tests get some more room. */
function toleranceOf({ auto, settings }: FinishedRun, { optimum: [lo, hi] }: Result): number {
  const { scale = 1, absolute = settings.tolerance } = auto ?? {};
  const isZero = -lo <= SCALE.share * scale && Math.abs(hi) <= SCALE.zeroShare * scale;
  const isScaled = scale < SCALE.small || (scale > SCALE.large && isZero);
  return Math.max(absolute, isScaled ? VERIFICATION.scaledRoom * SCALE.share * scale : 0);
}

/** The option `verify`: a second proof of a run's result, within what the run has left of its limits. */
export class Verification {
  private readonly proof: Proof;
  private readonly mostBoxes: number;
  private readonly started: number;

  constructor(
    private readonly run: FinishedRun,
    private claimed: Result,
  ) {
    const { settings, problem } = run;
    const isLimited = Math.min(settings.timeLimit, settings.maxBoxes) < Infinity;
    this.mostBoxes = isLimited ? run.lastBox - claimed.stats.boxes : defaultBoxLimit(problem);
    this.started = run.seconds;
    this.proof = new Proof(new Claims(run.plain, claimed), { ...settings, tolerance: toleranceOf(run, claimed) });
  }

  /** Works for about this long. Returns whether there is more to do. */
  advance(seconds: number): boolean {
    const { run, proof } = this;
    const { timeLimit, maxMemory } = run.settings;
    const until = run.seconds + seconds;
    const mostWaiting = (maxMemory * 2 ** 20) / proof.queue.bytesPerRecord;
    const work = (): boolean => {
      while (run.seconds < timeLimit) {
        for (let k = 0; k < VERIFICATION.clockPeriod; k++) {
          if (proof.boxes >= this.mostBoxes || proof.queue.length > mostWaiting || !proof.step()) return false;
        }
        if (run.seconds >= until) return true;
      }
      return false;
    };
    return this.underAssumption(work);
  }

  progress(): Progress {
    return { ...this.run.progress(), waiting: this.proof.queue.length, stats: this.stats };
  }

  result(): Result {
    const verified = this.underAssumption(() => this.proof.conclude());
    return { ...this.claimed, verified, stats: this.stats };
  }

  /** The counts go on from the search's. */
  private get stats(): Stats {
    const { stats, variables } = this.claimed;
    const { boxes, queue } = this.proof;
    return {
      ...stats,
      boxes: stats.boxes + boxes,
      nfe: stats.nfe + boxes + this.proof.probes,
      nde: stats.nde + boxes * variables.length,
      maxList: Math.max(stats.maxList, queue.capacity),
      bisections: stats.bisections + this.proof.bisections,
      seconds: stats.seconds + this.run.seconds - this.started,
    };
  }

  /** The proof assumes nothing, so it may find that `assumeInterior` is false. Then nothing is left to verify. */
  private underAssumption(action: () => boolean): boolean {
    const { assumeInterior, maximize } = this.run.settings;
    try {
      return this.claimed.reason !== "assumption" && action();
    } catch (error) {
      if (!(error instanceof LostOptimizer && assumeInterior)) throw error;
      this.claimed = withoutAssumed(this.claimed, maximize);
      this.claimed.start &&= new Claims(this.run.plain, this.claimed).compare(this.claimed.start.point);
      return false;
    }
  }
}

/** What a driver uses of it. */
export type SecondProof = Pick<Verification, "advance" | "progress" | "result">;
