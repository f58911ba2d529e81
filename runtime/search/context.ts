import { negated } from "../module/negation.js";
import { Grade, type Kernel, type Machine, type Model } from "../module/problem.js";
import { midpoint } from "../numeric/rounding.js";
import type { Settings } from "../options.js";
import type { Stats } from "../result.js";
import { relativeWidth } from "./cover.js";
import type { Domain } from "./domain.js";
import { type Batch, Frame } from "./node.js";

/** How many boxes are examined together, at most. Pairing needs a few; more only blunt the best-first order. */
const frameCount = ({ costs }: Model): number => ((costs.gradient ?? 0) < 20000 ? 16 : 4);

/** A box that reaches this far counts as unbounded. */
const VAST = 1e50;

/** One function on one box, with the best point known: all that the devices of a search share. */
export class Landscape {
  readonly n: number;
  readonly memory: Float64Array;
  readonly frames: Frame[];
  /** Two more frames, for work on points and boxes outside the search. */
  readonly spare: readonly [Frame, Frame];
  /** Where a device may put the outputs of one kernel call, for each lane. */
  readonly scratch: readonly [number, number];

  readonly value: Kernel;
  readonly gradient: Kernel;
  readonly hessian: Kernel | undefined;

  /** An upper bound of f at `point`, where f is proved defined. */
  best = Infinity;
  readonly point: Float64Array;
  /** A point that looks worth a local search. */
  suggestion: Float64Array | undefined;

  private readonly isVast: boolean;

  /** The doubles of memory that a landscape needs. It keeps nothing there between steps, so several can share one. */
  static size(model: Model, n: number): number {
    const frames = (frameCount(model) + 2) * Frame.size(n, (model.hessian?.length ?? 0) / 2);
    return frames + 4 * (n + 1) * ((model.squares?.count ?? 0) + 1);
  }

  /** The model's kernels end in `suffix`. When maximising, the landscape is that of -f. */
  constructor(
    private readonly machine: Machine,
    readonly model: Model,
    private readonly suffix: string,
    readonly domain: Domain,
    readonly settings: Settings,
    readonly stats: Stats,
  ) {
    const n = domain.size;
    const entries = (model.hessian?.length ?? 0) / 2;
    const frameSize = Frame.size(n, entries);
    const all = Array.from(
      { length: frameCount(model) + 2 },
      (_, k) => new Frame(machine.memory, domain, k * frameSize),
    );
    const end = all.length * frameSize;
    this.n = n;
    this.isVast = domain.outer.some((end) => Math.abs(end) >= VAST);
    this.memory = machine.memory;
    this.frames = all.slice(2);
    this.spare = [all[0], all[1]];
    this.scratch = [end, (end + Landscape.size(model, n)) / 2];
    this.point = new Float64Array(n);

    this.value = this.kernel("value", 2, true) as Kernel;
    this.gradient = this.kernel("gradient", n + 2, true) as Kernel;
    this.hessian = this.kernel("hessian", entries);
  }

  /** One of the model's kernels. When maximising, its first `outputs` outputs are negated, apart from a grade. */
  kernel(role: string, outputs = 0, graded = false): Kernel | undefined {
    const kernel = this.machine.kernels[role + this.suffix];
    return kernel && this.settings.maximize ? negated(kernel, this.memory, outputs, graded) : kernel;
  }

  /** Takes the frame's centre as the best point, if f there is proved defined and the lowest yet. */
  offer(frame: Frame): void {
    const { memory } = this;
    const upper = memory[frame.atCentre + 2] >= Grade.DEFINED ? memory[frame.atCentre + 1] : Infinity;
    frame.promise = upper;
    if (!(upper < this.best)) return;
    this.best = upper;
    for (let i = 0; i < this.n; i++) this.point[i] = memory[frame.centre + 2 * i];
  }

  /** Has the local search start from the middle of the frame's box, when it next can. */
  suggest(frame: Frame): void {
    this.centreOf(frame);
    this.suggestion = this.point.map((_, i) => this.memory[frame.centre + 2 * i]);
  }

  /** Puts the frame's centre at the middle of its box. */
  centreOf(frame: Frame): void {
    const { memory } = this;
    for (let i = 0; i < this.n; i++) {
      const middle = midpoint(memory[frame.box + 2 * i], memory[frame.box + 2 * i + 1]);
      this.domain.feasible(i, middle, memory, frame.centre + 2 * i);
    }
  }

  /** Encloses the Hessian on each box, and f and its gradient at the box's middle, unless that is done already. */
  measureCurvature(batch: Batch): void {
    let waiting: Frame | undefined;
    for (let k = 0; k < batch.count; k++) {
      const frame = batch.frames[k];
      if (frame.hasCurvature) continue;
      if (waiting) this.curvatureOf(waiting, frame);
      waiting = waiting ? undefined : frame;
    }
    if (waiting) this.curvatureOf(waiting, waiting);
  }

  curvatureOf(a: Frame, b: Frame): void {
    this.centreOf(a);
    this.centreOf(b);
    this.hessian?.(a.box, a.hessian, b.box, b.hessian);
    this.gradient(a.centre, a.atCentre, b.centre, b.atCentre);
    this.offer(a);
    this.offer(b);
    this.count(a === b ? 1 : 2, true);
    a.hasCurvature = true;
    b.hasCurvature = true;
  }

  count(evaluations: number, withGradient: boolean): void {
    this.stats.nfe += evaluations;
    if (withGradient) this.stats.nde += evaluations * this.n;
  }

  /** The mean share of the bounds that the box's sides have. On an unbounded axis, a side is measured against itself. */
  sizeOf({ box }: Frame): number {
    const { memory, n } = this;
    const { outer } = this.domain;
    let sum = 0;
    for (let k = 0; k < 2 * n; k += 2) {
      const range = outer[k + 1] - outer[k];
      if (range === Infinity) sum += relativeWidth(memory[box + k], memory[box + k + 1]) / 2;
      else if (range > 0) sum += (memory[box + k + 1] - memory[box + k]) / range;
    }
    return sum / n;
  }

  /** Whether a minimiser in the box could lie on variable i's lower bound. If not, f has points just below it. */
  onLowerBound(frame: Frame, i: number): boolean {
    return this.domain.touchesLower(i, this.memory[frame.box + 2 * i]) && this.heedsBounds(i);
  }

  onUpperBound(frame: Frame, i: number): boolean {
    return this.domain.touchesUpper(i, this.memory[frame.box + 2 * i + 1]) && this.heedsBounds(i);
  }

  /** A fixed variable has no interior to assume. */
  private heedsBounds(i: number): boolean {
    return !this.settings.assumeInterior || this.domain.inner[2 * i] >= this.domain.inner[2 * i + 1];
  }

  /**
   * Whether second-order arguments hold on the box. They need f smooth around it, and most reason about a minimiser,
   * which an infimum that is only approached far away does not have.
   */
  isSmoothAndBounded(frame: Frame): boolean {
    return this.memory[frame.grade] === Grade.SMOOTH && this.isBounded(frame);
  }

  isBounded({ box }: Frame): boolean {
    for (let k = box; this.isVast && k < box + 2 * this.n; k++) if (!(Math.abs(this.memory[k]) < VAST)) return false;
    return true;
  }
}
