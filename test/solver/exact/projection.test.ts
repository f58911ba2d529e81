/** The two steps of variable projection that have to be right, on columns that are polynomials written by hand. */
import { Grade } from "../../../runtime/module/problem.js";
import { Basis } from "../../../runtime/search/fits/basis.js";
import { Certificate } from "../../../runtime/search/fits/certificate.js";
import { Expansion } from "../../../runtime/search/fits/expansion.js";
import { dot, exact, type Fraction, greatest, least, type Real, total } from "./fractions.js";
import { type Draw, list, ordered, property, rig } from "./rig.js";

/** Up to this order, in variables 0 and 1. */
const termsTo = (order: number, variables: number) =>
  list(order + 1, (degree) =>
    list(variables === 1 ? 1 : degree + 1, (ones) => list(degree, (e) => (e < degree - ones ? 0 : 1))),
  ).flat();

const powerOf = (term: readonly number[], i: number) => term.filter((other) => other === i).length;
const product = (factors: Real[]) => factors.reduce<Fraction>((p, x) => p.times(x), exact(1));
const factorial = (k: number) => [1, 1, 2, 6, 24][k];

function chebyshev(degree: number, t: Real): Fraction {
  let [previous, current] = [exact(t), exact(1)];
  for (let k = 0; k < degree; k++) [previous, current] = [current, current.times(t).times(2).minus(previous)];
  return current;
}

const productAt = (term: readonly number[], t: Real[]) => product(t.map((x, i) => chebyshev(powerOf(term, i), x)));

/** Row k of column j, as its polynomial gives it. */
function polynomialAt({ basis, coefficients, m }: Expansion, j: number, k: number, t: Real[]): Fraction {
  const terms = list(basis.starts[j + 1] - basis.starts[j], (a) => basis.starts[j] + a);
  return total(terms.map((a) => productAt(basis.terms[a], t).times(coefficients[a * m + k])));
}

const endOrInside = (draw: Draw, [lo, hi]: number[]) =>
  draw.pick([lo, hi, Math.min(Math.max(draw.between(lo, hi), lo), hi)]);

property("an expansion holds every column that the kernel's enclosures allow", 1500, 0.1, (draw) => {
  const [variables, order, high] = [1 + draw.below(2), draw.below(5), draw.pick([0, 0, 0, -1070, -420, 60])];
  const across = draw.pick([0, 0, -10, -280, 160]);
  const terms = termsTo(order, variables);
  const sides = list(variables, () => draw.around(draw.number(across), across));
  const beta = draw.around(draw.number(draw.pick([0, 100])));
  const point = sides.map((side) => endOrInside(draw, side));
  const grade = draw.below(8) ? Grade.SMOOTH : Grade.OPEN;

  // Each derivative is exact at the centre. On the box, those of the top order may be anywhere in an interval.
  const columns = list(2, () => {
    const atCentre = terms.map((term) =>
      draw.below(3) ? draw.number(high - (across < 0 ? across * term.length : 0) / 1.2) : 0,
    );
    const onBox = terms.map((term, a) =>
      term.length < order ? [-Infinity, Infinity] : draw.around(atCentre[a], high),
    );
    return { atCentre, onBox };
  });
  const n = variables + 1;
  const memory = new Float64Array(600);
  const kernel = (_a: number, first: number, _b: number, second: number) => {
    const one = [grade, grade, 1, 1];
    memory.set(
      [...columns.flatMap(({ atCentre }) => [grade, grade, ...atCentre.flatMap((x) => [x, x])]), ...one],
      first,
    );
    memory.set([...columns.flatMap(({ onBox }) => [grade, grade, ...onBox.flat()]), ...one], second);
  };
  const separable = { linear: [variables], terms: [terms, terms, [[]]], shapes: [[1, 0]], room: 0 };
  const expansion = new Expansion(memory, [100, 300], n, separable, [
    { kernel, rows: 1, width: 0, data: new Float64Array() },
  ]);
  memory.set([...sides, beta].flat());
  expansion.load(0);
  if (grade !== Grade.SMOOTH && order > 0 && expansion.isKept[0]) throw new Error("A rough column was expanded.");
  if (!expansion.isKept[0]) return false;

  const steps = point.map((x, i) => exact(x).minus(expansion.centre[i]));
  const t = steps.map((step, i) => step.over(expansion.radius[i]));
  for (const x of t) ordered(x.abs(), 1);
  const monomials = terms.map((term) =>
    product(term.map((i) => steps[i])).over(factorial(powerOf(term, 0)) * factorial(powerOf(term, 1))),
  );
  const errors = columns.map(({ atCentre, onBox }, j) => {
    const derivatives = terms.map((term, a) => (term.length < order ? atCentre[a] : draw.pick(onBox[a])));
    return dot(monomials, derivatives)
      .minus(polynomialAt(expansion, j, 0, t))
      .abs();
  });
  const { atOrigin, origin, coefficients, remainders, basis } = expansion;
  const rounding = exact(origin[0]).times(coefficients[basis.starts[1]]).plus(coefficients[0]).minus(atOrigin[0]).abs();
  ordered(errors[0].plus(rounding), remainders[0]);
  return ordered(errors[1], remainders[1], Math.abs(coefficients[basis.starts[1]]));
});

/**
 * An expansion with these very coefficients. Their remainders are 0, or what the real one adds for the sums over the
 * rows. The variables are θ, and then each β.
 */
function expansionOf(draw: Draw, box: number[][], m: number, high: number, isWide: boolean): Expansion {
  const linear = list(box.length - 1, (j) => j + 1);
  const terms = list(linear.length + 2, () => termsTo(draw.pick([0, 0, 1, 1, 2]), 1));
  const basis = Basis.of({ linear, terms, shapes: [], room: 0 });
  const { starts } = basis;
  const last = linear.length + 1;
  // Some columns outweigh the rest, so that each part of the margin is the greatest in turn.
  const scales = terms.map(() => [draw.pick([0, 0, -40]), draw.pick([0, 0, -40])]);
  const coefficients = Float64Array.from(
    terms.flatMap((column, j) =>
      column.flatMap(({ length }) => list(m, () => draw.number(high + scales[j][Math.min(length, 1)]))),
    ),
  );
  const remainders = Float64Array.from(
    terms.flatMap((column, j) =>
      list(m, (k) => {
        const size = list(column.length - 1, (a) => Math.abs(coefficients[(starts[j] + a + 1) * m + k]));
        const forSums = m > 1 ? m * Number.EPSILON * size.reduce((a, b) => a + b, 0) : 0;
        return forSums + (isWide && draw.below(3) === 0 ? draw.positive(high) : 0);
      }),
    ),
  );
  for (let k = 0; k < m; k++) coefficients[starts[last] * m + k] = Math.abs(coefficients[starts[last] * m + k]);
  const [centre, radius] = [[(box[0][0] + box[0][1]) / 2], [(box[0][1] - box[0][0]) / 2]];
  const origin = linear.map((i) => Math.min(Math.max(0, box[i][0]), box[i][1]));
  const atOrigin = coefficients.slice(0, m);
  return {
    m,
    basis,
    linear,
    centre,
    radius,
    coefficients,
    remainders,
    ends: starts.slice(1),
    origin,
    atOrigin,
  } as never;
}

/** The least that Σ 2·u·L - u²·D² can be at a point, by the expansion. */
function dualAt(expansion: Expansion, u: Float64Array, [theta, ...betas]: Real[]): Fraction {
  const { m, basis, coefficients, remainders, origin, centre, radius } = expansion;
  const t = [exact(theta).minus(centre[0]).over(radius[0])];
  const last = betas.length + 1;
  const rows = list(m, (k) => {
    // `atOrigin` stands for the constants of φ_0 and of each o·φ.
    const parts = betas.map((beta, j) =>
      polynomialAt(expansion, j + 1, k, t)
        .times(beta)
        .minus(exact(origin[j]).times(coefficients[basis.starts[j + 1] * m + k])),
    );
    const numerator = total(parts).plus(polynomialAt(expansion, 0, k, t));
    const zone = total(
      betas.map((beta, j) =>
        exact(beta)
          .abs()
          .times(remainders[(j + 1) * m + k]),
      ),
    ).plus(remainders[k]);
    const square = polynomialAt(expansion, last, k, t).plus(remainders[last * m + k]);
    return numerator
      .times(u[k])
      .minus(zone.times(Math.abs(u[k])))
      .times(2)
      .minus(square.times(u[k]).times(u[k]));
  });
  return total(rows);
}

property("any multipliers give a bound, and keep each point as low as the incumbent", 2500, 0.15, (draw) => {
  const [m, high, low] = [1 + draw.below(3), draw.pick([0, 0, 0, -530, 300]), draw.pick([0, 0, -40, -540])];
  // A side far from 0 is where a cut's last rounding decides.
  const away = () => (draw.below(2) ? 0 : draw.pick([-1, 1]) * 2 ** draw.pick([2, 30]));
  const middle = away();
  const betas = list(draw.below(3), () => {
    const [from, size] = [away(), draw.pick([0, 0, 150])];
    return list(2, () => (from + draw.number()) * 2 ** size).sort((a, b) => a - b);
  });
  const box = [[middle - 1, middle + 1], ...betas];
  const expansion = expansionOf(draw, box, m, high, draw.below(2) === 0);
  const u = Float64Array.from(list(m, () => draw.number(low)));
  const offset = draw.below(2) ? 0 : draw.number(draw.pick([0, 30]));

  const corners = box.reduce<number[][]>((all, side) => all.flatMap((c) => side.map((x) => [...c, x])), [[]]);
  const values = corners.map((corner) => dualAt(expansion, u, corner).plus(offset));
  const lowest = least(values);
  // Moving one variable from the lowest corner gives a point that the cut has to pass by very little. It is no double.
  const i = draw.below(box.length);
  const inside = exact(box[i][1]).minus(box[i][0]).times(draw.between(0, 1)).plus(box[i][0]);
  const point = (corners[values.findIndex((value) => value.minus(lowest).top === 0n)] as Real[]).with(i, inside);
  const value = dualAt(expansion, u, point).plus(offset);

  const { node, memory, keeps } = rig(box);
  const lower = new Certificate(memory, expansion, offset).apply(node, u, value.ceiling());
  keeps(point);
  ordered(lower, value);
  return ordered(lower, lowest, greatest(values.map((each) => each.abs())).near());
});
