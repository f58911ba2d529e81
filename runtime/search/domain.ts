import { checkedSide, endsOf, readBox } from "../module/boxes.js";
import type { Constraints } from "../module/constraints.js";
import type { Box, Interval, Problem } from "../module/problem.js";
import type { Int } from "../numeric/arena.js";
import type { Settings } from "../options.js";
import { NARROWING } from "../tuning.js";

const HUGE = Number.MAX_VALUE;

/**
 * The box being searched. A true bound need not be a double, so each lies in a thin *face*: [outer, inner] at the
 * lower side and [inner, outer] at the upper. The face of an infinite bound is everything past the largest double.
 * Both arrays hold lo, hi for each variable.
 */
export class Domain {
  readonly size: Int;

  constructor(
    readonly outer: Float64Array,
    readonly inner: Float64Array,
    /** With constraints: each bound as a fraction, or "" if it is none. One that is a double needs none. */
    readonly fractions?: readonly string[],
    /** 1 for each variable that takes whole values, if any does. */
    readonly integers?: Uint8Array,
  ) {
    this.size = outer.length / 2;
  }

  /** The problem's bounds, or the part of them that the options ask for. */
  static of(problem: Problem, { bounds }: Settings): Domain {
    const outer = endsOf(problem.bounds);
    const inner = endsOf(problem.innerBounds).map((x) => Math.min(Math.max(x, -HUGE), HUGE));
    const fractions = problem.exactBounds?.flat();
    // An end at its outer bound still means the declared one, and any other is the double that it is. But one within the
    // opposite face may be past that bound. Constraints need a point that is proved within, so there it means that bound.
    const move = (end: number, x: number, isInFace: boolean): void => {
      outer[end] = inner[end] = x;
      if (!fractions || !isInFace) return;
      outer[end] = inner[end ^ 1];
      inner[end] = outer[end ^ 1];
      fractions[end] = fractions[end ^ 1];
    };
    for (const [i, [lo, hi]] of requested(problem, bounds)) {
      if (lo > outer[2 * i]) move(2 * i, lo, lo > inner[2 * i + 1]);
      if (hi < outer[2 * i + 1]) move(2 * i + 1, hi, hi < inner[2 * i]);
    }
    return new Domain(outer, inner, fractions);
  }

  /** The same bounds for some of the variables. */
  pick(variables: readonly number[]): Domain {
    const picked = (ends: Float64Array): Float64Array =>
      new Float64Array(2 * variables.length).map((_, k) => ends[2 * variables[k >> 1] + (k & 1)]);
    const { fractions } = this;
    return new Domain(
      picked(this.outer),
      picked(this.inner),
      fractions && variables.flatMap((i) => fractions.slice(2 * i, 2 * i + 2)),
    );
  }

  /**
   * These bounds, then those of a model's hidden variables. The bounds of an integer move in to whole numbers. At one like
   * log2(8), which may lie on either side of 3, the face is then [3, 4]. It is never divided, so the side stays that wide.
   */
  extend({ hidden, integers }: Constraints): Domain {
    const joined = (ends: Float64Array): Float64Array => endsOf([...readBox(ends, 0, this.size), ...hidden]);
    const outer = joined(this.outer);
    const inner = joined(this.inner).map((x) => Math.min(Math.max(x, -HUGE), HUGE));
    const isInteger = new Uint8Array(outer.length / 2);
    for (const i of integers) {
      isInteger[i] = 1;
      for (const k of [2 * i, 2 * i + 1]) {
        const inward = k % 2 === 0 ? Math.ceil : Math.floor;
        // A fraction that is no double lies strictly between its two roundings, and so does no integer below 2^53.
        const isBetween = this.fractions?.[k] && Math.abs(outer[k]) < Number.MAX_SAFE_INTEGER;
        outer[k] = inward(isBetween ? inner[k] : outer[k]) + 0;
        inner[k] = inward(inner[k]) + 0;
      }
    }
    return new Domain(outer, inner, this.fractions, integers.length > 0 ? isInteger : undefined);
  }

  /**
   * What a tolerance on variable i is multiplied by. One relative to max(1, |x|) would let a variable whose bounds are
   * tiny span them all.
   */
  fineness(i: Int): number {
    return Math.min(1, (this.outer[2 * i + 1] - this.outer[2 * i]) / NARROWING.ordinaryRange);
  }

  /** Some integer has no value within its bounds. */
  get isEmpty(): boolean {
    return this.outer.some((end, k) => k % 2 === 0 && end > this.outer[k + 1]);
  }

  /** Variable i is an integer, and rounding leaves it open whether any lies within its bounds. No point is then proved. */
  mayLackInteger(i: Int): boolean {
    return this.integers?.[i] === 1 && this.inner[2 * i] > this.inner[2 * i + 1];
  }

  /**
   * Whether variable i has a single value: each of its faces is the whole side. Bounds that differ may have no double
   * between them, but the compiler never gives them the same face.
   */
  isFixed(i: Int): boolean {
    return this.touchesLower(i, this.outer[2 * i + 1]) && this.touchesUpper(i, this.outer[2 * i]);
  }

  /** Whether a side that starts at `lo` may hold the lower bound of variable i. If not, f has points below it. */
  touchesLower(i: Int, lo: number): boolean {
    return lo <= this.inner[2 * i];
  }

  touchesUpper(i: Int, hi: number): boolean {
    return hi >= this.inner[2 * i + 1];
  }

  /**
   * Writes, at `memory[at]`, the thinnest interval near x that is sure to hold a point within variable i's bounds.
   * That is a single double unless the variable is fixed at a number that is none.
   */
  feasible(i: Int, x: number, memory: Float64Array, at: Int): void {
    const lo = this.inner[2 * i];
    const hi = this.inner[2 * i + 1];
    const point = x > lo ? Math.min(x, hi) : lo;
    memory[at] = lo <= hi ? point : this.outer[2 * i];
    memory[at + 1] = lo <= hi ? point : this.outer[2 * i + 1];
  }
}

function requested(problem: Problem, bounds: Settings["bounds"] = {}): [number, Interval][] {
  const { variables } = problem;
  if (Array.isArray(bounds) && bounds.length !== variables.length) {
    throw new RangeError(`The option bounds has ${bounds.length} intervals, for ${variables.length} variables.`);
  }
  const named = Array.isArray(bounds) ? (bounds as Box).map((side, i) => [variables[i], side] as const) : undefined;
  return (named ?? Object.entries(bounds)).flatMap(([name, given]) => {
    const side = typeof given === "number" ? [given, given] : given;
    const indices = variables.flatMap((other, i) => (other === name || other.startsWith(`${name}[`) ? [i] : []));
    if (indices.length === 0) throw new RangeError(`The option bounds names ${name}, which is not a variable.`);
    // A vector takes one interval for all its elements, or one for each.
    const isList = Array.isArray(side?.[0]) && side.length === indices.length;
    return indices.map((i, k): [number, Interval] => [
      i,
      checkedSide(problem, i, (isList ? side[k] : side) as Interval),
    ]);
  });
}
