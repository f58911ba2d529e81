/** Enclosures of f, its gradient and its constraints, at a point or on a box. */
import { type ByVariable, checkedSide, checkIndices, inOrder, readBox } from "../../runtime/module/boxes.js";
import { plainKernels } from "../../runtime/module/kernels.js";
import { Output, outputSize } from "../../runtime/module/layout.js";
import { visit } from "../../runtime/module/machine.js";
import type { ParameterValues } from "../../runtime/module/parameters.js";
import { Grade, type Interval, type Kernel, type Problem } from "../../runtime/module/problem.js";
import { withValues } from "../../runtime/module/values.js";

/** True or false if that is proved on the whole box, and otherwise null. */
export type Truth = boolean | null;

export interface ConstraintValue {
  name: string;
  holds: Truth;
  /**
   * The room that is left: b - a for a ≤ b, and -|a - b| for a = b. It is below 0 where the constraint fails. Null if
   * the constraint is no comparison, may be undefined, or is settled by the bounds alone.
   */
  margin: Interval | null;
}

export interface Evaluation {
  variables: string[];
  /** The box that the rest is about. */
  box: Interval[];
  /** Whether f is defined. The enclosures are of the points where it is, and with none are [Infinity, -Infinity]. */
  defined: Truth;
  value: Interval;
  gradient: Interval[];
  constraints: ConstraintValue[];
}

export interface EvaluateOptions {
  /** A value for each of the problem's run-time parameters. */
  parameters?: ParameterValues;
}

const truthOf = (always: boolean, never: boolean): Truth => always || (never ? false : null);

/** The outputs of a kernel on a box, as intervals. Adding 0 turns -0 into 0. */
export function outputsOf(problem: Problem, name: "gradient" | "constraints" | "margins", box: Interval[]): Interval[] {
  const count = name === "gradient" ? outputSize(box.length) / 2 : 2 * (problem.constraints?.length ?? 0);
  const machine = visit(problem, 2 * (box.length + count));
  const kernel: Kernel | undefined = plainKernels(machine, box.length)[name];
  machine.memory.set(box.flat());
  kernel?.(0, 2 * box.length, 0, 2 * box.length);
  return readBox(machine.memory, 2 * box.length, kernel ? count : 0).map(([lo, hi]) => [lo + 0, hi + 0]);
}

function constraintsOn(problem: Problem, box: Interval[]): ConstraintValue[] {
  const [truths, margins] = [outputsOf(problem, "constraints", box), outputsOf(problem, "margins", box)];
  return (problem.constraints ?? []).map((name, k) => {
    const [[always, sometimes], [least, most]] = truths.slice(2 * k, 2 * k + 2);
    // A constraint fails where it is undefined.
    const holds = truthOf(always > 0 && least >= Grade.DEFINED, sometimes < 1 || most === Grade.UNDEFINED);
    const hasMargin = least >= Grade.DEFINED && margins[2 * k + 1]?.[0] >= Grade.DEFINED;
    return { name, holds, margin: hasMargin ? margins[2 * k] : null };
  });
}

/**
 * Encloses f, its gradient and its constraints. `at` gives each variable a number or an interval within its bounds, in
 * order or by name. One that is left out has the whole of its bounds.
 */
export function evaluate(
  unbound: Problem,
  at: ByVariable<number | readonly number[]>,
  options: EvaluateOptions = {},
): Evaluation {
  const unknown = Object.keys(options).find((name) => name !== "parameters");
  if (unknown !== undefined) throw new RangeError(`There is no option ${unknown}. The only option is parameters.`);
  const problem = withValues(unbound, options.parameters);
  if (typeof at !== "object" || at === null || Symbol.iterator in at !== Array.isArray(at))
    throw new TypeError("The place must be an array or an object, with a number or an interval for each variable.");
  const box = inOrder(problem.variables, at, "The place").map((side, i) =>
    checkedSide(problem, i, typeof side === "number" ? [side, side] : (side ?? problem.bounds[i])),
  );
  checkIndices(problem, box.flat());
  const outputs = outputsOf(problem, "gradient", box);
  const [least, most] = outputs[Output.GRADE / 2];
  const defined = truthOf(least >= Grade.DEFINED, most === Grade.UNDEFINED);
  const [value, , ...gradient] = outputs.map((each): Interval => (defined === false ? [Infinity, -Infinity] : each));
  return { variables: [...problem.variables], box, defined, value, gradient, constraints: constraintsOn(problem, box) };
}
