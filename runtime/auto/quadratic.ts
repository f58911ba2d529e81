import { down, EPSILON, up } from "../rounding.js";
import type { Frame } from "./frame.js";
import { Symmetric } from "./symmetric.js";

/** Far more than all the underflows in a model can lose, with every radius below 2e50. */
export const UNDERFLOW = 1e-200;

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

  /** A relative error that covers any sum of n products here several times over. */
  readonly gamma: number;

  private readonly held: Int8Array;
  private readonly y: Float64Array;
  private readonly rho: Float64Array;
  private readonly z: Float64Array;
  /** Σ‖L_i‖ over the rows of the factor, rounded up. */
  private norms = 0;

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
    this.gamma = (n + 6) * EPSILON;
  }

  /** Takes the radii from a frame's box and centre. */
  scaleTo({ box, centre }: Frame): void {
    const { memory } = this;
    for (let i = 0; i < this.n; i++) {
      const reach = Math.max(
        memory[centre + 2 * i + 1] - memory[box + 2 * i],
        memory[box + 2 * i + 1] - memory[centre + 2 * i],
      );
      this.radius[i] = reach * (1 + 2 * EPSILON);
    }
  }

  /**
   * Makes q a lower model of f - f(centre), from the frame's curvature and the radii, and returns by how much q may
   * still be too high. By Taylor's theorem the true quadratic term has some matrix H in the enclosure. With R the radius
   * of that, tᵀHt ≥ tᵀmid(H)t - Σ R_ij·|t_i·t_j| ≥ tᵀmid(H)t - Σ_i t_i²·Σ_j R_ij, so M is mid(H) less those row sums.
   */
  expand({ atCentre, hessian }: Frame): number {
    const { memory, n, radius, linear, gamma, z: spread } = this;
    const { entries, row } = this.matrix;
    const pattern = this.pattern as readonly number[];
    let error = UNDERFLOW;
    entries.fill(0);
    for (let i = 0; i < n; i++) {
      const lo = memory[atCentre + 4 + 2 * i] * radius[i];
      const hi = memory[atCentre + 5 + 2 * i] * radius[i];
      linear[i] = (lo + hi) / 2;
      error += (hi - lo) / 2 + gamma * Math.abs(linear[i]);
      spread[i] = UNDERFLOW;
    }
    for (let k = 0; k < pattern.length; k += 2) {
      const i = pattern[k];
      const j = pattern[k + 1];
      if (radius[i] === 0 || radius[j] === 0) continue;
      const lo = memory[hessian + k] * radius[i] * radius[j];
      const hi = memory[hessian + k + 1] * radius[i] * radius[j];
      const rad = (hi - lo) / 2 + gamma * Math.max(-lo, hi);
      entries[row[i] + j] = (lo + hi) / 2;
      spread[i] += rad;
      if (i !== j) spread[j] += rad;
    }
    // Where a radius is 0, t_i can be taken as 0, and then any diagonal entry is right.
    for (let i = 0; i < n; i++)
      entries[row[i] + i] = radius[i] === 0 ? 1 : entries[row[i] + i] - spread[i] * (1 + gamma);
    return error * (1 + gamma);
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
   * After `minimize`, a proved lower bound of q on the box. With L·Lᵀ = M + shift·I, and for any y at all,
   *
   *   q(t) = ½‖Lᵀt - y‖² + ρᵀt - ½‖y‖² - ½·shift·‖t‖²,   where ρ = g + L·y,
   *
   * so q ≥ -Σ|ρ_i| - ½‖y‖² - ½·shift·n. With y = Lᵀt at the minimiser, that is the minimum itself. The errors of the
   * factor, of ρ and of the sums are each below γ·(Σ|g_i| + S²), where S = Σ‖L_i‖ also bounds ‖y‖.
   */
  bound(shift: number): number {
    const { n, linear, t, y, rho, gamma } = this;
    const { first, row, lower, entries } = this.matrix;
    y.fill(0);
    for (let i = 0; i < n; i++) for (let k = first[i]; k <= i; k++) y[k] += lower[row[i] + k] * t[i];
    let loss = 0;
    let norms = 0;
    let sizes = 0;
    for (let i = 0; i < n; i++) {
      rho[i] = linear[i];
      for (let k = first[i]; k <= i; k++) rho[i] += lower[row[i] + k] * y[k];
      loss += Math.abs(rho[i]) + (y[i] * y[i] + shift) / 2;
      sizes += Math.abs(linear[i]);
      if (this.radius[i] > 0) norms += Math.sqrt(entries[row[i] + i] + shift);
    }
    this.norms = norms * (1 + 2 * gamma);
    return -(loss * (1 + gamma) + 4 * gamma * (sizes + norms * norms) + UNDERFLOW);
  }

  /**
   * After `bound`, shrinks the frame to where q can be within `room` of that bound. The terms that the bound dropped are
   * not negative, so each is at most `room`: |ρ_i| + ρ_i·t_i, which holds t_i near a face, and ½‖Lᵀt - y‖², which is an
   * ellipsoid. With L·z = e_i, t_i = zᵀy + zᵀ(Lᵀt - y); solving for z and summing err by less than 2γ·‖z‖·S.
   */
  contract(frame: Frame, room: number): void {
    const { memory, n, radius, y, rho, z, gamma } = this;
    const reach = (Math.sqrt(2 * room) + 2 * gamma * this.norms) * (1 + 2 * gamma);
    for (let i = 0; i < n && frame.alive; i++) {
      if (radius[i] === 0) continue;
      z.fill(0);
      z[i] = 1;
      this.matrix.forward(z, i);
      let middle = 0;
      let size = 0;
      for (let k = i; k < n; k++) {
        middle += z[k] * y[k];
        size += z[k] * z[k];
      }
      const half = Math.sqrt(size + UNDERFLOW) * reach + UNDERFLOW;
      const slide = up(up(room / Math.abs(rho[i])) - 1);
      const lo = Math.max(down(middle - half), rho[i] < 0 ? -slide : -1);
      const hi = Math.min(up(middle + half), rho[i] > 0 ? slide : 1);
      const c = frame.centre + 2 * i;
      frame.shrink(i, down(memory[c] + down(lo * radius[i])), up(memory[c + 1] + up(hi * radius[i])));
    }
  }

  /** Whether tᵀMt > least·‖t‖² is proved for every t that is 0 where the radius is. */
  exceeds(least: number): boolean {
    const { entries, row } = this.matrix;
    let trace = 0;
    for (let i = 0; i < this.n; i++) {
      this.held[i] = this.radius[i] === 0 ? 1 : 0;
      if (this.held[i] === 0) trace += Math.abs(entries[row[i] + i]);
    }
    // The factor's error has a norm below γ·trace.
    return this.matrix.factor(-(least * (1 + this.gamma) + 2 * this.gamma * trace + UNDERFLOW), this.held);
  }

  /** An upper bound of ‖g‖ for the true gradient, given the error that `expand` returned. */
  slopeNorm(error: number): number {
    return (Math.sqrt(this.linear.reduce((sum, g) => sum + g * g, UNDERFLOW)) + error) * (1 + this.gamma);
  }
}
