import type { Kernel } from "./problem.js";

/** Turns `count` intervals, from `memory[at]` on, into their negatives. That is exact. */
export function negate(memory: Float64Array, at: number, count: number): void {
  for (let k = at; k < at + 2 * count; k += 2) {
    const lo = memory[k];
    memory[k] = -memory[k + 1];
    memory[k + 1] = -lo;
  }
}

/**
 * The kernel for -f, from one for f that has `outputs` outputs. If `graded`, its second output is a grade, which the
 * two functions share.
 */
export function negated(kernel: Kernel, memory: Float64Array, outputs: number, graded: boolean): Kernel {
  const flip = (at: number): void => {
    negate(memory, at, outputs);
    if (graded) negate(memory, at + 2, 1);
  };
  return (inputA, outputA, inputB, outputB) => {
    kernel(inputA, outputA, inputB, outputB);
    flip(outputA);
    if (outputB !== outputA) flip(outputB);
  };
}
