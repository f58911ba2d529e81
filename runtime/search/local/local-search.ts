import { Grade } from "../../module/problem.js";
import type { Landscape } from "../context.js";
import type { Frame } from "../node.js";
import { Quadratic } from "../quadratic-model.js";

/** A search is not interrupted, so on a large model it takes fewer steps: up to about this many operations in all. */
const [MOST_STEPS, MOST_WORK] = [200, 3e7];

/**
 * A local search for a low point: Newton's method within the bounds, damped as Levenberg and Marquardt do, which is
 * steepest descent where there is no Hessian. Nothing is proved by it. Each trial point is evaluated in intervals and
 * offered to the landscape, so only a verified value ever becomes the upper bound.
 */
export class Descent {
  private readonly quadratic: Quadratic;
  private readonly x: Float64Array;
  private readonly slopes: Float64Array;

  constructor(private readonly landscape: Landscape) {
    const { memory, n, model } = landscape;
    this.quadratic = new Quadratic(memory, n, model.hessian ?? []);
    this.x = new Float64Array(n);
    this.slopes = new Float64Array(n);
  }

  /** Returns the number of steps that it took. */
  from(start: Float64Array): number {
    const { landscape, quadratic } = this;
    const [near, far] = landscape.spare;
    this.x.set(start);
    quadratic.t.fill(0);
    this.evaluate(0, 0);
    let height = near.promise;
    let damping = 0;
    let steps = 1;
    const most = Math.min(MOST_STEPS, 8 + MOST_WORK / (quadratic.matrix.work + (landscape.model.costs.gradient ?? 0)));
    for (let from: Frame | undefined = near, stalls = 0; steps < most && height < Infinity && stalls < 6; steps++) {
      if (from) this.expand(from);
      const slope = quadratic.linear.reduce((most, g) => Math.max(most, Math.abs(g)), 0);
      if (!(slope > 0 && slope < Infinity)) break;
      for (let tries = 0; tries < 40 && !quadratic.minimize(damping); tries++) damping = 8 * damping || slope / 64;
      const expected = -quadratic.t.reduce((sum, t, i) => sum + t * quadratic.linear[i], 0);
      this.evaluate(0.25, 1);
      const lowest: Frame = far.promise <= near.promise ? far : near;
      from = lowest.promise < height ? lowest : undefined;
      if (!(expected > 1e-16 * Math.abs(height) + 1e-30)) break;
      damping = from === far ? damping / 6 : (from ? 2 : 16) * damping || (from ? 0 : 8 * expected);
      stalls = lowest.promise < height - 1e-9 * Math.abs(height) ? 0 : stalls + 1;
      height = Math.min(height, lowest.promise);
    }
    return steps;
  }

  /** Evaluates two multiples of the step, one in each lane. */
  private evaluate(short: number, long: number): void {
    const { landscape, x } = this;
    const { t, radius } = this.quadratic;
    const [near, far] = landscape.spare;
    for (let i = 0; i < landscape.n; i++) {
      landscape.domain.feasible(i, x[i] + short * t[i] * radius[i], landscape.memory, near.centre + 2 * i);
      landscape.domain.feasible(i, x[i] + long * t[i] * radius[i], landscape.memory, far.centre + 2 * i);
    }
    landscape.gradient(near.centre, near.atCentre, far.centre, far.atCentre);
    landscape.offer(near);
    landscape.offer(far);
    landscape.count(2, true);
  }

  /** Moves to the frame's centre, and models f there. Steps are measured against each variable's range or size. */
  private expand(frame: Frame): void {
    const { landscape, quadratic, x, slopes } = this;
    const { memory, n, domain, hessian } = landscape;
    const { radius, lo, hi, linear } = quadratic;
    for (let i = 0; i < n; i++) {
      x[i] = memory[frame.centre + 2 * i];
      slopes[i] = memory[frame.atCentre + 4 + 2 * i] / 2 + memory[frame.atCentre + 5 + 2 * i] / 2;
      const range = Math.min(domain.inner[2 * i + 1] - domain.inner[2 * i], 4 * Math.max(25, Math.abs(x[i])));
      radius[i] = range > 0 && Number.isFinite(slopes[i]) ? range : 0;
      lo[i] = Math.max(-1, (domain.inner[2 * i] - x[i]) / radius[i]) || 0;
      hi[i] = Math.min(1, (domain.inner[2 * i + 1] - x[i]) / radius[i]) || 0;
    }
    const smooth = hessian !== undefined && memory[frame.atCentre + 2] === Grade.SMOOTH;
    if (smooth) {
      hessian(frame.centre, frame.hessian, frame.centre, frame.hessian);
      quadratic.expand(frame);
    }
    if (!(smooth && quadratic.error < Infinity)) quadratic.matrix.entries.fill(0);
    for (let i = 0; i < n; i++) linear[i] = radius[i] > 0 ? slopes[i] * radius[i] : 0;
  }
}
