/** Which kernels a module has. */

import type { Comparisons } from "../../runtime/module/comparisons.js";
import { partialName } from "../../runtime/module/kernels.js";
import type { Preparation } from "../../runtime/module/parameters.js";
import type { Structure } from "../../runtime/module/problem.js";
import type { Method } from "../../runtime/options.js";
import { gradient } from "../graph/derivatives.js";
import type { Graph } from "../graph/graph.js";
import type { Node } from "../graph/node.js";
import type { Objective } from "../graph/objective.js";
import { type KernelGraph, schedule } from "../graph/schedule.js";
import { withSeams } from "../graph/seams.js";
import { balanced } from "../graph/sums.js";
import { DERIVATIVES } from "../tuning.js";
import { planComparisons } from "./comparisons.js";
import type { Linker } from "./linker.js";
import { marginsKernel } from "./margins.js";
import { planPlainStructure, planStructure } from "./structure.js";

/**
 * A kernel for each partial alone. Where those would repeat too much of f, as when all variables meet in one sum
 * under a function, there are none, and a partial is read from the joint gradient.
 */
function partialKernels(g: Graph, root: Node, joint: readonly Node[]): KernelGraph[] {
  const jointSize = schedule(joint).length;
  const isSmall =
    joint.length <= DERIVATIVES.forwardAlone && joint.length * jointSize <= 4 * DERIVATIVES.separateOperations;
  const partials = isSmall ? gradient(g, root, joint.length, DERIVATIVES.forwardAlone) : joint;
  const kernels: KernelGraph[] = [];
  let budget = DERIVATIVES.separateOperations + jointSize;
  for (const [i, partial] of partials.entries()) {
    kernels.push({ name: partialName(i), outputs: [partial] });
    budget -= schedule(kernels[i].outputs).length;
    if (budget < 0) return [];
  }
  return kernels;
}

export interface Plan {
  readonly kernels: readonly KernelGraph[];
  readonly structure?: Structure;
  readonly comparisons?: Comparisons;
  readonly preparation?: Preparation;
  /** Some kernel is not simply f as it was written, or a derivative of that. */
  readonly isRewritten: boolean;
}

const valueAndPartials = (g: Graph, f: Node, n: number): Node[] => [f, g.grade(f), ...gradient(g, f, n)];

/** The function that the kernels `value` and `gradient` are of. */
export const kernelFunction = ({ graph, root }: Objective): Node => balanced(graph, withSeams(graph, root));

/** The kernels of one formula for f. */
function basicKernels(g: Graph, f: Node, n: number, method: Method | undefined): KernelGraph[][] {
  const outputs = valueAndPartials(g, f, n);
  const partials = method === "auto" ? [] : partialKernels(g, f, outputs.slice(2));
  const grade = method === undefined && !g.isTotal(f) ? [{ name: "grade", outputs: [g.grade(f)] }] : [];
  const joint = [
    { name: "value", outputs: outputs.slice(0, 2) },
    { name: "gradient", outputs },
  ];
  return [joint, [...partials, ...grade]];
}

/** The kernel `constraints`, if there are any. */
function writtenConstraints({ graph: g, constraints }: Objective): KernelGraph[] {
  const outputs = constraints?.flatMap(({ holds }) => [holds, g.grade(holds)]);
  return outputs ? [{ name: "constraints", outputs }] : [];
}

/** The plan with the kernels `comparisons` and `margins`, if it has constraints. The search itself has no use for those. */
export function withComparisons(objective: Objective, plan: Plan): Plan {
  const isConstrained = objective.constraints || plan.structure?.models.some((model) => model.constraints);
  const planned = isConstrained ? planComparisons(objective) : undefined;
  const margins = objective.constraints ? [marginsKernel(objective.graph, objective.constraints)] : [];
  const kernels = [...plan.kernels, ...(planned ? [planned.kernel] : []), ...margins];
  return { ...plan, kernels, ...(planned && { comparisons: planned.comparisons }) };
}

/** Only f and its constraints as they were written. With a method, only the kernels that it needs. */
export function planPlainKernels(objective: Objective, method?: Method): Plan {
  const { graph: g, root, variables, constraints } = objective;
  const f = balanced(g, root);
  const found =
    constraints &&
    planPlainStructure(
      g,
      f,
      constraints.map(({ holds }) => holds),
    );
  const basic = basicKernels(g, f, variables.length, method).flat();
  const kernels = [...basic, ...(found?.kernels ?? []), ...writtenConstraints(objective)];
  return { kernels, structure: found?.structure, isRewritten: false };
}

/** The kernels come in order of importance. With a method, only those that it needs. */
export function planKernels(objective: Objective, link: Linker, method?: Method): Plan {
  const { graph: g, root, variables, constraints = [] } = objective;
  const seamed = withSeams(g, root);
  const f = balanced(g, seamed);
  const [joint, separate] = basicKernels(g, f, variables.length, method);
  const conditions = constraints.map(({ holds }) => balanced(g, withSeams(g, holds)));
  const found = method === undefined || method === "auto" ? planStructure(g, f, conditions, link) : undefined;
  const written =
    seamed === root ? [] : [{ name: "written", outputs: valueAndPartials(g, balanced(g, root), variables.length) }];
  return {
    kernels: [...joint, ...(found?.kernels ?? []), ...separate, ...written, ...writtenConstraints(objective)],
    structure: found?.structure,
    isRewritten: found !== undefined || seamed !== root,
  };
}
