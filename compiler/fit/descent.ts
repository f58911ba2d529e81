/**
 * A local fit within bounds, by Levenberg and Marquardt's method with variable projection: the variables that enter
 * linearly are solved for at each trial point, and take no damping (Kaufman's form of the step).
 */
import { FITS } from "../tuning.js";
import { dot, factor, leastSquares, norm } from "./algebra.js";
import type { Tape } from "./tape.js";

export type Sides = readonly (readonly [number, number])[];

export interface Trial {
  readonly x: Float64Array;
  /** The sum of squares, or Infinity where the model is undefined. */
  readonly cost: number;
}

export const clampTo = ([lo, hi]: Sides[number], x: number): number => Math.min(Math.max(x, lo), hi);

export class Descent {
  /** The variables that are not fixed, of the two kinds. */
  readonly linear: number[] = [];
  readonly nonlinear: number[] = [];
  private readonly residuals: Float64Array;
  private readonly columns: Float64Array[];

  constructor(
    readonly tape: Tape,
    readonly sides: Sides,
  ) {
    for (const [j, [lo, hi]] of sides.entries())
      if (lo < hi) (tape.isLinearIn([...this.linear, j]) ? this.linear : this.nonlinear).push(j);
    this.residuals = new Float64Array(tape.m);
    this.columns = sides.map(() => new Float64Array(tape.m));
  }

  /** The point with the best values of the linear variables. One that would pass a bound is held there. */
  project(start: ArrayLike<number>): Trial {
    const { tape, sides, residuals, columns } = this;
    const x = Float64Array.from(sides, (side, j) => clampTo(side, start[j]));
    for (let free = this.linear; ; ) {
      // From 0, the residuals hold no large terms that are to cancel.
      for (const j of free) x[j] = 0;
      tape.at(x, residuals);
      if (!Number.isFinite(dot(residuals, residuals))) return { x, cost: Infinity };
      const best = leastSquares(
        free.map((j) => tape.column(j, columns[j])),
        residuals,
      );
      tape.work += tape.m * free.length ** 2;
      for (const [k, j] of free.entries()) x[j] = clampTo(sides[j], best[k]);
      const inside = free.filter((j, k) => x[j] === best[k]);
      if (!best.every(Number.isFinite)) return { x, cost: Infinity };
      if (inside.length === free.length) return { x, cost: dot(residuals, residuals) };
      free = inside;
    }
  }

  /** The point as it is. */
  evaluate(x: Float64Array): Trial {
    const cost = dot(this.tape.at(x, this.residuals), this.residuals);
    return { x, cost: Number.isNaN(cost) ? Infinity : cost };
  }

  /** Takes up to `steps` steps, and stops once one gains less than the share `enough` of the cost. */
  descend(start: Trial, steps: number, enough: number): Trial {
    const { tape, sides, residuals, columns, linear } = this;
    const scales = new Float64Array(sides.length);
    let best = start;
    for (let [step, damping] = [0, FITS.firstDamping as number]; step < steps && best.cost < Infinity; step++) {
      const { x, cost } = best;
      tape.at(x, residuals);
      const free = [...linear, ...this.nonlinear].filter((j) => {
        const slope = dot(tape.column(j, columns[j]), residuals);
        return !(x[j] <= sides[j][0] && slope > 0) && !(x[j] >= sides[j][1] && slope < 0);
      });
      const r = factor([...free.map((j) => columns[j]), residuals], free.length);
      tape.work += tape.m * free.length ** 2;
      const first = free.filter((j) => linear.includes(j)).length;
      // As in MINPACK, a scale never shrinks, so a variable does not run off where the model has gone flat.
      for (const [k, j] of free.entries())
        scales[j] = Math.max(FITS.scaleMemory * scales[j], norm(r[k].subarray(first)));

      for (let tries = 0; !(best.cost < cost); tries++, damping *= 4 ** tries) {
        if (tries === FITS.mostTries) return best;
        const damped = r.map((column, k) => {
          const longer = new Float64Array(2 * free.length);
          longer.set(column);
          if (k < free.length) longer[free.length + k] = Math.sqrt(damping) * scales[free[k]];
          return longer;
        });
        const change = leastSquares(damped.slice(0, -1), damped[free.length]);
        const moved = x.slice();
        for (const [k, j] of free.entries()) moved[j] = clampTo(sides[j], x[j] + change[k]);
        let trial = this.project(moved);
        // Where a linear variable meets a bound, the projection need not be the best point.
        if (!(trial.cost < cost) && linear.some((j) => sides[j].includes(trial.x[j]))) trial = this.evaluate(moved);
        if (!(trial.cost < cost)) continue;
        best = trial;
        damping /= 10;
        break;
      }
      if (cost - best.cost <= enough * cost) break;
    }
    return best;
  }

  /** Descends as far as doubles allow. */
  polish(x: Float64Array): Trial {
    return this.descend(this.evaluate(x), FITS.polishSteps, Number.EPSILON);
  }
}
