import { TREE } from "../../tuning.js";
import type { BoundingTest } from "../contractor.js";
import type { SearchNode } from "../node.js";
import type { Cells, Findings, Programming, Task } from "../tree/findings.js";
import { pairProgramming } from "../tree/pairs.js";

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
 * Runs tree dynamic programming beside the search, and keeps of each box what lies in its cells: every minimizer does.
 * The cells are combined freely, as only bounds allow.
 */
export const treeBoundBy = (programming: Programming): BoundingTest<"decomposition"> => ({
  needs: { kernels: ["decomposition"], boundsOnly: true },
  create(context) {
    const { memory, n, kernels, incumbent, budget } = context;
    const findings: Findings = { cells: [], bytes: 0 };
    let task: Task | undefined = programming(context, kernels.decomposition, findings);
    let seen = 0;
    /** The work that it may still do. */
    let credit = 0;

    /** Takes the memory from the queue's budget. It ends rather than leave too little, and then gives all of it back. */
    function advance(threshold: number): void {
      while (task && credit > 0 && context.floor < threshold && !context.crew?.isAwaited) {
        const { bytes } = findings;
        const { done, value: work } = task.next();
        credit -= work ?? 0;
        budget.bytes -= findings.bytes - bytes;
        if (done || budget.bytes < TREE.reservesLeft * budget.reserve || findings.bytes > TREE.mostBytes) {
          budget.bytes += findings.bytes;
          task.return();
          task = undefined;
        }
      }
    }

    function trim(node: SearchNode, i: number): void {
      const cells = findings.cells[i];
      const first = search(cells, 1, memory[node.box + 2 * i], true);
      const last = search(cells, 0, memory[node.box + 2 * i + 1], false) - 1;
      if (last < first) node.alive = false;
      else node.shrink(i, cells.ends[2 * first], cells.ends[2 * last + 1]);
      if (last < first || last - first > TREE.mostScanned) return;
      let floor = cells.floors[last];
      for (let c = first; c < last; c++) {
        floor = Math.min(floor, cells.floors[c]);
        node.exclude(i, cells.ends[2 * c + 1], cells.ends[2 * c + 2]);
      }
      node.bound(floor, incumbent.value);
    }

    return {
      apply(batch, threshold): void {
        seen += batch.count;
        if (seen <= TREE.delay) return;
        const isAhead = batch.nodes[0].lower <= context.floor && threshold < Infinity;
        const share =
          isAhead || context.crew?.isOwed ? Math.min(TREE.workAhead, seen / TREE.rampNodes) : TREE.workBehind;
        credit = Math.min(credit + share * batch.count * n, TREE.mostWork);
        advance(threshold);
        for (let k = 0; k < batch.count; k++) {
          batch.nodes[k].bound(context.floor, incumbent.value);
          for (let i = 0; i < findings.cells.length && batch.nodes[k].alive; i++) trim(batch.nodes[k], i);
        }
      },
    };
  },
});

/** extras.ts puts the full form in its place. */
export const treeBound = treeBoundBy(pairProgramming);
