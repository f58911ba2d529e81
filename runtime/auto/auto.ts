import { readBox } from "../boxes.js";
import { hullOf, MOST_OPTIMIZERS, widest } from "../cover.js";
import type { Domain } from "../domain.js";
import { instantiate } from "../machine.js";
import { negate } from "../negation.js";
import type { Settings } from "../options.js";
import type { Interval, Machine, Problem, Structure } from "../problem.js";
import type { Optimizer, Reason } from "../result.js";
import { down, midpoint, up } from "../rounding.js";
import { newStats, type Outcome, type Search } from "../search.js";
import { isDefinedEverywhere } from "./definedness.js";
import type { DeviceMaker } from "./device.js";
import { Landscape } from "./landscape.js";
import { DEVICES } from "./pipeline.js";
import { Solver } from "./solver.js";

/** The steps that one part takes before the next has its turn. */
const TURN = 16;

interface Part {
  readonly variables: readonly number[];
  /** Parts with the same model and bounds share one. */
  readonly solver: Solver;
}

/**
 * The default method. It solves apart each part that the compiler found: the infimum of a sum of functions that share
 * no variable is the sum of their infima, and its minimisers are the products of theirs.
 */
export class Auto implements Search {
  readonly stats = newStats();
  readonly solvers: readonly Solver[];
  /** The gap that each part is to reach. */
  gap = 0;
  phase: "certifying" | "narrowing" = "certifying";

  private readonly machine: Machine;
  private readonly parts: readonly Part[];
  private turn = 0;
  private stepsLeft = TURN;
  private roundHadWork = true;
  private idleRounds = 0;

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

    const allowance = { bytes: settings.maxMemory * 2 ** 20 };
    const solvers = new Map<string, Solver>();
    this.parts = parts.map(({ model, variables }) => {
      const bounds = domain.pick(variables);
      const key = `${model} ${bounds.outer} ${bounds.inner}`;
      const suffix = problem.structure ? `${model}` : "";
      const solver =
        solvers.get(key) ??
        new Solver(
          new Landscape(this.machine, models[model], suffix, bounds, settings, this.stats),
          allowance,
          devices,
        );
      solvers.set(key, solver);
      return { variables, solver };
    });
    this.solvers = [...solvers.values()];
    this.beginRound();
  }

  get waiting(): number {
    return this.solvers.reduce((sum, { agenda }) => sum + agenda.length, 0);
  }

  step(): boolean {
    if (this.phase === "narrowing") return this.solvers[this.turn].narrow() || ++this.turn < this.solvers.length;
    if (this.stepsLeft-- > 0 && this.solvers[this.turn].certify(this.gap)) {
      this.roundHadWork = true;
      return true;
    }
    this.stepsLeft = TURN;
    this.turn = (this.turn + 1) % this.solvers.length;
    return this.turn > 0 || this.beginRound();
  }

  /** Shares out the tolerance for the next round of turns, or ends the phase. Returns false if the search is over. */
  private beginRound(): boolean {
    const [lo, hi] = this.optimum();
    if (this.isSolved()) {
      this.phase = "narrowing";
      return !this.settings.valueOnly;
    }
    // Through an outer function, the gap of the sum has to shrink by as much as that of f does.
    const [sumLo, sumHi] = this.sum();
    const ratio = this.machine.kernels.outer ? (sumHi - sumLo) / (2 * (hi - lo)) || 0 : 1;
    const gap = (0.9 * this.tolerance(lo, hi) * (ratio < Infinity ? ratio : 0)) / this.parts.length;
    // A round with no work can still end above the tolerance, by the rounding of the sum. Then the parts aim lower.
    if (this.roundHadWork) this.gap = this.idleRounds === 0 ? gap : Math.min(gap, this.gap);
    else if (this.idleRounds++ < 3) this.gap = Math.min(gap, this.gap) / 16;
    else return false;
    this.roundHadWork = false;
    return lo < Infinity;
  }

  private tolerance(lo: number, hi: number): number {
    const least = Math.max(0, lo, -hi);
    return Math.max(this.settings.tolerance, least > 0 && least < Infinity ? this.settings.relTolerance * least : 0);
  }

  private isSolved(): boolean {
    const [lo, hi] = this.optimum();
    return hi - lo < Infinity && (lo === hi || up(hi - lo) <= this.tolerance(lo, hi));
  }

  private sum(): Interval {
    const ends = this.parts.map(({ solver }): Interval => [solver.lower, solver.landscape.best]);
    if (ends.some(([lo]) => lo === Infinity)) return [Infinity, Infinity];
    return ends.reduce(([a, b], [lo, hi]) => [down(a + lo), up(b + hi)]);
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
      const record = new Float64Array(solver.agenda.waiting.width);
      const boxes: Optimizer[] = [];
      for (const list of solver.agenda.lists) {
        for (let k = 0; k < list.length && boxes.length < limit; k++) {
          list.read(k, record, 0);
          const box = readBox(record, 0, variables.length);
          if (record[2 * variables.length] <= solver.landscape.best)
            boxes.push({ box, unique: false, narrowed: false });
        }
      }
      return boxes;
    });
    return this.product(each, limit).map(({ box }) => box);
  }

  finish(interruption?: Reason): Outcome {
    const assumedAway = this.solvers.some(({ agenda, landscape }) => agenda.length === 0 && landscape.best < Infinity);
    const settled = this.isSolved() || this.optimum()[0] === Infinity;
    const reason = assumedAway ? "assumption" : settled ? undefined : (interruption ?? "precision");
    const found = new Map(this.solvers.map((solver) => [solver, this.settings.valueOnly ? [] : solver.optimizers()]));
    const each = this.parts.map(({ solver }) => found.get(solver) as Optimizer[]);
    return {
      reason,
      optimizers: this.product(each, MOST_OPTIMIZERS),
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
