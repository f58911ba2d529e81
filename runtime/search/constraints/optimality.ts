import { Output } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import { IntervalSystem } from "../../numeric/interval-system.js";
import { middleOf, radiusOf } from "../../numeric/rounding.js";
import { OPTIMALITY } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import type { Contractor } from "../contractor.js";
import { reachOf, type SearchNode } from "../node.js";
import { addEquation, lagrangianAtCentre, linearize } from "./linearization.js";
import { Applies, type Rows } from "./rows.js";

/**
 * The conditions of Karush, Kuhn and Tucker. Hold some variables at their values in a minimizer: the integers, those that
 * may lie on a bound, and those of a row that is strict, not smooth or may not apply. In the *free* variables that are
 * left it is still a minimizer, subject only to the smooth rows that may bind. If their gradients are independent, then
 * ∇f + Σ λ·∇g = 0 there, where λ is positive only at a row's upper limit and negative only at its lower.
 *
 * That encloses the λ, and rules the box out if one has a sign that its row cannot have. Then an interval Newton step on
 * those equations, and on the rows that the signs show to bind, narrows the box far more than values of f can.
 *
 * An infimum that is not attained has no minimizer. But keep each strict row, and each operand that must stay off the
 * edge of a domain, a small ε away from its limit. That problem has minimizers, whose values tend to the infimum. They
 * pass this test, which holds all the variables of such rows, and `dualFixing`, which makes no such row worse.
 */
class Optimality {
  private readonly free: number[] = [];
  private readonly binding: number[] = [];
  private readonly isHeld: Uint8Array;
  /** The equations in λ alone, and those in the variables and λ. */
  private readonly dual: IntervalSystem;
  private readonly whole: IntervalSystem;
  /** lo, hi of each binding row's λ, and by row a point of that. */
  private readonly multipliers: Float64Array;
  private readonly centres: Float64Array;
  /** Where the partial of row r by variable i lies in memory, at r·n + i, or 0. */
  private readonly places: Int32Array;

  constructor(
    private readonly context: SearchContext,
    private readonly rows: Rows,
    private readonly pattern: readonly number[],
  ) {
    const { n } = context;
    this.isHeld = new Uint8Array(n);
    this.dual = new IntervalSystem(n, n);
    this.whole = new IntervalSystem(2 * n, 2 * n);
    this.multipliers = new Float64Array(2 * n);
    this.centres = new Float64Array(rows.count);
    this.places = new Int32Array(rows.count * n);
    for (const [r, { variables }] of rows.list.entries()) {
      for (const [k, i] of variables.entries())
        this.places[r * n + i] = rows.lanes[0].output + rows.offsets[r] + Output.PARTIALS + 2 * k;
    }
  }

  apply(node: SearchNode): void {
    linearize(this.context, this.rows, node);
    if (this.select(node) && this.encloseMultipliers(node)) this.newton(node);
  }

  /** Finds the free variables and the rows that may bind. Returns whether there are few enough of those. */
  private select(node: SearchNode): boolean {
    const { context, rows, isHeld, free, binding } = this;
    const { memory, n, domain } = context;
    const { output } = rows.lanes[0];
    if (memory[output + Output.GRADE] !== Grade.SMOOTH) return false;
    for (let i = 0; i < n; i++)
      isHeld[i] = Number(domain.integers?.[i] || context.onLowerBound(node, i) || context.onUpperBound(node, i));
    const candidates: number[] = [];
    for (let r = 1; r < rows.count; r++) {
      const at = output + rows.offsets[r];
      const applies = rows.unfixed(r, node.box);
      if (applies === Applies.NEVER || rows.holdsAround(r, at)) continue;
      const { relation, variables } = rows.list[r];
      const isPlain =
        applies === Applies.ALWAYS &&
        memory[at + Output.GRADE] === Grade.SMOOTH &&
        (relation === "<=" || relation === "=");
      if (isPlain) candidates.push(r);
      else for (const i of variables) isHeld[i] = 1;
    }
    free.length = binding.length = 0;
    for (let i = 0; i < n; i++) if (!isHeld[i]) free.push(i);
    for (const r of candidates) if (rows.list[r].variables.some((i) => !isHeld[i])) binding.push(r);
    return free.length > 0 && binding.length <= free.length;
  }

  private setPartial(system: IntervalSystem, column: number, r: number, i: number): void {
    const at = this.places[r * this.context.n + i];
    if (at > 0) system.set(column, this.context.memory[at], this.context.memory[at + 1]);
  }

  /**
   * If a combination of the equations is diagonally dominant, with the coupling q < 1 under the weights w, then the
   * gradients are independent, and max |λ|/w is at most 1/(1 - q) times what it would be with no coupling.
   */
  private encloseMultipliers(node: SearchNode): boolean {
    const { dual, free, binding, multipliers, rows, places } = this;
    const { memory, n } = this.context;
    const { length } = binding;
    dual.clear(length);
    for (const i of free) {
      dual.add(places[i] > 0 ? memory[places[i]] : 0, places[i] > 0 ? memory[places[i] + 1] : 0);
      for (let k = 0; k < length; k++) this.setPartial(dual, k, binding[k], i);
    }
    for (let k = 0; k < length; k++) {
      let largest = 0;
      for (const i of free) {
        const at = places[binding[k] * n + i];
        if (at > 0) largest = Math.max(largest, -memory[at], memory[at + 1]);
      }
      dual.weights[k] = dual.reach[k] = 1 / largest;
      if (!(largest > 1e-100 && largest < 1e100)) return false;
    }
    rows.work += free.length * length * (free.length + length);
    if (dual.precondition() < length) return false;
    // The system has allowed for the four roundings from here to `reach`. This floor keeps them from underflowing.
    let [coupling, uncoupled] = [0, 1e-200];
    for (let k = 0; k < length; k++) {
      if (!dual.solveFor(k)) return false;
      coupling = Math.max(coupling, dual.coupling);
      uncoupled = Math.max(uncoupled, dual.uncoupled / dual.weights[dual.pivots[k]]);
    }
    if (!(coupling < OPTIMALITY.coupling)) return false;
    for (let k = 0; k < length; k++) dual.reach[k] = (uncoupled / (1 - coupling)) * dual.weights[k];

    for (let k = 0; k < length; k++) {
      if (!dual.solveFor(k)) return false;
      const pivot = dual.pivots[k];
      const lo = rows.lower[binding[pivot]] === -Infinity ? Math.max(dual.lo, 0) : dual.lo;
      if (lo > dual.hi) node.alive = false;
      multipliers[2 * pivot] = lo;
      multipliers[2 * pivot + 1] = dual.hi;
      dual.reach[pivot] = Math.min(dual.reach[pivot], Math.max(-lo, dual.hi));
    }
    return node.alive;
  }

  /** ∇L(x, λ) = ∇L(c, μ) + H·(x - c) + Jᵀ·(λ - μ), for some H and J in the enclosures of ∇²L(·, μ) and the Jacobian. */
  private newton(node: SearchNode): void {
    const { whole, free, binding, multipliers, centres, rows, pattern, isHeld, context } = this;
    const { memory, n } = context;
    const [, , second, sum] = rows.lanes;
    whole.clear(n + binding.length);
    centres.fill(0);
    for (let i = 0; i < n; i++) {
      whole.reach[i] = reachOf(memory, node, i);
      whole.weights[i] = isHeld[i] ? 0 : whole.reach[i];
    }
    for (const [k, r] of binding.entries()) {
      const [lo, hi] = [multipliers[2 * k], multipliers[2 * k + 1]];
      const binds = lo > 0 || hi < 0 || rows.isEquation(r);
      centres[r] = middleOf(lo, hi);
      whole.reach[n + k] = radiusOf(lo, hi);
      whole.weights[n + k] = binds ? whole.reach[n + k] : 0;
      const limit = hi < 0 ? rows.lower[r] : rows.upper[r];
      if (binds) addEquation(whole, memory, rows, r, [limit, limit]);
    }
    lagrangianAtCentre(context, rows, centres, sum.input);
    rows.lagrangian(node.box, centres, second);
    for (const i of free) {
      const at = sum.input + Output.PARTIALS + 2 * i;
      whole.add(memory[at], memory[at + 1]);
      for (const [k, r] of binding.entries()) this.setPartial(whole, n + k, r, i);
      for (let e = 0; e < pattern.length; e += 2) {
        if (pattern[e] !== i && pattern[e + 1] !== i) continue;
        whole.set(pattern[e] + pattern[e + 1] - i, memory[second.output + e], memory[second.output + e + 1]);
      }
    }
    rows.work += 2 * whole.count * whole.count * (n + binding.length);
    const rank = whole.precondition();
    for (let k = 0; k < rank && node.alive; k++) {
      const i = whole.pivots[k];
      if (!whole.solveFor(k)) continue;
      if (i < n) node.shrinkAround(i, whole.lo, whole.hi);
      whole.reach[i] = Math.min(whole.reach[i], Math.max(-whole.lo, whole.hi));
    }
  }
}

export const optimality: Contractor<"constraints"> = {
  needs: { kernels: ["constraints"], boundsOnly: false, box: "bounded" },
  create(context) {
    const { n, model } = context;
    const rows = context.rows as Rows;
    const pattern = rows.description.hessian;
    if (pattern === undefined || n > OPTIMALITY.variables || rows.list[0].variables.length === 0) return undefined;
    const conditions = new Optimality(context, rows, pattern);
    return {
      cost: (model.costs.rowGradients ?? 0) + (model.costs.lagrangian ?? 0) + 4 * n * n * n,
      admits: (node) => !node.isInterior,
      apply: ({ nodes: [node] }) => conditions.apply(node),
    };
  },
};
