/** From a sum of squares to a fit: the searches, and the statistics at the best point. */
import type { ContradictionError } from "../../runtime/contradiction.js";
import type { Interval, Problem } from "../../runtime/module/problem.js";
import { up } from "../../runtime/numeric/rounding.js";
import type { Result } from "../../runtime/result.js";
import type { AsyncOptions } from "../../runtime/solve.js";
import type { FitReading } from "../frontend/typescript/fit/index.js";
import { variable } from "../graph/ops/leaves.js";
import { isWhole } from "../graph/ops/steps.js";
import { FITS } from "../tuning.js";
import { clampTo, Descent, type Sides } from "./descent.js";
import { type Estimate, estimate, tightGradients } from "./errors.js";
import { multistart } from "./multistart.js";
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

/** One digit, rounded away from `x`'s side `direction`. */
function oneDigit(x: number, round: (x: number) => number): number {
  if (x === 0) return 0;
  const place = Math.floor(Math.log10(Math.abs(x)));
  return Number(`${round(x / Number(`1e${place}`))}e${place}`) || 0;
}

/** From x / factor to x · factor, which keeps out a pole at 0, unless the standard error reaches further. */
function around(x: number, error: number | null, factor: number): Interval {
  const reach =
    error !== null && error < Infinity ? Math.min(3 * error, FITS.mostReach * (Math.abs(x) || Infinity)) : 0;
  const ends = [x / factor, x * factor, x - reach, x + reach];
  const [lo, hi] = [oneDigit(Math.min(...ends), Math.floor), oneDigit(Math.max(...ends), Math.ceil)];
  return lo < hi ? [lo, hi] : [x - 1, x + 1];
}

class Fit {
  private readonly sides: Sides;
  private readonly descent: Descent;
  private readonly options: SearchOptions & { tolerance: number; relTolerance: number };
  /** The variables that lack a bound. */
  private readonly open: number[];

  constructor(
    private readonly reading: FitReading,
    private readonly problem: Problem,
    given: SearchOptions,
    private readonly runtime: Runtime,
  ) {
    const { residuals, observed, sigmas } = reading;
    // A variable that is fixed at a number that is no double has crossed ends.
    this.sides = problem.innerBounds.map(([lo, hi]) => [lo, Math.max(lo, hi)]);
    this.open = [...this.sides.keys()].filter((j) => !this.sides[j].every(Number.isFinite));
    this.descent = new Descent(new Tape(residuals, this.sides.length), this.sides);
    const size = observed.reduce((sum, y, k) => sum + (y / sigmas[k]) ** 2, 0);
    const { tolerance = OF_DATA * Math.min(size, Number.MAX_VALUE), relTolerance = RELATIVE } = given;
    this.options = { ...given, tolerance, relTolerance };
  }

  async run(): Promise<FitResult> {
    const { reading, problem, options, open } = this;
    const hasLimit = options.timeLimit !== undefined || options.maxBoxes !== undefined;
    // With no bounds a proof mostly comes at once or never.
    const timeLimit = open.length > 0 && !hasLimit ? this.seconds(FITS.unboundedSeconds) : options.timeLimit;
    let result = await this.runtime.minimizeAsync(problem, { ...options, timeLimit });
    let suggested: SuggestedBounds | undefined;
    if (open.length > 0 && result.status === "stopped") {
      const found = this.findLocally();
      if (found) result = await this.withPoint(result, found);
      if (result.status === "stopped") [result, suggested] = await this.proveAround(result, found);
    }
    if (result.point && !problem.constraints) {
      const { x } = this.descent.polish(this.clamped(result.point));
      result = await this.withPoint(result, x);
    }
    const { standardErrors, degreesOfFreedom, onBound } = this.statistics(result);
    const [rows, skipped] = [reading.rows.length, reading.table.length - reading.rows.length];
    return {
      ...result,
      fit: { rows, skipped, standardErrors, onBound, degreesOfFreedom, ...(suggested && { suggested }) },
    };
  }

  /** A box takes longer on more rows. */
  private seconds(base: number): number {
    return Math.min(base * (1 + this.reading.rows.length / FITS.rowsPerDoubling), this.options.timeLimit ?? Infinity);
  }

  private clamped(point: readonly number[]): Float64Array {
    return Float64Array.from(point, (x, j) => clampTo(this.sides[j], x));
  }

  private findLocally(): Float64Array | undefined {
    const { residuals, inputs, observed } = this.reading;
    const { signal, timeLimit = Infinity, tolerance } = this.options;
    const deadline = performance.now() + 1000 * timeLimit;
    const isOver = (): boolean => signal?.aborted === true || performance.now() > deadline;
    return multistart(this.descent, { residuals, inputs: [...inputs.values()], observed, floor: tolerance }, isOver)?.x;
  }

  /** A search of a part of the box. */
  private within(bounds: Record<string, Interval>, more: SearchOptions): Promise<Result> {
    const { tolerance, relTolerance, equalityTolerance, maxMemory, threads } = this.options;
    const shared = { tolerance, relTolerance, equalityTolerance, maxMemory, threads };
    return this.runtime.minimizeAsync(this.problem, { ...shared, bounds, valueOnly: true, ...more });
  }

  /** Has the runtime prove the value at a point, and takes the point if that is no worse. */
  private async withPoint(result: Result, x: Float64Array): Promise<Result> {
    const { variables } = this.problem;
    const free = [...x.keys()].filter((j) => this.sides[j][0] < this.sides[j][1]);
    const bounds = Object.fromEntries(free.map((j): [string, Interval] => [variables[j], [x[j], x[j]]]));
    return this.merged(result, await this.within(bounds, { maxBoxes: 10, threads: 1 }), true);
  }

  /**
   * A point of a part of the box is a point of the whole, so its upper bound holds there. The lower bound and the
   * boxes stay those of the whole. Near a minimum, rounding decides which of two upper bounds is lower, so a
   * `preferred` point is also taken if its own is higher, as long as the result stays as solved as it was.
   */
  private merged(whole: Result, part: Result, preferred = false): Result {
    const [[lo, hi], top] = [whole.optimum, part.optimum[1]];
    if (part.point === null || top === Infinity) return whole;
    if (top < lo) throw new this.runtime.ContradictionError("a point of the fit lies below the lower bound");
    const { tolerance, relTolerance } = this.options;
    const isSolved = lo === top || up(top - lo) <= Math.max(tolerance, relTolerance * lo);
    const isAsGood = whole.status === "solved" ? isSolved : top <= hi * (1 + FITS.tie) + tolerance;
    if (!(top < hi || (preferred && isAsGood))) return whole;
    const { point, feasibleBox, constraints } = part;
    const { reason, ...rest } = whole;
    return {
      ...(isSolved && whole.verified !== false ? { ...rest, status: "solved" } : whole),
      optimum: [lo, top],
      point,
      ...(constraints && { feasibleBox, constraints }),
    };
  }

  /** Looks for bounds around the best fit within which it is proved the best. That may also find a better one. */
  private async proveAround(
    whole: Result,
    guess: Float64Array | undefined,
  ): Promise<[Result, SuggestedBounds | undefined]> {
    const { problem, open, options } = this;
    let [result, suggested] = [whole, undefined as SuggestedBounds | undefined];
    for (const factor of FITS.boundFactors) {
      // The local search knows of no constraints, so the bounds take in the best feasible point too.
      const points = [result.point, problem.constraints && !suggested ? guess : undefined].flatMap((each) =>
        each ? [this.clamped([...each])] : [],
      );
      if (points.length === 0) break;
      const errors = points.map((x) => estimate(this.descent.tape, x, []).standardErrors);
      const bounds = Object.fromEntries(
        open.map((j): [string, Interval] => {
          const ends = points.flatMap((x, k) => around(x[j], errors[k][j], factor));
          const [lo, hi] = problem.bounds[j];
          return [
            problem.variables[j],
            [
              lo > -Infinity ? lo : Math.max(Math.min(...ends), -Number.MAX_VALUE),
              hi < Infinity ? hi : Math.min(Math.max(...ends), Number.MAX_VALUE),
            ],
          ];
        }),
      );
      suggested ??= { bounds, proved: false };
      if (options.signal?.aborted) break;
      const { signal, maxBoxes } = options;
      const part = await this.within(bounds, { signal, maxBoxes, timeLimit: this.seconds(FITS.boundedSeconds) });
      if (!(part.optimum[1] > result.optimum[1] * (1 - FITS.tie) - options.tolerance))
        result = this.merged(result, part);
      if (part.status === "solved") return [result, { bounds, proved: true }];
    }
    return [result, suggested];
  }

  private statistics({ point }: Result): Estimate & { onBound: boolean[] } {
    const { sides, reading } = this;
    if (point === null)
      return { standardErrors: sides.map(() => null), degreesOfFreedom: 0, onBound: sides.map(() => false) };
    const x = this.clamped(point);
    const conditions = reading.objective.constraints?.map(({ holds }) => holds) ?? [];
    // With constraints, a point is proved a little inside its bounds.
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
