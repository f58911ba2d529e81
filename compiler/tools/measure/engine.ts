import { outputSize } from "../../../runtime/module/layout.js";
import { instantiate } from "../../../runtime/module/machine.js";
import type { Kernel, Problem } from "../../../runtime/module/problem.js";

export type KernelName = "value" | "gradient";

/** One kernel, with its boxes loaded. */
export interface Batch {
  /** Evaluates the first `count` boxes. */
  run(count: number): void;
  /** For each box, what the kernel writes: f, the grade, and for `gradient` each partial. */
  readonly outputs: Float64Array;
}

/** A way to evaluate the objective. */
export type Engine = (kernel: KernelName, boxes: Float64Array, count: number) => Batch;

/** The doubles that a kernel writes for one box. */
export const kernelOutputSize = (kernel: KernelName, variables: number): number =>
  outputSize(kernel === "value" ? 0 : variables);

/** Calls a problem's kernels as the search does, two boxes at a time. Counts must be even. */
export function kernelEngine(problem: Problem): Engine {
  const n = problem.variables.length;
  return (name, boxes, total) => {
    const [input, output, start] = [2 * n, kernelOutputSize(name, n), boxes.length];
    const { memory, kernels } = instantiate(problem, start + total * output);
    const kernel = kernels[name] as Kernel;
    memory.set(boxes);
    return {
      outputs: memory.subarray(start),
      run(count: number): void {
        for (let k = 0; k < count; k += 2) {
          kernel(k * input, start + k * output, (k + 1) * input, start + (k + 1) * output);
        }
      },
    };
  };
}
