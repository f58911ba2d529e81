import { Output } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import { QuadraticProgram } from "../../numeric/quadratic-program.js";
import { errorUp, middleOf, radiusOf, sumDown } from "../../numeric/rounding.js";
import { LAGRANGIAN, LAGRANGIAN_SHIFTS } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import type { BoundingTest } from "../contractor.js";
import type { SearchNode } from "../node.js";
import { QuadraticModel } from "../quadratic-model.js";
import { lagrangianAtCentre, linearize } from "./linearization.js";
import { type Rows, Status } from "./rows.js";

/**
 * A second-order bound on the Lagrangian L = f + Σ λ·(g - limit). Each λ has the sign for which its term is not
 * positive at a feasible point, so f ≥ L there, whatever the λ.
 *
 * ∇²L is often definite only along the constraints. So a square is added for each one that binds. In the model's
 * scaled variables, g - limit = z + e, where z = r + a·t and |e| ≤ δ, which is of second order. For any ρ ≥ 0:
 *
 *   an equation     z² ≤ δ² at a feasible point, so ρ·(z² - δ²)/2 is not positive
 *   an inequality   f - L has the term |λ|·|z + e|. With |z + e| ≤ G and ρ ≤ |λ|/G, that is at least
 *                   ρ·(z + e)² ≥ ρ·(z²/2 - δ²)
 *
 * One margin covers the rounding of all the squares. G = |r| + ‖a‖₁ + δ, and the errors in units of u·ρ·G² are:
 *
 *   δ²            2·n + 8     δ is off by n + 4 units of u·G, with the rounding of a
 *   ρ             n + 8       by so many roundings it may exceed |λ|/G
 *   the terms     count + 4   a product has two roundings, and passes through a sum for each square and the margin
 */
export class LagrangianModel {
  readonly quadratic: QuadraticModel;
  /** The model is this plus the quadratic. */
  constant = 0;
  /** The sum of the magnitudes in the quadratic, before any square is added. */
  size = 0;

  /** The squares' constant terms, and the sum of all the magnitudes in the model. */
  private offset = 0;
  private magnitude = 0;
  private readonly weights: Float64Array;
  private readonly a: Float64Array;
  private readonly qp: QuadraticProgram;

  constructor(
    private readonly context: SearchContext,
    private readonly rows: Rows,
    pattern: readonly number[],
  ) {
    this.quadratic = new QuadraticModel(context.memory, context.n, pattern, true);
    this.weights = new Float64Array(rows.count);
    this.a = new Float64Array(context.n);
    this.qp = new QuadraticProgram(context.n, 0, context.arena);
    this.qp.n = this.qp.limits = context.n;
    this.qp.low.fill(-1);
    this.qp.high.fill(1);
  }

  /** Returns false if f is not smooth on the box. */
  expand(node: SearchNode, multipliers = this.rows.multipliers): boolean {
    const { context, rows, quadratic, weights } = this;
    const { memory, n } = context;
    const [onBox, , second, sum] = rows.lanes;
    const isSmooth = (r: number): boolean => memory[onBox.output + rows.offsets[r] + Output.GRADE] === Grade.SMOOTH;
    linearize(context, rows, node);
    if (!isSmooth(0)) return false;

    for (let r = 1; r < rows.count; r++) {
      const weight = multipliers[r];
      const limit = weight > 0 ? rows.upper[r] : rows.lower[r];
      weights[r] = rows.status[r] === Status.OPEN && isSmooth(r) && Math.abs(limit * weight) < Infinity ? weight : 0;
    }
    lagrangianAtCentre(context, rows, weights, sum.input);
    rows.lagrangian(node.box, weights, second);
    quadratic.scaleTo(node);
    quadratic.expand({ atCentre: sum.input, hessian: second.output });

    const { entries, row } = quadratic.matrix;
    this.size = 0;
    for (let i = 0; i < n; i++) {
      if (quadratic.radius[i] === 0) continue;
      this.size += Math.abs(quadratic.linear[i]);
      for (let j = 0; j <= i; j++) this.size += Math.abs(entries[row[i] + j]);
    }
    this.offset = 0;
    this.magnitude = this.size;
    let count = 0;
    for (let r = 1; r < rows.count; r++) {
      if (rows.status[r] !== Status.OPEN || !isSmooth(r) || !(rows.list[r].relation === "=" || weights[r] !== 0))
        continue;
      this.addSquare(r);
      count++;
    }
    this.constant = sumDown(memory[sum.input], this.offset - errorUp(this.magnitude, 3 * n + count + 20));
    return this.magnitude < Infinity;
  }

  /**
   * After its matrix is factored, finds the least point. The few steps of `BoxQP.minimize` do not get there past the
   * stiff squares.
   */
  minimize(): void {
    const { qp, quadratic } = this;
    const { n } = this.context;
    const { lower, row } = quadratic.matrix;
    for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) qp.matrix[i * n + j] = lower[row[i] + j];
    qp.linear.set(quadratic.linear);
    qp.minimize();
    for (let i = 0; i < n; i++) quadratic.t[i] = Math.min(Math.max(qp.d[i] || 0, -1), 1);
  }

  /** Adds ρ·z²/2 for row r, and takes off what that may cost. */
  private addSquare(r: number): void {
    const { rows, quadratic, a } = this;
    const { memory } = this.context;
    const { variables, relation } = rows.list[r];
    const { entries, row } = quadratic.matrix;
    const partials = rows.lanes[0].output + rows.offsets[r] + Output.PARTIALS;
    const at = rows.lanes[1].output + rows.offsets[r];
    const residual = middleOf(memory[at], memory[at + 1]);
    // An equation's tolerance counts as a part of δ.
    let delta = radiusOf(memory[at], memory[at + 1]) + (relation === "=" ? rows.upper[r] : 0);
    let length = 0;
    for (let k = 0; k < variables.length; k++) {
      const radius = quadratic.radius[variables[k]];
      a[k] = radius === 0 ? 0 : middleOf(memory[partials + 2 * k], memory[partials + 2 * k + 1]) * radius;
      if (radius > 0) delta += radiusOf(memory[partials + 2 * k], memory[partials + 2 * k + 1]) * radius;
      length += Math.abs(a[k]);
    }
    const extent = Math.abs(residual) + length + delta;

    let rho = Math.min(
      (LAGRANGIAN.stiffness * this.size) / (length * length),
      (LAGRANGIAN.loss * this.size) / (delta * delta),
    );
    if (relation !== "=") rho = Math.min(rho, Math.abs(this.weights[r]) / extent);
    // Far from these limits no product here underflows before it is multiplied by something large.
    if (!(rho > 1e-100 && rho < 1e100 && extent < 1e100)) return;
    for (let k = 0; k < variables.length; k++) {
      const i = variables[k];
      quadratic.linear[i] += rho * residual * a[k];
      for (let l = 0; l <= k; l++) entries[row[i] + variables[l]] += rho * a[k] * a[l];
    }
    this.offset += (rho * residual * residual) / 2 - (rho * delta * delta) / (relation === "=" ? 2 : 1);
    this.magnitude += rho * extent * extent;
  }
}

/**
 * It bounds f at the feasible points of the box, and removes only those where that bound is above the incumbent. `from`
 * says whose multipliers it takes, and so on which nodes it can run.
 */
const boundWith = (from: "incumbent" | "relaxation"): BoundingTest<"constraints"> => ({
  needs: { kernels: ["constraints"], boundsOnly: false, box: "bounded" },
  create(context) {
    const {
      n,
      model: { costs },
      incumbent,
    } = context;
    const rows = context.rows as Rows;
    const pattern = rows.description.hessian;
    if (!pattern?.length || n > LAGRANGIAN.variables) return undefined;
    const model = new LagrangianModel(context, rows, pattern);
    const { quadratic } = model;
    const cost =
      (costs.rowGradients ?? 0) + (costs.lagrangian ?? 0) + 3 * quadratic.matrix.work + 20 * (n + rows.count);
    return {
      cost,
      admits: () => (from === "incumbent" ? incumbent.value < Infinity : context.relaxation?.isSolved === true),
      apply({ nodes: [node] }): void {
        rows.work += cost;
        if (!model.expand(node, from === "incumbent" ? rows.incumbentMultipliers : rows.multipliers)) return;
        for (const share of LAGRANGIAN_SHIFTS) {
          const shift = (share * model.size) / n;
          if (!quadratic.matrix.factor(shift)) continue;
          model.minimize();
          quadratic.applyTo(node, model.constant, shift, incumbent.value);
          return;
        }
      },
    };
  },
});

/** With the incumbent's multipliers, the bound is exact for a convex quadratic program, and no relaxation is needed. */
export const incumbentLagrangian = boundWith("incumbent");
export const lagrangianTaylor = boundWith("relaxation");
