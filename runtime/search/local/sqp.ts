import { Output } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import { QuadraticProgram } from "../../numeric/quadratic-program.js";
import { middleOf } from "../../numeric/rounding.js";
import { DENSE, SQP } from "../../tuning.js";
import type { Rows } from "../constraints/rows.js";
import type { SearchContext } from "../context.js";

/**
 * A local solver for problems with constraints: sequential quadratic programming that returns to the feasible set
 * after each step, so that f alone decides whether the step is taken. It works in plain doubles and proves nothing.
 *
 * The caller sets the point, the variables' limits, and the rows that are `enforced` with their limits.
 */
export class Sqp {
  readonly x: Float64Array;
  /** A variable with equal limits is fixed. */
  readonly lo: Float64Array;
  readonly hi: Float64Array;
  readonly enforced: number[] = [];
  readonly lower: Float64Array;
  readonly upper: Float64Array;

  /** At x: each row's value, its rounding error, and its largest change over a step of one `scale`. */
  readonly values: Float64Array;
  readonly noise: Float64Array;
  readonly norms: Float64Array;
  /** Each variable's unit of length: its size, or its range if that is less. */
  readonly scales: Float64Array;
  readonly multipliers: Float64Array;
  /** All its work so far, in operations. */
  work = 0;

  /** 1 for a variable on whose bound a row was undefined, as x·log x is at 0. Its steps stop short of its bounds. */
  private readonly isShy: Uint8Array;
  readonly qp: QuadraticProgram;
  /** There is room for the dense matrices. Without them it only evaluates. */
  private readonly fits: boolean;
  /** The variables that can move, and each one's place among them or -1. */
  private readonly free: Int32Array;
  private readonly places: Int32Array;
  /** The last accepted point, and that from which a projection's step starts. */
  private readonly accepted: Float64Array;
  private readonly base: Float64Array;
  private readonly step: Float64Array;
  /** Which end of each variable, and then of each row, the last step ended on. */
  private readonly sides: Int8Array;

  constructor(
    private readonly context: SearchContext,
    private readonly rows: Rows,
  ) {
    const { n, arena } = context;
    [this.x, this.lo, this.hi, this.scales, this.accepted, this.base, this.step] = arena.arrays(Float64Array, n);
    [this.lower, this.upper, this.values, this.noise, this.norms, this.multipliers] = arena.arrays(
      Float64Array,
      rows.count,
    );
    this.fits = n * (n + rows.count) <= DENSE.entries;
    this.qp = this.fits ? new QuadraticProgram(n, rows.count, arena) : new QuadraticProgram(0, 0);
    this.free = new Int32Array(n);
    this.isShy = new Uint8Array(n);
    this.places = new Int32Array(n);
    this.sides = new Int8Array(n + rows.count);
  }

  /** Gauss-Newton: takes the shortest steps that meet the linearized rows. Returns whether x is then feasible. */
  project(steps: number, tolerance: number): boolean {
    const { x, base, step } = this;
    this.norms.fill(0);
    if (!this.evaluate()) return false;
    for (let left = steps, stalls = 0; ; left--) {
      this.measure();
      if (this.enforced.every((r) => this.excess(r) <= this.noise[r] + tolerance * this.norms[r])) return true;
      if (left === 0 || !this.fits || stalls > SQP.stalls) return false;
      const violation = this.violation();
      // Where the linearized rows contradict each other, a share of each one's violation may still be removed.
      let share = 1;
      for (this.load(share); !this.qp.project(); this.load(share)) {
        share /= 4;
        if (share < SQP.leastShare) return false;
      }
      this.account();
      base.set(x);
      step.set(this.qp.d);
      for (let length = 1; ; length /= 3) {
        if (length < SQP.leastShare) return false;
        this.move(base, length);
        if (this.evaluate() && this.violation() < violation) break;
      }
      stalls = this.violation() > SQP.stallShare * violation ? stalls + 1 : 0;
    }
  }

  /** From a feasible x, descends towards a local minimum. It gives up early on one that cannot get below `target`. */
  descend(target: number): void {
    const { x, accepted, qp, values, multipliers, sides } = this;
    let damping = Number.NaN;
    multipliers.fill(0);
    sides.fill(0);
    for (let left = SQP.steps, failures = 0; left > 0 && failures < SQP.failures && qp.allowance > 0; left--) {
      this.measure();
      const height = values[0];
      const slope = this.norms[0];
      if (!(slope > 0 && this.fits)) return;
      damping = Math.max(damping || slope, SQP.leastDamping * slope);
      this.load(1);
      for (let tries = 0; !this.convexify(damping); tries++) {
        if (tries === SQP.failures) return;
        damping *= 10;
      }
      const isSolved = qp.minimize();
      this.account();
      let expected = 0;
      for (let k = 0; k < qp.n; k++) expected -= qp.linear[k] * qp.d[k];
      if (isSolved) this.readMultipliers();
      const isSettled = damping <= slope / 10 || failures > 0 || expected === 0;
      const enough = Math.max(this.noise[0], height > target ? SQP.hopeless * (height - target) : 0);
      if (isSolved && isSettled && !(expected > enough)) return;

      accepted.set(x);
      this.step.set(qp.d);
      this.move(accepted, 1);
      if (isSolved && this.project(SQP.corrections, SQP.feasible) && values[0] <= height + this.noise[0]) {
        damping /= height - values[0] > expected / 4 ? 8 : 1;
        failures = values[0] < height ? 0 : failures + 1;
      } else {
        x.set(accepted);
        this.evaluate();
        damping *= 6 << failures++;
      }
    }
  }

  /** Evaluates the rows at x. Returns whether f and those that are enforced are defined there. */
  evaluate(): boolean {
    const { x, rows, values, noise } = this;
    const { memory, n, model } = this.context;
    const { input, output } = rows.lanes[0];
    for (let i = 0; i < n; i++) memory[input + 2 * i] = memory[input + 2 * i + 1] = x[i];
    rows.kernels.rowGradients(input, output, input, output);
    this.context.count(1, true);
    this.work += (model.costs.rowGradients ?? 0) + 100;
    for (let r = 0; r < rows.count; r++) {
      const at = output + rows.offsets[r];
      const { variables } = rows.list[r];
      values[r] = memory[at + Output.GRADE] >= Grade.DEFINED ? middleOf(memory[at], memory[at + 1]) : Number.NaN;
      for (let k = 0; Number.isNaN(values[r]) && k < variables.length; k++) {
        const i = variables[k];
        if ((x[i] === this.lo[i] || x[i] === this.hi[i]) && !Number.isFinite(this.partial(r, k))) this.isShy[i] = 1;
      }
      // The doubles near x are a rounding apart.
      let spacing = 0;
      for (let k = 0; k < variables.length; k++) spacing += Math.abs(this.partial(r, k) * x[variables[k]]) || 0;
      noise[r] = memory[at + 1] - memory[at] + (spacing < Infinity ? Number.EPSILON * spacing : 0);
    }
    return (
      noise[0] + Math.abs(values[0]) < Infinity && this.enforced.every((r) => noise[r] + Math.abs(values[r]) < Infinity)
    );
  }

  excess(r: number): number {
    return Math.max(this.values[r] - this.upper[r], this.lower[r] - this.values[r], 0);
  }

  /** After `evaluate`, finds the scales, the norms and the free variables. One with an infinite partial stays put. */
  measure(): void {
    const { x, lo, hi, scales, places, rows, norms } = this;
    const { n } = this.context;
    for (let i = 0; i < n; i++) scales[i] = Math.min(hi[i] - lo[i], Math.max(1, Math.abs(x[i])));
    for (let e = -1; e < this.enforced.length; e++) {
      const r = e < 0 ? 0 : this.enforced[e];
      const { variables } = rows.list[r];
      // Where a gradient vanishes at the solution, as that of x·y can, the norm lags behind it so that the steps end.
      norms[r] = r === 0 ? 0 : norms[r] / 2;
      for (let k = 0; k < variables.length; k++) {
        const change = Math.abs(this.partial(r, k)) * scales[variables[k]];
        if (change < Infinity) norms[r] = Math.max(norms[r], change);
        else scales[variables[k]] = 0;
      }
    }
    let count = 0;
    for (let i = 0; i < n; i++) {
      places[i] = scales[i] > 0 ? count : -1;
      if (scales[i] > 0) this.free[count++] = i;
    }
    this.qp.n = count;
  }

  private partial(r: number, k: number): number {
    const { memory } = this.context;
    const at = this.rows.lanes[0].output + this.rows.offsets[r] + Output.PARTIALS + 2 * k;
    return middleOf(memory[at], memory[at + 1]);
  }

  private violation(): number {
    let sum = 0;
    for (const r of this.enforced) if (this.norms[r] > 0) sum += (this.excess(r) / this.norms[r]) ** 2;
    return sum;
  }

  private move(from: Float64Array, length: number): void {
    const { x, lo, hi, scales, places, step } = this;
    for (let i = 0; i < x.length; i++) {
      if (places[i] < 0) continue;
      const moved = from[i] + length * step[places[i]] * scales[i];
      const near = 1e-14 * Math.abs(moved - from[i]);
      x[i] = moved <= lo[i] + near ? lo[i] : moved >= hi[i] - near ? hi[i] : moved;
    }
  }

  /** Linearizes the rows at x, in scaled variables, with this share of each one's violation to be removed. */
  private load(share: number): void {
    const { qp, x, scales, places, rows, norms, enforced } = this;
    const { n } = qp;
    const write = (r: number, to: Float64Array, at: number, factor: number): void => {
      const { variables } = rows.list[r];
      to.fill(0, at, at + n);
      for (let k = 0; k < variables.length; k++) {
        const i = variables[k];
        if (places[i] >= 0) to[at + places[i]] = factor * this.partial(r, k) * scales[i];
      }
    };
    write(0, qp.linear, 0, 1);
    for (let k = 0; k < n; k++) {
      const i = this.free[k];
      const reach = this.isShy[i] ? SQP.towardsPole : 1;
      qp.low[k] = (reach * (this.lo[i] - x[i])) / scales[i];
      qp.high[k] = (reach * (this.hi[i] - x[i])) / scales[i];
      qp.slack[k] = 0;
    }
    qp.limits = n + enforced.length;
    for (let e = 0; e < enforced.length; e++) {
      const r = enforced[e];
      const factor = norms[r] > 0 ? 1 / norms[r] : 1;
      const low = (this.lower[r] - this.values[r]) * factor;
      const high = (this.upper[r] - this.values[r]) * factor;
      write(r, qp.normals, e * n, factor);
      qp.low[n + e] = low > 0 || low === high ? share * low : low;
      qp.high[n + e] = high < 0 || low === high ? share * high : high;
      qp.slack[n + e] = (this.noise[r] * factor) / 2;
    }
  }

  /**
   * Factors the Lagrangian's Hessian, damped. It need only be definite along the limits that bind, so a stiff square is
   * added across each that did in the last step. While they go on binding, that changes nothing.
   */
  private convexify(damping: number): boolean {
    const { qp, rows, scales, places, sides, enforced } = this;
    const { memory, model } = this.context;
    const { n, matrix, normals } = qp;
    const pattern = rows.description.hessian ?? [];
    const second = rows.lanes[1].output;
    rows.lagrangian(rows.lanes[0].input, this.multipliers, rows.lanes[1]);
    this.work += (model.costs.lagrangian ?? 0) + (n * n * n) / 6;
    matrix.fill(0, 0, n * n);
    let largest = 0;
    for (let e = 0; e < pattern.length; e += 2) {
      const i = pattern[e];
      const j = pattern[e + 1];
      const entry = middleOf(memory[second + e], memory[second + e + 1]) * scales[i] * scales[j];
      if (places[i] < 0 || places[j] < 0 || !(Math.abs(entry) < Infinity)) continue;
      matrix[places[i] * n + places[j]] = entry;
      if (i !== j || entry < 0) largest = Math.max(largest, Math.abs(entry));
    }
    const stiffness = SQP.stiffness * largest;
    for (let k = 0; k < n; k++) matrix[k * n + k] += damping + (sides[this.free[k]] === 0 ? 0 : stiffness);
    for (let e = 0; e < enforced.length && stiffness > 0; e++) {
      const r = enforced[e];
      if (sides[scales.length + r] === 0 && this.lower[r] < this.upper[r]) continue;
      for (let i = 0; i < n; i++) {
        const scaled = stiffness * normals[e * n + i];
        for (let j = 0; j <= i && scaled !== 0; j++) matrix[i * n + j] += scaled * normals[e * n + j];
      }
    }
    return qp.factor();
  }

  private readMultipliers(): void {
    const { qp, sides, norms } = this;
    sides.fill(0);
    for (let k = 0; k < qp.n; k++) sides[this.free[k]] = qp.sides[k];
    for (const [e, r] of this.enforced.entries()) {
      sides[this.x.length + r] = qp.sides[qp.n + e];
      this.multipliers[r] = norms[r] > 0 ? qp.multipliers[qp.n + e] / norms[r] : 0;
    }
  }

  private account(): void {
    const { n, limits } = this.qp;
    this.work += 200 + n * n * Math.min(n, limits - n + 4);
  }
}
