/** The proof of the bound by variable projection: what any multipliers for the rows say about a box. */
import { dot, dotMagnitudes } from "../../numeric/products.js";
import { down, errorUp, NEGLIGIBLE, sumDown, up } from "../../numeric/rounding.js";
import type { SearchNode } from "../node.js";
import type { Expansion } from "./expansion.js";

/** The knots of a linear variable's side: its ends, and between them its point nearest to 0. */
enum Knot {
  LO,
  INNER,
  HI,
  COUNT,
}

/**
 * For any number u, (L/D - u·D)² ≥ 0, so a squared residual is at least 2·u·L - u²·D². Take one u for each row, put in
 * the expansions, and add up. With o for the origin and G_jα for the sum of 2·u times the coefficients of term α of φ_j,
 *
 *   f - offset ≥ C_0 + Σ_α C_α·T_α(t) + Σ_j h_j(β_j),
 *   h_j(β) = G_j0·(β - o_j) - |β - o_j|·Σ_α |G_jα| - |β|·Σ_k 2·|u_k|·remainder_jk,
 *
 * where α is not 0. C_α gathers product α from φ_0, from D² and from each o_j·φ_j, and C_0 is less the remainders of
 * the first two. Each T_α is at least -1 and at most 1, and each h_j is concave, so it is least at an end of its side. A
 * row that is left out has only zeros, and claims only that its square is not negative.
 *
 * The sum over the rows comes before any magnitude is taken. So multipliers that are orthogonal to a column and to its
 * derivatives pay only for its remainder, however wide the side of β is. And as β's side shrinks towards its origin,
 * columns that share a θ come to share its products, which makes the bound converge at second order.
 */
export class Certificate {
  /** Each C_α. */
  private readonly gathered: Float64Array;
  private readonly squares: Float64Array;
  /** The knots of each linear variable, and h at each. */
  private readonly knots: Float64Array;
  private readonly heights: Float64Array;

  constructor(
    private readonly memory: Float64Array,
    private readonly expansion: Expansion,
    /** A lower bound of f less its squares. */
    private readonly offset: number,
  ) {
    this.gathered = new Float64Array(expansion.basis.distinct.length);
    this.squares = new Float64Array(expansion.m);
    this.knots = new Float64Array(Knot.COUNT * expansion.linear.length);
    this.heights = new Float64Array(this.knots.length);
  }

  /** Bounds and contracts a node that lies within the box of the expansion. Returns the bound. */
  apply(node: SearchNode, u: Float64Array, incumbent: number): number {
    const { memory, gathered, squares, knots, heights } = this;
    const { m, linear, origin, atOrigin, coefficients, remainders, ends } = this.expansion;
    const { starts, products } = this.expansion.basis;
    const last = linear.length + 1;
    for (let k = 0; k < m; k++) squares[k] = u[k] * u[k];
    gathered.fill(0);

    // `size` adds up the magnitudes of all the terms, except within the sums whose rounding a remainder covers.
    const square = dotMagnitudes(squares, 0, coefficients, starts[last] * m, m);
    let lost = square + dot(squares, 0, remainders, last * m, m) + 2 * dotMagnitudes(u, 0, remainders, 0, m);
    let size = lost + 2 * dotMagnitudes(u, 0, atOrigin, 0, m);
    for (let j = 0; j <= last; j++) {
      const factor = j === 0 ? 1 : j === last ? -1 : origin[j - 1];
      let spread = 0;
      for (let a = starts[j] + 1; a < ends[j]; a++) {
        const g = j === last ? dot(squares, 0, coefficients, a * m, m) : 2 * dot(u, 0, coefficients, a * m, m);
        gathered[products[a]] += factor * g;
        spread += Math.abs(g);
      }
      size += Math.abs(factor) * spread;
      if (j === 0 || j === last) continue;

      const at = Knot.COUNT * (j - 1);
      const lo = memory[node.box + 2 * linear[j - 1]];
      const hi = memory[node.box + 2 * linear[j - 1] + 1];
      const slope = 2 * dot(u, 0, coefficients, starts[j] * m, m);
      const remainder = 2 * dotMagnitudes(u, 0, remainders, j * m, m);
      knots[at + Knot.LO] = lo;
      knots[at + Knot.INNER] = Math.min(Math.max(0, lo), hi);
      knots[at + Knot.HI] = hi;
      for (let e = at; e < at + Knot.COUNT; e++) {
        const step = knots[e] - factor;
        heights[e] = step * slope - Math.abs(step) * spread - Math.abs(knots[e]) * remainder;
      }
      lost -= this.leastHeight(at);
      const steepest = 2 * dotMagnitudes(u, 0, coefficients, starts[j] * m, m) + spread;
      size += Math.max(factor - lo, hi - factor) * steepest + Math.max(-lo, hi) * remainder;
    }
    for (let e = 1; e < gathered.length; e++) lost += Math.abs(gathered[e]);

    // A term passes through a sum over the rows, two over the terms, and 8 more operations. The last 16 are for
    // `contract`. An underflow is multiplied by at most an entry or a β, which `NEGLIGIBLE` covers.
    const margin = errorUp(size + NEGLIGIBLE, m + 2 * products.length + 24);
    const lower = sumDown(this.offset, 2 * dot(u, 0, atOrigin, 0, m) - lost - margin);
    if (!(margin < Infinity && lower < Infinity)) return -Infinity;
    node.bound(lower, incumbent);
    if (node.alive) this.contract(node, incumbent - lower);
    return lower;
  }

  private leastHeight(at: number): number {
    const { heights } = this;
    return Math.min(heights[at + Knot.LO], heights[at + Knot.INNER], heights[at + Knot.HI]);
  }

  /**
   * At a minimizer, no h_j and no C_α·t_i is more than `room` above its least. Being concave, h_j is above its chords.
   * Each cut is found as a share of a side, with a few roundings, one of them in `room`. Nothing is cut unless that is
   * under 2·size, so each moves the height that the cut stands for by at most 2^-52·size, which the margin has allowed
   * for. Only adding the cut to its start is left to round.
   */
  private contract(node: SearchNode, room: number): void {
    const { knots, heights, gathered } = this;
    const { centre, radius, linear, basis } = this.expansion;
    for (let j = 0, at = 0; j < linear.length; j++, at += Knot.COUNT) {
      const most = this.leastHeight(at) + room;
      const [lo, inner, hi] = [at + Knot.LO, at + Knot.INNER, at + Knot.HI];
      const crossing = (above: number, below: number): number =>
        knots[below] + (knots[above] - knots[below]) * ((most - heights[below]) / (heights[above] - heights[below]));
      const isInnerOut = heights[inner] > most;
      const from = heights[lo] > most ? down(isInnerOut ? crossing(inner, hi) : crossing(lo, inner)) : -Infinity;
      const to = heights[hi] > most ? up(isInnerOut ? crossing(inner, lo) : crossing(hi, inner)) : Infinity;
      node.shrink(linear[j], from, to);
    }
    for (let e = 1; e < gathered.length; e++) {
      const reach = room / Math.abs(gathered[e]) - 1;
      if (basis.distinct[e].length > 1 || !(reach < 1)) continue;
      const [i] = basis.distinct[e];
      if (gathered[e] > 0) node.shrink(i, -Infinity, up(centre[i] + radius[i] * reach));
      else node.shrink(i, down(centre[i] - radius[i] * reach), Infinity);
    }
  }
}
