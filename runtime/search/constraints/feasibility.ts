import { Output } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import { IntervalSystem } from "../../numeric/interval-system.js";
import { Rational } from "../../numeric/rational.js";
import { FEASIBILITY, FEASIBILITY_ATTEMPTS } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import type { Sqp } from "../local/sqp.js";
import { reachOf, type SearchNode } from "../node.js";
import { constantOf, Elimination, ExactForms, simpleFraction } from "./exact.js";
import { addEquation } from "./linearization.js";
import { Applies, type Rows } from "./rows.js";

/** One way of trying. Distances are in the local solver's scaled units. */
export interface Attempt {
  /** A variable this near a bound is fixed there. With 0, the point is kept off its bounds and its inequalities. */
  readonly snap: number;
  /** An inequality is aimed inside by this many times its rounding error. */
  readonly margin: number;
  /** Rows are decided in fractions where they can be, and a variable near a fraction with such a denominator is fixed. */
  readonly denominator?: number;
}

/**
 * Proves that there is a feasible point near one that the local solver found. Equations are exact, so what is proved is
 * that a tiny box holds such a point. All the choices on the way are guesses. The proof is these facts about the box:
 *
 * 1. Each variable that is fixed has a rational value within its bounds, and whole if it has to be. Any other's side is.
 * 2. Some equations have a solution in the box. That is Miranda's theorem, for the preconditioned system: if each
 *    combination's solution lies strictly within its pivot's side, it has opposite signs on those two faces. The system is
 *    then diagonally dominant too, so the combinations have no other zeros than the equations do.
 * 3. Each other row that applies either holds throughout the box, or is defined on it and follows in exact fractions from
 *    the fixed values and those equations. That covers dependent rows, degenerate vertices and vanishing gradients.
 */
export class Feasibility {
  /** After a proof: the box is this node's, its centre is a point of it, and f is at most `value` on it. */
  readonly node: SearchNode;
  value = Infinity;
  /** After a failure, the rows that could not be proved. */
  unproved: number[] = [];

  private readonly exact: ExactForms;
  private readonly system: IntervalSystem;
  private readonly start: Float64Array;
  private fixed: (Rational | undefined)[] = [];
  /** The rows of facts 2 and 3, and those that are left to intervals. */
  private equations: number[] = [];
  private implied: number[] = [];
  private others: number[] = [];

  constructor(
    private readonly context: SearchContext,
    private readonly rows: Rows,
    private readonly sqp: Sqp,
  ) {
    this.node = context.spare[0];
    this.exact = new ExactForms(sqp, rows.description);
    this.system = new IntervalSystem(context.n, Math.min(rows.count, FEASIBILITY.equations));
    this.start = new Float64Array(context.n);
  }

  /** Puts the local solver at a point, with the integers rounded and fixed, and with the rows that then apply. */
  prepare(point: ArrayLike<number>): void {
    const { sqp, rows, node } = this;
    const { memory, n, domain } = this.context;
    for (let i = 0; i < n; i++) {
      domain.feasible(i, domain.integers?.[i] ? Math.round(point[i]) + 0 : point[i], memory, node.box + 2 * i);
      sqp.x[i] = memory[node.box + 2 * i];
      const moves = !domain.integers?.[i] && domain.inner[2 * i] < domain.inner[2 * i + 1];
      sqp.lo[i] = moves ? domain.inner[2 * i] : sqp.x[i];
      sqp.hi[i] = moves ? domain.inner[2 * i + 1] : sqp.x[i];
    }
    sqp.enforced.length = 0;
    for (let r = 1; r < rows.count; r++) if (rows.unfixed(r, node.box) !== Applies.NEVER) sqp.enforced.push(r);
    sqp.lower.set(rows.lower);
    sqp.upper.set(rows.upper);
    sqp.qp.allowance = rows.allowance;
  }

  prove(point: Float64Array): boolean {
    this.start.set(point);
    this.unproved = [];
    const last = this.sqp.work + this.rows.allowance;
    let fallback: Attempt | undefined;
    let leastAtPoint = Infinity;
    for (const attempt of FEASIBILITY_ATTEMPTS) {
      if (this.sqp.work >= last || !this.attempt(attempt)) continue;
      const atPoint = this.valueAsWritten();
      if (this.cover(atPoint, FEASIBILITY.pointShare * (Math.abs(this.value) + this.sqp.norms[0]))) return true;
      if (fallback === undefined || atPoint < leastAtPoint) [fallback, leastAtPoint] = [attempt, atPoint];
    }
    if (fallback === undefined || !this.attempt(fallback)) return false;
    const isOnEquation = [...this.sqp.enforced, ...this.implied].some((r) => this.rows.list[r].relation === "=");
    if (this.rows.kernels.written && !isOnEquation) this.cover(this.valueAsWritten(), Number.MAX_VALUE);
    return true;
  }

  /**
   * Rows may come from the objective's own kinks and guards, and the user expects `value` to bound f at the point. That may
   * fail beside a cusp, a penalty or a guard, which the box holds on its good side. So a proof is preferred that covers the
   * point too. If none does, the excuse is a stated constraint, an equation, or a guard that the point misses.
   */
  private cover(atPoint: number, mostRaise: number): boolean {
    if (!(atPoint - this.value <= mostRaise)) return false;
    this.value = Math.max(this.value, atPoint);
    return true;
  }

  /** An upper bound of the objective as written at the local solver's point, or Infinity if it may be undefined. */
  private valueAsWritten(): number {
    const { written, hidden, domain } = this.rows.kernels;
    const { memory, spare, n, kernels } = this.context;
    const { box, value, grade } = spare[1];
    const firstHidden = box + 2 * (n - this.rows.description.hidden.length);
    for (const [i, x] of this.sqp.x.entries()) memory[box + 2 * i] = memory[box + 2 * i + 1] = x;
    hidden?.(box, firstHidden, box, firstHidden);
    (written ?? kernels.value)(box, value, box, value);
    domain(box, grade, box, grade);
    // With no hidden variables, the box has bounded this very function.
    return memory[grade] >= Grade.DEFINED ? (hidden ? memory[value + 1] : this.value) : Infinity;
  }

  private attempt(attempt: Attempt): boolean {
    const { sqp } = this;
    this.prepare(this.start);
    sqp.norms.fill(0);
    if (!sqp.evaluate()) return false;
    sqp.measure();
    this.snap(attempt);
    this.implied = [];
    this.equations = sqp.enforced.filter((r) => this.isTight(r));
    if (attempt.denominator !== undefined && !this.decideExactly(attempt)) return false;
    this.others = sqp.enforced.filter((r) => !this.equations.includes(r) && !this.implied.includes(r));
    if (this.equations.length > FEASIBILITY.equations || !this.aim(attempt)) return false;
    // The point may be good enough even where the projection does not think so.
    sqp.project(FEASIBILITY.steps, 0);
    return this.enclose() && this.check();
  }

  /** An equation that has to be solved exactly: it has no tolerance, or one that rounding would use up. */
  private isTight(r: number): boolean {
    return this.rows.list[r].relation === "=" && this.rows.upper[r] <= 2 * this.sqp.noise[r];
  }

  /** A bound as a fraction, if it is one. */
  private bound(end: number): Rational | undefined {
    const { inner, outer, fractions } = this.context.domain;
    if (inner[end] === outer[end]) return Rational.fromDouble(inner[end]);
    return fractions?.[end] ? Rational.fromFraction(fractions[end]) : undefined;
  }

  private snap({ snap, denominator = 0 }: Attempt): void {
    const { x, lo, hi, scales } = this.sqp;
    const { inner } = this.context.domain;
    this.fixed = Array.from(x, (value, i) => {
      const near = snap * Math.min(hi[i] - lo[i], Math.max(1, Math.abs(value)));
      if (inner[2 * i] > inner[2 * i + 1]) return this.bound(2 * i);
      if (lo[i] === hi[i] || (scales[i] === 0 && snap > 0)) return Rational.fromDouble(value);
      if (value - lo[i] < near) return this.bound(2 * i) ?? Rational.fromDouble(lo[i]);
      if (hi[i] - value < near) return this.bound(2 * i + 1) ?? Rational.fromDouble(hi[i]);
      if (denominator === 0) return Math.abs(value) < near ? Rational.ZERO : undefined;
      return simpleFraction(value, near, denominator);
    });
  }

  /**
   * Solves the equations, with each atom that is not affine as one more unknown, and the affine inequalities that bind.
   * A variable that they determine is fixed, which may make more atoms affine. Only the last round counts, in which none is.
   */
  private decideExactly({ snap }: Attempt): boolean {
    const { sqp, rows, exact, fixed } = this;
    const binds = (r: number): boolean =>
      snap > 0 && rows.list[r].relation === "<=" && sqp.values[r] >= -(sqp.noise[r] + snap * sqp.norms[r]);
    const rank = (r: number): number => (this.isTight(r) ? 0 : 1 + Number(!binds(r)));
    const isAtom = (column: number): boolean => column >= fixed.length;
    const ordered = sqp.enforced.toSorted((a, b) => rank(a) - rank(b));
    const last = sqp.work + rows.allowance;
    for (let isLast = false; !isLast; ) {
      const elimination = new Elimination(sqp);
      exact.fix(fixed);
      this.equations = [];
      this.implied = [];
      for (const r of ordered) {
        const affine = exact.of(r);
        const reduced = affine && elimination.reduce(affine);
        const value = constantOf(reduced);
        if (sqp.work > last || (value && !this.meets(r, value))) return false;
        const isWanted = !value && reduced && rank(r) < 1 + Number(![...reduced.keys()].some(isAtom));
        const isPivot = isWanted && elimination.add(reduced, (j) => isAtom(j) || sqp.lo[j] < sqp.hi[j]);
        if (value) this.implied.push(r);
        else if (isPivot || this.isTight(r)) this.equations.push(r);
      }
      isLast = true;
      for (const [i, solved] of elimination.pivots) {
        if (isAtom(i)) continue;
        fixed[i] = constantOf(solved);
        isLast &&= fixed[i] === undefined;
      }
    }
    return true;
  }

  private meets(r: number, value: Rational): boolean {
    const { relation } = this.rows.list[r];
    if (relation === "=") return value.abs().compare(Rational.fromDouble(this.rows.upper[r])) <= 0;
    return relation === "!=" ? value.sign !== 0 : value.sign < Number(relation === "<=");
  }

  /** Sets the limits of the last projection. Returns false if a fixed value is not proved within its bounds. */
  private aim({ margin }: Attempt): boolean {
    const { sqp, node } = this;
    const { memory, n, domain } = this.context;
    for (let i = 0; i < n; i++) {
      const value = this.fixed[i];
      if (domain.mayLackInteger(i)) return false;
      if (value === undefined) {
        if (sqp.lo[i] === sqp.hi[i]) continue;
        const inset = Math.min(
          margin * Number.EPSILON * Math.max(sqp.scales[i], Math.abs(sqp.x[i])),
          (sqp.hi[i] - sqp.lo[i]) / 4,
        );
        sqp.lo[i] += inset;
        sqp.hi[i] -= inset;
        sqp.x[i] = Math.min(Math.max(sqp.x[i], sqp.lo[i]), sqp.hi[i]);
        // The insets may have met.
        memory[node.box + 2 * i] = memory[node.box + 2 * i + 1] = sqp.x[i];
        continue;
      }
      const [lo, hi] = value.enclosure();
      const isAbove = lo >= domain.inner[2 * i] || (this.bound(2 * i)?.compare(value) ?? 1) <= 0;
      const isBelow = hi <= domain.inner[2 * i + 1] || (this.bound(2 * i + 1)?.compare(value) ?? -1) >= 0;
      if (!isAbove || !isBelow) return false;
      memory[node.box + 2 * i] = lo;
      memory[node.box + 2 * i + 1] = hi;
      // Of the two doubles beside 3/10, the one that prints shorter is the one to show, if it is within the bounds.
      const shorter = lo === hi || `${lo}`.length <= `${hi}`.length ? lo : hi;
      const within = Math.min(Math.max(shorter, domain.inner[2 * i]), domain.inner[2 * i + 1]);
      sqp.x[i] = sqp.lo[i] = sqp.hi[i] = Math.min(Math.max(within, lo), hi);
    }
    sqp.enforced.length = 0;
    sqp.enforced.push(...this.equations, ...this.others);
    for (const r of this.equations) sqp.lower[r] = sqp.upper[r] = 0;
    for (const r of this.others) {
      // A row that must not be 0 is kept to the side that it is on.
      if (this.rows.list[r].relation === "!=") (sqp.values[r] < 0 ? sqp.upper : sqp.lower)[r] = 0;
      const inset = Math.min(
        margin * (sqp.noise[r] + FEASIBILITY.leastMargin * sqp.norms[r]),
        (sqp.upper[r] - sqp.lower[r]) / 2,
      );
      sqp.lower[r] += inset;
      sqp.upper[r] -= inset;
    }
    return true;
  }

  /** Fact 2. It leaves the rows' enclosures on the box in lane 0. */
  private enclose(): boolean {
    const { sqp, node, rows, system } = this;
    const { memory, n, domain } = this.context;
    const [onBox, atCentre] = rows.lanes;
    for (let i = 0; i < n; i++) {
      const moves = sqp.lo[i] < sqp.hi[i];
      if (moves) memory[node.box + 2 * i] = memory[node.box + 2 * i + 1] = sqp.x[i];
      const room = Math.min(sqp.x[i] - domain.inner[2 * i], domain.inner[2 * i + 1] - sqp.x[i]);
      // The local solver is not trusted to have kept a number within the bounds.
      if (moves && !(room >= 0)) return false;
      system.weights[i] = moves ? Math.min(sqp.scales[i], FEASIBILITY.roomShare * room) : 0;
    }
    memory.copyWithin(node.centre, node.box, node.box + 2 * n);

    for (let round = 0; round < FEASIBILITY.inflations; round++) {
      rows.kernels.rowGradients(node.box, onBox.output, node.centre, atCentre.output);
      const open = this.equations.filter((r) => !rows.holds(r, onBox.output + rows.offsets[r]) || !rows.isEquation(r));
      if (open.length === 0) return true;
      this.unproved = open;
      if (!open.every((r) => memory[onBox.output + rows.offsets[r] + Output.GRADE] >= Grade.CONTINUOUS)) return false;
      // A fixed value that is no double is a parameter, which the centre's enclosures cover.
      for (let i = 0; i < n; i++) system.reach[i] = system.weights[i] > 0 ? reachOf(memory, node, i) : 0;
      system.clear();
      for (const r of open) addEquation(system, memory, rows, r, [0, 0]);
      sqp.work += 2 * open.length * open.length * n;
      if (system.precondition() < open.length) return false;

      let isInside = true;
      for (let k = 0; k < open.length; k++) {
        if (!system.solveFor(k)) return false;
        const i = system.pivots[k];
        const side = node.box + 2 * i;
        // Rounding keeps order, so a sum that is strictly within the side was so before it was rounded.
        if (memory[side] < sqp.x[i] + system.lo && sqp.x[i] + system.hi < memory[side + 1]) continue;
        isInside = false;
        const radius = FEASIBILITY.inflation * Math.max(-system.lo, system.hi) + Number.EPSILON * Math.abs(sqp.x[i]);
        memory[side] = Math.min(memory[side], sqp.x[i] - radius);
        memory[side + 1] = Math.max(memory[side + 1], sqp.x[i] + radius);
        if (!(domain.inner[2 * i] <= memory[side] && memory[side + 1] <= domain.inner[2 * i + 1])) return false;
      }
      if (isInside) return true;
    }
    return false;
  }

  /** Fact 3, and the bound of f. */
  private check(): boolean {
    const { rows } = this;
    const { memory } = this.context;
    const at = (r: number): number => rows.lanes[0].output + rows.offsets[r];
    const isDefined = (r: number): boolean => memory[at(r) + Output.GRADE] >= Grade.DEFINED;
    this.unproved = [...this.implied.filter((r) => !isDefined(r)), ...this.others.filter((r) => !rows.holds(r, at(r)))];
    this.value = memory[at(0) + 1];
    return this.unproved.length === 0 && isDefined(0) && this.value < Infinity;
  }
}
