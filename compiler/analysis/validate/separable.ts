/** What the kernels of `Separable` promise. Each trial takes a few rows of each shape. */
import { modelKernelName } from "../../../runtime/module/kernels.js";
import { Grade } from "../../../runtime/module/problem.js";
import { type Separable, shapeRole } from "../../../runtime/module/separable.js";
import { VALIDATION } from "../../tuning.js";
import { ensure, fall } from "./outputs.js";
import { type Intervals, overlap, type Probe, pick, Sum, thin } from "./probe.js";
import type { Trial } from "./samples.js";

const ascending = (a: number, b: number): number => a - b;

/** The least and the greatest magnitude in an interval. */
const magnitudes = ([lo, hi]: Intervals): Intervals => [Math.max(0, lo, -hi), Math.max(-lo, hi)];

export class SeparableCheck {
  /** The output that has each column's grade. Its terms follow. */
  private readonly grades: number[] = [];
  private readonly count: number;
  /** For each term below the highest order: its column, its output, and for each variable that of its derivative. */
  private readonly slopes: { column: number; output: number; by: (number | undefined)[] }[] = [];

  constructor(
    private readonly probe: Probe,
    private readonly separable: Separable,
    private readonly model: number,
    private readonly trial: Trial,
  ) {
    const order = Math.max(...separable.terms.flat().map(({ length }) => length));
    let count = 0;
    for (const [column, terms] of separable.terms.entries()) {
      this.grades.push(count++);
      const outputs = new Map(terms.map((term) => [String(term), count++]));
      for (const term of terms.filter(({ length }) => length < order)) {
        const by = trial.p.map((_, i) => outputs.get(String([...term, i].sort(ascending))));
        this.slopes.push({ column, output: outputs.get(String(term)) as number, by });
      }
    }
    this.count = count;
  }

  /** `residuals` has those at each of the two points, if f is defined there. */
  run(residuals: readonly (Intervals | undefined)[], round: number): void {
    const { probe, model, count, trial } = this;
    const { shapes } = this.separable;
    const entries = shapes.reduce((sum, [rows, width]) => sum + rows * width, 0);
    const [data] = entries > 0 ? probe.call(modelKernelName("data", model), entries, trial.box) : [[]];
    let [firstRow, firstEntry] = [0, 0];
    for (const [s, [rows, width]] of shapes.entries()) {
      const name = modelKernelName(shapeRole(s), model);
      for (let k = round % rows, left = VALIDATION.rowsOfShape; k < rows && left > 0; left--) {
        const row = data.slice(2 * (firstEntry + k * width), 2 * (firstEntry + (k + 1) * width));
        const ends = probe.call(name, count, thin(trial.p).concat(row), thin(trial.q).concat(row));
        const [onBox] = probe.call(name, count, trial.box.concat(row));
        for (const [e, all] of residuals.entries()) {
          if (all) this.checkPoint(name, e === 0 ? trial.p : trial.q, ends[e], onBox, pick(all, [firstRow + k]));
        }
        this.checkSlopes(name, ends, onBox);
        k += Math.ceil(rows / VALIDATION.rowsOfShape);
      }
      firstRow += rows;
      firstEntry += rows * width;
    }
  }

  /** The columns at a point lie in their enclosures on the box, and |L| is |r| times the root of D². */
  private checkPoint(name: string, x: readonly number[], there: Intervals, onBox: Intervals, r: Intervals): void {
    const values = this.grades.map((grade) => grade + 1);
    const isEnclosed = values.every((output) => overlap(there, output, onBox));
    ensure(isEnclosed, name, "enclose the columns");
    const numerator = new Sum().add(there, values[0]);
    for (const [j, i] of this.separable.linear.entries()) numerator.add(there, values[j + 1], x[i]);
    const [least, most] = magnitudes(r);
    const [lo, hi] = pick(there, values.slice(-1));
    const product = new Sum().add([least * Math.sqrt(Math.max(lo, 0)), most * Math.sqrt(hi)], 0);
    ensure(overlap(magnitudes(numerator.enclosure), 0, product.enclosure), name, "give the residuals");
  }

  /** By the mean-value theorem, the terms of the next order account for each term's change. A missing one is 0. */
  private checkSlopes(name: string, ends: readonly Intervals[], onBox: Intervals): void {
    const { p, q } = this.trial;
    for (const { column, output, by } of this.slopes) {
      if (onBox[2 * this.grades[column]] < Grade.SMOOTH) continue;
      const sum = fall(ends, output);
      for (const [i, next] of by.entries()) if (next !== undefined && p[i] !== q[i]) sum.add(onBox, next, q[i] - p[i]);
      ensure(sum.canBeZero(), name, "enclose the derivatives");
    }
  }
}
