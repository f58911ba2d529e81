import { dot, dotMagnitudes } from "../../numeric/products.js";
import { PROJECTION } from "../../tuning.js";
import type { Relaxation } from "./relaxation.js";

/**
 * Sets `gaps` to an estimate, for each nonlinear variable, of how much of the relaxation's distance from f is due to
 * its width. An error e in a row costs about 2·|u|·e. A column counts by the β that the relaxation gave it, so one that
 * it has no use for is not divided. `weights` is room for a number for each row.
 */
export function estimateGaps(relaxation: Relaxation, room: number, weights: Float64Array, gaps: Float64Array): void {
  const { lifting, rows, u, z } = relaxation;
  const { m, coefficients, causes, ends, origin } = lifting.expansion;
  const { starts, terms, products } = lifting.expansion.basis;
  const last = origin.length + 1;
  const share = (a: number, gap: number): void => {
    for (const i of terms[a]) gaps[i] += gap / terms[a].length;
  };
  gaps.fill(0);
  // A row within its dead zone has no multiplier yet, and is given a part of the noise.
  for (let k = 0; k < m; k++) weights[k] = Math.abs(u[k]) + PROJECTION.idleRow * Math.sqrt(room / m / rows.square[k]);
  for (let j = 0; j < last; j++) {
    const b = j - 1;
    const beta = j === 0 ? 1 : lifting.base[b] + lifting.slope[b] * z[b] + PROJECTION.idleColumn * lifting.reach(b);
    for (let a = starts[j] + 1; a < starts[j + 1]; a++) {
      const isFirstOrder = terms[a].length === 1;
      if (isFirstOrder) share(a, 2 * beta * dot(weights, 0, causes, a * m, m));
      // A product of degree 1 is relaxed only where a β multiplies one that other columns have too.
      if (a >= ends[j] || (isFirstOrder && (j === 0 || lifting.shared[products[a]] < 0))) continue;
      const factor = isFirstOrder ? Math.max(0, beta - Math.abs(origin[b])) : beta;
      share(a, PROJECTION.productGap * factor * dotMagnitudes(weights, 0, coefficients, a * m, m));
    }
  }
  for (let k = 0; k < m; k++) weights[k] *= weights[k];
  for (let a = starts[last] + 1; a < starts[last + 1]; a++) {
    share(a, dotMagnitudes(weights, 0, terms[a].length === 1 ? causes : coefficients, a * m, m));
  }
}
