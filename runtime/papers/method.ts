/**
 * What the two papers' methods share: a best-first list, the cut-off and monotonicity tests, and the report.
 *
 * The papers take f to be continuously differentiable on a bounded box. Here it may be anything, so each test first
 * reads the box's grade. A box lies in memory as the `gradient` kernel sees it: its sides, F, the grade, then F'.
 */

import { readBox } from "../module/boxes.js";
import { plainKernels } from "../module/kernels.js";
import { Output, outputSize } from "../module/layout.js";
import { instantiate } from "../module/machine.js";
import { negated } from "../module/negation.js";
import { Grade, type Interval, type Kernel, type Problem } from "../module/problem.js";
import { RecordHeap } from "../numeric/heap.js";
import { midpoint } from "../numeric/rounding.js";
import type { Settings } from "../options.js";
import type { Reason } from "../result.js";
import { collect, cover } from "../search/cover.js";
import type { Domain } from "../search/domain.js";
import { newStats, type Outcome, type Search } from "../search/search.js";
import { PAPERS } from "../tuning.js";

export abstract class PaperMethod implements Search {
  readonly stats = newStats();

  /** Room for three boxes, `width` apart: two halves, then the box that they came from. */
  protected readonly memory: Float64Array;
  protected readonly width: number;
  /** Where F, the grade and F' lie, from the start of a box. */
  protected readonly F: number;
  protected readonly GRADE: number;
  protected readonly GRADIENT: number;

  protected readonly value: Kernel;
  protected readonly gradient: Kernel;
  /** Empty if the module has no kernels for single partials. */
  protected readonly partials: readonly Kernel[];

  /** L, keyed by a lower bound of f. */
  protected readonly list: RecordHeap;
  /** The boxes that will be neither divided nor forgotten. */
  protected readonly kept: RecordHeap;
  /** The cut-off level: z in one paper, f̃ in the other. */
  protected level = Infinity;
  /** How many boxes were kept only because dividing them cannot help. */
  protected unresolved = 0;

  /** The box that gave the level. */
  private readonly witness: Float64Array;
  /** How many of the undivided boxes, discarded or not, may hold a point where f is undefined. */
  private unproved = 0;
  /** A lower bound of f on the boxes that only `assumeInterior` discarded. */
  private assumed = Infinity;

  /** `extra` is the number of doubles that the method stores after each box's F'. */
  constructor(
    problem: Problem,
    protected readonly domain: Domain,
    protected readonly settings: Settings,
    extra: number,
  ) {
    const n = domain.size;
    this.F = 2 * n + Output.VALUE;
    this.GRADE = 2 * n + Output.GRADE;
    this.GRADIENT = 2 * n + Output.PARTIALS;
    this.width = 2 * n + outputSize(n) + extra;
    this.list = new RecordHeap(this.width);
    this.kept = new RecordHeap(this.width);
    this.witness = new Float64Array(2 * n);
    const machine = instantiate(problem, 3 * this.width);
    const { value, gradient, partials } = plainKernels(machine, n);
    const signed = (kernel: Kernel, outputs: number): Kernel =>
      settings.maximize ? negated(kernel, machine.memory, outputs, outputs > 1) : kernel;
    this.memory = machine.memory;
    this.value = signed(value, 2);
    this.gradient = signed(gradient, n + 2);
    this.partials = partials.map((partial) => signed(partial, 1));
  }

  /** One pass of the method's loop, on a list that is not empty. Returns false if its stopping rule is met. */
  protected abstract iterate(): boolean;

  /** Whether a search that has come to its end, with this finite enclosure, counts as solved. */
  protected abstract isSolved(lo: number, hi: number): boolean;

  step(): boolean {
    return this.list.length > 0 && !this.isFull && this.unresolved < PAPERS.mostUnresolved && this.iterate();
  }

  private get isFull(): boolean {
    return (this.list.length + this.kept.length) * this.list.bytesPerRecord > this.settings.maxMemory * 2 ** 20;
  }

  /** Counts a new box, whose F is known. Returns false if f is defined nowhere on it. */
  protected admit(box: number): boolean {
    this.stats.boxes++;
    if (this.memory[box + this.GRADE] < Grade.DEFINED) this.unproved++;
    return this.memory[box + this.GRADE + 1] >= Grade.DEFINED;
  }

  /** Takes the head of the list out, to be divided, and returns its lower bound. */
  protected remove(box: number): number {
    const lower = this.list.pop(this.memory, box);
    if (this.memory[box + this.GRADE] < Grade.DEFINED) this.unproved--;
    return lower;
  }

  /**
   * Lowers the level to max F(box), and applies the cut-off test to the lists. That is an upper bound of the minimum
   * only if f is defined on all of the box, and the box meets the true bounds, which a piece of a face may not.
   */
  protected lowerLevel(box: number): void {
    const { memory, F, domain } = this;
    if (!(memory[box + F + 1] < this.level && memory[box + this.GRADE] >= Grade.DEFINED)) return;
    for (let k = 0; k < F; k += 2) {
      if (memory[box + k + 1] < domain.inner[k] || memory[box + k] > domain.inner[k + 1]) return;
    }
    for (let k = 0; k < F; k++) this.witness[k] = memory[box + k];
    this.level = memory[box + F + 1];
    this.list.purge(this.level);
    this.kept.purge(this.level);
  }

  /**
   * The monotonicity test in direction j. If 0 ∉ F'_j, f is least on the downhill face of the box. If f goes on falling
   * past that face, within the bounds, the box holds no minimizer: the test returns false. Otherwise the box shrinks to
   * the face, and F is evaluated again. Where f may be undefined, the way downhill may be cut, and nothing follows.
   * A jump in another direction does no harm, and one in this direction makes F'_j unbounded.
   */
  protected passesMonotonicity(box: number, j: number): boolean {
    const { memory, domain } = this;
    const rising = memory[box + this.GRADIENT + 2 * j] > 0;
    const grade = memory[box + this.GRADE];
    if (!(rising || memory[box + this.GRADIENT + 2 * j + 1] < 0) || grade < Grade.DEFINED) return true;

    const lo = memory[box + 2 * j];
    const hi = memory[box + 2 * j + 1];
    const innerLo = domain.inner[2 * j];
    const innerHi = domain.inner[2 * j + 1];
    if (grade >= Grade.OPEN) {
      if (!(rising ? domain.touchesLower(j, lo) : domain.touchesUpper(j, hi))) return false;
      // A fixed variable has no interior to assume.
      if (this.settings.assumeInterior && innerLo < innerHi) {
        this.assumed = Math.min(this.assumed, memory[box + this.F]);
        return false;
      }
    }
    // The face reaches in as far as the true bound may lie.
    const end = rising ? Math.max(lo, innerLo) : Math.min(hi, innerHi);
    if (rising ? end < hi : end > lo) {
      memory[box + 2 * j + (rising ? 1 : 0)] = end;
      this.value(box, box + this.F, box, box + this.F);
      this.stats.nfe++;
      memory[box + this.GRADE] = Math.max(grade, memory[box + this.GRADE]);
      this.lowerLevel(box);
    }
    return true;
  }

  get waiting(): number {
    return this.list.length;
  }

  /** The least lower bound of any box that is left. */
  protected get least(): number {
    return Math.min(this.list.leastKey, this.kept.leastKey);
  }

  optimum(): Interval {
    return [this.list.length + this.kept.length > 0 ? this.least : this.assumed, this.level];
  }

  point(): number[] | null {
    if (this.level === Infinity) return null;
    const side = new Float64Array(2);
    return readBox(this.witness, 0, this.domain.size).map(([lo, hi], i) => {
      this.domain.feasible(i, midpoint(lo, hi), side, 0);
      return midpoint(side[0], side[1]);
    });
  }

  /** The head of the list comes first. */
  boxes(limit: number): Interval[][] {
    const boxes: Interval[][] = [];
    const record = new Float64Array(this.width);
    for (const list of [this.list, this.kept]) {
      for (let i = 0; i < list.length && boxes.length < limit; i++) {
        list.read(i, record, 0);
        boxes.push(readBox(record, 0, this.domain.size));
      }
    }
    return boxes;
  }

  finish(interruption?: Reason): Outcome {
    return {
      reason: interruption ?? this.reason(),
      optimizers: this.settings.valueOnly
        ? []
        : cover(
            collect([this.list, this.kept], this.domain.size, () => true),
            this.settings,
          ),
      definedEverywhere: this.unproved === 0,
    };
  }

  private reason(): Reason | undefined {
    if (this.list.length + this.kept.length === 0) return this.assumed < Infinity ? "assumption" : undefined;
    if (this.isFull && this.list.length > 0) return "memory";
    return Number.isFinite(this.level - this.least) && this.isSolved(this.least, this.level) ? undefined : "precision";
  }
}
