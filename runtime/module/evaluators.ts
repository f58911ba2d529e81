/** The functions that a generated module exports. `embedded.ts` puts them in each module. */

import { checkedSide, readBox } from "./boxes.js";
import { type PlainKernels, plainKernels } from "./kernels.js";
import { Output, outputSize } from "./layout.js";
import { instantiate } from "./machine.js";
import { type Box, Grade, type Interval, type Kernel, type Machine, type Problem } from "./problem.js";

export type Evaluators = Omit<typeof import("./exports.js"), "default">;

const empty = (): Interval => [Infinity, -Infinity];

/** Another typed array would round a result inward. Unlike `instanceof`, the tag also holds across realms. */
function checkDoubles(name: string, array: Float64Array): void {
  if (array?.[Symbol.toStringTag] !== "Float64Array") throw new TypeError(`${name} must be a Float64Array.`);
}

export function evaluators(
  problem: Problem,
  start = (size: number): Machine => instantiate(problem, size),
): Evaluators {
  const { variables, bounds } = problem;
  const n = variables.length;
  const limits = Float64Array.from(bounds.flat());
  /** The memory holds `capacity` boxes, then as many results of f, its grade and its partials. */
  const capacity = Math.max(2, Math.floor(1024 / (n + 1)));
  const results = 2 * n * capacity;
  const resultSize = outputSize(n);
  let started: { readonly memory: Float64Array; readonly kernels: PlainKernels } | undefined;

  function machine(): NonNullable<typeof started> {
    if (started === undefined) {
      const fresh = start(results + resultSize * capacity);
      started = { memory: fresh.memory, kernels: plainKernels(fresh, n) };
    }
    return started;
  }

  /** Runs a kernel on one box, and returns `count` of its outputs from offset `first` on. Adding 0 turns -0 into 0. */
  function run(kernel: Kernel, box: Box, first: number, count: number): Interval[] {
    if (box?.length !== n) throw new RangeError(`A box needs an interval for each of ${variables.join(", ")}.`);
    const { memory } = machine();
    for (let i = 0; i < n; i++) memory.set(checkedSide(problem, i, box[i]), 2 * i);
    kernel(0, results, 0, results);
    return readBox(memory, results + first, count).map(([lo, hi]): Interval => [lo + 0, hi + 0]);
  }

  const isUndefined = (): boolean => machine().memory[results + Output.GRADE + 1] === Grade.UNDEFINED;

  /** The same for a kernel that gives a grade. */
  function evaluate(kernel: Kernel, box: Box, first: number, count: number): Interval[] {
    const outputs = run(kernel, box, first, count);
    return isUndefined() ? outputs.map(empty) : outputs;
  }

  function partial(i: number, box: Box): Interval {
    const { partials, gradient, grade } = machine().kernels;
    if (partials.length === 0) return evaluate(gradient, box, Output.PARTIALS + 2 * i, 1)[0];
    const [enclosure] = run(partials[i], box, 0, 1);
    grade?.(0, results + Output.GRADE, 0, results + Output.GRADE);
    return grade && isUndefined() ? empty() : enclosure;
  }

  function checkBatch(boxes: Float64Array, values: Float64Array, gradients: Float64Array | undefined): number {
    checkDoubles("boxes", boxes);
    checkDoubles("values", values);
    if (gradients) checkDoubles("gradients", gradients);
    const count = n === 0 ? values.length >> 1 : boxes.length / (2 * n);
    if (!Number.isInteger(count)) throw new RangeError(`boxes needs lo, hi for each of ${variables.join(", ")}.`);
    if (values.length < 2 * count) throw new RangeError(`values needs room for ${2 * count} numbers.`);
    if (gradients && gradients.length < boxes.length)
      throw new RangeError(`gradients needs room for ${boxes.length} numbers.`);
    for (let k = 0, side = 0; k < boxes.length; k += 2, side = side + 2 === 2 * n ? 0 : side + 2) {
      const lo = boxes[k];
      const hi = boxes[k + 1];
      const isPlain = limits[side] <= lo && hi <= limits[side + 1] && hi - lo >= 0;
      if (!isPlain) checkedSide(problem, side / 2, [lo, hi]);
    }
    return count;
  }

  function evaluateBatch(boxes: Float64Array, values: Float64Array, gradients?: Float64Array): void {
    const count = checkBatch(boxes, values, gradients);
    const { memory, kernels } = machine();
    const kernel = gradients ? kernels.gradient : kernels.value;
    for (let start = 0; start < count; start += capacity) {
      const size = Math.min(capacity, count - start);
      memory.set(boxes.subarray(2 * n * start, 2 * n * (start + size)));
      for (let a = 0; a < size; a += 2) {
        const b = Math.min(a + 1, size - 1);
        kernel(2 * n * a, results + resultSize * a, 2 * n * b, results + resultSize * b);
      }
      for (let box = start, at = results; box < start + size; box++, at += resultSize) {
        if (memory[at + Output.GRADE + 1] === Grade.UNDEFINED) {
          for (let k = 0; k < resultSize; k++) memory[at + k] = k % 2 === 0 ? Infinity : -Infinity;
        }
        values[2 * box] = memory[at] + 0;
        values[2 * box + 1] = memory[at + 1] + 0;
        if (gradients)
          for (let k = 0; k < 2 * n; k++) gradients[2 * n * box + k] = memory[at + Output.PARTIALS + k] + 0;
      }
    }
  }

  return {
    // Copies: a caller who edits the bounds to make a box must not widen what the kernels are trusted on.
    variables: [...variables],
    bounds: bounds.map((side) => [...side]),
    F: (box) => evaluate(machine().kernels.value, box, Output.VALUE, 1)[0],
    dF: variables.map((_, i) => (box) => partial(i, box)),
    gradient: (box) => evaluate(machine().kernels.gradient, box, Output.PARTIALS, n),
    evaluateBatch,
  };
}
