import { Grade } from "../../../runtime/module/problem.js";
import { LinearProgram } from "../../../runtime/numeric/linear-program.js";
import { Envelopes, linearFormOf, Pull, Sample } from "../../../runtime/search/constraints/envelopes.js";
import { LagrangianModel, lagrangianTaylor } from "../../../runtime/search/constraints/lagrangian.js";
import { linearRelaxation } from "../../../runtime/search/constraints/linear.js";
import { lagrangianAtCentre } from "../../../runtime/search/constraints/linearization.js";
import { Status } from "../../../runtime/search/constraints/rows.js";
import { reachOf } from "../../../runtime/search/node.js";
import { dot, exact, type Fraction, greatest, quadraticAt, type Real, total } from "./fractions.js";
import { fullPattern, list, ordered, property, rig, symmetric } from "./rig.js";

const SMOOTH = [Grade.SMOOTH, Grade.SMOOTH];
const UNDEFINED = [Grade.UNDEFINED, Grade.UNDEFINED];
const enclosure = (x: Fraction) => [-x.negated().ceiling(), x.ceiling()];
const form = (column: number) => ({ columns: [column], coefficients: [1, 1, 0, 0], fractions: [] });

/** A model with an objective, and a row for each relation. Every row is open, and uses every variable. */
function constrained(box: number[][], relations: string[], outputs = {}, rest = {}) {
  const variables = [...box.keys()];
  const rows = ["<=", ...relations].map((relation) => ({ relation, when: [], variables }));
  const forms = rows.map(() => form(0));
  const hessian = fullPattern(box.length);
  const constraints = { hidden: [], integers: [], rows, hessian, forms, implied: [], atoms: [], ...rest };
  const made = rig(box, { constraints }, outputs);
  made.context.rows.status.fill(Status.OPEN);
  return { ...made, rows: made.context.rows };
}

property("the reach of a side is covered", 200, 1, (draw) => {
  const [lo, c, hi] = list(3, () => draw.number()).sort((a, b) => a - b);
  const { memory, node, expandAt } = rig([[lo, hi]]);
  expandAt([c], 0);
  return ordered(greatest([exact(c).minus(lo), exact(hi).minus(c)]), reachOf(memory, node, 0));
});

property("the Lagrangian and its gradient are enclosed at the centre", 1000, 0.7, (draw) => {
  const { context, memory, rows } = constrained([[0, 1]], ["="]);
  // A product's own margin hides the least where it lies just below a power of 2, and its factor just above one.
  const [f, df] = list(2, () => (draw.below(2) ? 0 : draw.scaled(0, 8)));
  const [g, dg, weight] = [1.05, 1, 1.8].map((x) => draw.pick([x, -x]) * draw.between(1, 1.03));
  const tolerance = draw.between(0, 0.04);
  [rows.lower[1], rows.upper[1]] = [-tolerance, tolerance];
  memory.set([f, f, ...SMOOTH, df, df, g, g, ...SMOOTH, dg, dg], rows.lanes[1].output);
  const to = rows.lanes[3].input;
  lagrangianAtCentre(context, rows, Float64Array.of(0, weight), to);
  const value = exact(g)
    .minus(Math.sign(weight) * tolerance)
    .times(weight)
    .plus(f);
  const slope = exact(dg).times(weight).plus(df);
  return [value, slope].every((x, k) =>
    [ordered(memory[to + 4 * k], x), ordered(x, memory[to + 4 * k + 1])].every(Boolean),
  );
});

property("the Lagrangian's model is below f at a feasible point", 400, 0.5, (draw) => {
  // f is linear, and so are the rows, which all bind at x.
  const n = 1 + draw.below(3);
  const x = list(n, () => draw.pick([1, -1, draw.between(-1, 1)]));
  const relations = list(1 + draw.below(2), () => draw.pick(["=", "=", "<="]));
  const gradients = list(1 + relations.length, () => list(n, () => draw.scaled(-2, 2)));
  const level = draw.below(2) ? 0 : draw.scaled(20, 40);
  const isLoose = draw.below(3) === 0;
  const enclosures = gradients.map((a) => a.map((entry) => (isLoose ? draw.around(entry) : [entry, entry])));
  const rowGradients = (box: Float64Array) =>
    gradients.map((a, r) => [
      box[0] < box[1] ? [-Infinity, Infinity] : r === 0 ? [level, level] : enclosure(dot(a, x).negated()),
      SMOOTH,
      a.flatMap((entry, i) => (box[0] < box[1] ? enclosures[r][i] : [entry, entry])),
    ]);
  const lagrangian = () => fullPattern(n).fill(0);
  const { context, node, rows, apply } = constrained(
    list(n, () => [-1, 1]),
    relations,
    { rowGradients, lagrangian },
  );
  rows.multipliers.set(
    relations.map((relation) => (relation === "=" ? 0 : draw.positive())),
    1,
  );
  rows.hasMultipliers = true;
  const model = new LagrangianModel(context, rows, fullPattern(n));
  if (!model.expand(node)) return false;
  const { linear, matrix, error } = model.quadratic;
  const entries = symmetric(list(n, (i) => list(i + 1, (j) => matrix.entries[matrix.row[i] + j])));
  const f = dot(gradients[0], x).plus(level);
  apply(lagrangianTaylor);
  ordered(node.lower, f);
  return ordered(quadraticAt(linear, entries, x).plus(model.constant).minus(error), f, 1e4 + Math.abs(level));
});

/** Keeps each line as it is given, in fractions, since the program's own margins would hide those of its caller. */
class Lines extends LinearProgram {
  /** For each line, by how much its left side can exceed its lower limit at a point. */
  readonly rooms: ((w: Real[]) => Fraction)[] = [];
  private terms: { middle: number; radius: number; of: (w: Real[]) => Real }[] = [];

  override addColumn(column: number, middle: number, radius = 0) {
    this.terms.push({ middle, radius, of: (w) => w[column] });
  }

  override addForm({ columns }, middle: number, radius = 0) {
    this.addColumn(columns[0], middle, radius);
  }

  override addProduct(middle: number, radius: number, b: number) {
    this.terms.push({ middle, radius, of: () => b });
  }

  override endRow(lower: number) {
    const terms = this.terms.splice(0);
    const most = ({ middle, radius, of }, w) =>
      exact(of(w))
        .times(middle)
        .plus(exact(of(w)).abs().times(radius));
    if (Number.isFinite(terms.reduce((sum, { middle, radius }) => sum + middle + radius, lower)))
      this.rooms.push((w) => total(terms.map((term) => most(term, w))).minus(lower));
    return 0;
  }
}

/** The lines for a function on [lo, hi], given the bounds of its second derivative, and its value and slope in some lanes. */
function linesOf([lo, point, hi]: number[], bend: number[], samples: Record<number, number[]>) {
  const atoms = [{ kind: "function", operands: [1], ranges: [-Infinity, Infinity] }];
  const { memory, rows } = constrained([[lo, hi]], [], {}, { atoms, forms: [form(1), form(0)] });
  const program = new Lines(2);
  const envelopes = new Envelopes(
    memory,
    1,
    rows,
    rows.description.forms.map((f) => linearFormOf(f)),
    program,
  );
  program.lower.set([lo, -Infinity]);
  program.upper.set([hi, Infinity]);
  envelopes.ranges.set([lo, hi], 2);
  envelopes.sampleBox(Float64Array.of(0, point));
  memory.set([-Infinity, Infinity, ...SMOOTH, -Infinity, Infinity, ...bend], envelopes.at(0, Sample.BOX));
  for (const sample of [Sample.LOW, Sample.HIGH, Sample.INSIDE]) {
    const [value = 0, slope = Number.NaN] = samples[sample] ?? [];
    memory.set([value, value, ...(samples[sample] ? SMOOTH : UNDEFINED), slope, slope], envelopes.at(0, sample));
  }
  envelopes.relax(0, Pull.BOTH);
  return (u: Real, value: Fraction, size: number) => program.rooms.map((room) => ordered(0, room([u, value]), size));
}

property("a parabola keeps to its side of a secant, and touches it", 2000, 0.6, (draw) => {
  const [sides, values] = list(2, () => (draw.below(2) ? 0 : draw.exponent()));
  const [lo, hi] = [draw.number(sides), draw.number(sides)].sort((a, b) => a - b);
  const low = draw.below(3) ? draw.number(values) : 0;
  const high = draw.pick([0, low, low * (1 + draw.scaled(-20, -3)), draw.number(values)]);
  const bend = draw.below(3) ? draw.number(draw.pick([draw.exponent(), values - 2 * sides - 8])) : 0;
  if (lo === hi || !Number.isFinite(bend)) return false;
  const check = linesOf([lo, lo, hi], [-Math.abs(bend), Math.abs(bend)], {
    [Sample.LOW]: [low],
    [Sample.HIGH]: [high],
  });
  const width = exact(hi).minus(lo);
  const size = Math.abs(low) + Math.abs(high) + Math.abs(bend) * (hi - lo) ** 2;
  const at = (t: number) =>
    dot([low, high], [1 - t, t]).plus(
      width
        .squared()
        .times(bend)
        .times((t * (t - 1)) / 2),
    );
  return [0, 0.5, 1].flatMap((t) => check(width.times(t).plus(lo), at(t), size)).some(Boolean);
});

property("a parabola keeps to its side of a tangent, and touches it", 500, 0.6, (draw) => {
  const sides = draw.below(2) ? 0 : draw.exponent();
  const [lo, point, hi] = list(3, () => draw.number(sides)).sort((a, b) => a - b);
  const [value, slope] = [draw.below(2) ? draw.number(8) : 0, draw.number()];
  const bend = draw.number(draw.exponent());
  if (!(lo < point && point < hi)) return false;
  const check = linesOf([lo, point, hi], [-Math.abs(bend), Math.abs(bend)], { [Sample.INSIDE]: [value, slope] });
  const size = Math.abs(value) + Math.abs(bend) * (hi - lo) ** 2;
  const at = (u: number) => quadraticAt([slope], [[bend]], [exact(u).minus(point)]).plus(value);
  return [lo, hi].flatMap((u) => check(u, at(u), size)).some(Boolean);
});

property("a reduced cost moves a side no further than its reach", 200, 0.9, (draw) => {
  const [middle, slope] = [draw.scaled(0, 30), draw.scaled(-2, 2)];
  const [lo, hi] = [middle - 1, middle + 1];
  const forms = [{ columns: [0], coefficients: [slope, slope, 0, 0], fractions: [] }];
  const { context, apply, side } = constrained([[lo, hi]], [], { lift: (box) => [...box] }, { forms });
  const { incumbent, relaxation } = context;
  incumbent.value = slope * (middle + draw.between(-0.5, 0.5));
  // The program's own margins are tested apart, and here they would hide that of the sum.
  const reach = Math.sign(slope) * draw.between(0.1, 1);
  relaxation.program.reach = () => reach;
  apply(linearRelaxation);
  return slope > 0 ? ordered(exact(lo).plus(reach), side(0)[1]) : ordered(side(0)[0], exact(hi).plus(reach));
});
