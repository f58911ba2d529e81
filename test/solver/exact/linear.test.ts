import { IntervalSystem } from "../../../runtime/numeric/interval-system.js";
import { LinearProgram, Multipliers } from "../../../runtime/numeric/linear-program.js";
import { middleOf, radiusOf } from "../../../runtime/numeric/rounding.js";
import { dot, exact, greatest, least, type Real, total } from "./fractions.js";
import { type Draw, list, ordered, property } from "./rig.js";

const ends = (middle: number, radius: number) => [exact(middle).minus(radius), exact(middle).plus(radius)];
const products = (a: Real[], b: Real[]) => a.flatMap((x) => b.map((y) => exact(x).times(y)));

/** A middle and a radius, either of which may be 0. */
const ball = (draw: Draw, exponent: number) =>
  [
    draw.below(4) ? draw.number(exponent) : 0,
    draw.below(2) ? draw.positive(exponent - draw.pick([0, 30])) : 0,
  ] as const;

property("the middle and the radius cover an interval", 300, 0.9, (draw) => {
  const exponent = draw.exponent();
  const [lo, hi] = [draw.number(exponent), draw.number(exponent)].sort((a, b) => a - b);
  const [below, above] = ends(middleOf(lo, hi), radiusOf(lo, hi));
  return [ordered(below, lo, hi - lo), ordered(hi, above, hi - lo)].some(Boolean);
});

property("a row holds each multiple of a form's coefficient", 500, 0.6, (draw) => {
  const [factor, coefficient] = [ball(draw, draw.exponent()), ball(draw, draw.exponent())];
  const program = new LinearProgram(1);
  const [middles, radii] = coefficient.map((x) => Float64Array.of(x, 0));
  program.addForm({ columns: Int32Array.of(0), middles, radii }, ...factor);
  if (program.endRow(0, 0) < 0) return false;
  const truths = products(ends(...factor), ends(...coefficient));
  const [lo, hi] = ends(program.value[0], program.radius[0]);
  return [ordered(lo, least(truths)), ordered(greatest(truths), hi)].some(Boolean);
});

property("a row's limits allow for each value of its constant", 600, 0.4, (draw) => {
  const [a, b] = [draw.exponent(), draw.exponent()];
  const program = new LinearProgram(1);
  const terms = list(1 + draw.below(3), () => {
    const [x, y] = [ball(draw, a), ball(draw, b)];
    program.addProduct(...x, ...y);
    return products(ends(...x), ends(...y));
  });
  const limit = draw.below(2) ? 0 : draw.number(20);
  if (program.endRow(limit, limit) < 0) return false;
  return [
    ordered(program.rowLower[0], exact(limit).minus(total(terms.map(greatest)))),
    ordered(exact(limit).minus(total(terms.map(least))), program.rowUpper[0]),
  ].some(Boolean);
});

property("any multipliers give a bound, and reduced costs that hold", 800, 0.5, (draw) => {
  const [n, m] = [1 + draw.below(3), 1 + draw.below(4)];
  const [entries, weights, sides] = list(3, () => (draw.below(2) ? 0 : draw.exponent()));
  const [program, multipliers] = [new LinearProgram(n), new Multipliers(m)];
  const box = list(n, () => draw.around(draw.number(sides), sides));
  for (const [j, side] of box.entries()) [program.lower[j], program.upper[j]] = side;
  const [target, sign] = [draw.below(n), draw.pick([0, 0, 1, -1])];
  const costs = list(n, (j) => list(2, () => exact(j === target ? sign : 0)));
  let constant = exact(0);
  for (let r = 0; r < m; r++) {
    const weight = draw.number(weights);
    for (const j of list(n, () => draw.below(n))) {
      const entry = ball(draw, entries);
      program.addColumn(j, ...entry);
      const terms = products([weight], ends(...entry));
      costs[j] = [costs[j][0].plus(least(terms)), costs[j][1].plus(greatest(terms))];
    }
    const row = program.endRow(...draw.around(draw.number(draw.exponent())));
    multipliers.add(row, weight);
    constant = constant.minus(exact(weight).times((weight > 0 ? program.rowUpper : program.rowLower)[row]));
  }
  const bound = program.bound(multipliers, target, sign);
  // A row is left out if its limit overflows.
  const limits = list(m, (r) => multipliers.weights[r] * Math.max(-program.rowLower[r], program.rowUpper[r]));
  if (bound === -Infinity || !limits.every(Number.isFinite)) return false;
  for (const [j, [lo, hi]] of costs.entries()) {
    const [reducedLo, reducedHi] = [program.reducedLo[j], program.reducedHi[j]];
    ordered(reducedLo, lo);
    ordered(hi, reducedHi);
    const [a, b] = list(2, () => draw.positive(sides));
    const reach = program.reach(j, a + b);
    if (reducedLo > 0) ordered(exact(a).plus(b).over(reducedLo), reach);
    if (reducedHi < 0) ordered(reach, exact(a).plus(b).over(reducedHi));
  }
  return ordered(bound, constant.plus(total(costs.map((cost, j) => least(products(cost, box[j]))))));
});

property("a system's enclosures hold a planted solution", 2500, 0.2, (draw) => {
  const m = 1 + draw.below(2) * draw.below(3);
  const n = m + draw.below(2);
  const [entries, sides] = [draw.exponent(), draw.exponent()];
  const system = new IntervalSystem(n, m);
  // The offset from the centre is at a corner of its reach, or far within it. Some are no doubles.
  const reach = list(n, () => draw.positive(draw.below(4) ? sides : draw.exponent()));
  const x = reach.map((most, j) =>
    exact(most)
      .times(draw.pick([1, -1]))
      .over(j < m ? draw.pick([1, 3, 3e20]) : 1),
  );
  for (let i = 0; i < m; i++) {
    const row = list(n, () => draw.number(draw.below(4) ? entries : draw.exponent()));
    const b = dot(row, x).negated();
    system.add(-b.negated().ceiling(), b.ceiling());
    for (const [j, a] of row.entries()) system.set(j, ...(draw.below(4) ? [a, a] : draw.around(a, entries - 4)));
  }
  system.reach.set(reach);
  system.weights.set(reach.map((most, j) => (j < m ? draw.pick([most, 1]) : 0)));
  const tight = list(system.precondition(), (k) => {
    if (!system.solveFor(k)) return false;
    const pivot = system.pivots[k];
    const others = exact(Math.min(system.coupling, Number.MAX_VALUE)).times(reach[pivot]);
    if (system.uncoupled + system.coupling < Infinity) ordered(x[pivot].abs(), others.plus(system.uncoupled));
    return [ordered(system.lo, x[pivot]), ordered(x[pivot], system.hi)].some(Boolean);
  });
  return tight.some(Boolean);
});

property("one equation's coupling and uncoupled size are bounded", 1500, 0.2, (draw) => {
  const [a, other, b] = list(3, () => draw.positive(draw.exponent()));
  const reach = list(2, () => draw.positive(draw.exponent()));
  const system = new IntervalSystem(2, 1);
  system.add(b, b);
  system.set(0, a, a);
  system.set(1, other, other);
  system.reach.set(reach);
  system.weights.set([1, 0]);
  if (system.precondition() < 1 || !system.solveFor(0)) return false;
  // The coupling is only ever compared with 1, so its own underflow does no harm.
  const coupling = exact(other).times(reach[1]).over(a).over(reach[0]).minus(Number.MIN_VALUE);
  return [ordered(coupling, system.coupling), ordered(exact(b).over(a), system.uncoupled)].every(Boolean);
});
