/** What part of a problem is drawn, and the values of f there. */
import { evaluators } from "../../../runtime/module/evaluators.js";
import type { Box, Interval, Problem } from "../../../runtime/module/problem.js";
import { midpoint } from "../../../runtime/numeric/rounding.js";
import type { Result } from "../../../runtime/result.js";
import type { Markup } from "./markup.js";
import { clamp, finite } from "./scale.js";

/** What is drawn over the function: the state of a search. */
export interface Scene {
  readonly boxes: readonly Box[];
  readonly point: readonly number[] | null;
}

/** One chart of the function. The backdrop is drawn once, and the marks as often as the scene changes. */
export interface Panel {
  /** The chart, with the marks in its one group of class `marks`. */
  draw(scene: Scene): Markup;
  marks(scene: Scene): Markup;
  /** Whether f was undefined at some sample. */
  readonly hasHoles: boolean;
}

export const isFixed = ({ innerBounds }: Problem, i: number): boolean => innerBounds[i][0] >= innerBounds[i][1];

/** The bounds. An infinite one gives way to a place somewhat past the sights, and past 0. */
function windowOf([lo, hi]: readonly number[], sights: readonly number[]): Interval {
  const places = [clamp(0, lo, hi), ...sights, lo, hi].filter(Number.isFinite);
  const [least, most] = [Math.min(...places), Math.max(...places)];
  const room = Math.max(3, most - least, 1e-3 * Math.abs(least));
  return [lo > -Infinity ? lo : finite(least - room), hi < Infinity ? hi : finite(most + room)];
}

export class View {
  /** The variables that are not fixed. */
  readonly free: readonly number[];
  /** A finite interval for each variable. */
  readonly window: readonly Interval[];
  /** Where the variables that a picture does not vary are held: the best point, if there is one. */
  readonly anchor: readonly number[];

  private readonly evaluate: (boxes: Float64Array, values: Float64Array) => void;

  constructor(
    readonly problem: Problem,
    readonly result: Result,
    readonly maximize: boolean,
  ) {
    const { point, optimizers = [] } = result;
    const narrow = optimizers.filter(({ narrowed }) => narrowed);
    this.free = [...problem.variables.keys()].filter((i) => !isFixed(problem, i));
    this.window = problem.bounds.map((side, i) =>
      windowOf(side, [...(point ? [point[i]] : []), ...narrow.map(({ box }) => box[i][0])]),
    );
    this.anchor = this.window.map(([lo, hi], i) => clamp(point?.[i] ?? midpoint(lo, hi), lo, hi));
    this.evaluate = evaluators(problem).evaluateBatch;
  }

  /** f where these variables take each row's values and the others are at the anchor. NaN where it is undefined. */
  sample(variables: readonly number[], rows: readonly (readonly number[])[]): Float64Array {
    const { problem, anchor } = this;
    // A variable may be fixed at a number that is no double, so it keeps its thin interval.
    const base = anchor.flatMap((x, i) => (isFixed(problem, i) ? problem.bounds[i] : [x, x]));
    const boxes = new Float64Array(base.length * rows.length);
    for (const [k, row] of rows.entries()) {
      boxes.set(base, base.length * k);
      for (const [j, i] of variables.entries())
        boxes.fill(row[j], base.length * k + 2 * i, base.length * k + 2 * i + 2);
    }
    const ends = new Float64Array(2 * rows.length);
    this.evaluate(boxes, ends);
    return Float64Array.from(rows, (_, k) => {
      const [lo, hi] = [ends[2 * k], ends[2 * k + 1]];
      return lo <= hi ? midpoint(finite(lo), finite(hi)) : Number.NaN;
    });
  }

  /** About how many samples can be taken in this time. */
  affordable(milliseconds: number): number {
    const rows = Array.from({ length: 16 }, () => []);
    const times = [0, 1, 2].map(() => {
      const start = performance.now();
      this.sample([], rows);
      return performance.now() - start;
    });
    return (milliseconds * rows.length) / Math.min(...times);
  }
}

export const sortedValues = (values: Float64Array): Float64Array => values.filter((y) => !Number.isNaN(y)).sort();
