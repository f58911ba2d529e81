/** The functions that a generated module exports. `embedded.ts` puts them in each module. */

import { checkedSide, readBox } from "./boxes.js";
import { type PlainKernels, plainKernels } from "./kernels.js";
import { Output, outputSize } from "./layout.js";
import { visit } from "./machine.js";
import { type Box, Grade, type Interval, type Machine, type Problem } from "./problem.js";

export type Evaluators = Omit<typeof import("./exports.js"), "default">;

const tables = new WeakMap<Machine["kernels"], PlainKernels>();

const empty = (): Interval => [Infinity, -Infinity];

/** Another typed array would round a result inward. Unlike `instanceof`, the tag also holds across realms. */
function checkDoubles(name: string, array: Float64Array): void {
  if (array?.[Symbol.toStringTag] !== "Float64Array") throw new TypeError(`${name} must be a Float64Array.`);
}

/** `tenant` gives the problem as it is to be run, with the values of any parameters. */
export function evaluators(problem: Problem, tenant = (): Problem => problem): Evaluators {
  const { variables, bounds } = problem;
  const n = variables.length;
  const limits = Float64Array.from(bounds.flat());
  /** The memory holds `capacity` boxes, then as many results of f, its grade and its partials. */
  const capacity = Math.max(2, Math.floor(1024 / (n + 1)));
  const results = 2 * n * capacity;
  const resultSize = outputSize(n);
  /** The bank of the current call. Between calls nothing here refers to one, or a page would run out of them. */
  const enter = (): Machine => visit(tenant(), results + resultSize * capacity);

  function kernelsOf(machine: Machine): PlainKernels {
    const kernels = tables.get(machine.kernels) ?? plainKernels(machine, n);
    if (!tables.has(machine.kernels)) tables.set(machine.kernels, kernels);
    return kernels;
  }

  /** A machine with the box in its memory. The box is read first, since the caller's getters could evaluate too. */
  function holding(box: Box): Machine {
    if (box?.length !== n) throw new RangeError(`A box needs an interval for each of ${variables.join(", ")}.`);
    const sides = variables.map((_, i) => checkedSide(problem, i, box[i]));
    const machine = enter();
    for (let i = 0; i < n; i++) machine.memory.set(sides[i], 2 * i);
    return machine;
  }

  /** `count` outputs from offset `first` on. Adding 0 turns -0 into 0. */
  function outputs({ memory }: Machine, first: number, count: number, hasGrade: boolean): Interval[] {
    const isUndefined = hasGrade && memory[results + Output.GRADE + 1] === Grade.UNDEFINED;
    return readBox(memory, results + first, count).map(isUndefined ? empty : ([lo, hi]): Interval => [lo + 0, hi + 0]);
  }

  function evaluate(kernel: "value" | "gradient", box: Box, first: number, count: number): Interval[] {
    const machine = holding(box);
    kernelsOf(machine)[kernel](0, results, 0, results);
    return outputs(machine, first, count, true);
  }

  function partial(i: number, box: Box): Interval {
    const machine = holding(box);
    const { partials, gradient, grade } = kernelsOf(machine);
    const isAlone = partials.length > 0;
    (isAlone ? partials[i] : gradient)(0, results, 0, results);
    if (isAlone) grade?.(0, results + Output.GRADE, 0, results + Output.GRADE);
    return outputs(machine, isAlone ? 0 : Output.PARTIALS + 2 * i, 1, !isAlone || grade !== undefined)[0];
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
    const machine = enter();
    const { memory } = machine;
    const kernels = kernelsOf(machine);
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
    F: (box) => evaluate("value", box, Output.VALUE, 1)[0],
    dF: variables.map((_, i) => (box) => partial(i, box)),
    gradient: (box) => evaluate("gradient", box, Output.PARTIALS, n),
    evaluateBatch,
  };
}
