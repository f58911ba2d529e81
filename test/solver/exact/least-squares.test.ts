import { Linearization, leastSquares, roomUp, sumOfSquaresDown } from "../../../runtime/search/bounds/least-squares.js";
import { dot, exact, greatest, quadraticAt, total } from "./fractions.js";
import { list, ordered, property, rig, symmetric } from "./rig.js";

property("the linearisation holds the residuals, and its quadratic their squares", 800, 0.4, (draw) => {
  const [n, count, high, across] = [
    1 + draw.below(2),
    1 + draw.below(3),
    draw.exponent(),
    draw.pick([0, 0, 160, -500]),
  ];
  const rows = list(count, () => list(n + 1, () => draw.around(draw.number(high), high)));
  const memory = Float64Array.from([...rows.map((row) => row[0]), ...rows.flatMap((row) => row.slice(1))].flat());
  const linearization = new Linearization(memory, n, count);
  const { radius, linear, matrix } = linearization.quadratic;
  radius.set(list(n, () => draw.positive(across)));
  linearization.load(0);
  const { squares, remainder, quadratic } = linearization;
  if (!(quadratic.error < Infinity && remainder < Infinity)) return false;

  const middles = rows.map((row) => row.map(([lo, hi]) => lo / 2 + hi / 2));
  const errors = rows.map((row, k) => {
    const radii = row.map((ends, i) => greatest(ends.map((end) => exact(end).minus(middles[k][i]).abs())));
    return dot(radii, [1, ...radius]);
  });
  const t = list(n, () => draw.pick([-1, 1, draw.between(-1, 1)]));
  const residuals = middles.map((row) => dot(row, [1, ...t.map((x, i) => exact(x).times(radius[i]))]));
  const gram = symmetric(list(n, (i) => list(i + 1, (j) => matrix.entries[matrix.row[i] + j])));
  const model = quadraticAt(linear, gram, t).minus(quadratic.error).times(2).plus(squares);
  const isClose = ordered(model, dot(residuals, residuals));
  return ordered(dot(errors, errors), exact(remainder).squared()) && isClose;
});

/** A double whose square is one too, so that the oracle needs no root. */
const rootOf = (draw) => Math.round(draw.between(1, 2 ** 26)) * 2 ** draw.pick([-26, -26, -60, -530, 470]);

property("the bound on the sum of squares is rounded down", 500, 0.5, (draw) => {
  const root = rootOf(draw);
  const [offset, remainder] = [draw.below(2) ? 0 : draw.number(), root * draw.between(0, 1.1)];
  const norm = greatest([exact(root).minus(remainder), 0]);
  return ordered(sumOfSquaresDown(offset, root * root, remainder), norm.squared().plus(offset));
});

property("the room that the incumbent leaves is rounded up", 500, 0.9, (draw) => {
  const root = rootOf(draw);
  const [least, remainder] = [draw.number(draw.pick([0, 20])) * root * root, root * draw.positive()];
  const room = exact(root).plus(remainder).squared().minus(least).times(0.5);
  return ordered(room, roomUp(-root * root, least, remainder, 0));
});

property("least squares bounds a linear fit, and keeps a point as low as the incumbent", 500, 0.15, (draw) => {
  const [n, count, high] = [1 + draw.below(2), 1 + draw.below(4), draw.exponent()];
  const box = list(n, () => (draw.below(8) === 0 ? [0, 0] : [-1, 1]));
  const point = box.map(([lo, hi]) => draw.pick([lo, hi, draw.between(lo, hi)]));
  const A = list(count, () => list(n, () => draw.number(high)));
  // The point fits as well as doubles allow, or else not at all.
  const b = A.map((row) => (draw.below(4) ? -dot(row, point).near() : draw.number(high)));
  const offset = draw.number();
  const outputs = {
    residuals: () => b.map((x) => [x, x]),
    jacobian: () => A.flat().map((x) => [x, x]),
  };
  const { apply, keeps, context, node } = rig(box, { squares: { count, offset: [offset, offset] } }, outputs);
  const value = total(A.map((row, k) => dot(row, point).plus(b[k]).squared())).plus(offset);
  context.incumbent.value = value.ceiling();
  apply(leastSquares);
  keeps(point);
  ordered(node.lower, value);
  return node.kept < 1e-4;
});
