import type { Comparison, Comparisons } from "../../module/comparisons.js";
import { plainKernels } from "../../module/kernels.js";
import { Output, outputSize } from "../../module/layout.js";
import { instantiate } from "../../module/machine.js";
import { Grade, type Kernel, type Problem } from "../../module/problem.js";

/** What follows a row's partials. */
enum Truth {
  HOLDS = 0,
  APPLIES = 2,
  SIZE = 4,
}

/** The rows on one box. Row 0 is f, negated when maximizing. */
export class RowValues {
  constructor(
    private readonly rows: PlainRows,
    readonly memory: Float64Array,
    readonly start: number,
  ) {}

  lo(r: number): number {
    return this.memory[this.start + this.rows.offsets[r]];
  }

  hi(r: number): number {
    return this.memory[this.start + this.rows.offsets[r] + 1];
  }

  /** It holds at every point of the box. */
  grade(r: number): Grade {
    return this.memory[this.start + this.rows.offsets[r] + Output.GRADE] as Grade;
  }

  isUndefined(r: number): boolean {
    return this.memory[this.start + this.rows.offsets[r] + Output.GRADE + 1] === Grade.UNDEFINED;
  }

  /** Where in `memory` the partials by the row's own variables begin. */
  partials(r: number): number {
    return this.start + this.rows.offsets[r] + Output.PARTIALS;
  }

  /** Every feasible point of the box has to meet the row. */
  applies(r: number): boolean {
    return this.truth(r, Truth.APPLIES) > 0;
  }

  /** Every point of the box meets the row, if its integers are whole. */
  holds(r: number): boolean {
    if (this.grade(r) < Grade.DEFINED) return false;
    if (this.truth(r, Truth.HOLDS) > 0) return true;
    const { list, lower, upper } = this.rows;
    const { relation, isWhole } = list[r];
    const lo = isWhole ? Math.ceil(this.lo(r)) : this.lo(r);
    const hi = isWhole ? Math.floor(this.hi(r)) : this.hi(r);
    return (relation === "<=" || relation === "=") && lower[r] <= lo && hi <= upper[r];
  }

  /** No such point does. The kernel's own verdict is on an exact equation. */
  fails(r: number): boolean {
    const { list, lower, upper } = this.rows;
    const { relation, isWhole } = list[r];
    if (this.isUndefined(r) || this.lo(r) > upper[r] || this.hi(r) < lower[r]) return true;
    if (isWhole && relation === "<" && this.lo(r) > -1) return true;
    if (isWhole && relation === "!=" && this.lo(r) > -1 && this.hi(r) < 1) return true;
    return this.truth(r, Truth.HOLDS + 1) === 0 && !(relation === "=" && upper[r] > 0);
  }

  private truth(r: number, offset: number): number {
    return this.memory[this.start + this.rows.offsets[r + 1] - Truth.SIZE + offset];
  }
}

/** f without its guards and each comparison, as they were written: the *rows* of the second proof. */
export class PlainRows {
  readonly list: readonly Comparison[];
  /** 1 for each variable that is an integer. */
  readonly isInteger: Uint8Array;
  /** A row that is met has its value between these. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly offsets: readonly number[];
  /** After `evaluate`. */
  readonly onBox: RowValues;
  readonly atCentre: RowValues;

  private readonly memory: Float64Array;
  private readonly kernel: Kernel;

  constructor(
    problem: Problem,
    { list, integers }: Comparisons,
    private readonly negated: boolean,
    equalityTolerance: number,
  ) {
    const n = problem.variables.length;
    this.list = list;
    this.isInteger = new Uint8Array(n);
    for (const i of integers) this.isInteger[i] = 1;
    const most = { "<": 0, "<=": 0, "=": equalityTolerance, "!=": Infinity };
    this.lower = Float64Array.from(list, ({ relation }) => (relation === "=" ? 0 - equalityTolerance : -Infinity));
    this.upper = Float64Array.from(list, ({ relation }) => (relation ? most[relation] : Infinity));

    const offsets = [0];
    for (const [r, { variables }] of list.entries())
      offsets.push(offsets[r] + outputSize(variables.length) + Truth.SIZE);
    this.offsets = offsets;
    const size = offsets[list.length];
    const machine = instantiate(problem, 4 * n + 2 * size);
    this.memory = machine.memory;
    this.kernel = plainKernels(machine, n).comparisons as Kernel;
    [this.onBox, this.atCentre] = [0, size].map((at) => new RowValues(this, this.memory, 4 * n + at));
  }

  evaluate(box: Float64Array, centre: Float64Array): void {
    const { memory, onBox, atCentre } = this;
    memory.set(box);
    memory.set(centre, box.length);
    this.kernel(0, onBox.start, box.length, atCentre.start);
    if (!this.negated) return;
    for (const { start } of [onBox, atCentre]) {
      for (let k = 0; k < outputSize(this.list[0].variables.length); k += 2) {
        if (k === Output.GRADE) continue;
        const lo = memory[start + k];
        memory[start + k] = -memory[start + k + 1];
        memory[start + k + 1] = -lo;
      }
    }
  }
}
