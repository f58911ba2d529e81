import { readBox } from "../../module/boxes.js";
import type { Optimizer } from "../../result.js";
import type { Landscape } from "../context.js";
import { widest } from "../cover.js";
import { Quadratic } from "../quadratic-model.js";

/** The box reaches this share of the optimizer's width from its middle, so that the minimiser is well inside. */
const REACH = 0.66;

/** It also reaches a share of max(1, |x|): first some dozens of doubles, then wider by a factor until the proof holds. */
const [LEAST_SHARE, GROWTH] = [1e-14, 100];

/**
 * Tries to prove that a box around the optimizer holds exactly one local minimiser, and returns that box if it does.
 *
 * A variable whose side is a face of the bounds is *active*: its partial must push into that face on the whole box, so
 * every local minimiser there has it on its bound. In the other variables, scaled so that the box is |t_i| ≤ 1, let the
 * Hessian exceed 2‖g‖, where g is the gradient at the centre. Then f is strictly convex, so it has at most one stationary
 * point; and it rises outward on any sphere ‖t‖ = ρ > ½, so it has a minimiser inside. The scale needs no rounding margin:
 * it is one subtraction from the box's ends, so the box holds the sphere of radius ¾.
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

  const holds = (share: number): boolean => {
    for (const [i, { lo, hi, active, middle, size }] of sides.entries()) {
      if (active === undefined) {
        const reach = Math.max(REACH * (hi - lo), share * size);
        const [from, to] = [Math.min(lo, middle - reach), Math.max(hi, middle + reach)];
        if (!(inner[2 * i] < from && to < inner[2 * i + 1])) return false;
        quadratic.radius[i] = Math.min(middle - from, to - middle);
        memory.set([from, to], frame.box + 2 * i);
        memory.set([middle, middle], frame.centre + 2 * i);
      } else {
        const face = [active === -1 ? inner[2 * i + 1] : outer[2 * i], active === 1 ? inner[2 * i] : outer[2 * i + 1]];
        memory.set(face, frame.box + 2 * i);
        memory.set(face, frame.centre + 2 * i);
      }
    }
    landscape.gradient(frame.box, frame.value, frame.centre, frame.atCentre);
    if (!landscape.isSmoothAndBounded(frame)) return false;
    const pushes = sides.every(
      ({ active }, i) => !active || active * memory[frame.slopes + 2 * i + (active < 0 ? 1 : 0)] > 0,
    );
    landscape.hessian?.(frame.box, frame.hessian, frame.box, frame.hessian);
    quadratic.expand(frame);
    return pushes && quadratic.exceeds(2 * quadratic.gradientNormUp());
  };

  const most = Math.max(settings.xTolerance / 2.5, LEAST_SHARE);
  for (let share = LEAST_SHARE, last = false; !last; share *= GROWTH) {
    last = share >= most;
    if (!holds(Math.min(share, most))) continue;
    const box = readBox(memory, frame.box, n);
    const narrowed = widest(box) <= settings.xTolerance;
    return narrowed || !optimizer.narrowed ? { box, unique: true, narrowed } : optimizer;
  }
  return optimizer;
}
