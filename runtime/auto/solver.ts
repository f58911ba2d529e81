import { collect, cover, relativeWidth } from "../cover.js";
import type { Optimizer } from "../result.js";
import { Agenda, type Allowance, AXIS, CUT_HI, CUT_LO, DEPTH, LOWER, WHOLE } from "./agenda.js";
import { Descent } from "./descent.js";
import type { DeviceMaker } from "./device.js";
import type { Frame } from "./frame.js";
import type { Landscape } from "./landscape.js";
import { Pipeline } from "./pipeline.js";
import { axisOf, cutOf } from "./split.js";
import { proveUnique } from "./uniqueness.js";

/** A box that has shrunk to less than this share of its volume is examined again before it is divided. */
const SHRUNK = 0.3;

/** After a box that cannot be resolved, the boxes still spent on improving the rest. */
const PATIENCE = 20000;

/**
 * Narrowing gives up at this many boxes on the list, or at the smaller number once all are this narrow. Only a
 * continuum or a very flat minimum keeps so many.
 */
const [CROWD, SMALL_CROWD, FINE] = [100000, 4000, 0.01];

/**
 * Branch and bound on one landscape, in two phases. `certify` works on the box with the least lower bound, to close the
 * gap around the minimum. `narrow` then works on the widest box, to leave one small cluster around each minimiser.
 */
export class Solver {
  readonly agenda: Agenda;
  /** The boxes examined. */
  private work = 0;

  private readonly pipeline: Pipeline;
  private readonly descent: Descent;
  private readonly tail: number;
  /** The lower bound when narrowing began; undefined before. */
  private certified: number | undefined;
  /** The `work` at which the current phase gives up. */
  private deadline = Infinity;
  private crowdAtStart = 0;
  /** The best value after the last local search, the steps that they all took, and the `work` when the next is due. */
  private polished = Infinity;
  private descentSteps = 0;
  private nextDescent = 0;

  constructor(
    readonly landscape: Landscape,
    allowance: Allowance,
    devices: readonly DeviceMaker[],
  ) {
    this.agenda = new Agenda(landscape.n, allowance);
    this.pipeline = new Pipeline(landscape, devices);
    this.descent = new Descent(landscape);
    this.tail = 2 * landscape.n;
    const root = Float64Array.of(...landscape.domain.outer, -Infinity, 0, WHOLE, 0, 0);
    this.agenda.add(-Infinity, 0, root, 0, true);
  }

  /** A lower bound of the infimum. No box is discarded that could hold a value below the best one. */
  get lower(): number {
    const { agenda, certified } = this;
    const open = agenda.waiting.length + agenda.stack.length > 0;
    return Math.min(
      certified === undefined ? agenda.lower : Math.max(certified, open ? -Infinity : agenda.lower),
      this.landscape.best,
    );
  }

  /** Works towards a gap of `gap`. Returns false if it is there, or can get no nearer. */
  certify(gap: number): boolean {
    const { agenda, landscape } = this;
    const level = landscape.best < Infinity ? landscape.best - gap : Infinity;
    if (!(agenda.restingLower < level)) this.deadline = Infinity;
    else if (this.deadline === Infinity) this.deadline = 2 * this.work + PATIENCE;
    if (this.work > this.deadline || !(agenda.stack.length > 0 || agenda.waiting.leastKey < level)) return false;
    this.step(gap, level);
    return true;
  }

  /** Returns false once every box is narrow enough, or they prove to be too many. */
  narrow(): boolean {
    const { agenda, landscape } = this;
    if (this.certified === undefined) this.beginNarrowing();
    const crowd = -agenda.waiting.leastKey < FINE ? SMALL_CROWD : CROWD;
    const crowded = agenda.length > crowd + this.crowdAtStart || agenda.stack.length > 0;
    if (agenda.waiting.length === 0 || crowded || this.work > this.deadline) return false;
    this.step(-Infinity, Infinity);
    return landscape.n > 0;
  }

  optimizers(): Optimizer[] {
    const { landscape, tail } = this;
    const boxes = collect(this.agenda.lists, landscape.n, (_, record) => record[tail + LOWER] <= landscape.best);
    return cover(boxes, landscape.settings).map((optimizer) => proveUnique(landscape, optimizer));
  }

  private beginNarrowing(): void {
    const { agenda, landscape, tail } = this;
    const [frame] = landscape.frames;
    const { memory } = landscape;
    this.certified = this.lower;
    this.deadline = 20 * this.work + 20 * CROWD;
    agenda.waiting.purge(landscape.best);
    for (const list of agenda.lists) {
      while (list !== agenda.resting && list.length > 0) {
        list.pop(memory, frame.box);
        agenda.resting.push(memory[frame.box + tail + LOWER], 0, memory, frame.box);
      }
    }
    while (agenda.resting.length > 0) {
      agenda.resting.pop(memory, frame.box);
      memory[frame.box + tail + AXIS] = WHOLE;
      agenda.waiting.push(-this.widthOf(frame), 0, memory, frame.box);
    }
    this.crowdAtStart = agenda.length;
  }

  /** Examines the halves of a few boxes whose keys are below `level`: one box while the list is short. */
  private step(gap: number, level: number): void {
    const { agenda, landscape } = this;
    const { frames, stats } = landscape;
    const room = Math.min(frames.length, 2 + (agenda.waiting.length >> 2));
    let count = 0;
    while (count + 2 <= room && (agenda.stack.length > 0 || agenda.waiting.leastKey < level))
      count += this.divide(count);
    this.pipeline.examine(count, gap);
    this.work += count;
    stats.boxes += count;
    if (count > 0) this.descend(frames[0]);
    for (let k = 0; k < count; k++) if (frames[k].alive && frames[k].lower <= landscape.best) this.file(frames[k], gap);
    if (agenda.length > stats.maxList) stats.maxList = agenda.length;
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
  private file(frame: Frame, gap: number): void {
    const { landscape, agenda } = this;
    const { memory } = landscape;
    const narrowing = this.certified !== undefined;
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
    if (narrowing ? axis < 0 : (axis < 0 && !again) || frame.noisy) agenda.rest(memory, frame.box);
    else {
      const key = narrowing ? -this.widthOf(frame) : frame.lower;
      agenda.add(key, frame.promise, memory, frame.box, narrowing || frame.lower < landscape.best - gap);
    }
  }

  /** The widest side, against its own magnitude or a fifth of its bounds. */
  private widthOf({ box }: Frame): number {
    const { memory, domain } = this.landscape;
    let width = 0;
    for (let k = 0; k < this.tail; k += 2) {
      const share = (5 * (memory[box + k + 1] - memory[box + k])) / (domain.outer[k + 1] - domain.outer[k]);
      width = Math.max(width, relativeWidth(memory[box + k], memory[box + k + 1]), share || 0);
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
