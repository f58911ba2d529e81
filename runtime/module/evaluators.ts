/** The functions that a generated module exports. `embedded.ts` puts them in each module. */

import { batchEvaluator } from "./batch.js";
import { checkedSide, checkIndices, readBox } from "./boxes.js";
import { type PlainKernels, plainKernels } from "./kernels.js";
import { Output, outputSize } from "./layout.js";
import { visit } from "./machine.js";
import { type Box, Grade, type Interval, type Machine, type Problem } from "./problem.js";

export type Evaluators = Omit<typeof import("./exports.js"), "default">;

const tables = new WeakMap<Machine["kernels"], PlainKernels>();

const empty = (): Interval => [Infinity, -Infinity];

/** `tenant` gives the problem as it is to be run, with the values of any parameters. */
export function evaluators(problem: Problem, tenant = (): Problem => problem): Evaluators {
  const { variables, bounds } = problem;
  const n = variables.length;
  /** The memory holds a box, then f, its grade and its partials. */
  const results = 2 * n;
  /** The bank of the current call. Between calls nothing here refers to one, or a page would run out of them. */
  const enter = (size: number): Machine => visit(tenant(), size);

  function kernelsOf(machine: Machine): PlainKernels {
    const kernels = tables.get(machine.kernels) ?? plainKernels(machine, n);
    if (!tables.has(machine.kernels)) tables.set(machine.kernels, kernels);
    return kernels;
  }

  /** A machine with the box in its memory. The box is read first, since the caller's getters could evaluate too. */
  function holding(box: Box): Machine {
    if (box?.length !== n) throw new RangeError(`A box needs an interval for each of ${variables.join(", ")}.`);
    const sides = variables.map((_, i) => checkedSide(problem, i, box[i]));
    if (problem.indices) checkIndices(problem, sides.flat());
    const machine = enter(results + outputSize(n));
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

  return {
    // Copies: a caller who edits the bounds to make a box must not widen what the kernels are trusted on.
    variables: [...variables],
    bounds: bounds.map((side) => [...side]),
    F: (box) => evaluate("value", box, Output.VALUE, 1)[0],
    dF: variables.map((_, i) => (box) => partial(i, box)),
    gradient: (box) => evaluate("gradient", box, Output.PARTIALS, n),
    evaluateBatch: batchEvaluator(problem, enter),
  };
}
