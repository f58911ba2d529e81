import { Grade } from "../../problem.js";
import { down, EPSILON, up } from "../../rounding.js";
import type { DeviceMaker } from "../device.js";
import type { Frame } from "../frame.js";
import { Quadratic, UNDERFLOW } from "../quadratic.js";

/**
 * For f = offset + ‖r‖², linearises the residuals, not f. By the mean-value theorem r(x) = b + A·t + e, where b is r at
 * the centre, A is the middle of the scaled Jacobian, and |e_k| is at most what the radii leave. So
 *
 *   ‖r‖ ≥ ‖b + A·t‖ - ‖e‖,
 *
 * and ‖b + A·t‖² is a convex quadratic in t. That solves for all the parameters that enter linearly at once, and its
 * error is in proportion to ‖r‖, which is small exactly where the search is hard.
 */
export const leastSquares: DeviceMaker = (landscape) => {
  const { memory, n, model, scratch } = landscape;
  const [residuals, jacobian] = [landscape.kernel("residuals"), landscape.kernel("jacobian")];
  if (!model.squares || !residuals || !jacobian || landscape.settings.maximize) return undefined;
  const { count, offset } = model.squares;
  const quadratic = new Quadratic(memory, n);
  const { radius, linear } = quadratic;
  const { entries, row } = quadratic.matrix;
  const a = new Float64Array(n);
  const gamma = (count + n + 8) * EPSILON;

  function examine(frame: Frame, at: number): void {
    quadratic.scaleTo(frame);
    entries.fill(0);
    linear.fill(0);
    let squares = 0;
    let errors = 0;
    let sizes = 0;
    for (let k = 0, slope = at + 2 * count; k < count; k++) {
      const b = (memory[at + 2 * k] + memory[at + 2 * k + 1]) / 2;
      let error = memory[at + 2 * k + 1] - memory[at + 2 * k];
      let size = Math.abs(b);
      for (let i = 0; i < n; i++, slope += 2) {
        a[i] = ((memory[slope] + memory[slope + 1]) / 2) * radius[i];
        error += (memory[slope + 1] - memory[slope]) * radius[i];
        size += Math.abs(a[i]);
        linear[i] += b * a[i];
        for (let j = 0; j <= i; j++) entries[row[i] + j] += a[i] * a[j];
      }
      error = error / 2 + 4 * EPSILON * size;
      squares += b * b;
      errors += error * error;
      sizes += size * size;
    }
    errors += UNDERFLOW;
    sizes += UNDERFLOW;
    // The model is of ½‖b + A·t‖² - ½‖b‖². Its coefficients' roundings move that by less than γ·Σ(|b| + Σ|A|)².
    const shift = 4 * gamma * sizes;
    for (let i = 0; i < n; i++) if (radius[i] === 0) entries[row[i] + i] = 1;
    if (!quadratic.minimize(shift)) return;
    const least = down(down(squares + 2 * quadratic.bound(shift)) - 2 * gamma * sizes);
    const error = Math.sqrt(errors) * (1 + gamma);
    const norm = down(down(Math.sqrt(least)) - error);
    if (norm > 0) frame.bound(down(offset[0] + down(norm * norm)), landscape.best);
    const allowed = up(up(Math.sqrt(up(landscape.best - offset[0]))) + error);
    if (frame.alive) quadratic.contract(frame, up(up(allowed * allowed) - least) / 2);
  }

  return {
    cost: (model.costs.residuals ?? 0) + (model.costs.jacobian ?? 0) + (count * n * n) / 2 + n * n * n + 20 * n,
    admits: (frame) => memory[frame.grade] >= Grade.CONTINUOUS && landscape.isBounded(frame) && !frame.hasCurvature,
    apply(batch): void {
      for (let k = 0; k < batch.count; k += 2) {
        const first = batch.frames[k];
        const second = batch.partner(k);
        const other = scratch[first === second ? 0 : 1];
        landscape.centreOf(first);
        landscape.centreOf(second);
        residuals(first.centre, scratch[0], second.centre, other);
        jacobian(first.box, scratch[0] + 2 * count, second.box, other + 2 * count);
        examine(first, scratch[0]);
        if (second !== first) examine(second, other);
      }
      landscape.count(batch.count, true);
    },
  };
};
