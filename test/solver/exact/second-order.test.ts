/** The tests that read a Hessian, on quadratics whose minimizer is known as a fraction. */
import { afterEach, vi } from "vitest";
import { Grade } from "../../../runtime/module/problem.js";
import { taylor } from "../../../runtime/search/bounds/taylor.js";
import { coercivity, escapeUp } from "../../../runtime/search/contractors/coercivity.js";
import { newton } from "../../../runtime/search/contractors/newton.js";
import { QuadraticModel } from "../../../runtime/search/quadratic-model.js";
import { proveUnique } from "../../../runtime/search/verify/uniqueness.js";
import { stepped } from "../../functions/doubles.js";
import { atMost, dot, exact, quadraticAt, solveDefinite } from "./fractions.js";
import { type Draw, fullPattern, list, ordered, property, rig, symmetric } from "./rig.js";

afterEach(() => vi.restoreAllMocks());

/** f(c + s) = value + gᵀs + ½·sᵀHs, with H definite but perhaps barely, and enclosures that have g and H as ends. */
function bowlOf(draw: Draw) {
  const n = 1 + draw.below(3);
  const [curved, across] = [draw.exponent(), draw.pick([0, 0, 0, 100, -500, -1060])];
  const steep = Math.min(curved + across, 1015);
  const b = list(n, () => draw.scaled(-1, 1));
  const ridge = draw.positive(draw.pick([0, 0, -30]));
  const H = symmetric(list(n, (i) => list(i + 1, (j) => (b[i] * b[j] + (i === j ? ridge : 0)) * 2 ** curved)));
  const g = list(n, () => draw.number(steep));
  const step = solveDefinite(
    H,
    g.map((x) => -x),
  );
  if (!step?.every((s) => Math.abs(s.near()) < 1e45)) return undefined;
  const centre = list(n, () => (draw.below(2) ? 0 : draw.number(across)));
  const value = draw.number(Math.min(steep + across + draw.pick([0, 20]), 1015));
  const isThin = draw.below(3) > 0;
  const enclose = (x: number, exponent: number) => (isThin ? [x, x] : draw.around(x, exponent - 4));
  const minimizer = step.map((s, i) => s.plus(centre[i]));
  const reach = Math.max(...step.map((s) => Math.abs(s.near()))) * draw.pick([1.5, 8]) + 2 ** across;

  const rigOn = (box: number[][]) => {
    const made = rig(box, { hessian: fullPattern(n) });
    const hessian = symmetric(H.map((row, i) => row.slice(0, i + 1).map((x) => enclose(x, curved))));
    const gradient = g.map((x) => enclose(x, steep));
    made.expandAt(centre, value, gradient, hessian);
    return made;
  };
  const f = (x) => {
    const s = centre.map((c, i) => exact(x[i]).minus(c));
    return quadraticAt(g, H, s).plus(value);
  };
  return { n, H, g, centre, minimizer, reach, rigOn, f, box: centre.map((c) => [c - reach, c + reach]) };
}

property("Newton keeps the stationary point, and little else", 1200, 0.3, (draw) => {
  const bowl = bowlOf(draw);
  if (!bowl) return false;
  const { apply, keeps, side } = bowl.rigOn(bowl.box);
  apply(newton);
  keeps(bowl.minimizer);
  return bowl.box.every((_, i) => side(i)[1] - side(i)[0] <= 1e-12 * bowl.reach);
});

property("the Taylor form is below the minimum, and keeps a point as low as the incumbent", 600, 0.3, (draw) => {
  const bowl = bowlOf(draw);
  if (!bowl) return false;
  const { apply, keeps, node, context } = bowl.rigOn(bowl.box);
  const point = draw.below(2) ? bowl.minimizer : bowl.box.map(([lo, hi]) => draw.pick([lo, hi, draw.between(lo, hi)]));
  context.incumbent.value = bowl.f(point).ceiling();
  const contract = vi.spyOn(QuadraticModel.prototype, "contract").mockClear();
  apply(taylor);
  keeps(point);
  if (contract.mock.calls.length > 0 && Number.isFinite(context.incumbent.value) && Number.isFinite(node.lower)) {
    ordered(exact(context.incumbent.value).minus(node.lower), contract.mock.calls[0][1]);
  }
  return ordered(node.lower, bowl.f(bowl.minimizer));
});

property("coercivity bounds the whole space, and keeps the minimizer", 300, 0.3, (draw) => {
  const bowl = bowlOf(draw);
  if (!bowl) return false;
  const { apply, keeps, context, side } = bowl.rigOn(list(bowl.n, () => [-Infinity, Infinity]));
  context.incumbent.value = bowl.f(bowl.minimizer).ceiling();
  apply(coercivity);
  keeps(bowl.minimizer);
  return side(0).every(Number.isFinite);
});

property("past the distance of escape, the parabola is above the incumbent", 1000, 0.3, (draw) => {
  const [high, lambda] = [draw.exponent(), draw.positive(draw.exponent())];
  const derivative = draw.below(2) ? 0 : draw.positive(draw.exponent());
  const [height, best] = [draw.number(high), draw.number(high)];
  const d = escapeUp(height, derivative, lambda, best);
  if (d === Infinity) return false;
  ordered(derivative, exact(lambda).times(d));
  return ordered(best, quadraticAt([-derivative], [[lambda]], [d]).plus(height), 2 ** high);
});

property("a box that is called unique has the minimizer, and all of the box that it replaces", 300, 0.15, (draw) => {
  const bowl = bowlOf(draw);
  if (!bowl) return false;
  const { n, H, g, centre, minimizer } = bowl;
  const partial = (i: number, x: Float64Array) => {
    const s = centre.map((c, j) => exact(x[2 * j]).minus(c));
    const derivative = dot(H[i], s).plus(g[i]);
    return x[0] === x[1] ? [-derivative.negated().ceiling(), derivative.ceiling()] : [-Infinity, Infinity];
  };
  const outputs = {
    gradient: (x) => [0, 0, Grade.SMOOTH, Grade.SMOOTH, list(n, (i) => partial(i, x))],
    hessian: () => H.flatMap((row, i) => row.slice(0, i + 1).map((h) => [h, h])),
  };
  // A box of a few doubles, at the minimizer or beside it.
  const box = minimizer.map((x) => {
    const lo = x.near() + (draw.below(2) ? 0 : draw.scaled(-50, -18));
    return [lo, stepped(lo, draw.below(4))] as [number, number];
  });
  const { context } = rig(box, { hessian: fullPattern(n) }, outputs);
  const proved = proveUnique(context, { box, unique: false, narrowed: true });
  for (const [i, [lo, hi]] of proved.box.entries()) {
    const inside = proved.unique ? [...box[i], minimizer[i]] : box[i];
    if (!inside.every((x) => atMost(lo, x) && atMost(x, hi))) throw new Error(`[${lo}, ${hi}] has lost a point.`);
  }
  return proved.unique;
});
