/** What a result says, and the checks of it that are cheap enough for the end of every search. */

import { ContradictionError, LostOptimizer } from "../../contradiction.js";
import { endsOf, readBox } from "../../module/boxes.js";
import { Grade, type Interval } from "../../module/problem.js";
import { midpoint, sumDown, sumUp } from "../../numeric/rounding.js";
import type { Result, Start } from "../../result.js";
import { AUDITED_OPTIMIZERS } from "../../tuning.js";
import type { Enclosure, PlainFunction } from "./plain.js";

/** The most coordinates that a message gives. */
const MOST_COORDINATES = 20;

type Range = Pick<Enclosure, "lo" | "hi">;

/** A result, read as claims about the minimum of a `PlainFunction`. */
export class Claims {
  /** The infimum lies between these. */
  readonly lo: number;
  readonly hi: number;
  /** Every minimizer lies in one of these. Absent if the result does not say where they lie. */
  readonly boxes: readonly Interval[][] | undefined;

  constructor(
    readonly f: PlainFunction,
    readonly result: Result,
  ) {
    const [lo, hi] = result.optimum;
    [this.lo, this.hi] = f.negated ? [-hi, -lo] : [lo, hi];
    this.boxes = result.reason === "assumption" ? undefined : result.optimizers?.map(({ box }) => box);
  }

  /** Throws if the claims contradict each other, or f at a few points. None of the checks has a tolerance. */
  audit(start?: readonly number[]): void {
    const { f, lo, hi, boxes } = this;
    const { point, feasibleBox } = this.result;
    if (!(lo <= hi)) throw new ContradictionError(`the ends of ${this.enclosure} are crossed`);
    if (point !== null) {
      const box = feasibleBox ? endsOf(feasibleBox) : f.boxAt(point);
      if (!point.every((x, i) => box[2 * i] <= x && x <= box[2 * i + 1])) {
        throw new ContradictionError("the best point lies outside the bounds");
      }
      const value = this.probe(box);
      if (value.bestGrade === Grade.UNDEFINED)
        throw new ContradictionError("f is undefined at the best point, or a constraint fails there");
      if (value.lo > hi && !f.isRelaxed)
        throw new ContradictionError(`${this.describe(box, value)}, outside ${this.enclosure}`);
    }
    if (boxes?.length === 0 && hi < Infinity) throw new LostOptimizer(`no box is left to hold ${this.enclosure}`);

    const { outer, size } = f.domain;
    if (start) this.probe(f.boxAt(start));
    for (const box of [readBox(outer, 0, size), ...(boxes?.slice(0, AUDITED_OPTIMIZERS) ?? [])])
      this.probe(f.boxAt(box.map((side) => midpoint(...side))));
  }

  /** Evaluates f on a box that holds a point within the bounds, and throws if that point refutes a claim. */
  probe(box: Float64Array): Enclosure {
    const value = this.f.value(box);
    if (value.isUndefined && this.result.definedEverywhere) {
      throw new ContradictionError(`f is undefined at ${coordinates(box)}, but was proved defined everywhere`);
    }
    if (value.grade >= Grade.DEFINED) this.confront(box, value);
    return value;
  }

  /** The box holds a feasible point at which f is within `value`. Throws if that point refutes a claim. */
  confront(box: Float64Array, value: Range): void {
    if (this.lo === Infinity) {
      throw new ContradictionError(`${this.describe(box, value)}, but was proved defined nowhere, or infeasible`);
    }
    if (value.hi < this.lo) throw new LostOptimizer(`${this.describe(box, value)}, outside ${this.enclosure}`);
    // A point at which f is no more than a lower bound is a minimizer.
    if (value.hi === this.lo && !this.meets(box)) {
      throw new LostOptimizer(`${this.describe(box, value)}, so that is an optimizer, but it lies in no box`);
    }
  }

  /** Whether the box has a point at which the claims allow a minimizer. */
  meets(box: Float64Array): boolean {
    return this.boxes?.some((sides) => overlap(sides, box)) ?? true;
  }

  /** A starting point, beside the optimum. */
  compare(point: number[]): Start {
    const { f, lo: least, hi: most } = this;
    const { lo, hi, grade, bestGrade, isDefined } = f.value(f.boxAt(point));
    const feasible = grade >= Grade.DEFINED || (bestGrade === Grade.UNDEFINED ? false : null);
    const gain = sumDown(lo, -most);
    return {
      point,
      value: isDefined ? (f.negated ? [0 - hi, 0 - lo] : [lo, hi]) : null,
      feasible,
      improvement: isDefined && least < Infinity ? [feasible ? Math.max(0, gain) : gain, sumUp(hi, -least)] : null,
    };
  }

  get enclosure(): string {
    return `the ${this.f.negated ? "maximum" : "minimum"}'s enclosure [${this.result.optimum.join(", ")}]`;
  }

  private describe(box: Float64Array, { lo, hi }: Range): string {
    return `f is in [${(this.f.negated ? [-hi, -lo] : [lo, hi]).join(", ")}] at ${coordinates(box)}`;
  }
}

const overlap = (sides: readonly Interval[], box: Float64Array): boolean =>
  sides.every((side, i) => side[0] <= box[2 * i + 1] && box[2 * i] <= side[1]);

function coordinates(box: Float64Array): string {
  const point = box.filter((_, k) => k % 2 === 0);
  return `(${point.slice(0, MOST_COORDINATES).join(", ")}${point.length > MOST_COORDINATES ? ", …" : ""})`;
}

/** The result, once a lost optimizer has shown that its assumption is false. Only the best point's end still holds. */
export function withoutAssumed(result: Result, maximize: boolean): Result {
  const [lo, hi] = result.optimum;
  return {
    ...result,
    status: "stopped",
    reason: "assumption",
    optimum: maximize ? [lo, Infinity] : [-Infinity, hi],
    ...(result.optimizers && { optimizers: [] }),
  };
}
