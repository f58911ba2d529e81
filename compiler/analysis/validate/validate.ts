/**
 * Translation validation. The passes of the analysis are clever about the program, and a mistake in one would be
 * printed as a proof. So the code that they led to is run, on every compile, beside F and its gradient as written.
 */

import type { Problem } from "../../../runtime/module/problem.js";
import type { Objective } from "../../graph/objective.js";
import { VALIDATION } from "../../tuning.js";
import type { Linker } from "../linker.js";
import { reachBranches } from "./branches.js";
import { checkTrial, Mismatch } from "./contracts.js";
import { Probe } from "./probe.js";
import { Sampler } from "./samples.js";

/** The most intervals that any kernel reads or writes. */
function roomFor({ variables: { length: n }, structure }: Problem): number {
  const sizes = structure?.models.map(({ hessian = [], squares }) => hessian.length + (squares?.count ?? 0) * n);
  return 2 * n + 2 + (sizes ?? []).reduce((a, b) => Math.max(a, b), 0);
}

/** Says which promise a kernel has broken, if one has. */
export function validate(
  problem: Problem,
  { graph, root }: Objective,
  link: Linker,
  trials: number = VALIDATION.trials,
): string | undefined {
  const probe = new Probe(problem.code, roomFor(problem));
  const reference = probe.has("written") ? "written" : "gradient";
  const sampler = new Sampler(problem.bounds);
  // The period is prime to that of the boxes' sizes.
  const points = Array.from({ length: trials }, (_, k) => sampler.point(k % 3 !== 2));
  const everywhere = points.map((p, k) => sampler.trial(p, k));
  // Each side of each branch is tried in the whole of the bounds, in a narrow box, and in one between.
  const sides = reachBranches(graph, root, points, sampler, link).flatMap((p) =>
    [0, 1, 2].map((k) => sampler.trial(p, k)),
  );
  try {
    for (const [k, trial] of [...everywhere, ...sides].entries()) {
      checkTrial(probe, reference, problem.structure, trial, k);
    }
    return undefined;
  } catch (error) {
    if (error instanceof Mismatch) return error.message;
    throw error;
  }
}
