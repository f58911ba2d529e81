import { type PlainKernels, plainKernels } from "../../module/kernels.js";
import { Output, outputSize } from "../../module/layout.js";
import { instantiate } from "../../module/machine.js";
import { Grade, type Kernel, type Problem } from "../../module/problem.js";
import type { Domain } from "../domain.js";

/** What is known of f on a box. */
export interface Enclosure {
  readonly lo: number;
  readonly hi: number;
  /** Holds at every point of the box. */
  readonly grade: Grade;
  /** Holds at no point of it, if it is `UNDEFINED`. */
  readonly bestGrade: Grade;
  /** f itself is defined nowhere on the box, whatever the constraints. */
  readonly isUndefined: boolean;
  /** f itself is defined on all of it. */
  readonly isDefined: boolean;
}

/**
 * f and its gradient as written, by kernels that owe nothing to the module's structure, nor to any proof that the sides
 * of a branch meet. It counts as undefined where a constraint fails. When maximizing it is -f. A box is lo, hi for each variable.
 */
export class PlainFunction {
  /** The partials on the box that `withGradient` was last given, as lo, hi. */
  readonly partials: Float64Array;

  private readonly constraints: number;
  readonly memory: Float64Array;
  readonly kernels: PlainKernels;

  constructor(
    readonly problem: Problem,
    readonly domain: Domain,
    readonly negated: boolean,
    /** The search has relaxed the equations, so a point that is infeasible here may be feasible there. */
    readonly isRelaxed = false,
  ) {
    this.constraints = problem.constraints?.length ?? 0;
    this.partials = new Float64Array(2 * domain.size);
    const machine = instantiate(problem, 2 * domain.size + outputSize(domain.size) + this.constraints * outputSize(0));
    this.memory = machine.memory;
    this.kernels = plainKernels(machine, domain.size);
  }

  value(box: Float64Array): Enclosure {
    const { kernels } = this;
    return this.call(kernels.written ?? kernels.value, box);
  }

  /** The thinnest box near a point that is sure to hold a point within the bounds. */
  boxAt(point: readonly number[]): Float64Array {
    const box = new Float64Array(2 * point.length);
    for (const [i, x] of point.entries()) this.domain.feasible(i, x, box, 2 * i);
    return box;
  }

  call(kernel: Kernel, box: Float64Array): Enclosure {
    const { memory } = this;
    const at = this.partials.length;
    for (let k = 0; k < at; k++) memory[k] = box[k];
    kernel(0, at, 0, at);
    let grade = memory[at + Output.GRADE];
    let bestGrade = memory[at + Output.GRADE + 1];
    const isUndefined = bestGrade === Grade.UNDEFINED;
    const isDefined = grade >= Grade.DEFINED;
    const first = at + outputSize(this.domain.size);
    this.kernels.constraints?.(0, first, 0, first);
    for (let k = 0, truth = first; k < this.constraints; k++, truth += outputSize(0)) {
      grade = Math.min(grade, memory[truth] > 0 ? memory[truth + Output.GRADE] : Grade.UNDEFINED);
      bestGrade = Math.min(bestGrade, memory[truth + 1] >= 1 ? memory[truth + Output.GRADE + 1] : Grade.UNDEFINED);
    }
    return {
      lo: this.negated ? -memory[at + 1] : memory[at],
      hi: this.negated ? -memory[at] : memory[at + 1],
      grade: grade as Grade,
      bestGrade: (this.isRelaxed ? Math.max(bestGrade, Grade.DEFINED) : bestGrade) as Grade,
      isUndefined,
      isDefined,
    };
  }
}

/** Only the second proof needs this. As a method it would be in every browser's bundle. */
export function withGradient(f: PlainFunction, box: Float64Array): Enclosure {
  const { partials, negated, memory, kernels } = f;
  const enclosure = f.call(kernels.written ?? kernels.gradient, box);
  const first = partials.length + Output.PARTIALS;
  for (let k = 0; k < partials.length; k++) partials[k] = negated ? -memory[first + (k ^ 1)] : memory[first + k];
  return enclosure;
}
