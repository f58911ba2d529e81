import { Grade } from "../../module/problem.js";
import { RecordHeap } from "../../numeric/heap.js";
import { midpoint } from "../../numeric/rounding.js";
import { DEFINEDNESS } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import type { Domain } from "../domain.js";
import { direction } from "../rules.js";

/**
 * Whether f is proved defined on all of the bounds. The search itself cannot tell: it discards boxes unexamined. This
 * divides, breadth first, only the boxes that are in doubt.
 */
export function isDefinedEverywhere(context: SearchContext, domain: Domain): boolean {
  const { memory, model, kernels } = context;
  const n = domain.size;
  const [{ box, value, grade, gradient }] = context.spare;
  const doubtful = new RecordHeap(2 * n);
  doubtful.push(0, 0, domain.outer, 0);
  const boxCost = DEFINEDNESS.boxOverhead + (model.costs.value ?? 0);
  for (let left = Math.max(DEFINEDNESS.leastBoxes, DEFINEDNESS.work / boxCost); doubtful.length > 0; left--) {
    const depth = doubtful.pop(memory, box);
    if (kernels.constraints) kernels.constraints.domain(box, grade, box, grade);
    else kernels.value(box, value, box, value);
    if (memory[grade] >= Grade.DEFINED) continue;
    const axis = direction("A", memory, box, gradient, n);
    if (axis < 0 || left <= 0 || memory[grade + 1] === Grade.UNDEFINED) return false;
    const side = memory.slice(box + 2 * axis, box + 2 * axis + 2);
    for (const end of [0, 1]) {
      memory.set(side.with(end, midpoint(side[0], side[1])), box + 2 * axis);
      doubtful.push(depth + 1, 0, memory, box);
    }
  }
  return true;
}
