import { CONE_QP } from "../tuning.js";

/**
 * Minimizes a convex quadratic by an active-set method. A variable lies between two bounds, or else has a *parent* that
 * does, and is then at most `base + slope·parent` in magnitude. Nothing is proved by it.
 */
export class ConeQP {
  /** The full matrix H. The quadratic is gᵀd + ½·dᵀHd, in the step d from `z`. */
  readonly matrix: Float64Array;
  readonly gradient: Float64Array;
  /** A feasible point, which `minimize` moves. */
  readonly z: Float64Array;
  readonly lo: Float64Array;
  readonly hi: Float64Array;
  readonly base: Float64Array;
  readonly slope: Float64Array;
  /** -1 or 1 for a variable that is held at its lower or upper limit, and 0 for a free one. */
  readonly held: Int8Array;

  private readonly free: Int32Array;
  /** For each free variable, H times the direction in which it moves with its held children. */
  private readonly images: Float64Array;
  private readonly factor: Float64Array;
  private readonly reduced: Float64Array;
  private readonly step: Float64Array;

  /** A parent comes before its children. A variable without one has -1. */
  constructor(readonly parents: Int32Array) {
    const n = parents.length;
    const vector = (): Float64Array => new Float64Array(n);
    this.matrix = new Float64Array(n * n);
    this.images = new Float64Array(n * n);
    this.factor = new Float64Array(n * n);
    this.gradient = vector();
    this.z = vector();
    this.lo = vector();
    this.hi = vector();
    this.base = vector();
    this.slope = vector();
    this.reduced = vector();
    this.step = vector();
    this.held = new Int8Array(n);
    this.free = new Int32Array(n);
  }

  /** Moves to a feasible point, and from there to the limits that were last held. Like problems have like active sets. */
  restart(from: Float64Array): void {
    const { z, held, parents, lo, hi } = this;
    for (let i = 0; i < z.length; i++) {
      if (held[i] === 0) z[i] = from[i];
      else if (parents[i] >= 0) z[i] = held[i] * this.limit(i);
      else z[i] = held[i] < 0 ? lo[i] : hi[i];
    }
  }

  private limit(i: number): number {
    return Math.max(0, this.base[i] + this.slope[i] * this.z[this.parents[i]]);
  }

  minimize(): void {
    for (let left = CONE_QP.changes * this.z.length; left > 0; left--) {
      this.solveFree();
      if (this.advance() && !this.release()) return;
    }
  }

  /** Sets `step` to Newton's step in the free variables. */
  private solveFree(): void {
    const { parents, held, slope, matrix, gradient, free, images, factor, reduced, step } = this;
    const n = parents.length;
    let count = 0;
    for (let i = 0; i < n; i++) if (held[i] === 0) free[count++] = i;
    // Row a of the reduced matrix is image a, with each held child's entry added to its parent's.
    for (let a = 0; a < count; a++) {
      const i = free[a];
      const row = a * n;
      let g = gradient[i];
      for (let k = 0; k < n; k++) images[row + k] = matrix[i * n + k];
      if (parents[i] < 0) {
        for (let c = i + 1; c < n; c++) {
          if (parents[c] !== i || held[c] === 0) continue;
          const rate = held[c] * slope[c];
          g += rate * gradient[c];
          for (let k = 0; k < n; k++) images[row + k] += rate * matrix[c * n + k];
        }
      }
      for (let c = 0; c < n; c++) {
        if (held[c] !== 0 && parents[c] >= 0) images[row + parents[c]] += held[c] * slope[c] * images[row + c];
      }
      const ridge = CONE_QP.ridge * Math.abs(images[row + i]);
      for (let b = 0; b <= a; b++) {
        let rest = images[row + free[b]];
        for (let k = 0; k < b; k++) rest -= factor[row + k] * factor[b * n + k];
        if (b < a) factor[row + b] = rest / factor[b * n + b];
        else factor[row + a] = rest + ridge / 2 > 0 ? Math.sqrt(rest + ridge) : Infinity;
      }
      for (let k = 0; k < a; k++) g += factor[row + k] * reduced[k];
      reduced[a] = -g / factor[row + a];
    }
    step.fill(0);
    for (let a = count - 1; a >= 0; a--) {
      const d = reduced[a] / factor[a * n + a];
      for (let k = 0; k < a; k++) reduced[k] -= factor[a * n + k] * d;
      step[free[a]] = d;
    }
    for (let c = 0; c < n; c++) if (held[c] !== 0 && parents[c] >= 0) step[c] = held[c] * slope[c] * step[parents[c]];
  }

  /** Takes as much of the step as is feasible, and holds the variable that stops it. Returns whether none did. */
  private advance(): boolean {
    const { parents, held, slope, matrix, gradient, step, z, lo, hi } = this;
    const n = parents.length;
    let share = 1;
    let blocked = -1;
    let side = 0;
    for (let i = 0; i < n; i++) {
      if (held[i] !== 0) continue;
      for (let sign = -1; sign <= 1; sign += 2) {
        const parent = parents[i];
        const rate = sign * step[i] - (parent < 0 ? 0 : slope[i] * step[parent]);
        const limit = parent < 0 ? (sign < 0 ? -lo[i] : hi[i]) : this.limit(i);
        const room = Math.max(0, limit - sign * z[i]);
        if (!(room < share * rate)) continue;
        share = room / rate;
        blocked = i;
        side = sign;
      }
    }
    for (let i = 0; i < n; i++) {
      const d = share * step[i];
      if (d === 0) continue;
      z[i] += d;
      for (let k = 0; k < n; k++) gradient[k] += d * matrix[i * n + k];
    }
    if (blocked < 0) return true;
    held[blocked] = side;
    if (parents[blocked] < 0) z[blocked] = side < 0 ? lo[blocked] : hi[blocked];
    return false;
  }

  /** Frees the variable that promises most. Returns false if there is none, and so z is optimal. */
  private release(): boolean {
    const { parents, held, slope, matrix, gradient, reduced, lo, hi } = this;
    const n = parents.length;
    let best = -1;
    let most = 0;
    reduced.set(gradient);
    for (let i = n - 1; i >= 0; i--) {
      const parent = parents[i];
      // At the tip of its cone a child is at both limits, and is held at the one that it pushes against.
      if (parent >= 0 && held[parent] !== 0 && this.limit(i) === 0) held[i] = gradient[i] > 0 ? -1 : 1;
      if (parent >= 0) reduced[parent] += held[i] * slope[i] * gradient[i];
      if (!(held[i] * reduced[i] > 0) || (parent < 0 && lo[i] === hi[i])) continue;
      const gain = (reduced[i] * reduced[i]) / matrix[i * n + i];
      if (gain > most) {
        most = gain;
        best = i;
      }
    }
    if (best >= 0) held[best] = 0;
    return best >= 0;
  }
}
