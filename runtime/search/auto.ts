import { LostOptimizer } from "../contradiction.js";
import { readBox } from "../module/boxes.js";
import { instantiate } from "../module/machine.js";
import { negate } from "../module/negation.js";
import type { Interval, Machine, Model, Problem, Structure } from "../module/problem.js";
import { down, midpoint, up } from "../numeric/rounding.js";
import type { Settings } from "../options.js";
import type { Optimizer, Reason } from "../result.js";
import { DONE, Solver, STALLED, WORKED } from "./branch-and-bound.js";
import { Landscape } from "./context.js";
import type { DeviceMaker } from "./contractor.js";
import { hullOf, MOST_OPTIMIZERS, widest } from "./cover.js";
import type { Domain } from "./domain.js";
import { LOWER } from "./queue.js";
import { newStats, type Outcome, type Search } from "./search.js";
import { DEVICES } from "./sequence.js";
import { isDefinedEverywhere } from "./verify/definedness.js";

/** The most steps that one part takes before the next has its turn. Turns start short, so that every part soon has bounds. */
const TURN = 16;

/** The sum of the parts' gaps is rounded, so they aim at a little less than the tolerance: and, that failing, at less still. */
const [FIRST_AIM, LAST_AIM] = [0.9, 1e-4];

interface Part {
  readonly variables: readonly number[];
  /** Parts with the same model and bounds share one. */
  readonly solver: Solver;
}

/**
 * The default method. It solves apart each part that the compiler found: the infimum of a sum of functions that share
 * no variable is the sum of their infima, and its minimisers are the products of theirs. The parts
 * take turns, in rounds, so that all of the enclosure improves together.
 */
export class Auto implements Search {
  readonly stats = newStats();
  readonly solvers: readonly Solver[];
  /** All the work that is left is on loan to other threads. */
  stalled = false;

  private readonly machine: Machine;
  private readonly parts: readonly Part[];
  private narrowing = false;
  /** `assumeInterior` left no box. It was false then, and so may be any lower bound that rests on it. */
  private assumedAway = false;
  /** The share of the tolerance that the parts' gaps are to add up to. */
  private aim = FIRST_AIM;
  private gap = Infinity;
  /** The solver whose turn it is, or -1 between rounds. */
  private turn = -1;
  private rounds = 0;
  private steps = 0;
  /** The most that came of any turn in this round. */
  private round = WORKED;

  constructor(
    problem: Problem,
    private readonly domain: Domain,
    private readonly settings: Settings,
    devices: readonly DeviceMaker[] = Object.values(DEVICES),
  ) {
    const whole: Structure = {
      models: [{ costs: {} }],
      parts: [{ model: 0, variables: [...problem.variables.keys()] }],
    };
    const { models, parts } = problem.structure ?? whole;
    const size = parts.reduce(
      (most, part) => Math.max(most, Landscape.size(models[part.model], part.variables.length)),
      0,
    );
    this.machine = instantiate(problem, size);

    // A chain's sieve takes an eighth of the memory.
    const bytes = settings.maxMemory * 2 ** 20 * (models.some(({ links }) => links) ? 7 / 8 : 1);
    const allowance = { bytes, reserve: Math.min(bytes / 8, 2 ** 28) };
    const solvers = new Map<string, Solver>();
    this.parts = parts.map(({ model, variables }) => {
      const bounds = domain.pick(variables);
      const key = `${model} ${bounds.outer} ${bounds.inner}`;
      const suffix = problem.structure ? `${model}` : "";
      const solver =
        solvers.get(key) ??
        new Solver(
          this.landscapeOf(models[model], suffix, bounds),
          variables,
          problem.structure ? models[model].digest : problem.fingerprint,
          allowance,
          devices,
        );
      solvers.set(key, solver);
      return { variables, solver };
    });
    this.solvers = [...solvers.values()];
  }

  /**
   * `assumeInterior` only takes effect once a part has a best point. So a part that ends with neither a box nor a point
   * has lost nothing to it, and is proved to be defined nowhere.
   */
  private landscapeOf(model: Model, suffix: string, bounds: Domain): Landscape {
    const { settings } = this;
    const deferred = (): Settings => ({
      ...settings,
      get assumeInterior(): boolean {
        return landscape.best < Infinity;
      },
    });
    const own = settings.assumeInterior ? deferred() : settings;
    const landscape: Landscape = new Landscape(this.machine, model, suffix, bounds, own, this.stats);
    return landscape;
  }

  get waiting(): number {
    return this.solvers.reduce((sum, { agenda }) => sum + agenda.length, 0);
  }

  step(): boolean {
    this.stalled = false;
    if (this.turn < 0 && !this.beginRound()) return false;
    const outcome = this.solvers[this.turn].advance();
    this.round = Math.max(this.round, outcome);
    if (outcome === WORKED && ++this.steps < Math.min(TURN, this.rounds)) return true;
    this.steps = 0;
    if (++this.turn === this.solvers.length) {
      this.turn = -1;
      this.stalled = this.round === STALLED;
    }
    return true;
  }

  /** Takes back all boxes that are on loan. */
  recall(): void {
    for (const solver of this.solvers) solver.recall();
  }

  /** Returns false if the search is over. */
  private beginRound(): boolean {
    const idle = this.round === DONE;
    this.round = DONE;
    this.turn = 0;
    this.rounds++;
    if (this.narrowing) return !idle;
    const optimum = this.optimum();
    if (!this.isSolved(optimum)) return optimum[0] < Infinity && this.shareTolerance(optimum, idle);
    if (this.settings.valueOnly) return false;
    for (const solver of this.solvers) solver.beginNarrowing();
    this.narrowing = true;
    return true;
  }

  /** Gives each part its gap. After an `idle` round that has to be a smaller one, and returns false if none would help. */
  private shareTolerance([lo, hi]: Interval, idle: boolean): boolean {
    // Through an outer function, the gap of the sum has to shrink by as much as that of f does.
    const [sumLo, sumHi] = this.sum();
    const ratio = this.machine.kernels.outer ? (sumHi - sumLo) / (2 * (hi - lo)) : 1;
    const share = ratio < Infinity ? (this.tolerance(lo, hi) * ratio) / this.parts.length : 0;
    if (idle) this.aim /= 16;
    // Once the aim has been lowered the gap only shrinks, or a wavering ratio could undo that.
    this.gap = Math.min(this.aim * share, idle ? this.gap / 16 : this.aim < FIRST_AIM ? this.gap : Infinity);
    if (this.aim < LAST_AIM) return false;
    for (const solver of this.solvers) solver.gap = this.gap;
    return true;
  }

  /** It is finite, so that a gap is never NaN and an unbounded box always needs work. */
  private tolerance(lo: number, hi: number): number {
    const { tolerance, relTolerance } = this.settings;
    const least = Math.max(0, lo, -hi);
    return Math.min(Math.max(tolerance, least > 0 && least < Infinity ? relTolerance * least : 0), 1e300);
  }

  private isSolved([lo, hi]: Interval): boolean {
    return hi - lo < Infinity && (lo === hi || up(hi - lo) <= this.tolerance(lo, hi));
  }

  private sum(): Interval {
    const ends = this.parts.map(
      ({ solver }): Interval => [this.assumedAway ? -Infinity : solver.lower, solver.landscape.best],
    );
    if (ends.some(([lo]) => lo === Infinity)) return [Infinity, Infinity];
    // Adding 0 is exact, which keeps a sum of squares from going below it.
    return ends.reduce(([a, b], [lo, hi]) => [a && lo ? down(a + lo) : a + lo, up(b + hi)]);
  }

  optimum(): Interval {
    const [lo, hi] = this.sum();
    const { memory, kernels } = this.machine;
    if (kernels.outer === undefined || lo === Infinity) return [lo, hi];
    memory.set([lo, hi]);
    if (this.settings.maximize) negate(memory, 0, 1);
    kernels.outer(0, 2, 0, 2);
    if (this.settings.maximize) negate(memory, 2, 1);
    return [memory[2], hi < Infinity ? memory[3] : hi];
  }

  point(): number[] | null {
    if (this.optimum()[1] === Infinity) return null;
    const { inner } = this.domain;
    const point = this.bounds().map(([lo, hi], i) =>
      Math.min(Math.max(midpoint(lo, hi), inner[2 * i]), inner[2 * i + 1]),
    );
    for (const { variables, solver } of this.parts) {
      for (const [k, i] of variables.entries()) point[i] = solver.landscape.point[k];
    }
    return point;
  }

  boxes(limit: number): Interval[][] {
    const each = this.parts.map(({ variables, solver }) => {
      const n = variables.length;
      const boxes: Optimizer[] = [];
      solver.agenda.each((from, at) => {
        if (from[at + 2 * n + LOWER] <= solver.landscape.best) {
          boxes.push({ box: readBox(from, at, n), unique: false, narrowed: false });
        }
        return boxes.length >= limit;
      });
      return boxes;
    });
    return this.product(each, limit).map(({ box }) => box);
  }

  finish(interruption?: Reason): Outcome {
    this.recall();
    const optimum = this.optimum();
    const isLost = this.solvers.some(({ hasLostMinimiser }) => hasLostMinimiser);
    if (isLost && !this.settings.assumeInterior) {
      throw new LostOptimizer("the search has ruled out every box, although it knows a point where f is defined");
    }
    this.assumedAway = isLost && optimum[0] < Infinity;
    const settled = this.isSolved(optimum) || optimum[0] === Infinity;
    const obstacle = interruption ?? (this.solvers.some(({ starved }) => starved) ? "memory" : "precision");
    const reason = this.assumedAway ? "assumption" : settled ? undefined : obstacle;
    const found = new Map(this.solvers.map((solver) => [solver, this.settings.valueOnly ? [] : solver.optimizers()]));
    const each = this.parts.map(({ solver }) => found.get(solver) as Optimizer[]);
    return {
      reason,
      optimizers: isLost ? [] : this.product(each, MOST_OPTIMIZERS),
      definedEverywhere: this.solvers.every(({ landscape }) => isDefinedEverywhere(landscape)),
    };
  }

  private bounds(): Interval[] {
    return readBox(this.domain.outer, 0, this.domain.size);
  }

  /**
   * Every combination of one box from each part. A variable in no part keeps its whole range. To stay within the limit,
   * neighbouring boxes are merged, in whichever part has the most.
   */
  private product(each: Optimizer[][], limit: number): Optimizer[] {
    if (each.some(({ length }) => length === 0)) return [];
    while (each.reduce((count, { length }) => count * length, 1) > Math.max(1, limit)) {
      const k = each.reduce((most, { length }, j) => (length >= each[most].length ? j : most), 0);
      const pairs = each[k].flatMap((_, j, all) => (j % 2 === 0 ? [all.slice(j, j + 2).map(({ box }) => box)] : []));
      each[k] = pairs.map((pair) => ({ box: hullOf(pair), unique: false, narrowed: false }));
    }
    const used = new Set(this.parts.flatMap(({ variables }) => variables));
    const { inner } = this.domain;
    const restIsFixed = this.bounds().every((_, i) => used.has(i) || inner[2 * i] >= inner[2 * i + 1]);
    const count = each.reduce((total, { length }) => total * length, 1);
    return Array.from({ length: count }, (_, index) => {
      const box = this.bounds();
      let [unique, rest] = [restIsFixed, index];
      for (let k = each.length - 1; k >= 0; rest = Math.floor(rest / each[k--].length)) {
        const choice = each[k][rest % each[k].length];
        for (const [j, i] of this.parts[k].variables.entries()) box[i] = [...choice.box[j]];
        unique &&= choice.unique;
      }
      return { box, unique, narrowed: widest(box) <= this.settings.xTolerance };
    });
  }
}
