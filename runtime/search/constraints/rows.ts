import type { Constraints, Row } from "../../module/constraints.js";
import type { ConstraintKernels } from "../../module/kernels.js";
import { type Lane, Output, outputSize } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import type { Settings } from "../../options.js";
import { DENSE } from "../../tuning.js";

/** What is known of a row on the node under examination. */
export enum Status {
  /** It holds throughout the box, or does not apply to it. */
  SETTLED,
  /** Whether it applies depends on a switch that is not yet fixed. */
  PENDING,
  /** It applies, and is not proved to hold. */
  OPEN,
}

/** The results of `Rows.unfixed` that are no literal. */
export enum Applies {
  ALWAYS = -1,
  NEVER = -2,
  /** Two or more of its switches are not fixed. */
  PERHAPS = -3,
}

/** A model's rows, with the targets that the options give them. Row 0 is the objective, which is -f when maximizing. */
export class Rows {
  readonly count: number;
  readonly list: readonly Row[];
  /** A row that applies lies between these, though a strict one may not reach its upper limit. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Where each row's outputs start, among those of the kernel `rowGradients`. */
  readonly offsets: Int32Array;
  readonly hasEquation: boolean;
  /** -1 when maximizing. */
  readonly sign: number;

  /** Of the node under examination. A model with constraints has one at a time. */
  readonly status: Uint8Array;
  /** Estimates of the rows' Lagrange multipliers there, if its relaxation `isSolved`. */
  readonly multipliers: Float64Array;
  /** Those that the local solver had at the last incumbent that it found. */
  readonly incumbentMultipliers: Float64Array;
  /** The work of the search on boxes, in operations. That of the local solver is held to a share of it. */
  work = 0;

  constructor(
    private readonly memory: Float64Array,
    private readonly n: number,
    readonly description: Constraints,
    readonly kernels: ConstraintKernels,
    readonly lanes: readonly Lane[],
    { equalityTolerance, maximize }: Settings,
  ) {
    const { rows } = description;
    const tolerance = ({ isRelaxable }: Row): number => (isRelaxable ? equalityTolerance : 0);
    this.count = rows.length;
    this.list = rows;
    this.lower = Float64Array.from(rows, (row) => (row.relation === "=" ? 0 - tolerance(row) : -Infinity));
    this.upper = Float64Array.from(rows, (row) => (row.relation === "!=" ? Infinity : tolerance(row)));
    this.offsets = new Int32Array(rows.length + 1);
    for (const [r, { variables }] of rows.entries())
      this.offsets[r + 1] = this.offsets[r] + outputSize(variables.length);
    this.sign = maximize ? -1 : 1;
    this.hasEquation = rows.some((row, r) => this.isEquation(r) && row.when.length === 0 && row.sense !== -this.sign);
    this.status = new Uint8Array(rows.length);
    this.multipliers = new Float64Array(rows.length);
    this.incumbentMultipliers = new Float64Array(rows.length);
  }

  /** What one relaxation or one local search may spend. It grows with the search, so that any of them gets done in time. */
  get allowance(): number {
    return Math.max(DENSE.work, this.work);
  }

  isEquation(r: number): boolean {
    return this.lower[r] === this.upper[r];
  }

  /** The one literal of the row that the box at `memory[box]` leaves open, or else whether the row `Applies`. */
  unfixed(r: number, box: number): number {
    const { when, sense } = this.list[r];
    if (sense === -this.sign) return Applies.NEVER;
    let open: number = Applies.ALWAYS;
    for (let k = 0; k < when.length; k++) {
      const side = box + (when[k] & ~1);
      if (this.memory[side] < this.memory[side + 1]) open = open === Applies.ALWAYS ? when[k] : Applies.PERHAPS;
      else if (this.memory[side] !== (when[k] & 1)) return Applies.NEVER;
    }
    return open;
  }

  /** Whether the row, whose value and grade on some box are at `memory[at]`, is proved to hold throughout it. */
  holds(r: number, at: number): boolean {
    const { memory } = this;
    const { relation } = this.list[r];
    if (!(memory[at + Output.GRADE] >= Grade.DEFINED)) return false;
    if (relation === "!=") return memory[at] > 0 || memory[at + 1] < 0;
    return memory[at] >= this.lower[r] && (relation === "<" ? memory[at + 1] < 0 : memory[at + 1] <= this.upper[r]);
  }

  /** The same, and at all points around the box too. */
  holdsAround(r: number, at: number): boolean {
    const { memory } = this;
    const hasRoom = memory[at] > this.lower[r] && memory[at + 1] < this.upper[r];
    return (hasRoom || this.list[r].relation === "!=") && memory[at + Output.GRADE] >= Grade.OPEN && this.holds(r, at);
  }

  /** Whether it is proved to hold at no point of the box. */
  fails(r: number, at: number): boolean {
    const { memory } = this;
    const { relation } = this.list[r];
    if (memory[at + Output.GRADE + 1] === Grade.UNDEFINED) return true;
    if (relation === "!=") return memory[at] >= 0 && memory[at + 1] <= 0;
    return memory[at + 1] < this.lower[r] || (relation === "<" ? memory[at] >= 0 : memory[at] > this.upper[r]);
  }

  /** Writes the inputs of a propagation: the box at `memory[box]`, and the targets on it. */
  writeTargets(box: number, cutoff: number, input: number): void {
    const { memory, n, count } = this;
    for (let k = 0; k < 2 * n; k++) memory[input + k] = memory[box + k];
    const targets = input + 2 * n;
    memory[targets] = this.sign > 0 ? -Infinity : -cutoff;
    memory[targets + 1] = this.sign > 0 ? cutoff : Infinity;
    for (let r = 1; r < count; r++) {
      const applies = this.unfixed(r, box) === Applies.ALWAYS;
      memory[targets + 2 * r] = applies ? this.lower[r] : -Infinity;
      memory[targets + 2 * r + 1] = applies ? this.upper[r] : Infinity;
    }
  }

  /** Encloses the second partials of the objective plus the rows with these weights, on the box at `memory[box]`. */
  lagrangian(box: number, weights: Float64Array, { input, output }: Lane): void {
    const { memory, n, count } = this;
    for (let k = 0; k < 2 * n; k++) memory[input + k] = memory[box + k];
    for (let r = 0; r < count; r++)
      memory[input + 2 * (n + r)] = memory[input + 2 * (n + r) + 1] = r === 0 ? this.sign : weights[r];
    this.kernels.lagrangian?.(input, output, input, output);
  }
}
