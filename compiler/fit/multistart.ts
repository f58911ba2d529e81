/**
 * The best fit that can be found with no bounds to search in. It proves nothing.
 *
 * Only the nonlinear variables need a start. The data say what sizes they can have: a position lies among the values of
 * a column, a width or a time constant is a part of its span, and a rate or a frequency is the reciprocal of one. Each
 * round draws such values, for all variables or for a few of a good fit's, and descends from the best draw.
 */
import type { Node } from "../graph/node.js";
import { FITS } from "../tuning.js";
import { norm } from "./algebra.js";
import { Descent, type Sides, type Trial } from "./descent.js";
import { Tape } from "./tape.js";

/** A seeded generator on [0, 1), so that a fit is the same on every run. */
function generator(): () => number {
  let state = 1;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((again ^ (again >>> 15)) >>> 0) / 2 ** 32;
  };
}

/** Draws values of each kind that a variable may be. */
class Draws {
  readonly random = generator();
  private readonly kinds: (() => number)[];

  /** `inputs` are the columns that the model reads, and `observed` is what it is compared with. */
  constructor(inputs: readonly Float64Array[], observed: Float64Array) {
    const { random } = this;
    const between = (lo: number, hi: number): number => lo * (hi / lo) ** random();
    const signed = (x: number): number => (random() < FITS.negativeShare ? -x : x);
    const ofColumn = (column: Float64Array): (() => number)[] => {
      const sorted = column.toSorted();
      const size = Math.max(-sorted[0], sorted[sorted.length - 1]) || 1;
      const span = sorted[sorted.length - 1] - sorted[0] || size;
      const cell = (): number => this.pick(sorted);
      const rows = Math.min(new Set(sorted).size, FITS.mostCycles);
      return [
        () => cell() + (random() - 0.5) * (span / rows),
        () => signed(span * between(1 / rows, 3)),
        () => signed(between(0.1, Math.PI * rows) / span),
        // Frequencies that the data can tell apart are evenly spaced.
        () => this.pick([1, 2 * Math.PI]) * ((random() * rows) / 2 / span),
        () => (this.pick([1, 2 * Math.PI]) * 2 * span) / (random() * rows),
        () => signed(((cell() || size) * between(0.03, 30)) ** this.pick([1, 1, -1, -1, 2, -2, -3])),
      ];
    };
    const level = (): number => Math.abs(this.pick(observed)) || 1;
    const columns = inputs.map(ofColumn);
    this.kinds = [
      ...(columns[0] ?? []).map((_, k) => () => this.pick(columns)[k]()),
      () => signed(between(0.1, 10)),
      () => signed(between(0.3, 4)),
      () => signed((level() * between(0.3, 3)) ** this.pick([1, 1, -1])),
      () => signed(between(1e-12, 1e12) ** random()),
    ];
  }

  pick<T>(items: ArrayLike<T>): T {
    return items[Math.floor(this.random() * items.length)];
  }

  within([lo, hi]: Sides[number]): number {
    const x = this.pick(this.kinds)();
    if (lo <= x && x <= hi) return x;
    if (hi - lo < Infinity) return lo + (hi - lo) * this.random();
    return lo > -Infinity ? lo + Math.abs(x) : hi - Math.abs(x);
  }
}

const byCost = (a: Trial, b: Trial): number => a.cost - b.cost;

/** Good fits that differ, the best first. */
function explore(descent: Descent, draws: Draws, floor: number, isOver: () => boolean): Trial[] {
  const { tape, sides, nonlinear } = descent;
  const found: Trial[] = [];
  const isTie = (a: Trial, b: Trial): boolean => Math.abs(a.cost - b.cost) <= FITS.tie * a.cost + floor;
  const patience = nonlinear.length > 0 ? FITS.patience * nonlinear.length : 1;
  for (let [round, gained] = [0, 0]; round < gained + patience && tape.work < FITS.work && !isOver(); round++) {
    const base = round % 2 === 1 ? found[Math.floor(found.length * draws.random() ** 3)] : undefined;
    const changed = base ? [draws.pick(nonlinear), draws.pick(nonlinear)].slice(draws.pick([0, 1])) : nonlinear;
    let start: Trial | undefined;
    // The best of many draws is often in a broad basin, and a single draw may be in any.
    for (let left = draws.pick(FITS.draws); left > 0; left--) {
      const x = base?.x.slice() ?? new Float64Array(sides.length);
      for (const j of changed) x[j] = draws.within(sides[j]);
      const trial = descent.project(x);
      if (!start || trial.cost < start.cost) start = trial;
    }
    if (!start || start.cost === Infinity) continue;
    let end = descent.descend(start, FITS.firstSteps, FITS.firstGain);
    if (!(end.cost > FITS.promising * found[0]?.cost)) end = descent.descend(end, FITS.polishSteps, FITS.tie / 100);
    if (found.length === 0 || end.cost < (1 - FITS.firstGain) * found[0].cost - floor) gained = round;
    const twin = found.findIndex((other) => isTie(other, end));
    if (twin < 0) found.push(end);
    else if (isPlainer(descent, end, found[twin])) found[twin] = end;
    found.sort(byCost).splice(FITS.kept);
  }
  return found;
}

/**
 * Of two fits that are equally good, whether the first is the one that a person would mean. An aliased frequency, or a
 * phase of many turns, makes the model far more sensitive to a variable's digits. After that, fewer minus signs win.
 */
function isPlainer({ tape, sides }: Descent, a: Trial, b: Trial): boolean {
  const [p, q] = [a, b].map(({ x }) => {
    tape.at(x);
    const sensitivity = sides.reduce((sum, _, j) => sum + Math.abs(x[j]) * norm(tape.column(j)), 0);
    return sensitivity * FITS.minusSign ** x.filter((value) => value < 0).length;
  });
  return p < (1 - FITS.firstGain) * q;
}

/** A sign that the model does not need, as of a width that is squared, is dropped. */
function withPlainSigns(descent: Descent, trial: Trial, floor: number): Trial {
  let best = trial;
  const negative = descent.nonlinear.filter((j) => trial.x[j] < 0);
  for (const flipped of [negative, ...negative.map((j) => [j])]) {
    const other = descent.project(best.x.map((x, j) => (flipped.includes(j) ? Math.abs(x) : x)));
    if (other.cost <= (1 + FITS.tie) * best.cost + floor && isPlainer(descent, other, best)) best = other;
  }
  return best;
}

export interface Landscape {
  readonly residuals: readonly Node[];
  readonly inputs: readonly Float64Array[];
  readonly observed: Float64Array;
  /** Sums of squares that differ by less than this are equal. */
  readonly floor: number;
}

/** `whole` descends on all the rows. The result is undefined if no point was found at which the model is defined. */
export function multistart(whole: Descent, data: Landscape, isOver: () => boolean): Trial | undefined {
  const { residuals, floor } = data;
  const draws = new Draws(data.inputs, data.observed);
  // One row from each stretch, at random: evenly spaced rows would alias a frequency.
  const stride = residuals.length / FITS.sampleRows;
  const sample = Array.from(
    { length: FITS.sampleRows },
    (_, k) => residuals[Math.floor((k + draws.random()) * stride)],
  );
  const descent = stride > 1.5 ? new Descent(new Tape(sample, whole.sides.length), whole.sides) : whole;
  const found = explore(descent, draws, floor, isOver).map((trial) => withPlainSigns(descent, trial, floor));
  const finalists = found
    .map(({ x }) => whole.project(x))
    .sort(byCost)
    .slice(0, descent === whole ? 1 : FITS.finalists);
  const [best] = finalists.map(({ x }) => whole.polish(x)).sort(byCost);
  return best?.cost < Infinity ? best : undefined;
}
