/** Which kernels a module has. */
import type { Method } from "../../runtime/options.js";
import type { Structure } from "../../runtime/problem.js";
import { gradient } from "../graph/derivatives.js";
import type { Graph } from "../graph/graph.js";
import type { Node } from "../graph/node.js";
import type { Objective } from "../graph/objective.js";
import { withSeams } from "../graph/seams.js";
import { balanced } from "../graph/sums.js";
import { type KernelGraph, schedule } from "../lower/schedule.js";
import { planStructure } from "./structure.js";
import type { Linker } from "./turns.js";

/** The most operations that all the separate partials may take together, beyond the joint gradient's. */
const PARTIALS_BUDGET = 16000;

/** The most variables for which the separate partials are derived wholly in forward mode, as one would by hand. */
const MOST_FORWARD = 64;

/**
 * A kernel for each partial alone. Where those would repeat too much of f, as when all variables meet in one sum
 * under a function, there are none, and a partial is read from the joint gradient.
 */
function partialKernels(g: Graph, root: Node, joint: readonly Node[]): KernelGraph[] {
  const jointSize = schedule(joint).length;
  const isSmall = joint.length <= MOST_FORWARD && joint.length * jointSize <= 4 * PARTIALS_BUDGET;
  const partials = isSmall ? gradient(g, root, joint.length, MOST_FORWARD) : joint;
  const kernels: KernelGraph[] = [];
  let budget = PARTIALS_BUDGET + jointSize;
  for (const [i, partial] of partials.entries()) {
    kernels.push({ name: `partial${i}`, outputs: [partial] });
    budget -= schedule(kernels[i].outputs).length;
    if (budget < 0) return [];
  }
  return kernels;
}

export interface Plan {
  readonly kernels: readonly KernelGraph[];
  readonly structure?: Structure;
}

/** With a method, only the kernels that it needs. */
export function planKernels({ graph: g, root: written, variables }: Objective, link: Linker, method?: Method): Plan {
  const root = balanced(g, withSeams(g, written));
  const value = [root, g.grade(root)];
  const partials = gradient(g, root, variables.length);
  const kernels: KernelGraph[] = [
    { name: "value", outputs: value },
    { name: "gradient", outputs: [...value, ...partials] },
  ];
  const found = method === undefined || method === "auto" ? planStructure(g, root, link) : undefined;
  kernels.push(...(found?.kernels ?? []));
  if (method !== "auto") kernels.push(...partialKernels(g, root, partials));
  if (method === undefined && !g.isTotal(root)) kernels.push({ name: "grade", outputs: [g.grade(root)] });
  return { kernels, structure: found?.structure };
}
