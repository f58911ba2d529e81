/**
 * What each kernel promises (see `Model` in the runtime), in a form that two points and a box around them can refute.
 * Every test compares enclosures of one number, so a correct kernel passes however wide it is.
 */
import { curvatureRole, decompositionOf, linkRole, partialName, type Role } from "../../../runtime/module/kernels.js";
import { Grade, type Model, type Problem } from "../../../runtime/module/problem.js";
import { ProgramCheck } from "./constraints.js";
import { ensure, fall, GRADE, gradeOf, isDefined, isUndefined, PARTIALS, VALUE } from "./outputs.js";
import { type Intervals, joined, keeps, overlap, type Probe, pick, Sum, thin } from "./probe.js";
import type { Trial } from "./samples.js";
import { SeparableCheck } from "./separable.js";

function meanValueHolds(
  ends: readonly Intervals[],
  k: number,
  onBox: ArrayLike<number>,
  first: number,
  { p, q }: Trial,
): boolean {
  const sum = fall(ends, k);
  for (let i = 0; i < p.length; i++) if (p[i] !== q[i]) sum.add(onBox, first + i, q[i] - p[i]);
  return sum.canBeZero();
}

const restricted = ({ p, q, box }: Trial, variables: readonly number[]): Trial => ({
  p: variables.map((i) => p[i]),
  q: variables.map((i) => q[i]),
  box: pick(box, variables),
});

/** The outputs of a kernel like `gradient`, at the two points and on the box. */
interface Enclosures {
  readonly ends: readonly Intervals[];
  readonly onBox: Intervals;
}

/** On the box it encloses the values and the grades at the points, and its partials account for their difference. */
export function checkGradient(probe: Probe, name: string, trial: Trial): Enclosures {
  const count = PARTIALS + trial.p.length;
  const ends = probe.call(name, count, thin(trial.p), thin(trial.q));
  const [onBox] = probe.call(name, count, trial.box);
  for (const there of ends) {
    ensure(overlap(there, GRADE, onBox), name, "enclose the grade");
    ensure(!isDefined(there) || overlap(there, VALUE, onBox), name, "enclose f");
  }
  // Where f may jump as a variable moves, that partial is unbounded, and accounts for any difference.
  ensure(!isDefined(onBox) || meanValueHolds(ends, VALUE, onBox, PARTIALS, trial), name, "enclose the derivatives");
  return { ends, onBox };
}

/** A kernel like `value` encloses what the `gradient` kernel gives at each point, on the point and on the box. */
function checkValue(probe: Probe, name: string, { p, q, box }: Trial, ends: readonly Intervals[]): void {
  for (const [k, there] of ends.entries()) {
    const encloses = (outputs: Intervals): boolean =>
      overlap(there, GRADE, outputs) && (!isDefined(there) || overlap(there, VALUE, outputs));
    ensure(probe.call(name, 2, thin(k === 0 ? p : q), box).every(encloses), name, "enclose f");
  }
}

/** The same for the kernel of partial i alone, if there is one, where f is smooth. */
function checkPartial(probe: Probe, i: number, { p, box }: Trial, [there]: readonly Intervals[]): void {
  const name = partialName(i);
  if (!probe.has(name) || gradeOf(there) < Grade.SMOOTH) return;
  const holds = probe.call(name, 1, thin(p), box).every((outputs) => overlap(outputs, 0, there, PARTIALS + i));
  ensure(holds, name, "enclose the derivative");
}

/** On a box where f is smooth, the second partials account for the difference between the partials at the points. */
function checkHessian(
  probe: Probe,
  name: string,
  pattern: readonly number[],
  { p, q, box }: Trial,
  ends: readonly Intervals[],
): void {
  const entries = probe.view(name, pattern.length / 2, box);
  const rows = p.map((_, i) => fall(ends, PARTIALS + i));
  for (let e = 0; e < pattern.length; e += 2) {
    const [i, j] = [pattern[e], pattern[e + 1]];
    rows[i].add(entries, e / 2, q[j] - p[j]);
    if (i !== j) rows[j].add(entries, e / 2, q[i] - p[i]);
  }
  // A variable that is fixed has no derivative to speak of.
  const holds = rows.every((row, i) => box[2 * i] === box[2 * i + 1] || row.canBeZero());
  ensure(holds, name, "enclose the second derivatives");
}

/** The pattern of a full Hessian: each entry's row and column. */
function lowerTriangle(n: number): number[] {
  const pattern: number[] = [];
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) pattern.push(i, j);
  return pattern;
}

/** The kernels of one model, against its own `gradient` kernel at the points. `checkWhole` ties that to f. */
class ModelCheck {
  private readonly n: number;
  private readonly points: readonly Intervals[];
  private readonly ends: readonly Intervals[];
  private readonly grade: number;

  constructor(
    private readonly probe: Probe,
    private readonly model: Model,
    private readonly index: number,
    private readonly trial: Trial,
  ) {
    const { ends, onBox } = checkGradient(probe, probe.nameOf("gradient", index), trial);
    this.n = trial.p.length;
    this.points = [thin(trial.p), thin(trial.q)];
    this.ends = ends;
    this.grade = gradeOf(onBox);
  }

  run(round: number): void {
    const { costs, hessian, squares } = this.model;
    const decomposition = decompositionOf(this.model);
    checkValue(this.probe, this.probe.nameOf("value", this.index), this.trial, this.ends);
    if (costs.narrow !== undefined) this.narrow();
    if (costs.stationary !== undefined) this.stationary();
    if (costs.underestimate !== undefined) this.underestimate();
    if (costs.minorant !== undefined) this.minorant(hessian ?? []);
    if (this.model.hasPolesOnBounds) this.smoothInside();
    if (hessian && this.grade === Grade.SMOOTH) {
      checkHessian(this.probe, this.probe.nameOf("hessian", this.index), hessian, this.trial, this.ends);
    }
    if (squares) this.squares(squares, round);
    if (decomposition) this.terms(decomposition);
  }

  /**
   * A contractor keeps point k, from the box and from the point alone, when its targets hold the values there. This
   * returns its outputs, of which `more` follow the box.
   */
  private contractor(role: Role, k: number, targets: Intervals, holdsOnBox: boolean, more = 0): Intervals[] {
    const [name, point] = [this.probe.nameOf(role, this.index), this.points[k]];
    const box = holdsOnBox ? this.trial.box : point;
    const results = this.probe.call(name, this.n + more, joined(point, targets), joined(box, targets));
    for (const kept of results) ensure(keeps(kept, point), name, "keep a point that meets its target");
    return results;
  }

  private narrow(): void {
    const [atP, atQ] = this.ends;
    if (isDefined(atP)) this.contractor("narrow", 0, [-Infinity, atP[2 * VALUE + 1]], true);
    if (isDefined(atQ)) this.contractor("narrow", 1, [atQ[2 * VALUE], Infinity], true);
  }

  private stationary(): void {
    for (const [k, there] of this.ends.entries()) {
      if (gradeOf(there) < Grade.SMOOTH) continue;
      const holdsOnBox = this.grade === Grade.SMOOTH || this.model.hasPolesOnBounds === true;
      this.contractor("stationary", k, there.slice(2 * PARTIALS), holdsOnBox);
    }
  }

  /** f is tried at one point, and -f at the other. */
  private underestimate(): void {
    const name = this.probe.nameOf("underestimate", this.index);
    for (const [k, there] of this.ends.entries()) {
      if (!isDefined(there)) continue;
      const [sign, most] = k === 0 ? [1, there[2 * VALUE + 1]] : [-1, -there[2 * VALUE]];
      const results = this.contractor("underestimate", k, [sign, sign, -Infinity, most], true, 1);
      const isBelow = results.every((outputs) => outputs[2 * this.n] <= most);
      ensure(isBelow, name, "bound f");
    }
  }

  /** About either point, the quadratic for f or for -f is below that at the other. */
  private minorant(pattern: readonly number[]): void {
    const { n, trial, points, ends } = this;
    const name = this.probe.nameOf("minorant", this.index);
    for (const [k, sign] of [1, -1].entries()) {
      const s = trial.p.map((x, i) => sign * (trial.q[i] - x));
      const outputs = this.probe.view(name, PARTIALS + n + pattern.length / 2, [
        ...trial.box,
        ...points[k],
        sign,
        sign,
      ]);
      if (outputs[2 * GRADE] < Grade.SMOOTH) continue;
      const excess = new Sum().add(outputs, VALUE).add(ends[1 - k], VALUE, -sign);
      for (const [i, step] of s.entries()) excess.add(outputs, PARTIALS + i, step);
      for (let e = 0; e < pattern.length; e += 2) {
        const [i, j] = [pattern[e], pattern[e + 1]];
        excess.add(outputs, PARTIALS + n + e / 2, (i === j ? 0.5 : 1) * s[i] * s[j]);
      }
      ensure(excess.enclosure[0] <= 0, name, "bound f");
    }
  }

  /** A point strictly inside the box is on no face of the bounds. */
  private smoothInside(): void {
    const { p, box } = this.trial;
    const isInside = p.every((x, i) => box[2 * i] < x && x < box[2 * i + 1]);
    const mayBeSmooth = this.ends[0][2 * GRADE + 1] === Grade.SMOOTH;
    ensure(!isInside || mayBeSmooth, this.probe.nameOf("gradient", this.index), "have its poles on the bounds");
  }

  private squares({ count, offset, separable }: NonNullable<Model["squares"]>, round: number): void {
    const [name, jacobian] = [this.probe.nameOf("residuals", this.index), this.probe.nameOf("jacobian", this.index)];
    const residuals = this.probe.call(name, count, this.points[0], this.points[1]);
    for (const [k, r] of residuals.entries()) {
      const sum = new Sum().add(offset, 0).add(this.ends[k], VALUE, -1);
      for (let j = 0; j < r.length; j += 2) {
        const [least, most] = [Math.max(0, r[j], -r[j + 1]), Math.max(-r[j], r[j + 1])];
        sum.add([least * least, most * most], 0);
      }
      ensure(!isDefined(this.ends[k]) || sum.canBeZero(), name, "add up to f");
    }
    const defined = residuals.map((r, k) => (isDefined(this.ends[k]) ? r : undefined));
    if (separable) new SeparableCheck(this.probe, separable, this.index, this.trial).run(defined, round);
    if (this.grade < Grade.CONTINUOUS) return;
    const rows = this.probe.view(jacobian, count * this.n, this.trial.box);
    for (let j = 0; j < count; j++) {
      ensure(meanValueHolds(residuals, j, rows, j * this.n, this.trial), jacobian, "enclose the derivatives");
    }
  }

  private terms({ order, terms }: NonNullable<Model["decomposition"]>): void {
    const { probe, index } = this;
    const sums = this.ends.map((there) => new Sum().add(there, VALUE, -1));
    const ranks = new Map(order.map((i, rank) => [i, rank]));
    const first = probe.nameOf(linkRole(0), index);
    ensure(ranks.size === this.n && order.length === this.n, first, "have each variable once in its order");
    /** Thousands of terms may share a kernel. */
    const kernels: { name: string; curvature: string }[] = [];
    for (const term of terms) {
      const [variables, kernel] = [term.slice(0, -1), term[term.length - 1]];
      kernels[kernel] ??= {
        name: probe.nameOf(linkRole(kernel), index),
        curvature: probe.nameOf(curvatureRole(kernel), index),
      };
      const { name, curvature } = kernels[kernel];
      const places = variables.map((i) => ranks.get(i) ?? Number.NaN);
      ensure(
        places.every((place, k) => place > (places[k - 1] ?? -1)),
        name,
        "have its variables in order",
      );
      const trial = restricted(this.trial, variables);
      const { ends, onBox } = checkGradient(probe, name, trial);
      for (const [k, there] of ends.entries()) {
        ensure(!(isDefined(this.ends[k]) && isUndefined(there)), name, "have the domain of f");
        sums[k].add(there, VALUE);
      }
      if (!probe.has(curvature) || gradeOf(onBox) < Grade.SMOOTH) continue;
      checkHessian(probe, curvature, lowerTriangle(variables.length), trial, ends);
    }
    const holds = sums.every((sum, k) => !isDefined(this.ends[k]) || sum.canBeZero());
    ensure(holds, first, "add up to f with the other links");
  }
}

/** A piece of f: the outputs of its `gradient` kernel at a point, and the variables that it is of. */
interface Piece {
  readonly outputs: Intervals;
  readonly variables: readonly number[];
}

/** At a point, the pieces have the domain, the value and the derivatives of f as it was written. */
function checkPieces(probe: Probe, name: string, pieces: readonly Piece[], written: Intervals, free: boolean[]): void {
  const hasOuter = name !== "gradient" && probe.has("outer");
  const defined = pieces.every(({ outputs }) => isDefined(outputs));
  const hasGap = pieces.some(({ outputs }) => isUndefined(outputs));
  ensure(!(defined && isUndefined(written)) && !(hasGap && isDefined(written)), name, "have the domain of f");
  if (!isDefined(written)) return;

  const { enclosure } = pieces.reduce((sum, { outputs }) => sum.add(outputs, VALUE), new Sum());
  const value = hasOuter ? probe.call("outer", 1, enclosure)[0] : enclosure;
  ensure(overlap(value, VALUE, written), hasOuter ? "outer" : name, "enclose f");
  if (gradeOf(written) < Grade.SMOOTH) return;

  for (const { outputs, variables } of pieces) {
    for (const [j, i] of variables.entries()) {
      const [lo, hi] = pick(outputs, [PARTIALS + j]);
      // An increasing function keeps only the sign.
      const partial = hasOuter ? [lo < 0 ? -Infinity : 0, hi > 0 ? Infinity : 0] : [lo, hi];
      ensure(!free[i] || overlap(partial, 0, written, PARTIALS + i), name, "enclose the derivatives");
    }
  }
}

/**
 * Tries every kernel on one trial, against the kernel `reference`, which is F and its gradient as written. Of the parts
 * that share a model, each `round` puts another through all the model's kernels; and it tries another partial.
 */
export function checkTrial(
  probe: Probe,
  reference: string,
  { structure, constraints = [] }: Problem,
  trial: Trial,
  round: number,
): void {
  const { p, q, box } = trial;
  const written = probe.call(reference, PARTIALS + p.length, thin(p), thin(q));
  const free = p.map((_, i) => box[2 * i] < box[2 * i + 1]);
  if (reference !== "gradient") {
    const variables = [...p.keys()];
    const { ends } = checkGradient(probe, "gradient", trial);
    for (const [k, outputs] of ends.entries()) {
      checkPieces(probe, "gradient", [{ outputs, variables }], written[k], free);
    }
    checkValue(probe, "value", trial, ends);
    checkPartial(probe, round % p.length, trial, ends);
  }
  if (structure === undefined) return;

  const pieces: Piece[][] = [[], []];
  const uses = structure.models.map((): Trial[] => []);
  const truths = probe.has("constraints")
    ? probe.call("constraints", 2 * constraints.length, thin(p), thin(q))
    : [[], []];
  for (const part of structure.parts) {
    const { model, variables } = part;
    const description = structure.models[model].constraints;
    const program = description && new ProgramCheck(probe, description, part, restricted(trial, variables));
    const own = program?.trial ?? restricted(trial, variables);
    const ends = probe.call(
      probe.nameOf("gradient", model),
      PARTIALS + own.p.length,
      program?.meant[0] ?? thin(own.p),
      program?.meant[1] ?? thin(own.q),
    );
    for (const [k, outputs] of ends.entries()) {
      pieces[k].push({ outputs: program?.checkPoint(k, outputs, truths[k]) ?? outputs, variables });
    }
    if (uses[model].push(own) === 1) program?.checkKernels();
    const { smooth } = structure.models[model];
    if (smooth !== undefined) uses[smooth].push(restricted(trial, variables));
    // A hidden variable takes some of f's derivative with it, and an integer's roundings have given it theirs.
    if (description && description.integers.length + description.hidden.length > 0)
      for (const i of variables) free[i] = false;
  }
  for (const [k, there] of written.entries()) checkPieces(probe, "gradient0", pieces[k], there, free);
  for (const [index, model] of structure.models.entries()) {
    new ModelCheck(probe, model, index, uses[index][round % uses[index].length]).run(round);
  }
}
