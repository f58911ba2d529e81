/** The devices that read the Hessian. */
import { Grade } from "../../module/problem.js";
import { magnitudeUp, sumDown, sumUp } from "../../numeric/rounding.js";
import type { DeviceMaker } from "../contractor.js";
import type { Frame } from "../node.js";
import { Quadratic } from "../quadratic-model.js";

/** Where ∂²f/∂x_i² < 0, no minimiser has x_i strictly between its bounds. It runs where the Hessian is already known. */
export const concavity: DeviceMaker = (landscape) => {
  const { memory, domain, model } = landscape;
  const pattern = model.hessian;
  return (
    pattern && {
      admits: (frame) => frame.hasCurvature,
      apply(batch): void {
        for (let k = 0; k < batch.count; k++) {
          const frame = batch.frames[k];
          for (let e = 0; e < pattern.length; e += 2) {
            const i = pattern[e];
            if (i !== pattern[e + 1] || !(memory[frame.hessian + e + 1] < 0)) continue;
            const lo = landscape.onLowerBound(frame, i) ? domain.inner[2 * i] : -Infinity;
            frame.exclude(i, lo, landscape.onUpperBound(frame, i) ? domain.inner[2 * i + 1] : Infinity);
          }
        }
      },
    }
  );
};

/**
 * The second-order Taylor form, minimised over the box as a convex problem. It bounds f at every point of the box, and
 * removes only points where that bound is above the best value. A model that is not convex is made so by a shift, which
 * costs the bound up to shift·n/2; more than f's height above the best value is not worth trying.
 */
export const taylor: DeviceMaker = (landscape) => {
  const { memory, n, model } = landscape;
  if (model.hessian === undefined) return undefined;
  const quadratic = new Quadratic(memory, n, model.hessian);

  function examine(frame: Frame): void {
    quadratic.scaleTo(frame);
    quadratic.expand(frame);
    const affordable = (memory[frame.atCentre] - landscape.best) / n;
    let shift = 0;
    for (let tries = 0; !quadratic.minimize(shift); tries++) {
      if (tries === 3 || !(affordable > 0)) return;
      shift = tries === 0 ? affordable / 32 : 6 * shift;
    }
    const lower = sumDown(memory[frame.atCentre], quadratic.bound(shift));
    frame.bound(lower, landscape.best);
    if (frame.alive) quadratic.contract(frame, sumUp(landscape.best, -lower));
  }

  return {
    cost: (model.costs.hessian ?? 0) + (model.costs.gradient ?? 0) + 3 * quadratic.matrix.work + 20 * n,
    admits: (frame) => landscape.isSmoothAndBounded(frame),
    apply(batch): void {
      landscape.measureCurvature(batch);
      for (let k = 0; k < batch.count; k++) examine(batch.frames[k]);
    },
  };
};

/**
 * A distance d past which height - slope·d + ½·λ·d² is above `best`: the positive root is at most 2·slope/λ +
 * √(2·depth/λ). The second term has five roundings. Its roots are taken apart, so that none magnifies an underflow.
 */
export function escapeUp(height: number, slope: number, lambda: number, best: number): number {
  const depth = Math.max(0, best - height);
  return magnitudeUp((2 * slope) / lambda + Math.sqrt(2 * depth) / Math.sqrt(lambda), 5);
}

/**
 * Makes an unbounded box bounded, where f is uniformly convex on it. If the Hessian exceeds λ throughout, then at a
 * distance d from a point c of the box, f ≥ f(c) - ‖∇f(c)‖·d + ½·λ·d², which passes the best value at some d.
 */
export const coercivity: DeviceMaker = (landscape) => {
  const { memory, n, model, domain } = landscape;
  if (model.hessian === undefined || domain.outer.every(Number.isFinite)) return undefined;
  const quadratic = new Quadratic(memory, n, model.hessian);
  for (let i = 0; i < n; i++) quadratic.radius[i] = domain.inner[2 * i] < domain.inner[2 * i + 1] ? 1 : 0;

  function examine(frame: Frame): void {
    quadratic.expand(frame);
    let lambda = quadratic.matrix.entries.reduce((most, entry) => Math.max(most, entry)) / 2;
    for (let tries = 0; !quadratic.exceeds(lambda); tries++, lambda /= 16) if (tries === 10) return;
    const reach = escapeUp(memory[frame.atCentre], quadratic.gradientNormUp(), lambda, landscape.best);
    for (let i = 0; i < n; i++) frame.shrinkAround(i, -reach, reach);
  }

  return {
    admits: (frame) => memory[frame.grade] === Grade.SMOOTH && !landscape.isSmoothAndBounded(frame),
    apply(batch): void {
      landscape.measureCurvature(batch);
      for (let k = 0; k < batch.count; k++) {
        examine(batch.frames[k]);
        // The other devices' arguments are about bounded boxes.
        batch.frames[k].hasCurvature = false;
      }
    },
  };
};
