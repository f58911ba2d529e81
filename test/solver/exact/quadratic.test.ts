/** Each step of the box QP, against the claim that it makes. Run in a row, one step's margin would cover for the next. */
import { QuadraticModel } from "../../../runtime/search/quadratic-model.js";
import { atMost, dot, exact, greatest, quadraticAt, solveDefinite, total } from "./fractions.js";
import { type Draw, fullPattern, list, ordered, property, rig, symmetric } from "./rig.js";

const triangle = ({ matrix }: QuadraticModel, of: "entries" | "lower") =>
  list(matrix.n, (i) => list(i + 1, (j) => matrix[of][matrix.row[i] + j]));

/** A model with radii of 1, whose matrix is B·Bᵀ + λ·I, rounded. B often lacks a column. */
function modelOf(draw: Draw, exponent: number, lambda = 0) {
  const n = 1 + draw.below(3);
  const box = rig(list(n, () => [-Infinity, Infinity]));
  const model = new QuadraticModel(box.memory, n);
  const rank = Math.max(1, n - draw.below(2));
  const b = list(n, () => list(rank, () => draw.scaled(-1, 1)));
  const entry = (i: number, j: number) => b[i].reduce((sum, x, k) => sum + x * b[j][k], 0) * 2 ** exponent;
  model.matrix.entries.set(list(n, (i) => list(i + 1, (j) => entry(i, j) + (i === j ? lambda : 0))).flat());
  model.radius.fill(1);
  return { ...box, n, model, matrix: symmetric(triangle(model, "entries")) };
}

property("the radii reach both ends of the box", 300, 1, (draw) => {
  const [lo, c, hi] = list(3, () => draw.number()).sort((a, b) => a - b);
  const { memory, node, expandAt } = rig([[lo, hi]]);
  const model = new QuadraticModel(memory, 1);
  expandAt([c], 0);
  model.scaleTo(node);
  return ordered(greatest([exact(c).minus(lo), exact(hi).minus(c)]), model.radius[0]);
});

property("the model is below every quadratic of the enclosures", 1000, 0.4, (draw) => {
  const n = 1 + draw.below(3);
  const [steep, curved] = [draw.exponent(), draw.exponent()];
  const gradient = list(n, () => draw.around(draw.number(steep), steep));
  const hessian = symmetric(list(n, (i) => list(i + 1, () => draw.around(draw.number(curved), curved))));
  const box = rig(gradient, { hessian: fullPattern(n) });
  const model = new QuadraticModel(box.memory, n, fullPattern(n));
  const radius = list(n, () => draw.positive(draw.pick([0, 0, 160, -500])));
  model.radius.set(radius);
  box.expandAt(radius, 0, gradient, hessian);
  model.expand(box.node);
  const matrix = symmetric(triangle(model, "entries"));
  // Each test of a box gives up on a model that is not finite.
  if (![...matrix.flat(), ...model.linear].every(Number.isFinite)) return false;

  const distance = (ends: number[], scale, x: number) => greatest(ends.map((end) => scale.times(end).minus(x).abs()));
  const error = total(gradient.map((ends, i) => distance(ends, exact(radius[i]), model.linear[i])));
  ordered(error, model.error);
  // The scaled Hessian less the model's is diagonally dominant, and so semidefinite.
  const rows = matrix.map((row, i) => {
    const scale = (j: number) => exact(radius[i]).times(radius[j]);
    const others = total(row.map((x, j) => (i === j ? 0 : distance(hessian[i][j], scale(j), x))));
    const size = row.reduce((sum, x) => sum + Math.abs(x), 0);
    return ordered(row[i], scale(i).times(hessian[i][i][0]).minus(others), size);
  });
  return rows.every(Boolean);
});

property("the bound is below the model at its minimizer, and along its flattest direction", 1500, 0.5, (draw) => {
  const exponent = draw.exponent();
  const { n, model, matrix } = modelOf(draw, exponent);
  if (draw.below(3) > 0) model.linear.set(list(n, () => draw.number(Math.min(exponent + draw.pick([0, 30]), 1020))));
  model.error = draw.below(4) === 0 ? draw.positive(exponent) : 0;
  const shift = draw.below(8) === 0 ? draw.positive(exponent) : 0;
  if (!model.minimize(shift)) return false;
  const bound = model.bound(shift);
  const flat = Float64Array.from(list(n, (i) => Number(i === n - 1)));
  model.matrix.backward(flat);
  const longest = Math.max(...flat.map(Math.abs));
  const at = (t: Float64Array) => quadraticAt(model.linear, matrix, [...t]).minus(model.error);
  if (longest < Infinity) ordered(bound, at(flat.map((x) => x / longest)));
  return model.t.every(Number.isFinite) && ordered(bound, at(model.t), Math.abs(bound) + 2 ** exponent);
});

property("contraction keeps a point that has just room enough", 2000, 0.2, (draw) => {
  const exponent = draw.exponent();
  const { n, model, node, expandAt, keeps, side } = modelOf(draw, exponent);
  model.linear.set(list(n, () => draw.number(Math.min(exponent + draw.pick([0, 6]), 1020))));
  model.radius.set(list(n, () => draw.positive(draw.pick([0, 0, -1068]))));
  const centre = list(n, () => (draw.below(2) ? 0 : draw.number()));
  expandAt(centre, 0);
  if (!(model.minimize(0) && model.bound(0) > -Infinity)) return false;

  const t = list(n, (i) => (draw.below(4) === 0 ? model.t[i] : draw.scaled(-8, 0)));
  const lower = triangle(model, "lower");
  const image = list(n, (k) => total(lower.map((row, i) => exact(row[k] ?? 0).times(t[i]))).minus(model.y[k]));
  const slides = t.map((x, i) => exact(model.rho[i]).times(x).plus(Math.abs(model.rho[i])));
  model.contract(node, greatest([dot(image, image).times(0.5), ...slides]).ceiling());
  const point = t.map((x, i) => exact(x).times(model.radius[i]).plus(centre[i]));
  keeps(point);
  return point.some((x, i) => ordered(side(i)[0], x, 1) || ordered(x, side(i)[1], 1));
});

property("Cholesky proves only what is so of a matrix that is nearly singular", 1000, 0.7, (draw) => {
  const exponent = draw.exponent();
  const lambda = draw.below(2) ? 0 : draw.positive(exponent);
  const { model, matrix } = modelOf(draw, exponent, lambda);
  const shifted = matrix.map((row, i) => row.map((x, j) => exact(x).minus(i === j ? lambda : 0)));
  if (model.exceeds(lambda) && !solveDefinite(shifted, matrix[0])) throw new Error(`${matrix} is not above ${lambda}.`);
  return model.exceeds(lambda - 1e-13 * 2 ** exponent) || lambda === 0;
});

property("the gradient's norm is rounded up", 500, 0.5, (draw) => {
  const { n, model } = modelOf(draw, 0);
  const exponent = draw.exponent();
  model.linear.set(list(n, () => draw.number(exponent)));
  model.error = draw.below(2) ? 0 : draw.positive(draw.exponent());
  const norm = model.gradientNormUp();
  if (norm === Infinity) return false;
  ordered(model.error, norm);
  ordered(dot(model.linear, model.linear), exact(norm).minus(model.error).squared());
  return atMost(norm, (Math.hypot(...model.linear) + model.error) * (1 + 1e-12));
});
