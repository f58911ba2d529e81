import { MOST_ACTIVE_SET_CHANGES } from "../tuning.js";
import type { Int } from "./arena.js";
import { SkylineMatrix } from "./cholesky.js";
import { down, errorUp, up } from "./rounding.js";
import { zeros } from "./zeros.js";

/** A box around a centre c. */
export interface Contractible {
  /** False once it is empty. */
  readonly alive: boolean;
  /** Keeps only the part where x_i - c_i can be within [lo, hi]. */
  shrinkAround(i: Int, lo: number, hi: number): void;
}

/**
 * A quadratic program on a box: the least of q(t) = gᵀt + ½·tᵀMt. It is scaled so that x = centre + radius·t, and the
 * box lies within -1 ≤ t ≤ 1.
 *
 * Bounding a quadratic form term by term in intervals loses all that is known of a narrow valley. This solves the
 * convex problem in plain doubles instead, and then proves a bound from that guess by duality.
 */
export class BoxQP {
  readonly matrix: SkylineMatrix;
  readonly linear: Float64Array;
  readonly radius: Float64Array;
  /** The approximate minimizer, and the limits that `minimize` keeps it within. */
  readonly t: Float64Array;
  readonly lo: Float64Array;
  readonly hi: Float64Array;

  /** How far q may be above the function that it models, on the box. */
  error = 0;
  /** The dual point that `bound` leaves, and ρ = g + L·y as it was computed. */
  readonly y: Float64Array;
  readonly rho: Float64Array;

  /** The active set: -1 or 1 for a variable that is held at `lo` or `hi`, and 0 for a free one. */
  private readonly held: Int8Array;
  protected readonly z: Float64Array;
  /** C = Σ c_k², where c_k is the sum of magnitudes in column k of the factor. On the box, |Lᵀt|_k ≤ c_k. */
  private columns = 0;

  /** `pattern` is that of M, as `SkylineMatrix` takes it. */
  constructor(
    protected readonly n: Int,
    pattern?: readonly number[],
  ) {
    const vector = (): Float64Array => zeros(n);
    this.matrix = new SkylineMatrix(n, pattern);
    this.linear = vector();
    this.radius = vector();
    this.t = vector();
    this.y = vector();
    this.rho = vector();
    this.z = vector();
    this.lo = vector().fill(-1);
    this.hi = vector().fill(1);
    this.held = new Int8Array(n);
  }

  /**
   * Sets t near the minimizer of q + ½·shift·‖t‖² between `lo` and `hi`, by a few active-set steps, and leaves the
   * factor of M + shift·I. Returns false if that matrix is not positive definite.
   */
  minimize(shift: number): boolean {
    const { matrix, n, linear, t, lo, hi, held, z } = this;
    if (!matrix.factor(shift)) return false;
    held.fill(0);
    t.fill(0);
    z.fill(0);
    for (let pass = 0; ; pass++) {
      for (let i = 0; i < n; i++) z[i] = held[i] === 0 ? -linear[i] - z[i] : 0;
      matrix.forward(z, 0);
      matrix.backward(z);
      let changed = false;
      for (let i = 0; i < n; i++) if (held[i] === 0) t[i] = z[i];
      if (pass > 0) matrix.multiply(shift, t, z);
      for (let i = 0; i < n; i++) {
        // A held variable is freed if q falls towards the inside, and a free one is held at the limit that it passes.
        let side = held[i];
        if (side !== 0) side = side * (z[i] + linear[i]) > 0 ? 0 : side;
        else if (t[i] < lo[i]) side = -1;
        else if (t[i] > hi[i]) side = 1;
        if (side !== held[i]) changed = true;
        held[i] = side;
        if (side !== 0) t[i] = side < 0 ? lo[i] : hi[i];
      }
      if (!changed && pass === 0) return true;
      if (!changed || pass === MOST_ACTIVE_SET_CHANGES || !matrix.factor(shift, held)) break;
      for (let i = 0; i < n; i++) if (held[i] === 0) t[i] = 0;
      matrix.multiply(shift, t, z);
    }
    return matrix.factor(shift);
  }

  /**
   * After `minimize`, a proved lower bound of q - `error` on the box. With L·Lᵀ = M + shift·I, and for any y at all,
   *
   *   q(t) = ½‖Lᵀt - y‖² + ρᵀt - ½‖y‖² - ½·shift·‖t‖²,   where ρ = g + L·y,
   *
   * so q - error ≥ -loss, where loss = Σ|ρ_i| + ½‖y‖² + ½·shift·n + error. With y = Lᵀt at the minimizer, that is the
   * minimum itself. The errors, in units of u:
   *
   *   the factor   ½·(n + 2)·C              since Σ_ij (|L|·|Lᵀ|)_ij = C
   *   ρ            (n + 1)·(loss + 2·C)     since |y_k| ≤ c_k gives Σ_i (|L|·|y|)_i ≤ C, and so Σ|g_i| ≤ loss + C
   *   loss         (n + 4)·loss             with the margin's addition
   */
  bound(shift: number): number {
    const { n, linear, radius, t, y, rho, z: c } = this;
    const { first, row, lower } = this.matrix;
    for (let i = 0; i < n; i++) {
      y[i] = c[i] = 0;
      for (let k = first[i]; k <= i && radius[i] !== 0; k++) {
        y[k] += lower[row[i] + k] * t[i];
        c[k] += Math.abs(lower[row[i] + k]);
      }
    }
    let loss = this.error;
    let columns = 0;
    for (let i = 0; i < n; i++) {
      rho[i] = linear[i];
      for (let k = first[i]; k <= i; k++) rho[i] += lower[row[i] + k] * y[k];
      loss += Math.abs(rho[i]) + (y[i] * y[i] + shift) / 2;
      columns += c[i] * c[i];
    }
    this.columns = columns;
    return -(loss + errorUp(loss + columns, 3 * n + 5));
  }

  /**
   * After `bound`, shrinks the box to where q - `error` can be within `room` of that bound. The terms that the bound
   * dropped are not negative, so each is at most `room`.
   *
   * One is |ρ_i| + ρ_i·t_i, which holds t_i near a face. That matters only where room/|ρ_i| ≤ 2, so its three
   * operations err by at most 4·u.
   *
   * The other is ½‖Lᵀt - y‖², an ellipsoid. With L·z = e_i, t_i = zᵀy + zᵀ(Lᵀt - y). The errors, in units of u·‖z‖·√C,
   * which is at least u and so dwarfs any underflow but that of ‖z‖²:
   *
   *   z             n         it is exact for a factor within γ_n·|L| (Higham, Theorem 8.5)
   *   zᵀy           n
   *   the radius    5·n + 6   it matters only up to ‖Lᵀt - y‖ ≤ 2·√C; ‖z‖² ≥ 2^-1024, so an underflow in it is 4 roundings
   *   the ends      5
   */
  contract(box: Contractible, room: number): void {
    const { n, radius, y, rho, z } = this;
    const reach = Math.sqrt(2 * room);
    for (let i = 0; i < n && box.alive; i++) {
      if (radius[i] === 0) continue;
      z.fill(0);
      z[i] = 1;
      this.matrix.forward(z, i);
      let middle = 0;
      let squares = 0;
      for (let k = i; k < n; k++) {
        middle += z[k] * y[k];
        squares += z[k] * z[k];
      }
      const half = Math.sqrt(squares) * reach + errorUp(Math.sqrt(squares * this.columns), 7 * n + 11);
      const slide = room / Math.abs(rho[i]) - 1 + errorUp(1, 4);
      const lo = Math.max(middle - half, rho[i] < 0 ? -slide : -1);
      const hi = Math.min(middle + half, rho[i] > 0 ? slide : 1);
      box.shrinkAround(i, down(lo * radius[i]), up(hi * radius[i]));
    }
  }

  /**
   * Whether least ≥ 0, and tᵀMt > least·‖t‖² is proved for every t that is 0 where the radius is. The norm of |L|·|Lᵀ| is
   * at most its trace, which is below that of M. So is `least`, whose sum with the margin is one rounding more.
   */
  exceeds(least: number): boolean {
    const { entries, row } = this.matrix;
    let trace = 0;
    for (let i = 0; i < this.n; i++) {
      this.held[i] = this.radius[i] === 0 ? 1 : 0;
      if (this.held[i] === 0) trace += Math.abs(entries[row[i] + i]);
    }
    return least >= 0 && this.matrix.factor(-(least + errorUp(trace, this.n + 3)), this.held);
  }
}
