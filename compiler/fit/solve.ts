/** From a sum of squares to a fit: the searches, and the statistics at the best point. */
import type { ContradictionError } from "../../runtime/contradiction.js";
import type { Interval, Problem } from "../../runtime/module/problem.js";
import { up } from "../../runtime/numeric/rounding.js";
import type { Result } from "../../runtime/result.js";
import type { AsyncOptions } from "../../runtime/solve.js";
import type { FitReading } from "../frontend/typescript/fit/index.js";
import { guardsOf } from "../frontend/typescript/program/constraints.js";
import { variable } from "../graph/ops/leaves.js";
import { isWhole } from "../graph/ops/steps.js";
import { FITS } from "../tuning.js";
import { boundsAround } from "./bounds.js";
import { clampTo, Descent, type Sides, type Trial } from "./descent.js";
import { type Estimate, estimate, tightGradients } from "./errors.js";
import { Multistart } from "./multistart.js";
import type { FitResult, SuggestedBounds } from "./result.js";
import { Tape } from "./tape.js";

/** What a fit needs of one of the runtime's entries. */
export interface Runtime {
  minimizeAsync(problem: Problem, options: AsyncOptions): Promise<Result>;
  readonly ContradictionError: typeof ContradictionError;
}

export type SearchOptions = Omit<AsyncOptions, "bounds" | "maximize" | "parameters">;

/** A fit is solved when the width is within these shares of the sum of squares, or of the squared left sides. */
const [RELATIVE, OF_DATA] = [1e-8, 1e-20];

/** Left sides that are all 0 get this size, so that the tolerance is above the least doubles. */
const LEAST_SIZE = 1e-280;

/**
 * One search covers the whole of the bounds, and the lower bound and the boxes are always its own. All else here only
 * looks for a better point, whose value the runtime then proves.
 */
class Fit {
  private readonly started = performance.now();
  private readonly sides: Sides;
  private readonly descent: Descent;
  /** The sum of the squared left sides. */
  private readonly size: number;
  private readonly options: SearchOptions & { tolerance: number; relTolerance: number };

  constructor(
    private readonly reading: FitReading,
    private readonly problem: Problem,
    given: SearchOptions,
    private readonly runtime: Runtime,
  ) {
    const { residuals, observed, sigmas } = reading;
    // A variable that is fixed at a number that is no double has crossed ends.
    this.sides = problem.innerBounds.map(([lo, hi]) => [lo, Math.max(lo, hi)]);
    this.descent = new Descent(new Tape(residuals, this.sides.length), this.sides);
    this.size = observed.reduce((sum, y, k) => sum + (y / sigmas[k]) ** 2, 0);
    const {
      tolerance = OF_DATA * Math.min(Math.max(this.size, LEAST_SIZE), Number.MAX_VALUE),
      relTolerance = RELATIVE,
    } = given;
    this.options = { ...given, tolerance, relTolerance };
  }

  async run(): Promise<FitResult> {
    const { reading, problem, options } = this;
    const isOpen = !this.sides.flat().every(Number.isFinite);
    const timeLimit = isOpen ? this.secondsWithoutBounds() : options.timeLimit;
    let result = await this.runtime.minimizeAsync(problem, { ...options, timeLimit });
    const ended = performance.now();
    let suggested: SuggestedBounds | undefined;
    if (isOpen && result.status === "stopped") [result, suggested] = await this.withoutBounds(result);
    if (result.point && !problem.constraints) {
      const polished = await this.at(this.tidied(this.descent.polish(this.clamped(result.point))));
      // Near a minimum, rounding decides which of two upper bounds is lower.
      const isAsGood = result.status === "solved" ? this.isSolved(result, polished) : !this.isBetter(result, polished);
      if (isAsGood) result = this.withPointOf(result, polished);
    }
    const { standardErrors, degreesOfFreedom, onBound } = this.statistics(result);
    const [rows, skipped] = [reading.rows.length, reading.table.length - reading.rows.length];
    const isAdvised = suggested !== undefined && result.status === "stopped";
    return {
      ...result,
      stats: { ...result.stats, seconds: result.stats.seconds + (performance.now() - ended) / 1000 },
      fit: { rows, skipped, standardErrors, onBound, degreesOfFreedom, ...(isAdvised && { suggested }) },
    };
  }

  /** Finds the best fit that it can, and then bounds around that within which it is proved the best. */
  private async withoutBounds(whole: Result): Promise<[Result, SuggestedBounds | undefined]> {
    const { problem, descent } = this;
    const { residuals, inputs, observed } = this.reading;
    const { signal, maxBoxes, tolerance } = this.options;
    const multistart = new Multistart(descent, { residuals, inputs: [...inputs.values()], observed, floor: tolerance });
    const rating = ({ point }: Result): number =>
      point ? multistart.rate(descent.evaluate(this.clamped(point))).rating : Infinity;
    /** The local search knows of no constraints, so with those only a proved value counts. */
    const best = (old: Result, part: Result): Result =>
      (problem.constraints ? this.isBetter(part, old) : rating(part) < rating(old)) ? this.withPointOf(old, part) : old;

    const known = whole.point ? this.clamped(whole.point) : undefined;
    const found = await multistart.run(known, () => signal?.aborted === true || this.secondsLeft === 0);
    let result = found ? best(whole, await this.at(found.x)) : whole;
    let suggested: SuggestedBounds | undefined;
    for (const reach of ["wide", "narrow"] as const) {
      // The first feasible point may be a poor one, with the best nearer to the fit that ignores the constraints.
      const points = [
        result.point ? [this.clamped(result.point)] : [],
        found && reach === "wide" ? [found.x] : [],
      ].flat();
      if (points.length === 0 || result.status === "solved") break;
      const bounds = boundsAround(problem, descent.tape, points, reach);
      suggested ??= { bounds, proved: false };
      if (signal?.aborted) break;
      const limit = Math.min(maxBoxes === undefined ? this.scaled(FITS.boundedSeconds) : Infinity, this.secondsLeft);
      const part = await this.within(bounds, { signal, maxBoxes, timeLimit: limit });
      result = best(result, part);
      if (part.status === "solved" && !this.isBetter(part, result)) return [result, { bounds, proved: true }];
    }
    return [result, suggested];
  }

  /** A box takes longer on more rows. */
  private scaled(seconds: number): number {
    return seconds * (1 + this.reading.rows.length / FITS.rowsPerDoubling);
  }

  private get secondsLeft(): number {
    return Math.max((this.options.timeLimit ?? Infinity) - (performance.now() - this.started) / 1000, 0);
  }

  /** With no bounds a proof mostly comes at once or never. Of a limit that is given, some is kept for what follows. */
  private secondsWithoutBounds(): number | undefined {
    const { timeLimit, maxBoxes } = this.options;
    if (timeLimit !== undefined) return Math.max(timeLimit / 5, timeLimit - this.scaled(FITS.keptSeconds));
    return maxBoxes === undefined ? this.scaled(FITS.unboundedSeconds) : undefined;
  }

  /** Data that a model meets exactly were made with round values, which the descent finds only to rounding. */
  private tidied({ x, cost }: Trial): Float64Array {
    const floor = FITS.exactShare * this.size;
    if (!(cost <= floor)) return x;
    let best = x;
    const attempt = (other: Float64Array): void => {
      const trial = this.descent.evaluate(this.clamped([...other]));
      if (trial.cost <= floor) best = trial.x;
    };
    attempt(x.map((value) => Number(value.toPrecision(10))));
    for (const j of x.keys()) attempt(best.with(j, 0));
    return best;
  }

  private clamped(point: readonly number[]): Float64Array {
    return Float64Array.from(point, (x, j) => clampTo(this.sides[j], x));
  }

  /** A search of a part of the box. */
  private within(bounds: Record<string, Interval>, limits: SearchOptions): Promise<Result> {
    const { tolerance, relTolerance, equalityTolerance, maxMemory, threads, method } = this.options;
    const shared = { tolerance, relTolerance, equalityTolerance, maxMemory, threads, method };
    return this.runtime.minimizeAsync(this.problem, { ...shared, bounds, valueOnly: true, ...limits });
  }

  /** A search of one point, which proves the value there. */
  private at(x: Float64Array): Promise<Result> {
    const free = [...x.keys()].filter((j) => this.sides[j][0] < this.sides[j][1]);
    const bounds = Object.fromEntries(free.map((j): [string, Interval] => [this.problem.variables[j], [x[j], x[j]]]));
    return this.within(bounds, { maxBoxes: FITS.pointBoxes, threads: 1 });
  }

  /** Whether the first has a point that is better by more than the tolerance. */
  private isBetter({ optimum: [, a] }: Result, { optimum: [, b] }: Result): boolean {
    return b - a > Math.max(this.options.tolerance, this.options.relTolerance * a);
  }

  /** Whether the whole's lower bound and the part's upper bound are within the tolerance. */
  private isSolved({ optimum: [lo] }: Result, { optimum: [, hi] }: Result): boolean {
    return lo === hi || up(hi - lo) <= Math.max(this.options.tolerance, this.options.relTolerance * lo);
  }

  /** A point of a part of the box is a point of the whole, so its upper bound holds there. */
  private withPointOf(whole: Result, part: Result): Result {
    const [[lo], [, hi]] = [whole.optimum, part.optimum];
    const { point, feasibleBox, constraints } = part;
    if (point === null || hi === Infinity) return whole;
    if (hi < lo) throw new this.runtime.ContradictionError("a point of the fit lies below the lower bound");
    const { reason, hardestBox, ...rest } = whole;
    const status = this.isSolved(whole, part) ? { ...rest, status: "solved" as const } : whole;
    return { ...status, optimum: [lo, hi], point, ...(constraints && { feasibleBox, constraints }) };
  }

  private statistics({ point }: Result): Estimate & { onBound: boolean[] } {
    const { sides, reading } = this;
    if (point === null)
      return { standardErrors: sides.map(() => null), degreesOfFreedom: 0, onBound: sides.map(() => false) };
    const x = this.clamped(point);
    const { graph, root, constraints = [] } = reading.objective;
    const guards = graph.isTotal(root) ? [] : guardsOf(graph, root);
    const conditions = [...constraints.map(({ holds }) => holds), ...guards];
    // With constraints, a point may be proved a little inside its bounds.
    const margin = conditions.length > 0 ? FITS.tie : 0;
    const onBound = sides.map((side, j) => side.some((end) => Math.abs(x[j] - end) <= margin * Math.abs(x[j])));
    const integers = conditions.flatMap(({ op, args }) =>
      op === isWhole && args[0].op === variable ? args[0].parameter : [],
    );
    const axes = [...x.keys()].filter((j) => onBound[j] || integers.includes(j));
    const held = [...axes.map((j) => new Float64Array(x.length).fill(1, j, j + 1)), ...tightGradients(conditions, x)];
    return { ...estimate(this.descent.tape, x, held), onBound };
  }
}

/** `problem` is the reading's objective, compiled. */
export const solveFit = (
  reading: FitReading,
  problem: Problem,
  options: SearchOptions,
  runtime: Runtime,
): Promise<FitResult> => new Fit(reading, problem, options, runtime).run();
