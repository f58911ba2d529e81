import { SkylineMatrix } from "../../numeric/cholesky.js";
import { addMultiple, dot } from "../../numeric/products.js";
import { PROJECTION } from "../../tuning.js";
import type { Lifting } from "./lifting.js";

/**
 * Finds multipliers that isolate one unknown of a `Lifting`, and so let the `Certificate` shrink its side. They are a row
 * of the ridge estimator, in which each unknown's range is its prior: they are nearly orthogonal to the columns that
 * could do harm, and ignore those that could not. Nothing here has to be right.
 */
export class Posterior {
  /** Of each row. The caller sets them. */
  readonly weights: Float64Array;

  private readonly matrix: SkylineMatrix;
  private readonly direction: Float64Array;

  constructor(private readonly lifting: Lifting) {
    this.weights = new Float64Array(lifting.expansion.m);
    this.matrix = new SkylineMatrix(lifting.size);
    this.direction = new Float64Array(lifting.size);
  }

  /** Takes the weighted normal matrix from the lifting's QP. */
  load(room: number): void {
    const { lifting } = this;
    const { qp, size } = lifting;
    const { entries, row } = this.matrix;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) entries[row[i] + j] = qp.matrix[i * size + j];
      const prior = Math.min((PROJECTION.prior * room) / lifting.reach(i) ** 2, PROJECTION.mostPrior);
      entries[row[i] + i] += PROJECTION.posteriorRidge * entries[row[i] + i] + prior;
    }
  }

  /** Returns false if there is nothing to be had. */
  factor(): boolean {
    return this.matrix.factor(0);
  }

  /** About how far unknown i can move while the sum of squares grows by 1. */
  deviation(i: number): number {
    const { direction } = this;
    direction.fill(0);
    direction[i] = 1;
    this.matrix.forward(direction, i);
    return Math.sqrt(dot(direction, 0, direction, 0, direction.length));
  }

  /** Sets v to the multipliers for the unknown of the last `deviation`, scaled so that Σ v²·square is 1. */
  isolate(square: Float64Array, v: Float64Array): void {
    const { direction, weights } = this;
    const { columns, used, usedCount } = this.lifting;
    const m = v.length;
    this.matrix.backward(direction);
    v.fill(0);
    for (let e = 0; e < usedCount; e++) addMultiple(v, 0, direction[used[e]], columns, used[e] * m, m);
    let sum = 0;
    for (let k = 0; k < m; k++) sum += (v[k] * weights[k]) ** 2 * square[k];
    const scale = 1 / Math.sqrt(sum);
    for (let k = 0; k < m; k++) v[k] *= weights[k] * scale;
  }
}
