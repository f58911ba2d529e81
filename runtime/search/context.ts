import { tabulate } from "../module/boxes.js";
import { type ConstraintKernels, type ModelKernels, modelKernels } from "../module/kernels.js";
import { Output, searchLayout } from "../module/layout.js";
import type { Tenant } from "../module/machine.js";
import { Grade, type Machine, type Model } from "../module/problem.js";
import { Arena, type Int } from "../numeric/arena.js";
import { midpoint } from "../numeric/rounding.js";
import type { Settings } from "../options.js";
import type { Stats } from "../result.js";
import { ARENA, BATCH, CONSTRAINED, UNBOUNDED_FROM } from "../tuning.js";
import { Relaxation } from "./constraints/relaxation.js";
import { Rows } from "./constraints/rows.js";
import { relativeWidth } from "./cover.js";
import type { Domain } from "./domain.js";
import { Incumbent } from "./incumbent.js";
import { type Batch, SearchNode } from "./node.js";
import type { MemoryBudget } from "./queue.js";
import type { Crew } from "./tree/mail.js";

const SPARE_NODES = 2;

const nodeCount = ({ costs }: Model): number =>
  SPARE_NODES + ((costs.gradient ?? 0) < BATCH.largeModel ? BATCH.nodes : BATCH.nodesOfLargeModel);

function grainsOf({ outer, integers, size }: Domain): Float64Array {
  const grain = (i: number): number => CONSTRAINED.grain * Math.min(1, outer[2 * i + 1] - outer[2 * i]);
  return Float64Array.from({ length: size }, (_, i) => (integers?.[i] ? 1 : grain(i)));
}

/** One function to minimize, on one box. */
export interface Subproblem {
  /** With this, a long search can have a second machine. */
  readonly problem?: Tenant;
  readonly model: Model;
  /** The model's number in the module's structure. Without one, the function is f as a whole. */
  readonly index?: number;
  readonly domain: Domain;
}

/** All that the bounding tests, the contractors and the local search share. When maximizing, its function is -f. */
export class SearchContext {
  readonly problem: Tenant | undefined;
  readonly index: number | undefined;
  readonly n: Int;
  readonly model: Model;
  readonly domain: Domain;
  readonly kernels: ModelKernels;
  /** The model's constraints, if it has any. */
  readonly rows: Rows | undefined;
  readonly relaxation: Relaxation | undefined;

  readonly memory: Float64Array;
  /** Room for the nodes of one step. */
  readonly nodes: readonly SearchNode[];
  /** Two more, for work on points and boxes that are not in the queue. */
  readonly spare: readonly [SearchNode, SearchNode];
  /** Where a contractor may put the outputs of one kernel call, for each lane. */
  readonly scratch: readonly [Int, Int];

  readonly incumbent: Incumbent;
  /** A lower bound of the minimum that a bounding test has proved for the whole domain at once. */
  floor = -Infinity;
  /** The memory that the search may still take. The main loop puts its queue's here. */
  budget: MemoryBudget = { bytes: Infinity, reserve: 0 };
  /** Whether tree dynamic programming is under way, and the threads that a pool of workers offers it. */
  hasRounds: boolean | undefined;
  crew: Crew | undefined;
  /** A point from which to start the next local search. */
  suggestion: Float64Array | undefined;

  private readonly hasBoundedDomain: boolean;

  /** The doubles of memory that a context needs. It keeps nothing there between steps, so several can share a machine. */
  static size(model: Model, n: number): number {
    return searchLayout(model, n, nodeCount(model)).size;
  }

  /** About the doubles that a context takes from the arena. */
  static spare({ constraints }: Model, variables: number): number {
    if (constraints === undefined) return 0;
    const n = variables + constraints.hidden.length;
    const columns = n + constraints.atoms.length;
    return columns * (columns + ARENA.column) + (n + constraints.rows.length) * (10 * n + ARENA.column);
  }

  constructor(
    machine: Machine,
    { problem, model, index, domain }: Subproblem,
    readonly settings: Settings,
    readonly stats: Stats,
    readonly arena = new Arena(),
  ) {
    const n = domain.size;
    const { node, scratch, lanes } = searchLayout(model, n, nodeCount(model));
    const grains = model.constraints && grainsOf(domain);
    const all = tabulate(nodeCount(model), (k) => new SearchNode(machine.memory, domain, node, k * node.size, grains));
    this.problem = problem;
    this.index = index;
    this.n = n;
    this.model = model;
    this.domain = domain;
    this.kernels = modelKernels(machine, model, index, n, settings.maximize);
    this.memory = machine.memory;
    this.nodes = all.slice(SPARE_NODES);
    this.spare = [all[0], all[1]];
    this.scratch = scratch;
    this.incumbent = new Incumbent(n);
    this.rows =
      model.constraints &&
      new Rows(machine.memory, n, model.constraints, this.kernels.constraints as ConstraintKernels, lanes, settings);
    this.relaxation = this.rows && new Relaxation(this, this.rows);
    this.hasBoundedDomain = domain.outer.every((end) => Math.abs(end) < UNBOUNDED_FROM);
  }

  /**
   * Updates the incumbent from a node's centre, where f has just been evaluated. Every point that the search finds
   * comes through here. A centre lies within the bounds, so it is feasible if f is proved defined there, and the constraints hold.
   */
  updateIncumbent(node: SearchNode): void {
    const { memory } = this;
    const isFeasible =
      memory[node.atCentre + Output.GRADE] >= Grade.DEFINED && (this.rows === undefined || this.centreIsFeasible(node));
    node.centreValue = isFeasible ? memory[node.atCentre + 1] : Infinity;
    this.incumbent.update(node.centreValue, memory, node.centre);
  }

  /** @host */
  private centreIsFeasible({ isFeasible, box, centre }: SearchNode): boolean {
    const { memory, domain } = this;
    for (let i = 0; isFeasible && i < this.n; i++) {
      if (memory[centre + 2 * i] < memory[box + 2 * i] || memory[centre + 2 * i + 1] > memory[box + 2 * i + 1])
        return false;
      if (domain.integers?.[i] && (!Number.isInteger(memory[centre + 2 * i]) || domain.mayLackInteger(i))) return false;
    }
    return isFeasible;
  }

  /** Has the next local search start from the middle of the node's box. */
  suggest(node: SearchNode): void {
    this.centreAtMidpoint(node);
    this.suggestion = this.incumbent.point.map((_, i) => this.memory[node.centre + 2 * i]);
  }

  centreAtMidpoint(node: SearchNode): void {
    const { memory } = this;
    for (let i = 0; i < this.n; i++) {
      const middle = midpoint(memory[node.box + 2 * i], memory[node.box + 2 * i + 1]);
      this.domain.feasible(i, middle, memory, node.centre + 2 * i);
    }
  }

  /** Encloses the Hessian on each box, and f and its gradient at the box's middle, unless that is done already. */
  evaluateHessians(batch: Batch): void {
    let unpaired: SearchNode | undefined;
    for (let k = 0; k < batch.count; k++) {
      const node = batch.nodes[k];
      if (node.hasHessian) continue;
      if (unpaired) this.evaluateHessianPair(unpaired, node);
      unpaired = unpaired ? undefined : node;
    }
    if (unpaired) this.evaluateHessianPair(unpaired, unpaired);
  }

  private evaluateHessianPair(a: SearchNode, b: SearchNode): void {
    const { hessian, gradient } = this.kernels;
    this.centreAtMidpoint(a);
    this.centreAtMidpoint(b);
    hessian?.kernel(a.box, a.hessian, b.box, b.hessian);
    gradient(a.centre, a.atCentre, b.centre, b.atCentre);
    this.updateIncumbent(a);
    this.updateIncumbent(b);
    this.count(a === b ? 1 : 2, true);
    a.hasHessian = true;
    b.hasHessian = true;
  }

  count(evaluations: number, withGradient: boolean): void {
    this.stats.nfe += evaluations;
    if (withGradient) this.stats.nde += evaluations * this.n;
  }

  /** The mean share of the bounds that the box's sides have. On an unbounded axis, a side is measured against itself. */
  sizeOf({ box }: SearchNode): number {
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

  isBounded({ box }: SearchNode): boolean {
    if (this.hasBoundedDomain) return true;
    for (let k = box; k < box + 2 * this.n; k++) if (!(Math.abs(this.memory[k]) < UNBOUNDED_FROM)) return false;
    return true;
  }

  /** Whether a minimizer in the box could lie on variable i's lower bound. If not, f has points just below it. */
  onLowerBound(node: SearchNode, i: Int): boolean {
    return this.domain.touchesLower(i, this.memory[node.box + 2 * i]) && !this.assumesInterior(i);
  }

  onUpperBound(node: SearchNode, i: Int): boolean {
    return this.domain.touchesUpper(i, this.memory[node.box + 2 * i + 1]) && !this.assumesInterior(i);
  }

  /**
   * Whether the option `assumeInterior` applies to variable i. A fixed variable has no interior. And the option waits
   * until there is an incumbent: a search that ends with neither a node nor a point has then discarded nothing on an
   * assumption, and so has proved f to be defined nowhere.
   */
  private assumesInterior(i: Int): boolean {
    const { inner } = this.domain;
    return (
      this.settings.assumeInterior &&
      this.rows === undefined &&
      inner[2 * i] < inner[2 * i + 1] &&
      this.incumbent.value < Infinity
    );
  }
}
