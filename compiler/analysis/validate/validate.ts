/**
 * Translation validation. The passes of the analysis are clever about the program, and a mistake in one would be
 * printed as a proof. So the code that they led to is run, on every compile, beside F and its gradient as written.
 */

import { constraintSizes } from "../../../runtime/module/layout.js";
import type { Model, Problem } from "../../../runtime/module/problem.js";
import { bind } from "../../../runtime/parameters/bind.js";
import { inputsOf } from "../../../runtime/parameters/exact.js";
import { readValues } from "../../../runtime/parameters/values.js";
import type { Objective } from "../../graph/objective.js";
import type { KernelGraph } from "../../graph/schedule.js";
import { pulse } from "../../support/progress.js";
import { VALIDATION } from "../../tuning.js";
import type { Linker } from "../linker.js";
import { withPreparation } from "../preparation.js";
import { reachBranches } from "./branches.js";
import { checkFractions } from "./constraints.js";
import { checkTrial } from "./contracts.js";
import { Mismatch } from "./outputs.js";
import { Probe } from "./probe.js";
import { Sampler, sampleValues, withWholeNumbers } from "./samples.js";
import { checkRolling, unrolledOutputs } from "./unrolled.js";

/** The most intervals that any kernel reads or writes. */
function roomFor({ variables: { length: n }, structure, constraints = [] }: Problem): number {
  const sizeOf = ({ hessian = [], squares, constraints: own }: Model): number => {
    const all = n + (own?.hidden.length ?? 0);
    return (
      2 * all +
      hessian.length +
      Math.max((squares?.count ?? 0) * all, squares?.separable?.room ?? 0) +
      (own ? Math.max(...constraintSizes(own, all)) : 0)
    );
  };
  return (
    (structure?.models ?? []).reduce((most, model) => Math.max(most, sizeOf(model)), 2 * n) + 2 + 2 * constraints.length
  );
}

/** Says which promise a kernel has broken, if one has. */
export function validate(
  problem: Problem,
  { graph, root }: Objective,
  link: Linker,
  trials: number = VALIDATION.trials,
  isRolled = false,
): string | undefined {
  const { parameters } = problem;
  const values = parameters && sampleValues(parameters, Math.ceil(trials / VALIDATION.trialsPerValues));
  const bound = values?.map((each) => bind.call(problem, each)) ?? [problem];
  const probe = new Probe(problem.code, roomFor(problem), bound[0].given);
  const reference = probe.has("written") ? "written" : "gradient";
  const sampler = new Sampler(problem.bounds);
  /** One more kernel, for the first set of values. */
  const probeOf = (kernel: KernelGraph): Probe => {
    const prepared = values && withPreparation(graph, [kernel]);
    const given = prepared && inputsOf(prepared.preparation, readValues(parameters, values[0]));
    return new Probe(link(prepared?.kernels ?? [kernel]), kernel.outputs.length + problem.variables.length, given);
  };
  // The period is prime to that of the boxes' sizes.
  const points = Array.from({ length: trials }, (_, k) => sampler.point(k % 3 !== 2));
  const everywhere = points.map((p, k) => sampler.trial(p, k));
  // Each side of each branch is tried in the whole of the bounds, in a narrow box, and in one between.
  const sides = reachBranches(graph, root, points, sampler, probeOf).flatMap((p) =>
    [0, 1, 2].map((k) => sampler.trial(p, k)),
  );
  const unrolled = isRolled ? probeOf({ name: "unrolled", outputs: unrolledOutputs(graph, root) }) : undefined;
  const { parts = [], models = [] } = problem.structure ?? {};
  const integers = parts.flatMap(
    ({ model, variables }) => models[model].constraints?.integers.flatMap((i) => variables[i] ?? []) ?? [],
  );
  try {
    for (const [round, each] of bound.entries()) {
      if (each.given) probe.prepare(each.given);
      for (const [index, { constraints }] of (each.structure?.models ?? []).entries())
        if (constraints) checkFractions(constraints, index);
      // Each set of values has its share of the trials. The sides of branches were found for the first.
      for (const [k, trial] of [...everywhere, ...sides].entries()) {
        if ((k < trials ? Math.floor((k * bound.length) / trials) : 0) !== round) continue;
        pulse();
        if (unrolled && round === 0) checkRolling(probe, reference, unrolled, trial);
        const whole = withWholeNumbers(trial, integers, problem.bounds);
        if (whole) checkTrial(probe, reference, each, whole, k);
      }
    }
    return undefined;
  } catch (error) {
    if (error instanceof Mismatch) return error.message;
    throw error;
  }
}
