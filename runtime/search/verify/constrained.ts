/**
 * The second proof's tests of a box where there are constraints: integers round inward; a row that fails discards the
 * box; monotonicity, in variables that no undecided row has; and the mean-value form of sums of rows, the Lagrangian
 * among them. They keep every minimizer, and beside each feasible point at or below the incumbent one that is no higher.
 */
import { Grade } from "../../module/problem.js";
import { middleOf, midpoint } from "../../numeric/rounding.js";
import { VERIFICATION } from "../../tuning.js";
import type { Domain } from "../domain.js";
import { Combination, reachFrom } from "./combination.js";
import type { PlainRows } from "./rows.js";
import { Tableau } from "./tableau.js";

type Weights = readonly (readonly [row: number, weight: number])[];

export class ConstrainedTests {
  private readonly centre: Float64Array;
  private readonly radii: Float64Array;
  /** What the mean-value form of the Lagrangian loses in each variable, as a share of its distance from the incumbent. */
  private readonly losses: Float64Array;
  private readonly sum: Combination;
  private readonly tableau: Tableau | undefined;
  /** The rows that a point of the box may fail, and those of them that have a mean-value form. */
  private undecided: number[] = [];
  private usable: number[] = [];
  /** At the points of the box that matter, each row's value lies between these. */
  private readonly least: Float64Array;
  private readonly most: Float64Array;
  /** For each slack of the tableau, its row and what that was divided by. */
  private slacks: { readonly row: number; readonly scale: number }[] = [];
  private costScale = 1;

  constructor(
    private readonly rows: PlainRows,
    private readonly domain: Domain,
    private readonly box: Float64Array,
  ) {
    const [n, count] = [domain.size, rows.list.length];
    this.centre = new Float64Array(2 * n);
    [this.radii, this.losses] = [0, 1].map(() => new Float64Array(n));
    this.sum = new Combination(rows, box, this.centre);
    this.tableau = n * count <= VERIFICATION.mostEntries ? new Tableau(n, count) : undefined;
    [this.least, this.most] = [0, 1].map(() => new Float64Array(count));
  }

  /** Shrinks the box, and returns a lower bound of f on its feasible points, or undefined if it can be discarded. */
  bound(incumbent: number): number | undefined {
    const { box, radii } = this;
    let lower = -Infinity;
    for (let round = 0; round < VERIFICATION.rounds; round++) {
      if (!this.roundIntegers() || !this.evaluate(incumbent) || !this.passesMonotonicity()) return undefined;
      lower = Math.max(lower, this.rows.onBox.lo(0), this.combine(incumbent));
      if (lower > incumbent || lower === Infinity) return undefined;
      if (!radii.some((radius, i) => box[2 * i + 1] - box[2 * i] < 2 * VERIFICATION.shrinkage * radius)) break;
    }
    return this.roundIntegers() ? lower : undefined;
  }

  /** After `bound`: whether the feasible points of the box are a closed set, on which f is continuous. */
  get isClosed(): boolean {
    const { onBox, list } = this.rows;
    const isClosed = (r: number): boolean =>
      list[r].isImplied ||
      ((list[r].relation === "<=" || list[r].relation === "=") && onBox.grade(r) >= Grade.CONTINUOUS);
    return onBox.grade(0) >= Grade.CONTINUOUS && this.undecided.every(isClosed);
  }

  /** After `bound`: the implied rows that the box's points have to meet. */
  get alternatives(): number[] {
    return this.usable.filter((r) => this.rows.list[r].isImplied);
  }

  /** After `bound`: a point near which f may be least. */
  guess(): number[] {
    const u = this.tableau?.solution();
    return Array.from(this.radii, (radius, i) => {
      const x = this.centre[2 * i] + (u && radius < Infinity ? u[i] * radius || 0 : 0);
      return Math.min(Math.max(x, this.box[2 * i]), this.box[2 * i + 1]);
    });
  }

  /**
   * After `bound`: each side's share in the change of f and of each undecided row, added up (relative smear). Its share
   * in what the Lagrangian's form loses counts as much as all of those, or a kink would be cut no finer than the rest.
   */
  weigh(merits: Float64Array): void {
    const { box } = this;
    const { onBox, list } = this.rows;
    for (const [i, share] of this.losses.entries()) merits[i] = (this.undecided.length + 1) * share;
    for (const r of [0, ...this.undecided]) {
      const { variables } = list[r];
      const widths = variables.map((i) => box[2 * i + 1] - box[2 * i]);
      const at = onBox.partials(r);
      let changes = widths.map(
        (width, k) => width && width * Math.max(-onBox.memory[at + 2 * k], onBox.memory[at + 2 * k + 1]),
      );
      // An unbounded partial says nothing of the change, and then the relative widths decide.
      if (onBox.grade(r) < Grade.DEFINED || !changes.every(Number.isFinite)) {
        changes = variables.map(
          (i, k) => Math.min(widths[k] / Math.max(1, -box[2 * i], box[2 * i + 1]), 2) || 2 * Math.sign(widths[k]),
        );
      }
      const total = changes.reduce((a, b) => a + b, 0);
      for (const [k, i] of variables.entries()) merits[i] += changes[k] / total || 0;
    }
  }

  private roundIntegers(): boolean {
    const { box } = this;
    for (let k = 0; k < box.length; k += 2) {
      if (!this.rows.isInteger[k / 2]) continue;
      box[k] = Math.ceil(box[k]) + 0;
      box[k + 1] = Math.floor(box[k + 1]) + 0;
      if (box[k] > box[k + 1]) return false;
    }
    return true;
  }

  /** Returns false if the natural enclosures rule out the box. */
  private evaluate(incumbent: number): boolean {
    const { box, centre, rows, least, most } = this;
    const { onBox, list } = rows;
    for (let k = 0; k < box.length; k += 2) {
      centre[k] = centre[k + 1] = midpoint(box[k], box[k + 1]);
      this.radii[k / 2] = box[k + 1] / 2 - box[k] / 2;
    }
    rows.evaluate(box, centre);
    if (onBox.isUndefined(0) || onBox.lo(0) > incumbent) return false;
    this.undecided = [];
    this.usable = [];
    for (let r = 1; r < list.length; r++) {
      if (!onBox.applies(r) || onBox.holds(r)) continue;
      if (onBox.fails(r)) return false;
      this.undecided.push(r);
      if (rows.upper[r] < Infinity && onBox.grade(r) >= Grade.DEFINED) this.usable.push(r);
      least[r] = Math.max(rows.lower[r], onBox.lo(r));
      most[r] = Math.min(rows.upper[r], onBox.hi(r));
    }
    return true;
  }

  /**
   * As for bounds alone, in a real variable along which a feasible point stays feasible. To go on past the face, each
   * row in that variable has to be continuous there, with room to spare.
   */
  private passesMonotonicity(): boolean {
    const { box, rows } = this;
    const { onBox, list } = rows;
    const { inner } = this.domain;
    if (onBox.grade(0) < Grade.DEFINED) return true;
    const isRoomy = ({ variables, isImplied }: (typeof list)[number], r: number, i: number): boolean =>
      r === 0 ||
      isImplied ||
      !variables.includes(i) ||
      (onBox.grade(r) >= Grade.OPEN && onBox.hi(r) < 0 && rows.lower[r] === -Infinity);
    for (const [k, i] of list[0].variables.entries()) {
      const at = onBox.partials(0) + 2 * k;
      const rises = onBox.memory[at] > 0;
      if (!(rises || onBox.memory[at + 1] < 0) || rows.isInteger[i]) continue;
      if (this.undecided.some((r) => list[r].variables.includes(i))) continue;
      const [lo, hi] = [2 * i, 2 * i + 1];
      const goesOn = rises ? box[lo] > inner[lo] : box[hi] < inner[hi];
      if (goesOn && onBox.grade(0) >= Grade.OPEN && list.every((row, r) => isRoomy(row, r, i))) return false;
      if (rises) box[hi] = Math.min(box[hi], Math.max(box[lo], inner[lo]));
      else box[lo] = Math.max(box[lo], Math.min(box[hi], inner[hi]));
    }
    return true;
  }

  /** Narrows by each row, by the Lagrangian and by each line of the tableau. Returns a bound of f: ∞ if no point is left. */
  private combine(incumbent: number): number {
    for (const r of this.usable) if (!this.narrowBy([[r, 1]])) return Infinity;
    this.guessMultipliers();
    this.losses.fill(0);
    const lines = this.tableau?.count ?? 0;
    const lower =
      this.rows.onBox.grade(0) >= Grade.DEFINED ? this.lagrangian(this.weightsOf(lines), incumbent) : -Infinity;
    for (let line = 0; line < lines && lower <= incumbent; line++) {
      const weights = this.weightsOf(line);
      if (weights.length > 1 && !this.narrowBy(weights)) return Infinity;
    }
    return lower;
  }

  /** Starts a sum of y·(g - level), with each level such that no term is positive at a point that matters. */
  private load(weights: Weights, sign: number): void {
    this.sum.clear();
    for (const [r, y] of weights) this.sum.add(r, sign * y, sign * y > 0 ? this.most[r] : this.least[r]);
  }

  private narrowBy(weights: Weights): boolean {
    for (const sign of [1, -1]) {
      this.load(weights, sign);
      if (!this.sum.narrow(0)) return false;
    }
    return true;
  }

  /** f is the Lagrangian less the rows' terms. Where it is within `room` of this bound, so is each of those of 0. */
  private lagrangian(weights: Weights, incumbent: number): number {
    const { sum, least, most } = this;
    this.load(weights, 1);
    sum.add(0, 1, 0);
    if (!sum.narrow(incumbent)) return Infinity;
    const { lower, room } = sum;
    sum.losses(this.losses);
    const whole = Math.max(
      room,
      this.losses.reduce((a, b) => a + b, 0),
    );
    for (const [i, loss] of this.losses.entries()) this.losses[i] = loss / whole || 0;
    for (const [r, y] of room < Infinity ? weights : []) {
      if (y > 0) least[r] = Math.max(least[r], -reachFrom(-most[r], room, y));
      else most[r] = Math.min(most[r], reachFrom(least[r], room, -y));
    }
    return lower;
  }

  private weightsOf(line: number): Weights {
    const weights: [number, number][] = [];
    this.tableau?.eachSlack(line, (slack, weight) => {
      const { row, scale } = this.slacks[slack];
      const y = (weight * (line === this.slacks.length ? this.costScale : 1)) / scale;
      if (y !== 0 && Number.isFinite(y)) weights.push([row, y]);
    });
    return weights;
  }

  /** The linear program whose dual is the best mean-value form: the middles of the partials, with room for their radii. */
  private guessMultipliers(): void {
    const { tableau, rows, radii } = this;
    if (tableau === undefined) return;
    const { onBox, atCentre } = rows;
    const n = radii.length;
    tableau.count = 0;
    this.slacks = [];
    for (const row of [...this.usable, 0]) {
      const line = tableau.entries.subarray(tableau.count * n, (tableau.count + 1) * n).fill(0);
      let [scale, spread] = [0, 0];
      for (const [k, i] of rows.list[row].variables.entries()) {
        if (radii[i] === 0) continue;
        const at = onBox.partials(row) + 2 * k;
        line[i] = middleOf(onBox.memory[at], onBox.memory[at + 1]) * radii[i];
        scale += Math.abs(line[i]);
        spread += ((onBox.memory[at + 1] - onBox.memory[at]) / 2) * radii[i];
      }
      const isUsable = scale > 0 && scale + spread < Infinity;
      for (let i = 0; i < n; i++) line[i] = isUsable ? line[i] / scale : 0;
      if (row === 0) this.costScale = isUsable ? scale : 0;
      else if (isUsable) {
        const [below, above] = [
          this.least[row] - atCentre.hi(row) - spread,
          this.most[row] - atCentre.lo(row) + spread,
        ];
        tableau.add(below / scale, above / scale);
        this.slacks.push({ row, scale });
      }
    }
    tableau.solve();
  }
}
