/** The main loop of the method `auto`. `step` is one pass of it. */

import { Field, NoAxis } from "../module/layout.js";
import type { Int } from "../numeric/arena.js";
import { zeros } from "../numeric/zeros.js";
import { BATCH, BRANCHING, BURST, CONSTRAINED, HEAP, NARROWING } from "../tuning.js";
import { chooseAxis, chooseCut, scaledWidth } from "./branching.js";
import { ConstrainedBranching } from "./constraints/branching.js";
import type { SearchContext } from "./context.js";
import type { AnyContractor } from "./contractor.js";
import { Heuristics } from "./local/heuristics.js";
import { Multistart } from "./local/multistart.js";
import { Batch, type SearchNode } from "./node.js";
import { type MemoryBudget, NodeQueue } from "./queue.js";
import { Stage } from "./stage.js";
import { sizeClassOf } from "./throttle.js";
import { Watchdog } from "./watchdog.js";

export enum Activity {
  /** It took a step. */
  WORKED,
  /** It waits for other threads, which have the nodes that need work, or the tree that bounds them best. */
  STALLED,
  /** It has reached the goal of its phase, or has given up. */
  DONE,
}

/**
 * Branch and bound on one function, in two phases. *Certifying* takes the node with the least lower bound, to close the
 * gap between that and the incumbent. *Narrowing* then takes the widest, to leave one small cluster around each
 * minimizer.
 *
 * Between two steps, the nodes of the queue hold every global minimizer.
 */
export class BranchAndBound {
  readonly queue: NodeQueue;
  readonly stages: readonly Stage[];
  /** Certifying is done once the lower bound is within this of the incumbent. */
  gap = 0;
  narrowing = false;
  /** The nodes examined, on any thread. */
  work = 0;
  /** The lower bound when narrowing began. */
  certified = -Infinity;

  /** With constraints, these take the place of `Multistart` and of the plain subdivision rules. */
  readonly heuristics: Heuristics | undefined;
  private readonly branching: ConstrainedBranching | undefined;
  private readonly multistart: Multistart | undefined;
  /** A node that was contracted to less than this share of its volume is examined again before it is cut. */
  private readonly reexamineBelow: number;
  private readonly watchdog: Watchdog;
  private readonly alive: Batch;
  /** The most nodes that `steps` examines. It is 0 unless every stage is native. */
  readonly burst: number;
  /** Where a record's fields start. */
  private readonly fields: Int;

  /** `variables` and `digest` name the function in a `Unit`. */
  constructor(
    readonly context: SearchContext,
    readonly variables: readonly number[],
    readonly digest: string | undefined,
    budget: MemoryBudget,
    contractors: readonly AnyContractor[],
  ) {
    context.budget = budget;
    this.queue = new NodeQueue(context.n, budget);
    this.stages = Stage.select(contractors, context);
    const { rows, relaxation, n } = context;
    this.heuristics = rows && relaxation && new Heuristics(context, rows, relaxation);
    this.branching = rows && relaxation && new ConstrainedBranching(context, rows, relaxation);
    this.multistart = rows ? undefined : new Multistart(context);
    this.reexamineBelow = BRANCHING.reexamineBelow;
    for (let i = 1; rows && i < n; i++) this.reexamineBelow *= CONSTRAINED.reexamineSide;
    this.watchdog = new Watchdog(this.queue);
    this.alive = new Batch(context.nodes);
    const cost = this.stages.reduce((sum, stage) => sum + stage.cost, context.model.costs.gradient ?? 0);
    this.burst = this.stages.every(({ contractor }) => contractor.native) ? BURST.operations / cost : 0;
    this.fields = 2 * context.n;
    this.restart();
  }

  /** Takes a step. A long search takes many, for up to `most` nodes, which is what lets it run as native code. */
  steps(most = Infinity): void {
    const nodes = Math.min(this.burst, most, BURST.share * this.work);
    if (nodes < BURST.leastNodes) this.step();
    else this.stepUntil(this.work + nodes);
  }

  /** @native inTwin */
  stepUntil(work: number): void {
    while (this.work < work && this.queue.hasWork(this.threshold)) this.step();
  }

  /** One pass of the loop, on a few nodes at once, since each call of a kernel evaluates two boxes. */
  step(): void {
    const { nodes, incumbent, stats, rows } = this.context;

    // Take nodes from the queue. With constraints they go through one by one, since they share a relaxation.
    const count = this.takeNodes();
    this.work += count;
    stats.boxes += count;
    for (let first = 0, end = rows ? 1 : count; first < count; first = end++) {
      // Bound f on each, and contract it.
      this.boundAndContract(first, end);

      // Update the incumbent. Each node has offered its centre, and a local search may now improve on that.
      this.multistart?.runIfDue(nodes[first], this.work);

      // Branch on each node that passes the cut-off test.
      for (let k = first; k < end; k++) if (nodes[k].alive && nodes[k].lower <= incumbent.value) this.branch(nodes[k]);

      // The heuristics for constraints come last, since they solve relaxations of their own.
      this.heuristics?.runIfDue(nodes[first], this.threshold);
    }
    stats.maxList = Math.max(stats.maxList, this.queue.length);
  }

  /** Fills the context's nodes with the children of the leading records, and returns their number. */
  private takeNodes(): number {
    const { queue, threshold } = this;
    const room = Math.min(
      this.context.rows ? 2 : this.context.nodes.length,
      2 + Math.floor((queue.waiting.length + queue.stack.length) / BATCH.waitingPerNode),
    );
    let count = 0;
    if (queue.waiting.length > HEAP.front) queue.waiting.prefetch(room);
    while (count + 2 <= room && queue.hasWork(threshold)) count += this.takeChildren(count);
    return count;
  }

  /** Takes one record, and makes the 0, 1 or 2 nodes that it stands for, from number `first` on. */
  private takeChildren(first: Int): number {
    const { memory, nodes, incumbent, stats } = this.context;
    const left = nodes[first];
    const right = nodes[first + 1];
    const fields = left.box + this.fields;
    this.queue.take(memory, left.box);
    if (memory[fields + Field.LOWER] > incumbent.value) return 0;
    left.reset(memory[fields + Field.LOWER], memory[fields + Field.DEPTH] + 1);
    const axis: Int = memory[fields + Field.AXIS];
    if (axis === NoAxis.WHOLE) return 1;
    right.reset(left.lower, left.depth);
    for (let k = 0; k < this.fields; k++) memory[right.box + k] = memory[left.box + k];
    left.shrink(axis, -Infinity, memory[fields + Field.CUT_LO]);
    right.shrink(axis, memory[fields + Field.CUT_HI], Infinity);
    left.kept = right.kept = 1;
    stats.bisections++;
    return 2;
  }

  /** Runs each bounding test and contractor in turn, on those nodes that meet its needs. See sequence.ts. */
  private boundAndContract(first: Int, end: Int): void {
    const { context, alive } = this;
    const { nodes } = context;
    alive.count = 0;
    for (let k = first; k < end; k++) {
      nodes[k].sizeClass = sizeClassOf(context.sizeOf(nodes[k]));
      if (nodes[k].alive) alive.add(nodes[k]);
    }
    for (const stage of this.stages) stage.run(alive, this);
  }

  /**
   * Chooses where to cut the node, and puts it back in the queue. One record stands for both children until it is
   * taken, which halves the memory. A hole in a side is a better cut than any point.
   */
  private branch(node: SearchNode): void {
    const { context } = this;
    const { memory, settings } = context;
    const fields = node.box + this.fields;
    const enough = this.narrowing ? NARROWING.widthShare * settings.xTolerance : 0;
    const branching = node.isInterior && context.rows?.list[0].variables.length ? undefined : this.branching;
    const axis = branching ? branching.choose(node, enough) : chooseAxis(context, node, enough);
    const cut = axis < 0 || branching ? 0 : chooseCut(context, node, axis);
    memory[fields + Field.LOWER] = node.lower;
    memory[fields + Field.DEPTH] = node.depth;
    memory[fields + Field.AXIS] = this.branchingAxis(node, axis);
    memory[fields + Field.CUT_LO] = node.holeAxis < 0 ? (branching?.cutLo ?? cut) : node.holeLo;
    memory[fields + Field.CUT_HI] = node.holeAxis < 0 ? (branching?.cutHi ?? cut) : node.holeHi;
    memory[fields + Field.CENTRE_VALUE] = node.centreValue;
    this.enqueue(memory, node.box);
  }

  /** The `AXIS` of a node's record, given the side that the rule chose, or -1 if none can be cut. */
  private branchingAxis(node: SearchNode, chosen: Int): number {
    if (node.isAtRoundingLimit && !this.narrowing) return NoAxis.SET_ASIDE;
    // Contraction may yet resolve a node that cannot be cut.
    if (chosen < 0) return node.kept < 1 && !this.narrowing ? NoAxis.WHOLE : NoAxis.SET_ASIDE;
    if (node.kept < this.reexamineBelow) return NoAxis.WHOLE;
    return node.holeAxis < 0 ? chosen : node.holeAxis;
  }

  /**
   * Puts the record at `from[at]` in the queue under the key of the current phase, unless it fails the cut-off test.
   */
  private enqueue(from: Float64Array, at: Int): void {
    const { incumbent, domain } = this.context;
    const lower = from[at + this.fields + Field.LOWER];
    if (lower > incumbent.value) return;
    this.queue.add(this.narrowing ? -scaledWidth(domain, from, at) : lower, from, at, lower < this.threshold);
  }

  enqueueAll(records: Float64Array): void {
    for (let at = 0; at < records.length; at += this.queue.width) this.enqueue(records, at);
  }

  /** A node needs work if its key is below this. */
  get threshold(): number {
    const { value } = this.context.incumbent;
    return this.narrowing || value === Infinity ? Infinity : value - this.gap;
  }

  /** A lower bound of the infimum. No node is discarded that could hold a value below the incumbent's. */
  get lower(): number {
    const { queue } = this;
    // While narrowing, waiting nodes are in no order of their bounds.
    const lower = this.narrowing && queue.waiting.length > 0 ? -Infinity : queue.lower;
    return Math.min(Math.max(lower, this.certified, this.context.floor), this.context.incumbent.value);
  }

  /** Takes a step in the current phase, if there is one to take. */
  advance(most?: number): Activity {
    const { queue } = this;
    if (this.givesUp()) {
      this.recall();
      return Activity.DONE;
    }
    if (!queue.hasWork(this.threshold)) return queue.loans.size > 0 ? Activity.STALLED : Activity.DONE;
    if (this.context.crew?.holdsUp) return Activity.STALLED;
    this.steps(most);
    if (queue.depthFirst && !this.narrowing) this.watchdog.reviewDepthFirst(this.work, this.context.incumbent.value);
    return Activity.WORKED;
  }

  givesUp(): boolean {
    const { watchdog, work } = this;
    return this.narrowing
      ? watchdog.stopsNarrowing(work)
      : watchdog.stopsCertifying(work, this.threshold, this.lacksProof);
  }

  /** The lower bound has come up to a point that seems feasible, and that could not be proved so. */
  get lacksProof(): boolean {
    const unproved = this.heuristics?.unproved;
    if (unproved === undefined || unproved.value >= this.threshold) return false;
    return (
      this.queue.waiting.leastKey >=
      unproved.value - Math.max(this.gap, CONSTRAINED.unprovedGap * Math.abs(unproved.value))
    );
  }

  /** Whether it is for want of memory that the gap cannot be closed. */
  get isOutOfMemory(): boolean {
    return this.watchdog.isOutOfMemory(this.threshold);
  }

  /** Empties the queue, and puts the root in it: the whole of the bounds. */
  restart(): void {
    const root = zeros(this.queue.width);
    root.set(this.context.domain.outer);
    root[this.fields + Field.LOWER] = -Infinity;
    root[this.fields + Field.AXIS] = NoAxis.WHOLE;
    this.queue.clear();
    if (!this.context.domain.isEmpty) this.enqueue(root, 0);
  }

  /** Orders the queue by width. Every node is to be examined again as it is, those that were set aside too. */
  beginNarrowing(): void {
    const { queue, fields } = this;
    const { incumbent, domain } = this.context;
    const record = zeros(queue.width);
    this.recall();
    this.certified = this.lower;
    this.narrowing = true;
    queue.depthFirst = queue.dives = false;
    queue.waiting.purge(incumbent.value);
    queue.waiting.reorder((from, at) => {
      from[at + fields + Field.AXIS] = NoAxis.WHOLE;
      return -scaledWidth(domain, from, at);
    });
    for (const heap of [queue.stack, queue.setAside, queue.merged]) {
      while (heap.length > 0 && !queue.depthFirst) {
        heap.pop(record, 0);
        record[fields + Field.AXIS] = NoAxis.WHOLE;
        this.enqueue(record, 0);
      }
    }
    this.watchdog.beginNarrowing(this.work);
  }

  /** Takes back, as they were, all nodes that are on loan. */
  recall(): void {
    for (const records of this.queue.loans.keys()) this.enqueueAll(records);
    this.queue.loans.clear();
    this.queue.lent = 0;
  }
}
