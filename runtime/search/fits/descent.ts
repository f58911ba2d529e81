import { ConeQP } from "../../numeric/cone-qp.js";
import { addMultiple, dot, gram } from "../../numeric/products.js";
import { FIT_DESCENT } from "../../tuning.js";
import type { ContextWith } from "../contractor.js";

/**
 * A local search for a sum of squares: Levenberg and Marquardt's method in the nonlinear variables, with the linear ones
 * solved for within their bounds at every trial (Golub and Pereyra's variable projection, with Kaufman's Jacobian).
 * Nothing is proved by it.
 */
export class Descent {
  /** How often the residuals and their Jacobian have been evaluated. */
  evaluations = 0;

  private readonly m: number;
  private readonly residuals: Float64Array;
  /** A column for each variable. */
  private readonly jacobian: Float64Array;
  private readonly all: Int32Array;
  private readonly qp: ConeQP;
  /** JᵀJ and Jᵀr at the current point. */
  private readonly normal: Float64Array;
  private readonly gradient: Float64Array;
  private readonly trial: Float64Array;

  constructor(
    private readonly context: ContextWith<"squares">,
    private readonly linear: readonly number[],
  ) {
    const { n } = context;
    this.m = context.kernels.squares.count;
    this.residuals = new Float64Array(this.m);
    this.jacobian = new Float64Array(n * this.m);
    this.all = new Int32Array(n).map((_, i) => i);
    this.qp = new ConeQP(new Int32Array(n).fill(-1));
    this.normal = new Float64Array(n * n);
    this.gradient = new Float64Array(n);
    this.trial = new Float64Array(n);
  }

  /** Gives the linear variables of x their best values, and returns the sum of squares there. It may be NaN. */
  project(x: Float64Array): number {
    const { qp, residuals, jacobian, m, linear } = this;
    this.linearize(x);
    if (linear.length > 0) {
      for (let i = 0; i < x.length; i++) if (!linear.includes(i)) this.hold(i);
      qp.minimize();
      for (const i of linear) addMultiple(residuals, 0, qp.z[i], jacobian, i * m, m);
      this.move(x, x);
    }
    return dot(residuals, 0, residuals, 0, m);
  }

  /** Moves x downhill from a projected point. It gives up where it creeps along far above `goal`. */
  descend(x: Float64Array, start: number, goal: number): number {
    const { qp, normal, gradient, trial, linear } = this;
    const n = x.length;
    let value = start;
    let damping: number = FIT_DESCENT.firstDamping;
    let hasMoved = true;
    for (let step = 0; step < FIT_DESCENT.steps && damping < FIT_DESCENT.mostDamping; step++) {
      if (hasMoved) {
        this.linearize(x);
        normal.set(qp.matrix);
        gradient.set(qp.gradient);
      }
      this.limitSteps(x);
      qp.matrix.set(normal);
      qp.gradient.set(gradient);
      for (let i = 0; i < n; i++) {
        if (linear.includes(i)) continue;
        const penalty = (damping * value) / this.scaleOf(i, x[i]) ** 2;
        if (penalty < Infinity && normal[i * n + i] < Infinity) qp.matrix[i * n + i] += penalty;
        else this.hold(i);
      }
      qp.minimize();
      const promised = -dot(gradient, 0, qp.z, 0, n);
      if (!(promised > FIT_DESCENT.leastGain * value + FIT_DESCENT.hopeless * Math.max(0, value - goal))) break;
      this.move(x, trial);
      const reached = this.project(trial);
      hasMoved = reached < value;
      damping *= hasMoved ? FIT_DESCENT.afterSuccess : FIT_DESCENT.afterFailure;
      if (!hasMoved) continue;
      value = reached;
      x.set(trial);
    }
    return value;
  }

  /** What a step in variable i is measured against: its own size if it keeps one sign, and otherwise its range. */
  private scaleOf(i: number, x: number): number {
    const { outer } = this.context.domain;
    const range = outer[2 * i + 1] - outer[2 * i];
    if (outer[2 * i] > 0 || outer[2 * i + 1] < 0) return Math.min(Math.abs(x), range);
    return range < Infinity ? range : Math.abs(x) || 1;
  }

  /** Keeps variable i where it is. Its partials may then be infinite. */
  private hold(i: number): void {
    const { matrix, gradient, lo, hi, held } = this.qp;
    const n = gradient.length;
    for (let j = 0; j < n; j++) matrix[i * n + j] = matrix[j * n + i] = 0;
    gradient[i] = lo[i] = hi[i] = 0;
    held[i] = 1;
  }

  /** Makes the QP that of Gauss and Newton at x. */
  private linearize(x: Float64Array): void {
    const { context, m, qp, residuals, jacobian } = this;
    const { memory, n, domain, kernels } = context;
    const [{ centre }] = context.spare;
    const [at] = context.scratch;
    for (let i = 0; i < n; i++) domain.feasible(i, x[i], memory, centre + 2 * i);
    kernels.squares.residuals(centre, at, centre, at);
    kernels.squares.jacobian(centre, at + 2 * m, centre, at + 2 * m);
    context.count(1, true);
    this.evaluations++;
    this.readMiddles(at);
    gram(jacobian, m, m, this.all, n, qp.matrix, n);
    for (let i = 0; i < n; i++) qp.gradient[i] = dot(residuals, 0, jacobian, i * m, m);
    this.limitSteps(x);
  }

  private readMiddles(at: number): void {
    const { m, residuals, jacobian } = this;
    const { memory, n } = this.context;
    for (let k = 0, from = at + 2 * m; k < m; k++) {
      residuals[k] = (memory[at + 2 * k] + memory[at + 2 * k + 1]) / 2;
      for (let i = 0; i < n; i++, from += 2) jacobian[i * m + k] = (memory[from] + memory[from + 1]) / 2;
    }
  }

  private limitSteps(x: Float64Array): void {
    const { z, lo, hi, held } = this.qp;
    const { inner } = this.context.domain;
    for (let i = 0; i < x.length; i++) {
      lo[i] = Math.min(0, inner[2 * i] - x[i]);
      hi[i] = Math.max(0, inner[2 * i + 1] - x[i]);
      z[i] = held[i] = 0;
    }
  }

  private move(from: Float64Array, to: Float64Array): void {
    const { inner } = this.context.domain;
    for (let i = 0; i < to.length; i++)
      to[i] = Math.min(Math.max(from[i] + this.qp.z[i], inner[2 * i]), inner[2 * i + 1]);
  }
}
