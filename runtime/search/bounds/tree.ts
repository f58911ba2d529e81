import { MEMORY, TREE } from "../../tuning.js";
import type { BoundingTest } from "../contractor.js";
import type { SearchNode } from "../node.js";
import { type Cells, TreeProgramming } from "./tree-programming.js";

/** The first cell whose end (0 for lo, 1 for hi) is above x, or with `inclusive` is x. */
function search({ ends }: Cells, end: number, x: number, inclusive: boolean): number {
  let [from, to] = [0, ends.length / 2];
  while (from < to) {
    const middle = (from + to) >> 1;
    const value = ends[2 * middle + end];
    if (value > x || (inclusive && value === x)) to = middle;
    else from = middle + 1;
  }
  return from;
}

/**
 * Runs tree dynamic programming beside the search, and keeps of each box what lies in its cells: every minimiser does.
 * The cells are combined freely, as only bounds allow.
 */
export const treeBound: BoundingTest<"links"> = {
  needs: { kernels: ["links"], boundsOnly: true },
  create(context) {
    const { memory, n, kernels, domain, settings, incumbent } = context;
    if (!domain.outer.every(Number.isFinite)) return undefined;
    const bytes = MEMORY.treeShare * Math.min(settings.maxMemory, TREE.mostMemory) * 2 ** 20;
    const tree = new TreeProgramming(context, bytes / TREE.bytesPerPair);
    let seen = 0;

    function trim(node: SearchNode, i: number): void {
      const cells = tree.cells[i];
      const first = search(cells, 1, memory[node.box + 2 * i], true);
      const last = search(cells, 0, memory[node.box + 2 * i + 1], false) - 1;
      if (last < first) node.alive = false;
      else node.shrink(i, cells.ends[2 * first], cells.ends[2 * last + 1]);
      if (last < first || last - first > TREE.mostScanned) return;
      let floor = cells.floor[last];
      for (let c = first; c < last; c++) {
        floor = Math.min(floor, cells.floor[c]);
        node.exclude(i, cells.ends[2 * c + 1], cells.ends[2 * c + 2]);
      }
      node.bound(floor, incumbent.value);
    }

    return {
      apply(batch): void {
        seen += batch.count;
        if (seen > TREE.delay) tree.advance(batch.count * kernels.links.length * TREE.pairsPerNodeAndLink);
        for (let k = 0; k < batch.count && tree.useful; k++) {
          for (let i = 0; i < n && batch.nodes[k].alive; i++) trim(batch.nodes[k], i);
        }
      },
    };
  },
};
