import { Symmetric } from "../numeric/cholesky.js";
import { down, errorUp, magnitudeUp, sumUp, TINY, up } from "../numeric/rounding.js";
import type { Frame } from "./node.js";

/**
 * A quadratic model q(t) = gᵀt + ½·tᵀMt of a function on a box. It is scaled so that x = centre + radius·t, and the
 * box lies within -1 ≤ t ≤ 1.
 *
 * Bounding a quadratic form term by term in intervals loses all that is known of a narrow valley. This solves the
 * convex problem in plain doubles instead, and then proves a bound from that guess by duality.
 */
export class Quadratic {
  readonly matrix: Symmetric;
  readonly linear: Float64Array;
  readonly radius: Float64Array;
  /** The approximate minimiser, and the limits that `minimize` keeps it within. */
  readonly t: Float64Array;
  readonly lo: Float64Array;
  readonly hi: Float64Array;

  /** How far q may be above the function that it models, on the box. */
  error = 0;
  /** The dual point that `bound` leaves, and ρ = g + L·y as it was computed. */
  readonly y: Float64Array;
  readonly rho: Float64Array;

  private readonly held: Int8Array;
  private readonly z: Float64Array;
  /** C = Σ c_k², where c_k is the sum of magnitudes in column k of the factor. On the box, |Lᵀt|_k ≤ c_k. */
  private columns = 0;

  constructor(
    private readonly memory: Float64Array,
    private readonly n: number,
    private readonly pattern?: readonly number[],
  ) {
    const vector = (): Float64Array => new Float64Array(n);
    this.matrix = new Symmetric(n, pattern);
    [this.linear, this.radius, this.t, this.y, this.rho, this.z] = Array.from({ length: 6 }, vector);
    this.lo = vector().fill(-1);
    this.hi = vector().fill(1);
    this.held = new Int8Array(n);
  }

  /** Takes the radii from a frame's box and centre. */
  scaleTo({ box, centre }: Frame): void {
    const { memory } = this;
    for (let i = 0; i < this.n; i++) {
      this.radius[i] = Math.max(
        sumUp(memory[centre + 2 * i + 1], -memory[box + 2 * i]),
        sumUp(memory[box + 2 * i + 1], -memory[centre + 2 * i]),
      );
    }
  }

  /**
   * Makes q a lower model of f - f(centre), from the frame's curvature and the radii. By Taylor's theorem the true
   * quadratic term has some matrix H in the enclosure. With R the radius of that, for any t at all,
   * tᵀHt ≥ tᵀmid(H)t - Σ R_ij·|t_i·t_j| ≥ tᵀmid(H)t - Σ_i t_i²·Σ_j R_ij, so M is mid(H) less those row sums.
   * The true gradient differs from g by at most `error` in the 1-norm.
   */
  expand({ atCentre, hessian }: Frame): void {
    const { memory, n, radius, linear, z: spreads, y: sizes } = this;
    const { entries, row } = this.matrix;
    const pattern = this.pattern as readonly number[];
    let error = 0;
    let size = 0;
    entries.fill(0);
    for (let i = 0; i < n; i++) {
      const lo = memory[atCentre + 4 + 2 * i] * radius[i];
      const hi = memory[atCentre + 5 + 2 * i] * radius[i];
      linear[i] = lo / 2 + hi / 2;
      error += Math.max(hi - linear[i], linear[i] - lo);
      size += Math.max(-lo, hi);
      spreads[i] = sizes[i] = 0;
    }
    // An end has one rounding, its distance from the middle another, and the sum n with the margin.
    this.error = error + errorUp(size, n + 2);
    for (let k = 0; k < pattern.length; k += 2) {
      const i = pattern[k];
      const j = pattern[k + 1];
      if (radius[i] === 0 || radius[j] === 0) continue;
      const lo = memory[hessian + k] * radius[i] * radius[j];
      const hi = memory[hessian + k + 1] * radius[i] * radius[j];
      const middle = lo / 2 + hi / 2;
      const spread = Math.max(hi - middle, middle - lo);
      // An underflow in the first product is u·TINY, and the second multiplies it. The 1 avoids slow subnormals.
      const magnitude = Math.max(-lo, hi, TINY * Math.max(1, radius[j]));
      entries[row[i] + j] = middle;
      spreads[i] += spread;
      sizes[i] += magnitude;
      if (i === j) continue;
      spreads[j] += spread;
      sizes[j] += magnitude;
    }
    // An end has two roundings, its distance from the middle another, and the diagonal n + 1 with the margin.
    // Where a radius is 0, t_i can be taken as 0, and then any diagonal entry is right.
    for (let i = 0; i < n; i++) {
      entries[row[i] + i] = radius[i] === 0 ? 1 : entries[row[i] + i] - spreads[i] - errorUp(sizes[i], n + 4);
    }
  }

  /**
   * Sets t near the minimiser of q + ½·shift·‖t‖² between `lo` and `hi`, by a few active-set steps, and leaves the
   * factor of M + shift·I. Returns false if that matrix is not positive definite.
   */
  minimize(shift: number): boolean {
    const { matrix, n, linear, t, lo, hi, held, z } = this;
    if (!matrix.factor(shift)) return false;
    held.fill(0);
    t.fill(0);
    z.fill(0);
    let pass = 0;
    for (; ; pass++) {
      for (let i = 0; i < n; i++) z[i] = held[i] === 0 ? -linear[i] - z[i] : 0;
      matrix.forward(z, 0);
      matrix.backward(z);
      let changed = false;
      for (let i = 0; i < n; i++) if (held[i] === 0) t[i] = z[i];
      if (pass > 0) matrix.multiply(shift, t, z);
      for (let i = 0; i < n; i++) {
        const side =
          held[i] !== 0 ? (held[i] * (z[i] + linear[i]) > 0 ? 0 : held[i]) : t[i] < lo[i] ? -1 : t[i] > hi[i] ? 1 : 0;
        changed ||= side !== held[i];
        held[i] = side;
        if (side !== 0) t[i] = side < 0 ? lo[i] : hi[i];
      }
      if (!changed || pass === 5 || !matrix.factor(shift, held)) break;
      for (let i = 0; i < n; i++) if (held[i] === 0) t[i] = 0;
      matrix.multiply(shift, t, z);
    }
    return pass === 0 && !held.includes(1) && !held.includes(-1) ? true : matrix.factor(shift);
  }

  /**
   * After `minimize`, a proved lower bound of q - `error` on the box. With L·Lᵀ = M + shift·I, and for any y at all,
   *
   *   q(t) = ½‖Lᵀt - y‖² + ρᵀt - ½‖y‖² - ½·shift·‖t‖²,   where ρ = g + L·y,
   *
   * so q - error ≥ -loss, where loss = Σ|ρ_i| + ½‖y‖² + ½·shift·n + error. With y = Lᵀt at the minimiser, that is the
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
   * After `bound`, shrinks the frame to where q - `error` can be within `room` of that bound. The terms that the bound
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
  contract(frame: Frame, room: number): void {
    const { n, radius, y, rho, z } = this;
    const reach = Math.sqrt(2 * room);
    for (let i = 0; i < n && frame.alive; i++) {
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
      frame.shrinkAround(i, down(lo * radius[i]), up(hi * radius[i]));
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

  /** After `expand`, an upper bound of the true gradient's norm. The root counts as two roundings under it. */
  gradientNormUp(): number {
    const squares = this.linear.reduce((sum, g) => sum + g * g, 0);
    return sumUp(Math.sqrt(magnitudeUp(squares, this.n + 2)), this.error);
  }
}
