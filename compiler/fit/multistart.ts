/**
 * The best fit that can be found with no bounds to search in. It proves nothing.
 *
 * Only the nonlinear variables need a start. Each round draws values for all of them, or for a few of a good fit's, and
 * descends from the best draw.
 */
import type { Node } from "../graph/node.js";
import { FITS } from "../tuning.js";
import { norm } from "./algebra.js";
import { Descent, type Trial } from "./descent.js";
import { Draws } from "./draws.js";
import { Tape } from "./tape.js";

export interface Data {
  readonly residuals: readonly Node[];
  /** The columns that the model reads, and what it is compared with. */
  readonly inputs: readonly Float64Array[];
  readonly observed: Float64Array;
  /** Sums of squares below this are as good as 0. */
  readonly floor: number;
}

export interface Rated extends Trial {
  readonly rating: number;
}

const byRating = (a: Rated, b: Rated): number => a.rating - b.rating;

export class Multistart {
  private readonly draws: Draws;
  /** The spread of phases at which the rows sample a wave twice a cycle. */
  private readonly nyquist: number;

  /** `whole` descends on all the rows. */
  constructor(
    private readonly whole: Descent,
    private readonly data: Data,
  ) {
    this.draws = new Draws(data.inputs, data.observed);
    this.nyquist = Math.PI * Math.max(1, ...data.inputs.map((column) => new Set(column).size));
  }

  /**
   * The sum of squares, raised a little for a fit that a person would not mean. Among ever higher frequencies some fit
   * the noise, so each factor e past Nyquist's must gain as much as a further variable would. Between fits that are
   * equally good, the plainer has fewer minus signs, and is less sensitive to its digits: a phase of many turns is very.
   */
  rate({ x, cost }: Trial, { tape } = this.whole): Rated {
    if (cost === Infinity) return { x, cost, rating: Infinity };
    tape.at(x);
    const aliasing = Math.log(Math.max(tape.phaseSpread() / this.nyquist, 1));
    const sensitivity = x.reduce((sum, value, j) => sum + Math.abs(value) * norm(tape.column(j)), Number.MIN_VALUE);
    const oddity = Math.log(sensitivity) + x.filter((value) => value < 0).length;
    // Rounding moves the residuals by about ε · sensitivity, and a gain that small is none.
    const doubtful = (Math.sqrt(cost) + Number.EPSILON * sensitivity) ** 2;
    const rating = (doubtful + this.data.floor) * Math.exp((2 * aliasing) / tape.m + FITS.plainness * oddity);
    return { x, cost, rating: Number.isNaN(rating) ? Infinity : rating };
  }

  /** `known` is a point to do no worse than. The result is undefined if the model was defined at no point tried. */
  async run(known: Float64Array | undefined, isOver: () => boolean): Promise<Rated | undefined> {
    const { whole, draws } = this;
    const { residuals } = this.data;
    // One row from each stretch, at random: evenly spaced rows would alias a frequency.
    const stride = residuals.length / FITS.sampleRows;
    const sample = Array.from(
      { length: FITS.sampleRows },
      (_, k) => residuals[Math.floor((k + draws.random()) * stride)],
    );
    const descent = stride > 1.5 ? new Descent(new Tape(sample, whole.sides.length), whole.sides) : whole;
    const found = (await this.explore(descent, isOver)).map((each) => this.simplified(descent, each));
    const finalists = [...found.map(({ x }) => whole.project(x)), ...(known ? [whole.evaluate(known)] : [])]
      .map((trial) => this.rate(trial))
      .sort(byRating)
      .slice(0, FITS.finalists);
    const [best] = finalists.map(({ x }) => this.rate(whole.polish(x))).sort(byRating);
    return best?.cost < Infinity ? best : undefined;
  }

  /** Good fits that differ, the best first. */
  private async explore(descent: Descent, isOver: () => boolean): Promise<Rated[]> {
    const { tape, nonlinear } = descent;
    const { draws } = this;
    const found: Rated[] = [];
    let paused = 0;
    const patience = FITS.patience * nonlinear.length || 1;
    for (let [round, gained] = [0, 0]; round < gained + patience && tape.work < FITS.work && !isOver(); round++) {
      if (tape.work > paused + FITS.workPerSlice) {
        paused = tape.work;
        await new Promise((resolve) => setTimeout(resolve));
      }
      const start = this.draw(
        descent,
        round % 2 === 1 ? found[Math.floor(found.length * draws.random() ** 3)] : undefined,
      );
      if (start.cost === Infinity) continue;
      let end = descent.descend(start, FITS.firstSteps, FITS.firstGain);
      if (!(end.cost > FITS.promising * found[0]?.cost)) end = descent.descend(end, FITS.laterSteps, FITS.tie);
      const rated = this.rate(end, descent);
      if (!(rated.rating >= (1 - FITS.firstGain) * found[0]?.rating)) gained = round;
      const twin = found.findIndex(({ cost }) => Math.abs(cost - end.cost) <= FITS.firstGain * cost + this.data.floor);
      if (twin < 0) found.push(rated);
      else if (rated.rating < found[twin].rating) found[twin] = rated;
      found.sort(byRating).splice(FITS.kept);
    }
    return found;
  }

  /** The variables of one term, such as a peak's position and width, tend to be neighbours. They are drawn together. */
  private draw(descent: Descent, base: Trial | undefined): Trial {
    const { sides, nonlinear } = descent;
    const { draws } = this;
    const first = Math.floor(draws.random() * nonlinear.length);
    const changed = base ? nonlinear.slice(first, first + draws.pick([1, 2, 2, 3])) : nonlinear;
    const peers = base && nonlinear.map((j) => base.x[j]);
    // The best of many draws is often in a broad basin, and a single draw may be in any.
    const trials = Array.from({ length: draws.pick(FITS.draws) }, () => {
      const x = base?.x.slice() ?? new Float64Array(sides.length);
      for (const j of changed) x[j] = draws.within(sides[j], peers);
      return descent.project(x);
    });
    return trials.reduce((best, trial) => (trial.cost < best.cost ? trial : best));
  }

  /** Drops the signs that the model does not need, and the whole turns of a phase. */
  private simplified(descent: Descent, found: Rated): Rated {
    const { nonlinear } = descent;
    let best = found;
    const attempt = (change: (x: number, j: number) => number): void => {
      const other = this.rate(descent.project(best.x.map(change)), descent);
      if (other.rating < best.rating) best = other;
    };
    attempt(Math.abs);
    for (const j of nonlinear) {
      const turns = descent.tape.phaseSpread() > 0 ? [2 * Math.PI, ...nonlinear.map((k) => Math.abs(best.x[k]))] : [];
      attempt((x, k) => (k === j ? Math.abs(x) : x));
      attempt((x, k) => (k === j || k === nonlinear[nonlinear.indexOf(j) + 1] ? -x : x));
      for (const turn of turns.flatMap((each) => [each, each / 2]))
        for (const round of [Math.floor, Math.round]) attempt((x, k) => (k === j ? x - turn * round(x / turn) : x));
    }
    return best;
  }
}
