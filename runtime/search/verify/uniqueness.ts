import { readBox } from "../../module/boxes.js";
import { Grade } from "../../module/problem.js";
import type { Optimizer } from "../../result.js";
import { UNIQUENESS } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import { meets, meetsOn, type Needs } from "../contractor.js";
import { widest } from "../cover.js";
import type { Domain } from "../domain.js";
import { QuadraticModel } from "../quadratic-model.js";

const NEEDS: Needs<"hessian"> = { kernels: ["hessian"], boundsOnly: true, grade: Grade.SMOOTH, box: "bounded" };

/** 1 or -1 if the side lies in the lower or the upper face of variable i's bounds, and 0 if the variable is fixed. */
function activeSign(domain: Domain, i: number, lo: number, hi: number): number | undefined {
  const { inner } = domain;
  if (domain.isFixed(i)) return 0;
  if (hi <= inner[2 * i]) return 1;
  return lo >= inner[2 * i + 1] ? -1 : undefined;
}

/**
 * Tries to prove that a box around the optimizer holds exactly one local minimizer, and returns that box if it does.
 *
 * A variable whose side is a face of the bounds is *active*: its partial must push into that face on the whole box, so
 * every local minimizer there has it on its bound. In the other variables, scaled so that the box is |t_i| ≤ 1, let the
 * Hessian exceed 2‖g‖, where g is the gradient at the centre. Then f is strictly convex, so it has at most one stationary
 * point; and it rises outward on any sphere ‖t‖ = ρ > ½, so it has a minimizer inside. The scale needs no rounding margin:
 * it is one subtraction from the box's ends, so the box holds the sphere of radius ¾.
 */
export function proveUnique(context: SearchContext, optimizer: Optimizer): Optimizer {
  if (!meets(context, NEEDS)) return optimizer;
  const { memory, n, domain, settings } = context;
  const { hessian } = context.kernels;
  const quadratic = new QuadraticModel(memory, n, hessian.pattern);
  const [node] = context.spare;
  const { inner, outer } = domain;
  const sides = optimizer.box.map(([lo, hi], i) => {
    const active = activeSign(domain, i, lo, hi);
    return { lo, hi, active, middle: lo / 2 + hi / 2 };
  });

  const holds = (share: number, unit: number): boolean => {
    for (const [i, { lo, hi, active, middle }] of sides.entries()) {
      if (active === undefined) {
        const reach = Math.max(UNIQUENESS.reach * (hi - lo), share * Math.max(unit * domain.fineness(i), -lo, hi));
        const [from, to] = [Math.min(lo, middle - reach), Math.max(hi, middle + reach)];
        if (!(inner[2 * i] < from && to < inner[2 * i + 1])) return false;
        quadratic.radius[i] = Math.min(middle - from, to - middle);
        memory[node.box + 2 * i] = from;
        memory[node.box + 2 * i + 1] = to;
        memory[node.centre + 2 * i] = memory[node.centre + 2 * i + 1] = middle;
      } else {
        const face = [active === -1 ? inner[2 * i + 1] : outer[2 * i], active === 1 ? inner[2 * i] : outer[2 * i + 1]];
        memory.set(face, node.box + 2 * i);
        memory.set(face, node.centre + 2 * i);
      }
    }
    context.kernels.gradient(node.box, node.value, node.centre, node.atCentre);
    if (!meetsOn(context, NEEDS, node)) return false;
    const pushes = sides.every(
      ({ active }, i) => !active || active * memory[node.gradient + 2 * i + (active < 0 ? 1 : 0)] > 0,
    );
    hessian.kernel(node.box, node.hessian, node.box, node.hessian);
    quadratic.expand(node);
    return pushes && quadratic.exceeds(2 * quadratic.gradientNormUp());
  };

  const most = Math.max(settings.xTolerance / UNIQUENESS.toleranceParts, UNIQUENESS.leastShare);
  for (let share: number = UNIQUENESS.leastShare, last = false; !last; share *= UNIQUENESS.growth) {
    last = share >= most;
    // The box has to be about as wide as f is flat, along each axis. A small variable may be near 0, or in small units.
    if (![1, 0].some((unit) => holds(Math.min(share, most), unit))) continue;
    const box = readBox(memory, node.box, n);
    const narrowed = widest(box) <= settings.xTolerance;
    return narrowed || !optimizer.narrowed ? { box, unique: true, narrowed } : optimizer;
  }
  return optimizer;
}
