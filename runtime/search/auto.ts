import { LostOptimizer } from "../contradiction.js";
import { readBox, tabulate } from "../module/boxes.js";
import { plainKernels } from "../module/kernels.js";
import { Field, Output } from "../module/layout.js";
import { instantiate } from "../module/machine.js";
import { negate } from "../module/negation.js";
import type { Interval, Kernel, Machine, Part, Problem, Structure } from "../module/problem.js";
import { Arena } from "../numeric/arena.js";
import { down, midpoint, up } from "../numeric/rounding.js";
import type { Settings } from "../options.js";
import type { Optimizer, Reason } from "../result.js";
import { ARENA, MEMORY, PARTS } from "../tuning.js";
import { Activity, BranchAndBound } from "./branch-and-bound.js";
import { feasibleSide } from "./constraints/outcome.js";
import { SearchContext } from "./context.js";
import type { AnyContractor } from "./contractor.js";
import { collect, cover, MOST_OPTIMIZERS } from "./cover.js";
import type { Domain } from "./domain.js";
import { product } from "./parts.js";
import { newStats, type Outcome, type Search } from "./search.js";
import { SEQUENCE } from "./sequence.js";
import { type DefaultTolerance, defaultTolerance } from "./tolerance.js";
import { isDefinedEverywhere } from "./verify/definedness.js";
import { proveUniqueFeasible } from "./verify/isolation.js";
import { proveUnique } from "./verify/uniqueness.js";

/** A tolerance is kept finite, so that a gap is never NaN and an unbounded node always needs work. */
const LARGEST_TOLERANCE = 1e300;

export interface Strategy {
  /** Those to select from, in order. By default, all. */
  readonly contractors?: readonly AnyContractor[];
}

export interface SolvedPart extends Part {
  /** The bounds of its own variables, as they were given. */
  readonly bounds: Domain;
  /** Parts with the same model and bounds share one. */
  readonly solver: BranchAndBound;
}

/**
 * The default method: a `BranchAndBound` for each part of the objective (see parts.ts). This shares the tolerance among
 * them, runs them round robin so that all of the enclosure improves together, and combines what they find.
 */
export class Auto implements Search {
  readonly stats = newStats();
  readonly solvers: readonly BranchAndBound[];
  /** It can do nothing until another thread answers. */
  stalled = false;

  /** The absolute tolerance in force, and the scale of f that a default one follows. Narrowing changes neither. */
  absolute: number;
  scale = 1;

  readonly parts: readonly SolvedPart[];
  /** For each solver whose constraints are all those of f itself, a context for f as it was written. */
  private readonly smooth = new Map<BranchAndBound, SearchContext>();
  private readonly bounds = new Map<BranchAndBound, Domain>();
  readonly machine: Machine;
  /** f is this increasing function of the sum of the parts. */
  private readonly outer: Kernel | undefined;
  private readonly defaultTolerance: DefaultTolerance;
  private narrowing = false;
  /** `assumeInterior` left no box. It was false then, and so may be any lower bound that rests on it. */
  private assumptionFailed = false;
  /** The share of the tolerance that the parts' gaps are to add up to, and the gap of each. */
  private share: number = PARTS.firstShare;
  private gap = Infinity;

  /** The solver whose turn it is, or -1 between rounds, and the steps that it has taken in this turn. */
  private turn = -1;
  private steps = 0;
  private rounds = 0;
  /** Whether any solver has taken a step in this round, and whether any has waited for a loan. */
  private anyWorked = true;
  private anyStalled = false;

  constructor(
    problem: Problem,
    private readonly domain: Domain,
    private readonly settings: Settings,
    { contractors = SEQUENCE }: Strategy = {},
  ) {
    const { structure, start } = problem;
    const whole: Structure = {
      models: [{ costs: {}, digest: problem.fingerprint }],
      parts: [{ model: 0, variables: [...problem.variables.keys()] }],
    };
    const { models, parts } = structure ?? whole;
    const sizeOf = (index: number, n: number): number =>
      SearchContext.size(models[index], n + (models[index].constraints?.hidden.length ?? 0));
    const size = parts.reduce(
      (most, { model, variables: { length } }) =>
        Math.max(most, sizeOf(model, length), sizeOf(models[model].smooth ?? model, length)),
      2 * domain.size + Output.PARTIALS,
    );
    const spare = parts.reduce(
      (sum, { model, variables }) => sum + SearchContext.spare(models[model], variables.length),
      0,
    );
    const machine = instantiate(problem, size, Math.min(spare, ARENA.most));
    const arena = new Arena(machine.whole, machine.memory.byteOffset + machine.memory.byteLength);
    this.machine = machine;
    const { value, outer } = plainKernels(machine, domain.size);
    this.outer = structure && outer;
    this.absolute = settings.tolerance;
    this.defaultTolerance = defaultTolerance(this.absolute, domain, value, machine.memory, () => this.point());

    const bytes = settings.maxMemory * 2 ** 20;
    const budget = { bytes, reserve: Math.min(MEMORY.reserveShare * bytes, MEMORY.mostReserve) };
    const solvers = new Map<string, BranchAndBound>();
    this.parts = parts.map(({ model: index, variables, sources }) => {
      const { constraints, smooth } = models[index];
      const bounds = domain.pick(variables);
      const key = parts.length > 1 ? `${index} ${bounds.outer} ${bounds.inner} ${bounds.fractions ?? ""}` : "";
      let solver = solvers.get(key);
      if (solver === undefined) {
        const subproblem = {
          problem,
          model: models[index],
          index: structure && index,
          domain: constraints ? bounds.extend(constraints) : bounds,
        };
        const context = new SearchContext(machine, subproblem, settings, this.stats, arena);
        solver = new BranchAndBound(context, variables, models[index].digest, budget, contractors);
        solvers.set(key, solver);
        this.bounds.set(solver, bounds);
        context.suggestion = start && context.incumbent.point.map((_, k) => start[variables[k]] ?? 0);
        if (smooth !== undefined && !settings.valueOnly) {
          const written = { model: models[smooth], index: smooth, domain: bounds };
          this.smooth.set(solver, new SearchContext(machine, written, settings, this.stats));
        }
      }
      return { model: index, variables, sources, bounds, solver };
    });
    this.solvers = [...solvers.values()];
  }

  get waiting(): number {
    return this.solvers.reduce((sum, { queue }) => sum + queue.length, 0);
  }

  step(lastBox = Infinity): boolean {
    this.stalled = false;
    if (this.turn < 0 && !this.beginRound()) return false;
    const activity = this.solvers[this.turn].advance(lastBox - this.stats.boxes);
    this.anyWorked ||= activity === Activity.WORKED;
    this.anyStalled ||= activity === Activity.STALLED;
    if (activity === Activity.WORKED && ++this.steps < Math.min(PARTS.stepsPerTurn, this.rounds)) return true;
    this.steps = 0;
    if (++this.turn === this.solvers.length) {
      this.turn = -1;
      this.stalled = this.anyStalled && !this.anyWorked;
    }
    return true;
  }

  /** Takes back all nodes that are on loan. */
  recall(): void {
    for (const solver of this.solvers) solver.recall();
  }

  /** Returns false if the search is over. */
  private beginRound(): boolean {
    const allDone = !this.anyWorked && !this.anyStalled;
    this.anyWorked = this.anyStalled = false;
    this.turn = 0;
    this.rounds++;
    if (this.narrowing) return !allDone;
    const optimum = this.optimum();
    this.rescale(optimum);
    if (!this.isSolved(optimum)) {
      if (optimum[0] < Infinity && this.shareTolerance(optimum, allDone)) return true;
      this.rescale(optimum, true);
      if (!this.isSolved(optimum)) return false;
    }
    if (this.settings.valueOnly) return false;
    for (const solver of this.solvers) solver.beginNarrowing();
    this.narrowing = true;
    return true;
  }

  /** Gives each part its gap. If all were done, that has to be a smaller one, and returns false if none would help. */
  private shareTolerance([lo, hi]: Interval, allDone: boolean): boolean {
    // Through an outer function, the gap of the sum has to shrink by as much as that of f does. That ratio is only an
    // estimate, so half of it is taken.
    const [sumLo, sumHi] = this.sum();
    const ratio = this.outer ? (sumHi - sumLo) / (2 * (hi - lo)) : 1;
    const perPart = ratio < Infinity ? (this.tolerance(lo, hi) * ratio) / this.parts.length : 0;
    if (allDone) {
      this.share /= PARTS.reduction;
      this.gap /= PARTS.reduction;
    }
    // Once the share has been reduced the gap only shrinks, or a change in the ratio could undo that.
    this.gap = Math.min(this.share * perPart, this.share < PARTS.firstShare ? this.gap : Infinity);
    if (this.share < PARTS.leastShare) return false;
    for (const solver of this.solvers) solver.gap = this.gap;
    return true;
  }

  private rescale(optimum: Interval, isStuck?: boolean): void {
    if (!this.settings.hasOwnTolerance && !this.narrowing)
      [this.absolute, this.scale] = this.defaultTolerance(optimum, this.stats.boxes, isStuck);
  }

  private tolerance(lo: number, hi: number): number {
    const least = Math.max(0, lo, -hi);
    const relative = least > 0 && least < Infinity ? this.settings.relTolerance * least : 0;
    return Math.min(Math.max(this.absolute, relative), LARGEST_TOLERANCE);
  }

  private isSolved([lo, hi]: Interval): boolean {
    return hi - lo < Infinity && (lo === hi || up(hi - lo) <= this.tolerance(lo, hi));
  }

  private sum(): Interval {
    let sum: Interval | undefined;
    for (const { solver } of this.parts) {
      const lo = this.assumptionFailed ? -Infinity : solver.lower;
      const hi = solver.context.incumbent.value;
      if (lo === Infinity) return [Infinity, Infinity];
      // Adding 0 is exact, which keeps a sum of squares from going below it.
      sum = sum ? [sum[0] && lo ? down(sum[0] + lo) : sum[0] + lo, up(sum[1] + hi)] : [lo, hi];
    }
    return sum as Interval;
  }

  optimum(): Interval {
    const [lo, hi] = this.sum();
    const { outer } = this;
    const { memory } = this.machine;
    if (outer === undefined || lo === Infinity) return [lo, hi];
    memory.set([lo, hi]);
    if (this.settings.maximize) negate(memory, 0, 1);
    outer(0, 2, 0, 2);
    if (this.settings.maximize) negate(memory, 2, 1);
    return [memory[2], hi < Infinity ? memory[3] : hi];
  }

  point(): number[] | null {
    if (this.optimum()[1] === Infinity) return null;
    const { inner, outer, size } = this.domain;
    const point = readBox(outer, 0, size).map(([lo, hi], i) =>
      Math.min(Math.max(midpoint(lo, hi), inner[2 * i]), inner[2 * i + 1]),
    );
    for (const { variables, solver } of this.parts) {
      for (const [k, i] of variables.entries()) point[i] = solver.context.incumbent.point[k];
    }
    return point;
  }

  boxes(limit: number): Interval[][] {
    return this.combine((solver) => firstBoxes(solver, limit), limit).map(({ box }) => box);
  }

  finish(interruption?: Reason): Outcome {
    const { solvers, settings } = this;
    this.recall();
    const optimum = this.optimum();
    this.rescale(optimum);
    const isLost = solvers.some(hasLostMinimizer);
    if (isLost && !settings.assumeInterior) {
      throw new LostOptimizer("the search has ruled out every box, although it knows a point where f is defined");
    }
    this.assumptionFailed = isLost && optimum[0] < Infinity;
    const reason = this.reason(optimum, interruption);
    return {
      reason,
      hardestBox: reason && this.combine(hardestBoxOf, 1)[0]?.box,
      optimizers:
        isLost || settings.valueOnly
          ? []
          : this.combine((solver) => optimizersOf(solver, this.smooth.get(solver)), MOST_OPTIMIZERS),
      definedEverywhere: solvers.every((solver) =>
        isDefinedEverywhere(solver.context, this.bounds.get(solver) as Domain),
      ),
      ...feasibleSide(this.parts, this.domain, optimum[1] < Infinity),
    };
  }

  private reason(optimum: Interval, interruption: Reason | undefined): Reason | undefined {
    if (this.assumptionFailed) return "assumption";
    if (this.isSolved(optimum) || optimum[0] === Infinity) return undefined;
    if (interruption) return interruption;
    if (this.solvers.some(({ isOutOfMemory }) => isOutOfMemory)) return "memory";
    // A tie in the objective's own steps and kinks is a matter of precision: the user has no constraint to look at.
    const lacksPoint = ({ context: { rows, incumbent }, lacksProof }: BranchAndBound): boolean =>
      rows !== undefined &&
      (incumbent.value === Infinity ||
        (lacksProof && (!rows.kernels.written || rows.list.some(({ relation }) => relation === "="))));
    return this.solvers.some(lacksPoint) ? "feasibility" : "precision";
  }

  /** Boxes in all the variables, from those of each solver. */
  private combine(boxesOf: (solver: BranchAndBound) => Optimizer[], limit: number): Optimizer[] {
    const found = new Map(this.solvers.map((solver) => [solver, boxesOf(solver)]));
    const factors = this.parts.map(({ variables, solver }) => ({ variables, boxes: found.get(solver) ?? [] }));
    return product(factors, this.domain, limit, this.settings.xTolerance);
  }
}

/** Up to `limit` of the boxes that pass the cut-off test. */
function firstBoxes({ queue, context, variables }: BranchAndBound, limit: number): Optimizer[] {
  const boxes: Optimizer[] = [];
  queue.each((from, at) => {
    if (queue.lowerOf(from, at) <= context.incumbent.value) {
      boxes.push({ box: readBox(from, at, variables.length), unique: false, narrowed: false });
    }
    return boxes.length >= limit;
  });
  return boxes;
}

/** The deepest of the boxes with the least lower bound. For a part that is solved, it is the best point. */
function hardestBoxOf({ queue, context, variables: { length }, threshold }: BranchAndBound): Optimizer[] {
  let box = tabulate(length, (i): Interval => [context.incumbent.point[i], context.incumbent.point[i]]);
  let [least, deepest] = [threshold, Infinity];
  queue.each((from, at) => {
    const [lower, depth] = [queue.lowerOf(from, at), from[at + 2 * context.n + Field.DEPTH]];
    if (lower < least || (lower === least && depth > deepest))
      [box, least, deepest] = [readBox(from, at, length), lower, depth];
  });
  return [{ box, unique: false, narrowed: false }];
}

function optimizersOf({ queue, context, variables, heuristics }: BranchAndBound, smooth = context): Optimizer[] {
  const boxes = collect(
    queue.heaps,
    variables.length,
    (page, at) => queue.lowerOf(page, at) <= context.incumbent.value,
  );
  return cover(boxes, context.settings, context.domain).map((found, _, { length }) => {
    const optimizer = smooth.rows ? found : proveUnique(smooth, found);
    return heuristics && !optimizer.unique
      ? proveUniqueFeasible(context, heuristics, optimizer, length === 1)
      : optimizer;
  });
}

/**
 * Whether the incumbent lies below a certified bound, or below that of every node. Only discarding a minimizer does
 * that.
 */
function hasLostMinimizer(solver: BranchAndBound): boolean {
  const { value } = solver.context.incumbent;
  return value < Infinity && (firstBoxes(solver, 1).length === 0 || solver.certified > value);
}
