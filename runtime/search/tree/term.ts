import type { TermKernels } from "../../module/kernels.js";
import { Output } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import { errorUp, midpoint, NEGLIGIBLE, times } from "../../numeric/rounding.js";
import type { SearchContext } from "../context.js";
import { type Axis, Cell, Grid, Limit } from "./grid.js";

/** Of a part of Taylor's form: two steps and two products, a sum of 21 parts in five variables, and the margins. */
const ROUNDINGS = 26;

/**
 * A term of f, with a lower bound on each cell: the natural one as a constant, the mean-value form, or Taylor's form of
 * second order without its convex squares. Each is concave along every axis, and so is above the function that joins its
 * corners linearly. That keeps the term's slopes, so that those of neighbouring terms cancel in their sum.
 */
export class Term extends Grid {
  private readonly trial = new Float64Array(this.corners);
  private readonly steps = new Float64Array(this.axes.length);

  constructor(
    axes: readonly Axis[],
    private readonly kernels: TermKernels,
    private readonly context: SearchContext,
  ) {
    super(axes, 1);
    this.begin(0);
  }

  protected override begin(cell: number): void {
    const { data, corners, kernels } = this;
    const { memory, spare } = this.context;
    const { box, value, grade, gradient, centre, atCentre } = spare[0];
    const first = cell + this.bound;
    for (let k = 0; k < 2 * this.axes.length; k += 2) {
      memory[box + k] = data[cell + Cell.BOX + k];
      memory[box + k + 1] = data[cell + Cell.BOX + k + 1];
      memory[centre + k] = memory[centre + k + 1] = midpoint(memory[box + k], memory[box + k + 1]);
    }
    kernels.gradient(box, value, centre, atCentre);

    const natural = memory[value] > Limit.UNBOUNDED ? Math.min(memory[value], Limit.HIGHEST) : Limit.UNBOUNDED;
    for (let c = 0; c < corners; c++) data[first + c] = memory[grade + 1] === Grade.UNDEFINED ? Limit.EMPTY : natural;
    data[first + corners] = Math.min((memory[value + 1] - natural) / 2, Limit.OCCUPIED);
    if (memory[grade] < Grade.CONTINUOUS) return;
    const merit = this.tryForm(first, natural, natural, gradient, 0);
    if (!kernels.hessian || memory[grade] < Grade.SMOOTH) return;
    kernels.hessian(box, spare[1].box, box, spare[1].box);
    this.tryForm(first, natural, merit, atCentre + Output.PARTIALS, spare[1].box);
  }

  /**
   * Bounds f(c) + G·s + sᵀHs/2 at each corner c + s. G is the intervals at `partials`, and H those at `hessian`, or none
   * for 0. A form's merit is its mean, less the most that it is below the natural bound. It is taken if that is above
   * `best`. Returns the higher of the two.
   */
  private tryForm(first: number, natural: number, best: number, partials: number, hessian: number): number {
    const { data, corners, trial, steps } = this;
    const { memory, spare } = this.context;
    const { box, centre, atCentre } = spare[0];
    let mean = 0;
    let least = natural;
    let convex = 0;
    for (let c = 0; c < corners; c++) {
      let sum = memory[atCentre];
      let size = Math.abs(sum);
      for (let i = 0, at = hessian; i < steps.length; i++) {
        const step = memory[box + 2 * i + ((c >> i) & 1)] - memory[centre + 2 * i];
        const change = Math.min(times(memory[partials + 2 * i], step), times(memory[partials + 2 * i + 1], step));
        steps[i] = step;
        sum += change;
        size += Math.abs(change);
        for (let j = 0; hessian && j <= i; j++, at += 2) {
          const lo = memory[at] * step * steps[j];
          const hi = memory[at + 1] * step * steps[j];
          const bend = j < i ? Math.min(lo, hi) : Math.min(lo, 0) / 2;
          if (j === i) convex += Math.max(hi, 0) / (2 * corners);
          sum += bend;
          size += Math.abs(bend);
        }
      }
      // The first of two products may underflow, and a step is below `HIGHEST`.
      trial[c] = sum - errorUp(size, ROUNDINGS) - (hessian && NEGLIGIBLE);
      mean += trial[c] / corners;
      least = Math.min(least, trial[c]);
    }
    const merit = mean + (least - natural);
    if (!(merit > best && least > Limit.LOWEST && mean < Limit.HIGHEST)) return best;
    for (let c = 0; c < corners; c++) data[first + c] = trial[c];
    data[first + corners] = memory[atCentre + 1] - mean + convex;
    return merit;
  }
}
