/** What part of a problem is drawn, and the values of f there. */
import { evaluators } from "../../../runtime/module/evaluators.js";
import type { Box, Interval, Problem } from "../../../runtime/module/problem.js";
import { midpoint } from "../../../runtime/numeric/rounding.js";
import type { Result } from "../../../runtime/result.js";
import { PlainRows } from "../../../runtime/search/verify/rows.js";
import { type Question, questionOf } from "../text/question.js";
import type { Markup } from "./markup.js";
import { clamp, finite } from "./scale.js";

/** What is drawn over the function: the state of a search. */
export interface Scene {
  readonly boxes: readonly Box[];
  readonly point: readonly number[] | null;
}

/** What a chart may show beside f, by its class: undefined points, infeasible ones, equations, whole values, the start. */
export type Feature = "hole" | "veil" | "equation" | "whole" | "start";

/** An integer with more values than this in sight is drawn as if it were real. */
const MOST_WHOLE_VALUES = 60;

/** One chart of the function. The backdrop is drawn once, and the marks as often as the scene changes. */
export interface Panel {
  /** The chart, with the marks in its one group of class `marks`. */
  draw(scene: Scene): Markup;
  marks(scene: Scene): Markup;
  readonly features: readonly (Feature | false)[];
}

/** A search that has stopped with a coordinate beyond this is taken to be running off to infinity. */
const FAR = 1e15;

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
  /** There is a best point, and it is in sight. */
  readonly isAtBest: boolean;

  readonly question: Question;
  /** The constraints and the guards, if there are any. */
  readonly rows: PlainRows | undefined;

  /** The anchor as a box. */
  private readonly base: Float64Array;
  private readonly evaluate: (boxes: Float64Array, values: Float64Array) => void;

  constructor(
    readonly problem: Problem,
    readonly result: Result,
    readonly maximize: boolean,
    given?: Pick<View, "window" | "question" | "rows">,
  ) {
    const { point, optimizers = [] } = result;
    const narrow = optimizers.filter(({ narrowed }) => narrowed);
    this.free = [...problem.variables.keys()].filter((i) => !isFixed(problem, i));
    const sights = (i: number): number[] =>
      [...(point ? [point[i]] : []), ...narrow.map(({ box }) => box[i][0])].filter(
        (x) => result.status === "solved" || Math.abs(x) < FAR,
      );
    this.window = given?.window ?? problem.bounds.map((side, i) => windowOf(side, sights(i)));
    this.anchor = this.window.map(([lo, hi], i) => clamp(point?.[i] ?? midpoint(lo, hi), lo, hi));
    this.isAtBest = point?.every((x, i) => x === this.anchor[i]) ?? false;
    // An index with too many values in sight is sampled anywhere, and the kernels take the nearest.
    this.evaluate = evaluators({ ...problem, indices: undefined }).evaluateBatch;
    this.question = given?.question ?? questionOf(problem, maximize, result);
    this.rows = given?.rows ?? (problem.comparisons && new PlainRows(problem, problem.comparisons, false, 0));
    // A variable may be fixed at a number that is no double, so it keeps its thin interval.
    const sides = this.anchor.map((x, i) => (isFixed(problem, i) ? problem.bounds[i] : [x, x]));
    this.base = Float64Array.from(((this.isAtBest && result.feasibleBox) || sides).flat());
  }

  /** The same view through a smaller window, which holds the anchor. */
  within(window: readonly Interval[]): View {
    return new View(this.problem, this.result, this.maximize, { window, question: this.question, rows: this.rows });
  }

  /** The values of an integer that are in sight, if they are few enough to draw. */
  wholeValues(i: number): number[] | undefined {
    const [first, last] = [Math.ceil(this.window[i][0]), Math.floor(this.window[i][1])];
    const isDrawn = this.question.integers?.has(i) && first <= last && last - first < MOST_WHOLE_VALUES;
    return isDrawn ? Array.from({ length: last - first + 1 }, (_, k) => first + k) : undefined;
  }

  /** f need mean nothing between the values of an integer, so each of those stands for the places around it. */
  nearestValue(i: number, place: number): number {
    const [first, last] = [Math.ceil(this.window[i][0]), Math.floor(this.window[i][1])];
    return this.question.integers?.has(i) && first <= last ? clamp(Math.round(place), first, last) : place;
  }

  /** Evaluates `rows` with these variables at a point, and on a box that is that point unless it is given. */
  rowsAt(variables: readonly number[], point: readonly number[], sides?: Box): PlainRows {
    const [box, centre] = [this.base.slice(), this.base.slice()];
    for (const [k, i] of variables.entries()) {
      centre.fill(point[k], 2 * i, 2 * i + 2);
      box.set(sides?.[k] ?? [point[k], point[k]], 2 * i);
    }
    const rows = this.rows as PlainRows;
    rows.evaluate(box, centre);
    return rows;
  }

  /** f where these variables take each row's values and the others are at the anchor. NaN where it is undefined. */
  sample(variables: readonly number[], rows: readonly (readonly number[])[]): Float64Array {
    const { base } = this;
    // Guards are drawn as constraints, so f goes on behind them.
    if (this.rows) {
      return Float64Array.from(rows, (row) => {
        const { onBox } = this.rowsAt(
          variables,
          row.map((place, k) => this.nearestValue(variables[k], place)),
        );
        return onBox.isUndefined(0) ? Number.NaN : midpoint(finite(onBox.lo(0)), finite(onBox.hi(0)));
      });
    }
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
