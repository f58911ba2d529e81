/**
 * A second proof of a result: branch and bound on f as written, with the natural extension, the monotonicity test and
 * the mean-value form. `ConstrainedTests` has their forms for constraints. Of the first search it takes only the best point, which it evaluates again.
 *
 * First-order tests cannot match the last digits of a Newton step, so the claims are proved to within the tolerances:
 * the infimum lies in [lo - ε, hi + ε], and every minimizer in a claimed box that has been widened by `xTolerance`.
 * A contradiction has no tolerance: it is thrown only when a claim is proved false as it stands.
 */

import { ContradictionError, LostOptimizer } from "../../contradiction.js";
import { Grade, type Interval } from "../../module/problem.js";
import { RecordHeap } from "../../numeric/heap.js";
import { midpoint } from "../../numeric/rounding.js";
import type { Settings } from "../../options.js";
import { VERIFICATION } from "../../tuning.js";
import type { Claims } from "./claims.js";
import { ConstrainedTests } from "./constrained.js";
import { withGradient } from "./plain.js";
import { PlainRows } from "./rows.js";
import { magnitude, meanValueBound, UnconstrainedTests } from "./unconstrained.js";
import { Witness } from "./witness.js";

interface Cut {
  readonly axis: number;
  readonly at: number;
}

/** What the tests have found on a box that they could not discard. */
interface Finding {
  readonly lower: number;
  /** f is continuous on the box's feasible points, which are a closed set. */
  readonly isClosed: boolean;
  /** f may be below the claim at the centre, so that dividing cannot raise the bound to it. */
  readonly isStuck: boolean;
}

/** What the proof has in addition where there are constraints. */
interface Constrained {
  readonly rows: PlainRows;
  readonly tests: ConstrainedTests;
  readonly witness: Witness;
}

export class Proof {
  /** The boxes examined, each with one gradient, and the points evaluated. */
  boxes = 0;
  probes = 0;
  bisections = 0;
  /** Boxes to examine, by a lower bound of f. With those that have been left, they hold the infimum and every minimizer. */
  readonly queue: RecordHeap;

  /** lo - ε and hi + ε. */
  private readonly floor: number;
  private readonly ceiling: number;
  /** The claimed boxes, widened. */
  private readonly allowed: readonly Interval[][] | undefined;

  /** An upper bound of the infimum: f at a point within the bounds, where it is proved defined. */
  private incumbent = Infinity;
  /** The least lower bound of the boxes that have been left, neither discarded nor divided. */
  private least = Infinity;
  /** The same, but for those on which f attains its minimum and the claims allow no minimizer. */
  private leastAllowed = Infinity;
  /** The boxes that neither bear out the claims nor can be divided, and their least bound: a later incumbent may be below it. */
  private unresolved = 0;
  private leastUnresolved = Infinity;
  private fineCuts = 0;
  /** With constraints, the boxes examined since the lower bound was proved, while the upper was not. */
  private fruitless = 0;

  private readonly box: Float64Array;
  private readonly tests: UnconstrainedTests;
  /** How much is to be gained by halving each side. */
  private readonly merits: Float64Array;
  private readonly constrained: Constrained | undefined;

  constructor(
    private readonly claims: Claims,
    { tolerance, relTolerance, xTolerance, equalityTolerance }: Settings,
  ) {
    const { f, lo, hi, result } = claims;
    const epsilon = (end: number): number =>
      Number.isFinite(end) ? Math.max(tolerance, relTolerance * Math.abs(end) || 0) : 0;
    this.floor = lo - epsilon(lo);
    this.ceiling = hi + epsilon(hi);
    const delta = (end: number): number => (Number.isFinite(end) ? xTolerance * magnitude(end, end) : 0);
    this.allowed = claims.boxes?.map((box) => box.map(([a, b]): Interval => [a - delta(a), b + delta(b)]));

    this.box = f.domain.outer.slice();
    this.tests = new UnconstrainedTests(f, this.box);
    this.queue = new RecordHeap(this.box.length);
    this.queue.push(-Infinity, 0, this.box, 0);
    this.merits = new Float64Array(f.domain.size);
    const { comparisons } = f.problem;
    if (comparisons) {
      const rows = new PlainRows(f.problem, comparisons, f.negated, f.isRelaxed ? equalityTolerance : 0);
      const tests = new ConstrainedTests(rows, f.domain, this.box);
      this.constrained = { rows, tests, witness: new Witness(rows, f.domain) };
    }
    // Only an equation that is a whole constraint is known here to have been relaxed. Any other could change f itself.
    if (f.isRelaxed && (comparisons === undefined || comparisons.hasInnerEquation)) this.unresolved = Infinity;
    else if (result.point !== null) {
      this.probe(f.boxAt(result.point));
      if (this.constrained) this.seekPoint(this.constrained, result.point);
    }
  }

  /** Examines the box with the least lower bound. Returns false if there is no more to do. */
  step(): boolean {
    // The cut-off test, for all the boxes that wait.
    if (
      this.queue.length === 0 ||
      this.queue.leastKey > this.incumbent ||
      this.unresolved > VERIFICATION.mostUnresolved ||
      this.fruitless > VERIFICATION.mostFruitless
    )
      return false;
    this.boxes++;
    this.examine(this.queue.pop(this.box, 0));
    return true;
  }

  /** Whether the claims are proved. It can be asked at any time, and throws if one is proved false. */
  conclude(): boolean {
    const { claims, queue, incumbent } = this;
    if (Math.min(this.least, queue.leastKey) > claims.hi) {
      throw new ContradictionError(`a second proof finds that f never reaches ${claims.enclosure}`);
    }
    if (Math.min(this.leastAllowed, queue.leastKey) > incumbent) {
      throw new LostOptimizer("a second proof finds that there is an optimizer, and that it lies in none of the boxes");
    }
    const isResolved = this.unresolved === 0 || this.leastUnresolved > incumbent;
    return (queue.length === 0 || queue.leastKey > incumbent) && isResolved && incumbent <= this.ceiling;
  }

  private examine(inherited: number): void {
    const { constrained } = this;
    if (constrained && inherited >= this.floor && this.incumbent > this.ceiling) this.fruitless++;
    const finding = constrained ? this.testConstrained(constrained) : this.test();
    if (finding === undefined) return;
    const lower = Math.max(inherited, finding.lower);
    if (lower > this.incumbent) return;

    const isHighEnough = lower >= this.floor;
    const isProved = isHighEnough && (this.allowed?.some((sides) => this.overhang(sides) < 0) ?? true);
    // A box that bears out the claims is still divided while the incumbent does not.
    if (isProved && this.incumbent <= this.ceiling) {
      this.leave(lower, finding);
      return;
    }
    const mayRise = !isHighEnough && !finding.isStuck;
    const finest = mayRise && this.fineCuts < VERIFICATION.mostFineCuts ? 0 : VERIFICATION.fineWidth;
    const cut = (isHighEnough ? this.cutAtAllowed() : undefined) ?? this.bisection(finest);
    if (cut) this.divide(cut, lower);
    else {
      if (!isProved)
        [this.unresolved, this.leastUnresolved] = [this.unresolved + 1, Math.min(this.leastUnresolved, lower)];
      this.leave(lower, finding);
    }
  }

  private test(): Finding | undefined {
    const { box, claims, tests } = this;
    const { lo, grade, bestGrade } = withGradient(claims.f, box);
    if (bestGrade === Grade.UNDEFINED || lo > this.incumbent) return undefined;
    if (grade >= Grade.DEFINED && !tests.passesMonotonicity(grade)) return undefined;

    tests.chooseCentre();
    const atCentre = this.probe(tests.centre);
    const isClosed = grade >= Grade.CONTINUOUS;
    const meanValue = isClosed ? meanValueBound(atCentre, claims.f.partials, box, tests.centre) : -Infinity;
    return { lower: Math.max(lo, meanValue), isClosed, isStuck: grade >= Grade.DEFINED && atCentre < this.floor };
  }

  private testConstrained(constrained: Constrained): Finding | undefined {
    const { tests, rows } = constrained;
    const lower = tests.bound(this.incumbent);
    if (lower === undefined) return undefined;
    const isStuck = rows.onBox.grade(0) >= Grade.DEFINED && rows.onBox.hi(0) < this.floor;
    const finding = { lower, isClosed: tests.isClosed, isStuck };
    tests.weigh(this.merits);
    const period = VERIFICATION.witnessPeriod;
    if (this.probes < period + this.boxes / period || this.unresolved > 0)
      this.seekPoint(constrained, tests.guess(), tests.alternatives);
    return finding;
  }

  private seekPoint(
    { witness, rows }: Constrained,
    start: readonly number[],
    alternatives: readonly number[] = [],
  ): void {
    this.probes++;
    if (!witness.prove(start, alternatives)) return;
    const value = { lo: rows.onBox.lo(0), hi: rows.onBox.hi(0) };
    this.claims.confront(witness.box, value);
    if (value.hi < this.incumbent) this.incumbent = value.hi;
  }

  /** Returns a lower bound of f at the point. */
  private probe(point: Float64Array): number {
    const { lo, hi, grade } = this.claims.probe(point);
    this.probes++;
    if (grade >= Grade.DEFINED && hi < this.incumbent) this.incumbent = hi;
    return lo;
  }

  /** Along a face of an allowed box that passes through this one. Bisection would not trace the edge of a plateau. */
  private cutAtAllowed(): Cut | undefined {
    const { box } = this;
    const enters = ([a, b]: Interval, i: number): boolean =>
      (a < box[2 * i + 1] && box[2 * i] < b) || (a <= box[2 * i] && box[2 * i + 1] <= b);
    const sides = this.allowed?.find((allowed) => allowed.every(enters));
    const k = sides ? this.overhang(sides) : -1;
    return sides && k >= 0 ? { axis: k >> 1, at: sides[k >> 1][k & 1] } : undefined;
  }

  /** Halves the side of most merit, of those whose relative width is above `finest`. An integer is cut between two values. */
  private bisection(finest: number): Cut | undefined {
    const { box, merits, constrained } = this;
    if (constrained === undefined) this.tests.weigh(merits);
    let best: Cut | undefined;
    let most = -1;
    for (let k = 0; k < box.length; k += 2) {
      const middle = midpoint(box[k], box[k + 1]);
      const cut = constrained?.rows.isInteger[k / 2] ? Math.floor(middle) + 0.5 : middle;
      const relativeWidth = (box[k + 1] - box[k]) / magnitude(box[k], box[k + 1]);
      if (!(box[k] < cut && cut < box[k + 1] && relativeWidth > finest)) continue;
      if (merits[k / 2] > most) [best, most] = [{ axis: k / 2, at: cut }, merits[k / 2]];
    }
    return best;
  }

  /** The index in the box of an end that sticks out of `sides`; -1 if the box lies within them. */
  private overhang(sides: readonly Interval[]): number {
    return this.box.findIndex((end, k) => (k % 2 === 0 ? end < sides[k >> 1][0] : end > sides[k >> 1][1]));
  }

  /** Both halves are closed, and share the cut. */
  private divide({ axis, at }: Cut, lower: number): void {
    const { box, queue } = this;
    const hi = box[2 * axis + 1];
    this.bisections++;
    if (hi - box[2 * axis] <= VERIFICATION.fineWidth * magnitude(box[2 * axis], hi)) this.fineCuts++;
    box[2 * axis + 1] = at;
    queue.push(lower, -this.boxes, box, 0);
    box[2 * axis] = at;
    box[2 * axis + 1] = hi;
    queue.push(lower, -this.boxes, box, 0);
  }

  private leave(lower: number, { isClosed }: Finding): void {
    const attainsMinimum = isClosed && this.box.every(Number.isFinite);
    this.least = Math.min(this.least, lower);
    if (lower < this.leastAllowed && (!attainsMinimum || this.claims.meets(this.box))) this.leastAllowed = lower;
  }
}
