import { type Atom, atomOutputs, type Form } from "../../module/constraints.js";
import { Output } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import type { LinearForm, LinearProgram } from "../../numeric/linear-program.js";
import { errorUp, magnitudeUp, middleOf, midpoint, radiusOf, sumDown } from "../../numeric/rounding.js";
import { RELAXATION } from "../../tuning.js";
import type { Rows } from "./rows.js";

/** The lanes in which the kernel `atoms` is run: on the operands' box, at two of its corners, and at a point inside. */
export enum Sample {
  BOX,
  LOW,
  HIGH,
  INSIDE,
}

/** Bits for the ways in which the rows would gain from moving a column. Only against those does it need inequalities. */
export enum Pull {
  DOWN = 1,
  UP = 2,
  BOTH = 3,
}

export function linearFormOf({ columns, coefficients }: Form, sign = 1): LinearForm {
  const each = (part: (lo: number, hi: number) => number): Float64Array =>
    new Float64Array(columns.length + 1).map((_, k) => part(coefficients[2 * k], coefficients[2 * k + 1]));
  return {
    columns: new Int32Array(columns),
    middles: each((lo, hi) => sign * middleOf(lo, hi)),
    radii: each(radiusOf),
  };
}

/** About the form's value at a point. */
export function formAt({ columns, middles }: LinearForm, point: Float64Array): number {
  let sum = middles[columns.length];
  for (let k = 0; k < columns.length; k++) sum += middles[k] * point[columns[k]];
  return sum;
}

export class Envelopes {
  /** lo, hi of each form that is an operand, at the feasible points of the box. */
  readonly ranges: Float64Array;
  /** Where each function's inputs and outputs start, in a lane of the kernel `atoms`. */
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;

  /** On the product under way. */
  private pull = Pull.BOTH;
  private readonly atoms: readonly Atom[];
  /** Each atom's column, as a form. */
  private readonly own: readonly LinearForm[];

  constructor(
    private readonly memory: Float64Array,
    private readonly n: number,
    private readonly rows: Rows,
    private readonly forms: readonly LinearForm[],
    private readonly program: LinearProgram,
  ) {
    const { atoms } = rows.description;
    this.atoms = atoms;
    this.ranges = new Float64Array(2 * forms.length);
    this.own = atoms.map((_, k) => linearFormOf({ columns: [n + k], coefficients: [1, 1, 0, 0], fractions: [] }));
    this.inputs = new Int32Array(atoms.length + 1);
    this.outputs = new Int32Array(atoms.length + 1);
    for (const [k, atom] of atoms.entries()) {
      const isFunction = Number(atom.kind === "function");
      this.inputs[k + 1] = this.inputs[k] + isFunction * 2 * atom.operands.length;
      this.outputs[k + 1] = this.outputs[k] + isFunction * 2 * atomOutputs(atom);
    }
  }

  /** Encloses every function in all four lanes. `anchors` has a value for each form, which is used if it lies inside. */
  sampleBox(anchors: Float64Array): void {
    const { memory, ranges, atoms } = this;
    const [box, low, high, inside] = this.rows.lanes;
    for (let k = 0; k < atoms.length; k++) {
      const { operands, ranges: limits } = atoms[k];
      for (let i = 0, at = this.inputs[k]; limits && i < operands.length; i++, at += 2) {
        const form = operands[i];
        // The operand of an atom that is not in use may have no feasible value, and crossed ends.
        const lo = Math.min(Math.max(ranges[2 * form], limits[2 * i]), limits[2 * i + 1], Number.MAX_VALUE);
        const hi = Math.max(Math.min(ranges[2 * form + 1], limits[2 * i + 1]), lo, -Number.MAX_VALUE);
        const middle = midpoint(lo, hi);
        memory[box.input + at] = lo;
        memory[box.input + at + 1] = hi;
        memory[low.input + at] = memory[low.input + at + 1] = lo > -Infinity ? lo : middle;
        memory[high.input + at] = memory[high.input + at + 1] = hi < Infinity ? hi : middle;
        memory[inside.input + at] = memory[inside.input + at + 1] =
          lo < anchors[form] && anchors[form] < hi ? anchors[form] : middle;
      }
    }
    this.rows.kernels.atoms?.(box.input, box.output, low.input, low.output);
    this.rows.kernels.atoms?.(high.input, high.output, inside.input, inside.output);
  }

  /** After `sampleBox`, moves the point inside to these values of the forms. */
  samplePoint(values: Float64Array): void {
    const { memory, atoms } = this;
    const [box, , , inside] = this.rows.lanes;
    for (let k = 0; k < atoms.length; k++) {
      const { operands, ranges: limits } = atoms[k];
      for (let i = 0, at = this.inputs[k]; limits && i < operands.length; i++, at += 2) {
        const point = Math.min(Math.max(values[operands[i]], memory[box.input + at]), memory[box.input + at + 1]);
        if (Math.abs(point) < Infinity) memory[inside.input + at] = memory[inside.input + at + 1] = point;
      }
    }
    this.rows.kernels.atoms?.(inside.input, inside.output, inside.input, inside.output);
  }

  /** Where the kernel left function k's value, in one lane. */
  at(k: number, sample: Sample): number {
    return this.rows.lanes[sample].output + this.outputs[k];
  }

  /** Adds the rows of atom k, which is defined at every feasible point of the box. */
  relax(k: number, pull: Pull): void {
    this.pull = this.atoms[k].kind === "quotient" ? Pull.BOTH : pull;
    const { program, forms, ranges } = this;
    const { kind, operands } = this.atoms[k];
    const column = this.n + k;
    const a = operands[0];
    const b = operands[1];
    if (kind === "product") {
      this.mcCormick(
        this.own[k],
        forms[a],
        ranges[2 * a],
        ranges[2 * a + 1],
        forms[b],
        ranges[2 * b],
        ranges[2 * b + 1],
      );
    } else if (kind === "quotient") {
      const { lower, upper } = program;
      this.mcCormick(forms[a], this.own[k], lower[column], upper[column], forms[b], ranges[2 * b], ranges[2 * b + 1]);
    } else if (kind === "choice") {
      const side = this.takenSide(k);
      if (side < 0) return;
      program.addColumn(column, -1);
      program.addForm(forms[side], 1);
      program.endRow(0, 0);
    } else if (program.lower[column] < program.upper[column]) {
      if (pull & Pull.DOWN) this.relaxFunction(k, 1);
      if (pull & Pull.UP) this.relaxFunction(k, -1);
    }
  }

  /** The form that a choice has, or -1 if its switch is not fixed. */
  takenSide(k: number): number {
    const { operands } = this.atoms[k];
    const z = this.forms[operands[0]].columns[0];
    const { lower, upper } = this.program;
    return lower[z] < upper[z] ? -1 : operands[lower[z] === 1 ? 1 : 2];
  }

  /** 1 if the function of one operand is convex on the box, -1 if it is concave, and 0 if neither is known. */
  curvature(k: number): number {
    const { memory } = this;
    const { curvature, operands } = this.atoms[k];
    const at = this.at(k, Sample.BOX);
    if (curvature !== undefined || operands.length !== 1) return curvature ?? 0;
    if (memory[at + Output.GRADE] !== Grade.SMOOTH) return 0;
    const second = at + Output.PARTIALS + 2;
    return memory[second] >= 0 ? 1 : -Number(memory[second + 1] <= 0);
  }

  /**
   * For a function φ of one operand u, where sign·φ is convex: sign·φ(u) ≥ sign·(φ(p) + φ'(p)·(u - p)) at a point p of
   * its domain. If it is not convex, the caller gives the most that it can fall below that line.
   */
  tangent(k: number, sign: number, sample: Sample, fall = 0): void {
    const { memory, program } = this;
    const at = this.at(k, sample);
    const lo = memory[at + Output.PARTIALS];
    const hi = memory[at + Output.PARTIALS + 1];
    const operand = this.atoms[k].operands[0];
    const rise = Math.max(-lo, hi) * (this.ranges[2 * operand + 1] - this.ranges[2 * operand]);
    // A line that is nearly upright says no more than the operand's bounds.
    const isUpright =
      rise < Infinity && rise > RELAXATION.steepest * (program.upper[this.n + k] - program.lower[this.n + k]);
    if (isUpright || !(memory[at + Output.GRADE] >= Grade.DEFINED)) return;
    this.addSlope(k, 0, sample, sign * middleOf(lo, hi), radiusOf(lo, hi));
    this.endLine(k, sign, sumDown(this.least(at, sign), -fall));
  }

  /** (u - uLo)·(v - vLo) ≥ 0, and the like at the other corners, are linear in u, v and their product. */
  private mcCormick(
    product: LinearForm,
    u: LinearForm,
    uLo: number,
    uHi: number,
    v: LinearForm,
    vLo: number,
    vHi: number,
  ): void {
    const { program } = this;
    const isExact = uLo === uHi || vLo === vHi;
    for (let corner = 0; corner < (isExact ? 1 : 4); corner++) {
      // With one factor fixed the equation holds whatever is taken for the other's end.
      const p = isExact && uLo < uHi ? 0 : corner & 1 ? uHi : uLo;
      const q = isExact && vLo < vHi ? 0 : corner & 2 ? vHi : vLo;
      const isBelow = corner === 0 || corner === 3;
      if (!(Math.abs(p) + Math.abs(q) < Infinity && (isExact || this.pull & (isBelow ? Pull.DOWN : Pull.UP)))) continue;
      program.addForm(product, 1);
      program.addForm(v, -p);
      program.addForm(u, -q);
      program.addProduct(p, 0, q, 0);
      program.endRow(isBelow ? 0 : -Infinity, isBelow && !isExact ? Infinity : 0);
    }
  }

  /** Lines below sign·φ. */
  private relaxFunction(k: number, sign: number): void {
    const { memory } = this;
    const curvature = sign * this.curvature(k);
    if (curvature > 0) {
      for (let sample = Sample.LOW; sample <= Sample.INSIDE; sample++) this.tangent(k, sign, sample);
      return;
    }
    if (curvature < 0) {
      this.secant(k, sign, 0);
      return;
    }
    const at = this.at(k, Sample.BOX);
    if (!(memory[at + Output.GRADE] >= Grade.CONTINUOUS)) return;
    this.corner(k, sign, Sample.LOW);
    this.corner(k, sign, Sample.HIGH);
    if (this.atoms[k].operands.length !== 1 || memory[at + Output.GRADE] !== Grade.SMOOTH) return;

    // With m ≤ ψ'' ≤ M, ψ is within M·width²/8 of its secant from below, and within -m·(u - p)²/2 of a tangent.
    const second = at + Output.PARTIALS + 2;
    const lo = this.input(k, 0, Sample.BOX);
    const hi = this.input(k, 1, Sample.BOX);
    const point = this.input(k, 0, Sample.INSIDE);
    // The distance has one rounding, which counts twice, the products two, and the secant's sum one. If the first
    // product underflows, the distance is below 2^52, so that costs less than TINY / 4.
    const loss = (bend: number, distance: number): number =>
      magnitudeUp((Math.max(bend, 0) * distance * distance) / 2, 5);
    this.secant(k, sign, loss(-this.least(second, -sign), (hi - lo) / 2));
    this.tangent(k, sign, Sample.INSIDE, loss(-this.least(second, sign), Math.max(hi - point, point - lo)));
  }

  /** For a concave ψ and any slope s, ψ(u) - s·u is least at an end. If it is not concave, it can `fall` further. */
  private secant(k: number, sign: number, fall: number): void {
    const { memory } = this;
    const low = this.at(k, Sample.LOW);
    const high = this.at(k, Sample.HIGH);
    const lo = this.input(k, 0, Sample.BOX);
    const hi = this.input(k, 1, Sample.BOX);
    const areDefined = memory[low + Output.GRADE] >= Grade.DEFINED && memory[high + Output.GRADE] >= Grade.DEFINED;
    const rise = this.least(high, sign) - this.least(low, sign);
    const slope = rise / (hi - lo);
    if (!(areDefined && hi - lo < Infinity && Math.abs(slope) < Infinity)) return;
    // The line misses the high end by this. The rise has one rounding and the sums three. The product has two, which
    // count double, since a slope that underflows may make it twice the rise.
    const miss = Math.abs(slope * (hi - lo) - rise) + errorUp(Math.abs(rise), 8);
    this.addSlope(k, 0, Sample.LOW, slope, 0);
    this.endLine(k, sign, sumDown(this.least(low, sign), -(fall + miss)));
  }

  /** The mean-value form from a corner, where each u - c has one sign and so takes one end of its partial. */
  private corner(k: number, sign: number, sample: Sample.LOW | Sample.HIGH): void {
    const { length } = this.atoms[k].operands;
    const partials = this.at(k, Sample.BOX) + Output.PARTIALS;
    const direction = sample === Sample.LOW ? 1 : -1;
    for (let i = 0; i < length; i++)
      if (!(Math.abs(this.input(k, 2 * i + Number(direction < 0), Sample.BOX)) < Infinity)) return;
    for (let i = 0; i < length; i++)
      this.addSlope(k, i, sample, direction * this.least(partials + 2 * i, direction * sign), 0);
    this.endLine(k, sign, this.least(this.at(k, sample), sign));
  }

  /** Takes slope·(u - p) from the row under way, for operand i and its value p in that lane. */
  private addSlope(k: number, i: number, sample: Sample, slope: number, radius: number): void {
    this.program.addForm(this.forms[this.atoms[k].operands[i]], -slope, radius);
    this.program.addProduct(slope, radius, this.input(k, 2 * i, sample), 0);
  }

  private endLine(k: number, sign: number, least: number): void {
    this.program.addColumn(this.n + k, sign);
    this.program.endRow(least, Infinity);
  }

  private input(k: number, end: number, sample: Sample): number {
    return this.memory[this.rows.lanes[sample].input + this.inputs[k] + end];
  }

  /** The lower end of sign times the interval at `memory[at]`. */
  private least(at: number, sign: number): number {
    return sign > 0 ? this.memory[at] : -this.memory[at + 1];
  }
}
