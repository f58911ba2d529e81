import { midpoint } from "../../numeric/rounding.js";
import { HEURISTICS, HEURISTICS_INWARD, SQP } from "../../tuning.js";
import { Feasibility } from "../constraints/feasibility.js";
import { classify, propagate } from "../constraints/propagation.js";
import type { Relaxation } from "../constraints/relaxation.js";
import type { Rows } from "../constraints/rows.js";
import type { SearchContext } from "../context.js";
import type { SearchNode } from "../node.js";
import { Sqp } from "./sqp.js";

/**
 * Looks for feasible points. From a node's vertex it fixes the integers by diving, moves to the feasible set, descends,
 * and has the result proved. Its work is held to a share of the search's, which shrinks while it finds nothing.
 */
export class Heuristics {
  readonly sqp: Sqp;
  readonly feasibility: Feasibility;
  /** The lowest value at a point that seemed feasible but could not be proved so, and the rows at fault there. */
  unproved: { readonly value: number; readonly rows: readonly number[] } | undefined;

  private readonly start: Float64Array;
  private readonly saved: Float64Array;
  private runs = 0;
  private failures = 0;
  /** The search's work at which the next run is due, and the work of the runs from vertices that were nearly feasible. */
  private due = 0;
  private spentOnVertices = 0;

  constructor(
    private readonly context: SearchContext,
    private readonly rows: Rows,
    private readonly relaxation: Relaxation,
  ) {
    this.sqp = new Sqp(context, rows);
    this.feasibility = new Feasibility(context, rows, this.sqp);
    this.start = new Float64Array(context.n);
    this.saved = new Float64Array(2 * context.n);
  }

  /** It may overwrite all that is known of the node under examination, but for its box. @host */
  runIfDue(node: SearchNode, threshold: number): void {
    const { context, rows, sqp } = this;
    const { incumbent } = context;
    if (context.suggestion) this.solveFrom(context.suggestion);
    context.suggestion = undefined;
    if (!node.alive || node.lower >= threshold) return;
    const isDue = rows.work >= this.due;
    const isPromising = this.spentOnVertices < HEURISTICS.vertexShare * rows.work && this.isNearlyFeasible(node);
    if (!isDue && !isPromising) return;

    const before = { value: incumbent.value, local: sqp.work, search: rows.work };
    this.chooseStart(node);
    if (context.domain.integers === undefined || this.dive(node)) this.solveFrom(this.start);
    const spent = sqp.work - before.local + rows.work - before.search;
    rows.work = before.search;
    const hasGained = incumbent.value < before.value - HEURISTICS.leastGain * Math.abs(incumbent.value);
    if (!isDue) {
      this.spentOnVertices += hasGained ? 0 : spent;
      return;
    }
    this.failures = hasGained ? 0 : this.failures + 1;
    const patience = incumbent.value < Infinity ? HEURISTICS.backOff : HEURISTICS.backOffWithoutPoint;
    this.due = rows.work + spent * Math.min(patience * this.failures, HEURISTICS.longestWait);
    this.runs++;
  }

  /** Takes the point to the feasible set and down, and offers what can be proved of it to the incumbent. */
  solveFrom(point: Float64Array): void {
    const { sqp, feasibility } = this;
    const { memory, incumbent } = this.context;
    feasibility.prepare(point);
    if (!sqp.project(SQP.projections, SQP.feasible)) return;
    sqp.descend(incumbent.value);
    const value = sqp.values[0];
    if (!(value + sqp.noise[0] < incumbent.value)) return;
    if (!feasibility.prove(sqp.x)) {
      if (!(this.unproved && this.unproved.value <= value)) this.unproved = { value, rows: feasibility.unproved };
    } else if (feasibility.value < incumbent.value) {
      incumbent.update(feasibility.value, memory, feasibility.node.box);
      incumbent.point.set(sqp.x);
      this.rows.incumbentMultipliers.set(sqp.multipliers);
    }
  }

  /** Whether the vertex has whole integers, and atoms that are close to their functions. */
  private isNearlyFeasible(node: SearchNode): boolean {
    const { isSolved, point, errors, used } = this.relaxation;
    const { memory, n, domain } = this.context;
    if (!isSolved) return node.isFeasible || this.context.sizeOf(node) < HEURISTICS.nearlyFeasible;
    for (let i = 0; i < n; i++) {
      const isFixed = memory[node.box + 2 * i] === memory[node.box + 2 * i + 1];
      if (domain.integers?.[i] && !isFixed && Math.abs(point[i] - Math.round(point[i])) > 1e-6) return false;
    }
    return errors.every(
      (error, k) => !used[n + k] || Math.abs(error) <= HEURISTICS.nearlyFeasible * (1 + Math.abs(point[n + k])),
    );
  }

  /** The vertex lies on the box's faces, where functions tend to be steep or undefined, so some runs start further in. */
  private chooseStart(node: SearchNode): void {
    const { relaxation, start, runs } = this;
    const { memory, n } = this.context;
    for (let i = 0; i < n; i++) {
      const lo = memory[node.box + 2 * i];
      const hi = memory[node.box + 2 * i + 1];
      const anchor = relaxation.isSolved && relaxation.used[i] ? relaxation.point[i] : Math.min(Math.max(0, lo), hi);
      const reach = HEURISTICS.reach * Math.max(1, Math.abs(anchor));
      const [from, to] = [Math.max(lo, anchor - reach), Math.min(hi, anchor + reach)];
      // The golden ratio spreads the runs evenly over each side.
      const inside = runs < 2 ? midpoint(from, to) : from + (to - from) * ((0.618034 * (runs + 1) * (i + 1) ** 2) % 1);
      const share = relaxation.isSolved ? HEURISTICS_INWARD[runs % HEURISTICS_INWARD.length] : 1;
      start[i] = Math.min(Math.max(anchor + share * (inside - anchor), lo), hi);
    }
  }

  /**
   * Fixes the integers one at a time, the least fractional first, and propagates each. A value that fails is replaced by
   * its neighbour, once. It leaves the result in `start`, and returns false if it ends in a conflict.
   */
  private dive(node: SearchNode): boolean {
    const { context, rows, relaxation, start, saved } = this;
    const { memory, n, domain } = context;
    const [, trial] = context.spare;
    const lastSolve = rows.work + HEURISTICS.diveShare * rows.allowance;
    const within = (i: number): number =>
      Math.min(Math.max(start[i], memory[trial.box + 2 * i]), memory[trial.box + 2 * i + 1]);
    memory.copyWithin(trial.box, node.box, node.box + 2 * n);
    for (;;) {
      let chosen = -1;
      for (let i = 0, least = Infinity; i < n; i++) {
        if (!domain.integers?.[i] || memory[trial.box + 2 * i] === memory[trial.box + 2 * i + 1]) continue;
        const fraction = Math.abs(within(i) - Math.round(within(i)));
        if (fraction < least) [chosen, least] = [i, fraction];
      }
      if (chosen < 0) break;
      const wanted = within(chosen);
      const nearest = Math.round(wanted);
      const isAtTop = nearest === memory[trial.box + 2 * chosen + 1];
      saved.set(memory.subarray(trial.box, trial.box + 2 * n));
      const fits = (value: number): boolean => {
        memory.set(saved, trial.box);
        trial.reset(node.lower, 0);
        trial.shrink(chosen, value, value);
        // A face of the bounds cannot be narrowed to its outer end.
        if (memory[trial.box + 2 * chosen] < memory[trial.box + 2 * chosen + 1]) return false;
        if (trial.alive) propagate(context, rows, trial);
        if (!trial.alive || Math.abs(value - start[chosen]) < 1e-6 || rows.work > lastSolve) return trial.alive;
        classify(context, rows, trial);
        relaxation.solve(trial, -Infinity);
        for (let i = 0; i < n && relaxation.isSolved; i++) if (relaxation.used[i]) start[i] = relaxation.point[i];
        return trial.alive;
      };
      if (!fits(nearest) && !fits(nearest + (wanted < nearest || isAtTop ? -1 : 1))) return false;
    }
    for (let i = 0; i < n; i++) start[i] = within(i);
    return true;
  }
}
