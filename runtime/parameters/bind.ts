/** Gives a problem's parameters their values. The result is a problem like any other, which is all that a search sees. */
import type { Constraints } from "../module/constraints.js";
import { modelKernelName } from "../module/kernels.js";
import { visit } from "../module/machine.js";
import type { ParameterRanges, ParameterValues, Preparation } from "../module/parameters.js";
import type { Machine, Model, Problem } from "../module/problem.js";
import { inputsOf, type Results, resultsOf } from "./exact.js";
import { readValues } from "./values.js";

const coefficientCount = (constraints: Constraints | undefined): number =>
  (constraints?.forms ?? []).reduce((count, { fractions }) => count + fractions.length, 0);

function machineFor(problem: Problem, models: readonly Model[]): Machine {
  const outputs = models.reduce((most, { constraints }) => Math.max(most, coefficientCount(constraints)), 1);
  return visit(problem, 2 * outputs);
}

/** `ends` has lo, hi of each coefficient, and `exact` its value where that is newly known. */
function withCoefficients(constraints: Constraints, ends: Float64Array, exact: Results): Constraints {
  let next = 0;
  const forms = constraints.forms.map((form) => {
    const first = next;
    next += form.fractions.length;
    // The description already encloses each coefficient, and does so more tightly if no parameter has a part in it.
    const coefficients = form.coefficients.map((_, k) => {
      const [lo, hi] = [form.coefficients[k & ~1], form.coefficients[k | 1]];
      return Math.min(Math.max(ends[2 * first + k], lo), hi);
    });
    const fractions = form.fractions.map((text, k) => exact[first + k]?.toString() ?? text);
    return { ...form, coefficients, fractions };
  });
  return { ...constraints, forms };
}

/** The method `bind` of a problem that has parameters. */
export function bind(this: Problem, parameters?: ParameterValues): Problem {
  const { bind: _, ...problem } = this;
  const preparation = this.preparation as Preparation;
  const values = readValues(this.parameters as ParameterRanges, parameters);
  const results = resultsOf(preparation, values);
  const given = inputsOf(preparation, values, results);
  const bound = { ...problem, given, values: values.list };
  const { structure } = this;
  if (structure === undefined) return bound;

  let machine: Machine | undefined;
  const outputsOf = (name: string): Float64Array => {
    machine ??= machineFor(bound, structure.models);
    machine.kernels[name]?.(0, 0, 0, 0);
    return machine.memory;
  };
  const models = structure.models.map((model, index): Model => {
    let { squares, constraints } = model;
    if (squares && model.costs.offset) {
      const [lo, hi] = outputsOf(modelKernelName("offset", index));
      squares = { ...squares, offset: [lo, hi] };
    }
    if (constraints && model.costs.coefficients) {
      const name = modelKernelName("coefficients", index);
      const exact = preparation.fractions[name]?.map((step) => results[step]) ?? [];
      constraints = withCoefficients(constraints, outputsOf(name), exact);
    }
    return { ...model, squares, constraints };
  });
  return { ...bound, structure: { ...structure, models } };
}
