/** What the kernels of a model's constraints promise (see `Constraints` in the runtime), refuted at two points. */
import { atomOutputs, type Constraints, type Form } from "../../../runtime/module/constraints.js";
import { modelKernelName, type Role } from "../../../runtime/module/kernels.js";
import { Grade, type Part } from "../../../runtime/module/problem.js";
import { Rational } from "../../../runtime/numeric/rational.js";
import { middleOf } from "../../../runtime/numeric/rounding.js";
import { ensure, fall, GRADE, gradeOf, isDefined, isUndefined, PARTIALS, VALUE } from "./outputs.js";
import { type Intervals, joined, keeps, overlap, type Probe, pick, Sum, thin } from "./probe.js";
import type { Trial } from "./samples.js";

const ENTIRE: Intervals = [-Infinity, Infinity];

/** Outputs from number `first` on, as those of a kernel of their own. */
const from = (outputs: Intervals, first: number, count = 2): Intervals => outputs.slice(2 * first, 2 * (first + count));

/** Encloses the product, or is NaN. */
function product([a, b]: Intervals, [c, d]: Intervals): Intervals {
  return [Math.min(a * c, a * d, b * c, b * d), Math.max(a * c, a * d, b * c, b * d)];
}

/** The same for a whole power, or for the magnitude. */
function powerOf([lo, hi]: Intervals, exponent: number | "abs"): Intervals {
  const ends = [lo, hi, Math.min(Math.max(0, lo), hi)].map((x) => (exponent === "abs" ? Math.abs(x) : x ** exponent));
  return [Math.min(...ends), Math.max(...ends)];
}

/** Each fraction of a model's forms is the coefficient that it stands beside. */
export function checkFractions({ forms }: Constraints, model: number): void {
  const agrees = ({ fractions, coefficients }: Form): boolean =>
    fractions.every((text, k) => text === "" || overlap(Rational.fromFraction(text).enclosure(), 0, coefficients, k));
  ensure(forms.every(agrees), modelKernelName("lift", model), "have the coefficients that its forms give as fractions");
}

function formAt({ columns, coefficients }: Form, lifted: Intervals): Sum {
  const sum = new Sum().add(coefficients, columns.length);
  for (const [k, j] of columns.entries()) sum.add(product(from(coefficients, k, 1), from(lifted, j, 1)), 0);
  return sum;
}

export class ProgramCheck {
  /** The part's trial, with the values that its points give the hidden variables. */
  readonly trial: Trial;

  /** The same points as boxes that hold the true values of the hidden variables. */
  readonly meant: Intervals[];

  /** Whether each point decides all of those. */
  private readonly isDecided: boolean[];
  private readonly points: Intervals[];
  /** Each row's value and grade, at each point. */
  private readonly rows: Intervals[][];
  private readonly meantRows: Intervals[][];

  constructor(
    private readonly probe: Probe,
    private readonly description: Constraints,
    private readonly part: Part,
    { p, q, box }: Trial,
  ) {
    const { hidden, rows } = description;
    const found = hidden.length > 0 ? this.call("hidden", hidden.length, thin(p), thin(q)) : [[], []];
    const isInteger = (k: number): boolean => description.integers.includes(p.length + k);
    const [a, b] = found.map((ends) =>
      hidden.map(([lo, hi], k) => {
        const value = isInteger(k) ? Math.ceil(ends[2 * k]) : middleOf(ends[2 * k], ends[2 * k + 1]) || 0;
        return Math.min(Math.max(value, lo, -1e300), hi, 1e300) + 0;
      }),
    );
    this.isDecided = [a, b].map((values, k) =>
      values.every((x, i) => {
        const [lo, hi] = from(found[k], i, 1);
        return isInteger(i)
          ? Math.ceil(lo) === Math.floor(hi) && Math.abs(x) < 2 ** 53
          : Math.max(lo, hidden[i][0]) <= Math.min(hi, hidden[i][1]);
      }),
    );
    const sides = a.flatMap((x, i) => [Math.min(x, b[i]), Math.max(x, b[i])]);
    this.trial = { p: [...p, ...a], q: [...q, ...b], box: [...box, ...sides] };
    this.points = [thin(this.trial.p), thin(this.trial.q)];
    // The value of a kink need be no double, so the program is compared with the source on its whole enclosure.
    this.meant = this.points.map((point, k) =>
      point.map((x, end) => {
        const i = (end >> 1) - p.length;
        return i < 0 || isInteger(i) || !this.isDecided[k]
          ? x
          : Math.min(Math.max(found[k][end - 2 * p.length], hidden[i][0]), hidden[i][1]);
      }),
    );
    const rowsAt = ([first, second]: Intervals[]): Intervals[][] =>
      this.call("rows", 2 * rows.length, first, second).map((all) => rows.map((_, r) => from(all, 2 * r)));
    this.rows = rowsAt(this.points);
    this.meantRows = hidden.length > 0 ? rowsAt(this.meant) : this.rows;
  }

  /**
   * At point k the rows agree with the constraints as they were written, whose `truths` are given, and with the guards
   * of f. Returns the outputs of the model's `gradient` there, with the domain that those guards give.
   */
  checkPoint(k: number, objective: Intervals, truths: Intervals): Intervals {
    const { sources = [] } = this.part;
    const domain = this.call("domain", 1, this.points[k])[0];
    if (!this.isDecided[k]) return objective.map((_, end) => (end >> 1 === GRADE ? domain[end & 1] : ENTIRE[end & 1]));

    const verdicts = sources.map((_, r) => this.verdict(k, r));
    const written = (index: number): boolean | undefined => {
      const truth = index < 0 ? [1, 1, ...domain] : from(truths, 2 * index);
      return isUndefined(truth) || truth[1] < 1 ? false : (isDefined(truth) && truth[0] > 0) || undefined;
    };
    const allHold = new Map<number, boolean>();
    for (const [r, own] of sources.entries()) {
      const indices = own.length > 0 ? own : [-1];
      ensure(verdicts[r] !== false || !indices.every(written), this.name("rows"), "keep a feasible point");
      for (const index of indices) allHold.set(index, (allHold.get(index) ?? true) && verdicts[r] === true);
    }
    // A switch that two constraints share has its rows under the first, so a failure may show there.
    const isRefused = verdicts.some((verdict) => verdict !== true);
    for (const [index, holds] of allHold) {
      const isExcused = this.description.hidden.length > 0 && isRefused;
      ensure(!holds || written(index) !== false || isExcused, this.name("rows"), "refuse an infeasible point");
    }
    return objective.map((value, end) => (end >> 1 === GRADE ? Math.min(value, domain[end & 1]) : value));
  }

  /** The other kernels, against `rows`. */
  checkKernels(): void {
    this.derivatives();
    const lifted = [0, 1].map((k) => this.propagations(k));
    this.functions(lifted);
  }

  /** Whether row r holds at point k, if that is decided. The objective holds where it is defined. */
  private verdict(k: number, r: number): boolean | undefined {
    const { relation, when } = this.description.rows[r];
    const row = this.meantRows[k][r];
    const [lo, hi] = row;
    if (when.some((literal) => this.points[k][literal & ~1] !== (literal & 1))) return true;
    if (isUndefined(row)) return false;
    const isZero = lo === 0 && hi === 0;
    const [holds, fails] = {
      "<=": [hi <= 0, lo > 0],
      "<": [hi < 0, lo >= 0],
      "=": [isZero, lo > 0 || hi < 0],
      "!=": [lo > 0 || hi < 0, isZero],
    }[relation];
    if (r > 0 && fails) return false;
    return (isDefined(row) && (r === 0 || holds)) || undefined;
  }

  private derivatives(): void {
    const { rows, hessian = [] } = this.description;
    const { p, q, box } = this.trial;
    const name = this.name("rowGradients");
    const count = rows.reduce((total, { variables }) => total + PARTIALS + variables.length, 0);
    const ends = this.call("rowGradients", count, this.points[0], this.points[1]);
    const [onBox] = this.call("rowGradients", count, box);
    const gradients = p.map(() => new Sum());
    let first = 0;
    const weights = rows.map(({ variables }, r) => {
      const own = from(onBox, first);
      const change = fall(ends, first + VALUE);
      const weight = gradeOf(own) === Grade.SMOOTH ? (r % 3) - 1.5 : 0;
      for (const [e, i] of variables.entries()) {
        const partial = first + PARTIALS + e;
        if (p[i] !== q[i]) change.add(onBox, partial, q[i] - p[i]);
        if (weight !== 0) gradients[i].add(ends[0], partial, weight).add(ends[1], partial, -weight);
      }
      for (const at of this.rows) ensure(!isDefined(at[r]) || overlap(at[r], VALUE, own), name, "enclose the rows");
      ensure(!isDefined(own) || change.canBeZero(), name, "enclose the derivatives");
      first += PARTIALS + variables.length;
      return weight;
    });
    const [second] =
      hessian.length > 0 ? this.call("lagrangian", hessian.length / 2, [...box, ...thin(weights)]) : [[]];
    for (let e = 0; e < hessian.length; e += 2) {
      const [i, j] = [hessian[e], hessian[e + 1]];
      gradients[i].add(second, e / 2, q[j] - p[j]);
      if (i !== j) gradients[j].add(second, e / 2, q[i] - p[i]);
    }
    const holds = gradients.every((sum, i) => box[2 * i] === box[2 * i + 1] || sum.canBeZero());
    ensure(holds || !this.description.hessian, this.name("lagrangian"), "enclose the second derivatives");
  }

  /** Both propagations keep point k when the targets are its own values. Returns its columns, if they are defined. */
  private propagations(k: number): Intervals | undefined {
    const { rows, atoms, forms, implied } = this.description;
    const point = this.points[k];
    const values = this.rows[k];
    if (!values.every((row, r) => isDefined(row) || rows[r].when.length > 0 || rows[r].sense)) return undefined;
    const n = point.length / 2;
    const targets = values.flatMap((row) => (isDefined(row) ? from(row, VALUE, 1) : ENTIRE));
    const inputs = [joined(point, targets), joined(this.trial.box, targets)] as const;
    for (const kept of this.call("propagate", n + 2 * rows.length, ...inputs)) {
      ensure(keeps(kept.slice(0, 2 * n), point), this.name("propagate"), "keep a point that meets its targets");
      const encloses = (row: Intervals, r: number): boolean =>
        overlap(row, GRADE, kept, n + 2 * r + GRADE) && (!isDefined(row) || overlap(row, VALUE, kept, n + 2 * r));
      ensure(values.every(encloses), this.name("propagate"), "enclose the rows");
    }

    const firstOperand = rows.length + implied.length;
    const [lifted, onBox] = this.call("lift", n + atoms.length + forms.length - rows.length, ...inputs);
    const name = this.name("lift");
    const operand = (form: number): Intervals => from(lifted, n + atoms.length + form - firstOperand, 1);
    ensure(keeps(lifted, point) && keeps(onBox, point), name, "keep a point that meets its targets");

    // Only an atom that a defined row uses has to be defined.
    const used = new Set(values.flatMap((row, r) => (isDefined(row) ? forms[r].columns : [])));
    for (const [r, row] of values.entries()) {
      ensure(
        !isDefined(row) || formAt(forms[r], lifted).add(row, VALUE, -1).canBeZero(),
        name,
        "give the rows their values",
      );
    }
    for (const [e, r] of implied.entries()) {
      if (!isDefined(values[r])) continue;
      const multiplier = operand(forms.length + e);
      const isMultiple = formAt(forms[rows.length + e], lifted)
        .add(product(multiplier, values[r]), 0, -1)
        .canBeZero();
      ensure(
        isMultiple && (rows[r].relation === "=" || multiplier[1] > 0),
        name,
        "make each implied form a multiple of its row",
      );
      for (const j of forms[rows.length + e].columns) used.add(j);
    }
    const columns = lifted.slice();
    for (let a = atoms.length - 1; a >= 0; a--) {
      const { kind, operands, exact } = atoms[a];
      const own = from(lifted, n + a, 1);
      if (!used.has(n + a)) {
        columns[2 * (n + a)] = Number.NaN;
        continue;
      }
      const taken = kind === "choice" ? [operands[operand(operands[0])[0] === 1 ? 1 : 2]] : operands;
      for (const form of taken) {
        for (const j of forms[form].columns) used.add(j);
        const range = from(onBox, n + atoms.length + form - firstOperand, 1);
        const holds = formAt(forms[form], lifted).add(operand(form), 0, -1).canBeZero() && keeps(range, operand(form));
        ensure(holds, name, "enclose the operands");
      }
      const [u, v] = taken.map(operand);
      const sum = new Sum();
      if (kind === "product") sum.add(product(u, v), 0).add(own, 0, -1);
      if (kind === "quotient") sum.add(product(own, v), 0).add(u, 0, -1);
      if (kind === "choice") sum.add(u, 0).add(own, 0, -1);
      if (exact !== undefined) sum.add(powerOf(u, exact), 0).add(own, 0, -1);
      ensure(sum.canBeZero() && keeps(from(onBox, n + a, 1), own), name, "enclose the atoms");
    }
    return columns;
  }

  /** The kernel `atoms` gives each function's column, and the derivatives and the curvature that join the two points. */
  private functions(lifted: readonly (Intervals | undefined)[]): void {
    const { atoms, rows, implied } = this.description;
    const [a, b] = lifted;
    const functions = [...atoms.entries()].filter(([, { kind }]) => kind === "function");
    if (a === undefined || b === undefined || functions.length === 0) return;
    const n = this.trial.p.length;
    const first = n + atoms.length - rows.length - implied.length;
    const limits = functions.flatMap(([, { ranges = [] }]) => ranges);
    const [u, v] = [a, b].map((columns) =>
      pick(
        columns,
        functions.flatMap(([, { operands }]) => operands.map((form) => first + form)),
      ).map((end, e, all) => {
        const isProper = all[e & ~1] <= all[e | 1] && all[e & ~1] < Infinity && all[e | 1] > -Infinity;
        return isProper ? Math.min(Math.max(end, limits[e & ~1]), limits[e | 1]) : limits[e];
      }),
    );
    const count = functions.reduce((total, [, atom]) => total + atomOutputs(atom), 0);
    const ends = this.call("atoms", count, u, v);
    const [onBox] = this.call(
      "atoms",
      count,
      u.map((end, e) => (e % 2 === 0 ? Math.min : Math.max)(end, v[e])),
    );
    const name = this.name("atoms");
    let [input, output] = [0, 0];
    for (const [k, atom] of functions) {
      const steps = atom.operands.map((_, i) => [
        v[2 * (input + i)] - u[2 * (input + i) + 1],
        v[2 * (input + i) + 1] - u[2 * (input + i)],
      ]);
      const [atU, atV, own] = [...ends, onBox].map((all) => from(all, output, atomOutputs(atom)));
      input += steps.length;
      output += atomOutputs(atom);
      if (Number.isNaN(a[2 * (n + k)] + b[2 * (n + k)])) continue;
      ensure(overlap(atU, VALUE, a, n + k) && overlap(atV, VALUE, b, n + k), name, "enclose the functions");
      const along = (k: number, at: Intervals, partials: number): Sum =>
        steps.reduce((sum, step, i) => sum.add(product(from(at, partials + i, 1), step), 0), fall([atU, atV], k));
      ensure(
        gradeOf(own) < Grade.CONTINUOUS || along(VALUE, own, PARTIALS).canBeZero(),
        name,
        "enclose the derivatives",
      );
      const isCurved = steps.length === 1 && gradeOf(own) === Grade.SMOOTH;
      ensure(!isCurved || along(PARTIALS, own, PARTIALS + 1).canBeZero(), name, "enclose the second derivatives");
      // This is the tangent at one point, less the function, at the other.
      const [lo, hi] = along(VALUE, atU, PARTIALS).enclosure;
      ensure(
        !atom.curvature || !isDefined(atU) || (atom.curvature > 0 ? lo <= 0 : hi >= 0),
        name,
        "have the curvature that it declares",
      );
    }
  }

  private name(role: Role): string {
    return this.probe.nameOf(role, this.part.model);
  }

  private call(role: Role, count: number, a: Intervals, b?: Intervals): [Intervals, Intervals] {
    return this.probe.call(this.name(role), count, a, b);
  }
}
