import { Output } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import { DAMPING, LOCAL_SEARCH } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import type { SearchNode } from "../node.js";
import { QuadraticModel } from "../quadratic-model.js";

/**
 * A local search for a low point: Newton's method within the bounds, damped as Levenberg and Marquardt do, which is
 * steepest descent where there is no Hessian. Nothing is proved by it. Each trial point is evaluated in intervals, so
 * only a verified value ever becomes the incumbent.
 */
export class LocalSearch {
  /** Where it starts, and then where it is. */
  readonly x: Float64Array;

  private readonly quadratic: QuadraticModel;
  private readonly gradient: Float64Array;
  private readonly mostSteps: number;
  /** A predicted gain below this is not worth a step, even where f is 0. */
  private floor = 0;

  constructor(private readonly context: SearchContext) {
    const { memory, n, model, kernels } = context;
    this.quadratic = new QuadraticModel(memory, n, kernels.hessian?.pattern ?? []);
    this.x = new Float64Array(n);
    this.gradient = new Float64Array(n);
    const stepCost = this.quadratic.matrix.work + (model.costs.gradient ?? 0);
    this.mostSteps = Math.min(LOCAL_SEARCH.mostSteps, LOCAL_SEARCH.leastSteps + LOCAL_SEARCH.mostWork / stepCost);
  }

  /** Returns the number of steps that it took. */
  run(): number {
    const { quadratic } = this;
    const { n, spare } = this.context;
    const short = spare[0];
    const full = spare[1];
    quadratic.t.fill(0);
    this.evaluate(0, 0);
    let value = short.centreValue;
    /** The trial point of the last step, if that lowered f. */
    let accepted: SearchNode | undefined = short;
    let damping = 0;
    let stalls = 0;
    let steps = 1;
    for (; steps < this.mostSteps && value < Infinity && stalls < LOCAL_SEARCH.stalls; steps++) {
      if (accepted) this.moveTo(accepted);
      let steepest = 0;
      for (let i = 0; i < n; i++) steepest = Math.max(steepest, Math.abs(quadratic.linear[i]));
      if (!(steepest > 0 && steepest < Infinity)) break;
      this.floor = this.floor || LOCAL_SEARCH.leastAbsoluteGain * Math.min(1, steepest);
      for (let tries = 0; tries < DAMPING.growths && !quadratic.minimize(damping); tries++) {
        damping = DAMPING.growth * damping || DAMPING.first * steepest;
      }
      let predicted = 0;
      for (let i = 0; i < n; i++) predicted -= quadratic.t[i] * quadratic.linear[i];
      this.evaluate(LOCAL_SEARCH.shortStep, 1);
      const lowest: SearchNode = full.centreValue <= short.centreValue ? full : short;
      accepted = lowest.centreValue < value ? lowest : undefined;
      if (!(predicted > LOCAL_SEARCH.leastGain * Math.abs(value) + this.floor)) break;

      if (accepted === full) damping /= DAMPING.afterFullStep;
      else if (accepted === short) damping *= DAMPING.afterShortStep;
      else damping = DAMPING.afterFailure * damping || DAMPING.firstAfterFailure * predicted;
      stalls = lowest.centreValue < value - LOCAL_SEARCH.stallGain * Math.abs(value) ? 0 : stalls + 1;
      value = Math.min(value, lowest.centreValue);
    }
    return steps;
  }

  /** Evaluates two multiples of the step, at the centres of the two spare nodes. */
  private evaluate(first: number, second: number): void {
    const { context, x } = this;
    const { memory, domain } = context;
    const { t, radius } = this.quadratic;
    const a = context.spare[0];
    const b = context.spare[1];
    for (let i = 0; i < context.n; i++) {
      domain.feasible(i, x[i] + first * t[i] * radius[i], memory, a.centre + 2 * i);
      domain.feasible(i, x[i] + second * t[i] * radius[i], memory, b.centre + 2 * i);
    }
    context.kernels.gradient(a.centre, a.atCentre, b.centre, b.atCentre);
    context.updateIncumbent(a);
    context.updateIncumbent(b);
    context.count(2, true);
  }

  /** Moves to the node's centre, and models f there. Steps are measured against each variable's range or size. */
  private moveTo(node: SearchNode): void {
    const { quadratic, x, gradient } = this;
    const { memory, n, domain, kernels } = this.context;
    const { radius, lo, hi, linear } = quadratic;
    for (let i = 0; i < n; i++) {
      const partial = node.atCentre + Output.PARTIALS + 2 * i;
      x[i] = memory[node.centre + 2 * i];
      gradient[i] = memory[partial] / 2 + memory[partial + 1] / 2;
      const reach = LOCAL_SEARCH.reach * Math.max(LOCAL_SEARCH.leastScale, Math.abs(x[i]));
      const range = Math.min(domain.inner[2 * i + 1] - domain.inner[2 * i], reach);
      radius[i] = range > 0 && Math.abs(gradient[i]) < Infinity ? range : 0;
      lo[i] = Math.max(-1, (domain.inner[2 * i] - x[i]) / radius[i]) || 0;
      hi[i] = Math.min(1, (domain.inner[2 * i + 1] - x[i]) / radius[i]) || 0;
    }
    const hessian = memory[node.atCentre + Output.GRADE] === Grade.SMOOTH ? kernels.hessian : undefined;
    if (hessian) {
      hessian.kernel(node.centre, node.hessian, node.centre, node.hessian);
      quadratic.expand(node);
    }
    if (!(hessian && quadratic.error < Infinity)) quadratic.matrix.entries.fill(0);
    for (let i = 0; i < n; i++) linear[i] = radius[i] > 0 ? gradient[i] * radius[i] : 0;
  }
}
