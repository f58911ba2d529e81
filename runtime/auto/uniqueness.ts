import { readBox } from "../boxes.js";
import { widest } from "../cover.js";
import type { Optimizer } from "../result.js";
import type { Landscape } from "./landscape.js";
import { Quadratic } from "./quadratic.js";

/**
 * Tries to prove that a box around the optimizer holds exactly one local minimiser, and returns that box if it does.
 *
 * A variable whose side is a face of the bounds is *active*: its partial must push into that face on the whole box, so
 * every local minimiser there has it on its bound. In the other variables, scaled so that the box is |t_i| ≤ 1, let the
 * Hessian exceed 2‖g‖, where g is the gradient at the centre. Then f is strictly convex, so it has at most one stationary
 * point; and on the sphere ‖t‖ = 1 it is above f(centre), so it has a minimiser inside.
 */
export function proveUnique(landscape: Landscape, optimizer: Optimizer): Optimizer {
  const { memory, n, domain, model, settings } = landscape;
  if (model.hessian === undefined) return optimizer;
  const quadratic = new Quadratic(memory, n, model.hessian);
  const [frame] = landscape.spare;
  const { inner, outer } = domain;
  const sides = optimizer.box.map(([lo, hi], i) => {
    const active =
      inner[2 * i] >= inner[2 * i + 1] ? 0 : hi <= inner[2 * i] ? 1 : lo >= inner[2 * i + 1] ? -1 : undefined;
    return { lo, hi, active, middle: lo / 2 + hi / 2, size: Math.max(1, -lo, hi) };
  });

  const holds = (margin: number): boolean => {
    for (const [i, { lo, hi, active, middle, size }] of sides.entries()) {
      const radius = active === undefined ? Math.max(0.6 * (hi - lo), margin * size) : 0;
      // The box reaches a little past the sphere, whatever the rounding of its ends.
      const [from, to] = [middle - 1.1 * radius, middle + 1.1 * radius];
      if (radius > 0 && !(inner[2 * i] < from && to < inner[2 * i + 1])) return false;
      quadratic.radius[i] = radius;
      const face = [active === -1 ? inner[2 * i + 1] : outer[2 * i], active === 1 ? inner[2 * i] : outer[2 * i + 1]];
      memory.set(radius > 0 ? [from, to] : face, frame.box + 2 * i);
      memory.set(radius > 0 ? [middle, middle] : face, frame.centre + 2 * i);
    }
    landscape.gradient(frame.box, frame.value, frame.centre, frame.atCentre);
    if (!landscape.isSmoothAndBounded(frame)) return false;
    const pushes = sides.every(
      ({ active }, i) => !active || active * memory[frame.slopes + 2 * i + (active < 0 ? 1 : 0)] > 0,
    );
    landscape.hessian?.(frame.box, frame.hessian, frame.box, frame.hessian);
    return pushes && quadratic.exceeds(2 * quadratic.slopeNorm(quadratic.expand(frame)));
  };

  const most = Math.max(settings.xTolerance / 2.5, 1e-14);
  for (let margin = 1e-14, last = false; !last; margin *= 100) {
    last = margin >= most;
    if (!holds(Math.min(margin, most))) continue;
    const box = readBox(memory, frame.box, n);
    const narrowed = widest(box) <= settings.xTolerance;
    return narrowed || !optimizer.narrowed ? { box, unique: true, narrowed } : optimizer;
  }
  return optimizer;
}
