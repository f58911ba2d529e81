/**
 * Starting values for variables with no bounds. The data say what sizes they can have: a position lies among the values
 * of a column, a width or a time constant is a part of its span, and a rate or a frequency is the reciprocal of one.
 */
import { FITS } from "../tuning.js";
import type { Sides } from "./descent.js";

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
export class Draws {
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
      const position = (): number => cell() + (random() - 0.5) * (span / rows);
      return [
        position,
        position,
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

  /** `peers` are the values of a good fit. One peak or decay often has another of a like size. */
  within([lo, hi]: Sides[number], peers?: readonly number[]): number {
    const isLikePeer = peers !== undefined && this.random() < FITS.peerShare;
    const x = isLikePeer ? this.pick(peers) * 4 ** (this.random() - this.random()) : this.pick(this.kinds)();
    if (lo <= x && x <= hi) return x;
    if (hi - lo < Infinity) return lo + (hi - lo) * this.random();
    return lo > -Infinity ? lo + Math.abs(x) : hi - Math.abs(x);
  }
}
