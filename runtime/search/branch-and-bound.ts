import type { Optimizer } from "../result.js";
import { axisOf, cutOf } from "./branching.js";
import type { Landscape } from "./context.js";
import type { DeviceMaker } from "./contractor.js";
import { collect, cover, relativeWidth } from "./cover.js";
import { Descent } from "./local/local-search.js";
import type { Frame } from "./node.js";
import { Agenda, type Allowance, AXIS, CUT_HI, CUT_LO, DEPTH, LOWER, PROMISE, RESTING, WHOLE } from "./queue.js";
import { Pipeline } from "./sequence.js";
import { proveUnique } from "./verify/uniqueness.js";

/** A box that has shrunk to less than this share of its volume is examined again before it is divided. */
const SHRUNK = 0.3;

/** After a box that cannot be resolved, the boxes still spent on improving the rest. */
const PATIENCE = 20000;

/**
 * Narrowing gives up at this many boxes on the list, or at the smaller number once all are this narrow. Only a
 * continuum or a very flat minimum keeps so many.
 */
const [CROWD, SMALL_CROWD, FINE] = [50000, 4000, 0.01];

/**
 * Depth first, a search can go on for ever in little memory. So it is reviewed each time that it has examined this many
 * boxes and as many as fill the list, and it gives up unless it has disposed of this share of the list.
 */
const [REVIEW, HEADWAY] = [1e6, 1 / 256];

/** What came of a turn. `STALLED` is for a solver whose only work is on loan. */
export const [DONE, STALLED, WORKED] = [0, 1, 2];

/**
 * Branch and bound on one landscape, in two phases. Certifying works on the box with the least lower bound, to close the
 * gap around the minimum. Narrowing then works on the widest box, to leave one small cluster around each minimiser.
 */
export class Solver {
  readonly agenda: Agenda;
  /** Certifying is done once the lower bound is within this of the best value. */
  gap = 0;
  narrowing = false;
  /** The boxes examined, on any thread. */
  work = 0;
  /** The best value after the last local search. */
  polished = Infinity;

  private readonly pipeline: Pipeline;
  private readonly descent: Descent;
  private readonly tail: number;
  /** The `work` at which the current phase gives up. */
  private deadline = Infinity;
  /** The lower bound, and the number of boxes, when narrowing began. */
  private certified = -Infinity;
  private crowdAtStart = 0;
  /** While the agenda is cramped: the `work` at the next review, and how many boxes must have been taken by then. */
  private review: { readonly due: number; readonly taken: number } | undefined;
  private hopeless = false;
  /** The steps that all local searches took, and the `work` when the next is due. */
  private descentSteps = 0;
  private nextDescent = 0;

  /** `variables` and `digest` name the part in its units. */
  constructor(
    readonly landscape: Landscape,
    readonly variables: readonly number[],
    readonly digest: string | undefined,
    allowance: Allowance,
    devices: readonly DeviceMaker[],
  ) {
    this.agenda = new Agenda(landscape.n, allowance);
    this.pipeline = new Pipeline(landscape, devices);
    this.descent = new Descent(landscape);
    this.tail = 2 * landscape.n;
    this.restart();
  }

  /** Puts the bounds on the agenda, in place of all that is there. */
  restart(): void {
    this.agenda.clear();
    this.place(Float64Array.from([...this.landscape.domain.outer, -Infinity, 0, WHOLE, 0, 0, 0]), 0);
  }

  /** A lower bound of the infimum. No box is discarded that could hold a value below the best one. */
  get lower(): number {
    const { agenda } = this;
    // While narrowing, waiting boxes are in no order of their bounds.
    const lower = this.narrowing && agenda.waiting.length > 0 ? -Infinity : agenda.lower;
    return Math.min(Math.max(lower, this.certified), this.landscape.best);
  }

  /** A waiting box needs work if its key is below this. */
  get level(): number {
    const { best } = this.landscape;
    return this.narrowing || best === Infinity ? Infinity : best - this.gap;
  }

  /**
   * Whether the best value lies below a certified bound, or below that of every box. Only discarding a minimiser
   * leads there.
   */
  get hasLostMinimiser(): boolean {
    const { best } = this.landscape;
    let isHeld = false;
    this.agenda.each((from, at) => {
      isHeld = from[at + this.tail + LOWER] <= best;
      return isHeld;
    });
    return best < Infinity && (!isHeld || this.certified > best);
  }

  /** Whether it is for want of memory that the gap cannot be closed. */
  get starved(): boolean {
    return this.hopeless || this.agenda.overdrawn || this.agenda.spilled.leastKey < this.level;
  }

  /** Takes a step in the current phase, if there is one to take. */
  advance(): number {
    const { agenda } = this;
    if (this.givesUp()) {
      this.recall();
      return DONE;
    }
    if (!agenda.offers(this.level)) return agenda.loans.size > 0 ? STALLED : DONE;
    this.step();
    this.watchMemory();
    return WORKED;
  }

  beginNarrowing(): void {
    const { agenda, landscape, tail } = this;
    const record = new Float64Array(agenda.width);
    this.recall();
    this.certified = this.lower;
    this.narrowing = true;
    this.deadline = 20 * this.work + 40 * CROWD;
    agenda.cramped = false;
    agenda.waiting.purge(landscape.best);
    agenda.waiting.reorder((from, at) => {
      from[at + tail + AXIS] = WHOLE;
      return -this.widthOf(from, at);
    });
    for (const list of [agenda.stack, agenda.resting, agenda.spilled]) {
      while (list.length > 0 && !agenda.cramped) {
        list.pop(record, 0);
        record[tail + AXIS] = WHOLE;
        this.place(record, 0);
      }
    }
    this.crowdAtStart = agenda.length;
  }

  /** Takes back every loan as it was. */
  recall(): void {
    for (const records of this.agenda.loans.keys()) this.placeAll(records);
    this.agenda.loans.clear();
  }

  placeAll(records: Float64Array): void {
    for (let at = 0; at < records.length; at += this.agenda.width) this.place(records, at);
  }

  optimizers(): Optimizer[] {
    const { landscape, tail } = this;
    const boxes = collect(this.agenda.lists, landscape.n, (page, at) => page[at + tail + LOWER] <= landscape.best);
    return cover(boxes, landscape.settings).map((optimizer) => proveUnique(landscape, optimizer));
  }

  /** Examines the halves of a few boxes that need work: one box while the list is short. */
  step(): void {
    const { agenda, landscape, level } = this;
    const { frames, stats } = landscape;
    const room = Math.min(frames.length, 2 + (agenda.waiting.length >> 2));
    let count = 0;
    while (count + 2 <= room && agenda.offers(level)) count += this.divide(count);
    this.pipeline.examine(count, this.narrowing ? -Infinity : this.gap);
    this.work += count;
    stats.boxes += count;
    if (count > 0) this.descend(frames[0]);
    for (let k = 0; k < count; k++) if (frames[k].alive && frames[k].lower <= landscape.best) this.file(frames[k]);
    if (agenda.length > stats.maxList) stats.maxList = agenda.length;
  }

  givesUp(): boolean {
    const { agenda } = this;
    if (this.narrowing) {
      const crowd = -agenda.waiting.leastKey < FINE ? SMALL_CROWD : CROWD;
      return agenda.cramped || agenda.length > crowd + this.crowdAtStart || this.work > this.deadline;
    }
    // A box that is set aside can keep the gap open, until a better point is found.
    if (!(Math.min(agenda.resting.leastKey, agenda.spilled.leastKey) < this.level)) this.deadline = Infinity;
    else if (this.deadline === Infinity) this.deadline = 2 * this.work + PATIENCE;
    return this.hopeless || agenda.overdrawn || this.work > this.deadline;
  }

  /** Goes back to best first once half of the list's room is free, and notices when that will never be. */
  private watchMemory(): void {
    const { agenda, review, work } = this;
    const { waiting, taken } = agenda;
    if (!agenda.cramped || this.narrowing) return;
    if (review === undefined || work > review.due) {
      // Boxes that a later point has ruled out are otherwise left for the end.
      const { length } = waiting;
      waiting.purge(this.landscape.best);
      this.hopeless = review !== undefined && taken + length - waiting.length <= review.taken;
      this.review = { due: work + REVIEW + 2 * waiting.capacity, taken: taken + HEADWAY * waiting.length };
    }
    if (2 * waiting.length < waiting.capacity && agenda.stack.length === 0) {
      agenda.cramped = false;
      this.review = undefined;
    }
  }

  /** Takes the next box, puts its pieces in the frames from `first` on, and returns their number. */
  private divide(first: number): number {
    const { memory, frames, best, stats } = this.landscape;
    const [a, b] = [frames[first], frames[first + 1]];
    const tail = a.box + this.tail;
    this.agenda.take(memory, a.box);
    if (memory[tail + LOWER] > best) return 0;
    a.reset(memory[tail + LOWER], memory[tail + DEPTH] + 1);
    const axis = memory[tail + AXIS];
    if (axis === WHOLE) return 1;
    b.reset(a.lower, a.depth);
    for (let k = 0; k < this.tail; k++) memory[b.box + k] = memory[a.box + k];
    a.shrink(axis, -Infinity, memory[tail + CUT_LO]);
    b.shrink(axis, memory[tail + CUT_HI], Infinity);
    a.kept = b.kept = 1;
    stats.bisections++;
    return 2;
  }

  /** Decides what is to become of a box that has been examined, and puts it on the agenda. */
  private file(frame: Frame): void {
    const { landscape, narrowing } = this;
    const { memory } = landscape;
    // A minimiser may lie where a few boxes meet, and their hull has to be within the tolerance.
    const axis = axisOf(landscape, frame, narrowing ? landscape.settings.xTolerance / 8 : 0);
    const tail = frame.box + this.tail;
    const cut = axis < 0 ? 0 : cutOf(landscape, frame, axis);
    const again = frame.kept < (axis < 0 ? 1 : SHRUNK);
    memory[tail + LOWER] = frame.lower;
    memory[tail + DEPTH] = frame.depth;
    memory[tail + AXIS] = again || axis < 0 ? WHOLE : frame.gapAxis < 0 ? axis : frame.gapAxis;
    memory[tail + CUT_LO] = frame.gapAxis < 0 ? cut : frame.gapLo;
    memory[tail + CUT_HI] = frame.gapAxis < 0 ? cut : frame.gapHi;
    memory[tail + PROMISE] = frame.promise;
    if (narrowing ? axis < 0 : (axis < 0 && !again) || frame.noisy) memory[tail + AXIS] = RESTING;
    this.place(memory, frame.box);
  }

  /** Puts the record at `from[at]` on the agenda, under the key of the current phase. */
  private place(from: Float64Array, at: number): void {
    const lower = from[at + this.tail + LOWER];
    if (lower > this.landscape.best) return;
    this.agenda.add(this.narrowing ? -this.widthOf(from, at) : lower, from, at, lower < this.level);
  }

  /** The widest side, against its own magnitude or a fifth of its bounds. */
  private widthOf(from: Float64Array, at: number): number {
    const { outer } = this.landscape.domain;
    let width = 0;
    for (let k = 0; k < this.tail; k += 2) {
      const share = (5 * (from[at + k + 1] - from[at + k])) / (outer[k + 1] - outer[k]);
      width = Math.max(width, relativeWidth(from[at + k], from[at + k + 1]), share || 0);
    }
    return width;
  }

  /**
   * Searches locally from each new best point, and at growing intervals from the leading box. A step of that costs as
   * much as a few boxes, so the steps are held to a small share of the boxes.
   */
  private descend(leading: Frame): void {
    const { landscape } = this;
    const improved = landscape.best < this.polished - 1e-13 * Math.abs(landscape.best);
    if (this.descentSteps > 100 + this.work / 8) return;
    if (!improved && !landscape.suggestion && this.work >= this.nextDescent) landscape.suggest(leading);
    const start = improved ? landscape.point : landscape.suggestion;
    if (start === undefined) return;
    if (!improved) landscape.suggestion = undefined;
    this.descentSteps += this.descent.from(start);
    this.polished = landscape.best;
    this.nextDescent = 1.25 * this.work + 40;
  }
}
