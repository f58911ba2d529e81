/** Minimizes a `Lifting`, to find good multipliers. Nothing here has to be right. */
import { addMultiple, dot, gram } from "../../numeric/products.js";
import { PROJECTION } from "../../tuning.js";
import { type Lifting, type RowValues, rowValues } from "./lifting.js";
import type { Posterior } from "./posterior.js";

/**
 * The relaxation has a continuous gradient, and is quadratic while no row enters or leaves its dead zone, so Newton's
 * method takes a few steps. Each is a `ConeQP`, which starts from the solution of the last.
 */
export class Relaxation {
  /** The current point, and the rows there. */
  readonly z: Float64Array;
  readonly rows: RowValues;
  value = 0;
  /** Half the derivative of the value by each row's numerator. At the minimum, these are the best multipliers. */
  readonly u: Float64Array;

  private readonly change: RowValues;
  /** The rows of a model, each scaled by the root of its weight: their numbers, roots, residuals and columns. */
  private readonly chosen: Int32Array;
  private readonly roots: Float64Array;
  private readonly scaled: Float64Array;
  private readonly work: Float64Array;

  constructor(
    readonly lifting: Lifting,
    private readonly posterior: Posterior,
  ) {
    const { m } = lifting.expansion;
    this.z = new Float64Array(lifting.size);
    this.rows = rowValues(m);
    this.u = new Float64Array(m);
    this.change = rowValues(m);
    this.chosen = new Int32Array(m);
    this.roots = new Float64Array(m);
    this.scaled = new Float64Array(m);
    this.work = new Float64Array(lifting.size * m);
  }

  /**
   * The first step is weighted least squares, in which a row counts for less the more its dead zone may exceed the
   * noise. `room` is the most that the sum of squares can be at a minimizer.
   */
  start(memory: Float64Array, box: number, room: number): void {
    const { lifting, rows, roots, scaled, chosen, posterior } = this;
    const { m, remainders, linear } = lifting.expansion;
    const { qp } = lifting;
    const widest = this.change.zone;
    lifting.load(memory, box, this.z, rows);
    widest.set(remainders.subarray(0, m));
    for (let j = 0; j < linear.length; j++) {
      addMultiple(widest, 0, Math.max(-qp.lo[j], qp.hi[j]), remainders, (j + 1) * m, m);
    }
    for (let k = 0; k < m; k++) {
      posterior.weights[k] = 1 / (rows.square[k] + (widest[k] * widest[k] * m) / room);
      roots[k] = Math.sqrt(posterior.weights[k]);
      scaled[k] = roots[k] * rows.numerator[k];
      chosen[k] = k;
    }
    this.gather(m);
    this.model(m);
    gram(this.work, m, m, lifting.used, lifting.usedCount, qp.matrix, lifting.size);
    posterior.load(room);
    qp.restart(this.z);
    this.solve();
    this.move(1);
  }

  /** One step of Newton's method. Only the rows outside their dead zones take part. */
  improve(): void {
    const { lifting, u, rows, roots, scaled, chosen, work } = this;
    const { m, remainders, coefficients } = lifting.expansion;
    const { qp, slope } = lifting;
    let count = 0;
    for (let k = 0; k < m; k++) {
      if (u[k] === 0) continue;
      roots[count] = 1 / Math.sqrt(rows.square[k]);
      scaled[count] = u[k] / roots[count];
      chosen[count++] = k;
    }
    this.gather(count);
    for (let j = 0; j < slope.length; j++) {
      for (let r = 0; r < count; r++) {
        work[j * m + r] -= roots[r] * (scaled[r] > 0 ? slope[j] : -slope[j]) * remainders[(j + 1) * m + chosen[r]];
      }
    }
    this.model(count);
    // The Hessian of L² / s has rank one, in the direction ∇L - (L / s)·∇s.
    for (const { term, unknown } of lifting.tilts) {
      for (let r = 0; r < count; r++) {
        const tilt = u[chosen[r]] * coefficients[term * m + chosen[r]];
        qp.gradient[unknown] -= (u[chosen[r]] * tilt) / 2;
        work[unknown * m + r] -= roots[r] * tilt;
      }
    }
    gram(work, m, count, lifting.used, lifting.usedCount, qp.matrix, lifting.size);
    this.solve();
    this.move(this.searchLine());
  }

  private gather(count: number): void {
    const { work, roots, chosen } = this;
    const { columns, used, usedCount, expansion } = this.lifting;
    for (let e = 0; e < usedCount; e++) {
      const at = used[e] * expansion.m;
      for (let r = 0; r < count; r++) work[at + r] = roots[r] * columns[at + chosen[r]];
    }
  }

  /** Sets the gradient of the model. */
  private model(count: number): void {
    const { qp, used, usedCount, expansion } = this.lifting;
    qp.gradient.fill(0);
    for (let e = 0; e < usedCount; e++) {
      qp.gradient[used[e]] = dot(this.scaled, 0, this.work, used[e] * expansion.m, count);
    }
  }

  /** Minimizes the model, which was made at z, and finds what going there would do to the rows. */
  private solve(): void {
    const { lifting, z } = this;
    const { qp, size } = lifting;
    for (let i = 0; i < size; i++) addMultiple(qp.gradient, 0, qp.z[i] - z[i], qp.matrix, i * size, size);
    qp.minimize();
    lifting.difference(z, qp.z, this.change);
  }

  /** Shortens the step for as long as that lowers the value. */
  private searchLine(): number {
    let share = 1;
    for (let value = this.valueAt(1); share > PROJECTION.shortestStep; share *= PROJECTION.shortening) {
      const next = this.valueAt(share * PROJECTION.shortening);
      if (next >= value && value <= this.value) break;
      value = next;
    }
    return share;
  }

  /** The value after a share of the step. It leaves the multipliers there in `u`. */
  private valueAt(share: number): number {
    const { rows, change, u } = this;
    let value = 0;
    for (let k = 0; k < u.length; k++) {
      const numerator = rows.numerator[k] + share * change.numerator[k];
      const excess = Math.abs(numerator) - (rows.zone[k] + share * change.zone[k]);
      const size = excess > 0 ? excess / this.squareAt(k, share) : 0;
      u[k] = numerator > 0 ? size : -size;
      value += size * excess;
    }
    return value;
  }

  /** It may reach 0 at a corner of the box. */
  private squareAt(k: number, share: number): number {
    const square = this.rows.square[k];
    return Math.max(square + share * this.change.square[k], PROJECTION.leastSquareShare * square);
  }

  private move(share: number): void {
    const { rows, change, z, u } = this;
    this.value = this.valueAt(share);
    for (let k = 0; k < u.length; k++) {
      rows.numerator[k] += share * change.numerator[k];
      rows.zone[k] += share * change.zone[k];
      rows.square[k] = this.squareAt(k, share);
    }
    for (let i = 0; i < z.length; i++) z[i] += share * (this.lifting.qp.z[i] - z[i]);
  }
}
