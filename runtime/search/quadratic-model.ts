import { Output } from "../module/layout.js";
import type { Int } from "../numeric/arena.js";
import { BoxQP } from "../numeric/box-qp.js";
import { errorUp, magnitudeUp, sumDown, sumUp, TINY } from "../numeric/rounding.js";
import { reachOf, type SearchNode } from "./node.js";

/** A box QP that models f on a node's box. */
export class QuadraticModel extends BoxQP {
  constructor(
    private readonly memory: Float64Array,
    n: number,
    private readonly secondPartials?: readonly Int[],
    /** The caller may add entries that the Hessian lacks. */
    isFull = false,
  ) {
    super(n, isFull ? undefined : secondPartials);
  }

  /** Takes the radii from a node's box and centre. */
  scaleTo(node: SearchNode): void {
    for (let i = 0; i < this.n; i++) this.radius[i] = reachOf(this.memory, node, i);
  }

  /**
   * Makes q a lower model of f - f(centre), from the node's Hessian and the radii. By Taylor's theorem the true
   * quadratic term has some matrix H in the enclosure. With R the radius of that, for any t at all,
   * tᵀHt ≥ tᵀmid(H)t - Σ R_ij·|t_i·t_j| ≥ tᵀmid(H)t - Σ_i t_i²·Σ_j R_ij, so M is mid(H) less those row sums.
   * The true gradient differs from g by at most `error` in the 1-norm.
   */
  expand({ atCentre, hessian }: Pick<SearchNode, "atCentre" | "hessian">): void {
    const { memory, n, radius, linear, z: spreads, y: sizes } = this;
    const { entries, row } = this.matrix;
    const pattern = this.secondPartials as readonly Int[];
    let error = 0;
    let size = 0;
    entries.fill(0);
    for (let i = 0; i < n; i++) {
      const lo = memory[atCentre + Output.PARTIALS + 2 * i] * radius[i];
      const hi = memory[atCentre + Output.PARTIALS + 2 * i + 1] * radius[i];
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

  /** After `minimize`, where f is at least `constant` plus the model: bounds the node, and contracts it. */
  applyTo(node: SearchNode, constant: number, shift: number, incumbent: number): void {
    const lower = sumDown(constant, this.bound(shift));
    node.bound(lower, incumbent);
    if (node.alive) this.contract(node, sumUp(incumbent, -lower));
  }

  /** After `expand`, an upper bound of the true gradient's norm. The root counts as two roundings under it. */
  gradientNormUp(): number {
    let squares = 0;
    for (const g of this.linear) squares += g * g;
    return sumUp(Math.sqrt(magnitudeUp(squares, this.n + 2)), this.error);
  }
}
