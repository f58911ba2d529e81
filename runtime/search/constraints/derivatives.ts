/** The tests that read the rows' gradients on a box. */
import { Output } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import { IntervalSystem } from "../../numeric/interval-system.js";
import { DENSE } from "../../tuning.js";
import type { Contractor } from "../contractor.js";
import { reachOf, type SearchNode } from "../node.js";
import { addEquation, linearize } from "./linearization.js";
import { Applies, type Rows, Status } from "./rows.js";

/** Bits for the two ways in which a variable can move. */
enum Way {
  DOWN = 1,
  UP = 2,
}

/**
 * The monotonicity test, for a variable that the constraints let move. If f falls one way throughout the box, and no
 * row that may apply gets any worse that way, then each feasible point has a lower one on that face of the box. If all
 * of that holds past the face too, then each has a lower one beside it. An integer only moves as far as the face.
 */
export const dualFixing: Contractor<"constraints"> = {
  needs: { kernels: ["constraints"], boundsOnly: false, grade: Grade.DEFINED },
  create(context) {
    const { memory, n, domain } = context;
    const rows = context.rows as Rows;
    /** The ways that may lose feasibility within the box, and just outside it. */
    const [locks, outerLocks] = [new Uint8Array(n), new Uint8Array(n)];

    function lock(node: SearchNode, r: number): void {
      const { variables, when, relation } = rows.list[r];
      const at = rows.lanes[0].output + rows.offsets[r];
      if (rows.unfixed(r, node.box) === Applies.NEVER || rows.holdsAround(r, at)) {
        // Only its switches could bring it back.
        for (const literal of when) outerLocks[literal >> 1] = Way.DOWN | Way.UP;
        return;
      }
      const holds = rows.holds(r, at);
      const grade = memory[at + Output.GRADE];
      const isOrdered = grade >= Grade.DEFINED && (relation === "<=" || relation === "<");
      for (let k = 0; k < variables.length; k++) {
        const lo = memory[at + Output.PARTIALS + 2 * k];
        const hi = memory[at + Output.PARTIALS + 2 * k + 1];
        const worse = isOrdered ? (lo >= 0 ? 0 : Way.DOWN) | (hi <= 0 ? 0 : Way.UP) : Way.DOWN | Way.UP;
        const isSteady = grade >= Grade.OPEN && (lo > 0 || hi < 0);
        if (!holds) locks[variables[k]] |= worse;
        outerLocks[variables[k]] |= isSteady ? worse : Way.DOWN | Way.UP;
      }
      if (!holds) for (const literal of when) locks[literal >> 1] = Way.DOWN | Way.UP;
    }

    return {
      cost: context.model.costs.rowGradients,
      admits: (node) => !node.isInterior && context.isBounded(node),
      apply({ nodes: [node] }): void {
        const { output } = rows.lanes[0];
        rows.kernels.rowGradients(node.box, output, node.box, output);
        context.count(1, true);
        locks.fill(0);
        outerLocks.fill(0);
        for (let r = 1; r < rows.count; r++) lock(node, r);
        for (let i = 0; i < n && node.alive; i++) {
          const way = memory[node.gradient + 2 * i] > 0 ? Way.DOWN : memory[node.gradient + 2 * i + 1] < 0 ? Way.UP : 0;
          if (way === 0 || locks[i] & way) continue;
          const goesOn = memory[node.grade] >= Grade.OPEN && !(outerLocks[i] & way) && !domain.integers?.[i];
          if (goesOn && !(way === Way.DOWN ? context.onLowerBound(node, i) : context.onUpperBound(node, i)))
            node.alive = false;
          else if (way === Way.DOWN) node.shrink(i, -Infinity, Math.max(memory[node.box + 2 * i], domain.inner[2 * i]));
          else node.shrink(i, Math.min(memory[node.box + 2 * i + 1], domain.inner[2 * i + 1]), Infinity);
        }
      },
    };
  },
};

/** Interval Newton on the equations: each is solved for one variable, with the others as its parameters. */
export const equationNewton: Contractor<"constraints"> = {
  needs: { kernels: ["constraints"], boundsOnly: false, box: "bounded" },
  create(context) {
    const { memory, n, model } = context;
    const rows = context.rows as Rows;
    const equations = [...rows.list.keys()].filter((r) => r > 0 && rows.list[r].relation === "=");
    const { length } = equations;
    if (length === 0 || 4 * length * length * n > DENSE.work) return undefined;
    const system = new IntervalSystem(n, length);
    return {
      cost: (model.costs.rowGradients ?? 0) + length * length * n,
      apply({ nodes: [node] }): void {
        linearize(context, rows, node);
        system.clear();
        for (const r of equations) {
          const isContinuous = memory[rows.lanes[0].output + rows.offsets[r] + Output.GRADE] >= Grade.CONTINUOUS;
          if (rows.status[r] === Status.OPEN && isContinuous)
            addEquation(system, memory, rows, r, [rows.lower[r], rows.upper[r]]);
        }
        for (let i = 0; i < n; i++) system.weights[i] = system.reach[i] = reachOf(memory, node, i);
        const rank = system.precondition();
        for (let k = 0; k < rank && node.alive; k++) {
          if (system.solveFor(k)) node.shrinkAround(system.pivots[k], system.lo, system.hi);
        }
        rows.work += length * length * n;
      },
    };
  },
};
