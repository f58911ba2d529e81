import { readBox } from "../../module/boxes.js";
import { Output } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import { IntervalSystem } from "../../numeric/interval-system.js";
import { midpoint } from "../../numeric/rounding.js";
import type { Optimizer } from "../../result.js";
import { SQP } from "../../tuning.js";
import { addEquation, linearize } from "../constraints/derivatives.js";
import { Applies, type Rows } from "../constraints/rows.js";
import type { SearchContext } from "../context.js";
import { hullOf, widest } from "../cover.js";
import type { Heuristics } from "../local/heuristics.js";
import { proveUnique } from "./uniqueness.js";

/**
 * Whether the equations have at most one solution in the node's box, its integers being fixed. Between two solutions,
 * A·(x - y) = 0 for some A in the Jacobian's enclosure. But if a combination of the equations is strictly diagonally
 * dominant in all the variables that can differ, then no such A has a null vector.
 */
function hasOneSolutionAtMost(context: SearchContext, rows: Rows): boolean {
  const {
    memory,
    n,
    domain,
    spare: [node],
  } = context;
  const system = new IntervalSystem(n, rows.count);
  linearize(context, rows, node);
  for (let r = 1; r < rows.count; r++) {
    const isContinuous = memory[rows.lanes[0].output + rows.offsets[r] + Output.GRADE] >= Grade.CONTINUOUS;
    const applies = rows.isEquation(r) && rows.unfixed(r, node.box) === Applies.ALWAYS;
    if (applies && isContinuous) addEquation(system, memory, rows, r, [0, 0]);
  }
  let moving = 0;
  for (const [i, [lo, hi]] of readBox(memory, node.box, n).entries()) {
    const moves = lo < hi && domain.inner[2 * i] < domain.inner[2 * i + 1];
    if (moves && domain.integers?.[i]) return false;
    // Any positive weights will do.
    system.weights[i] = system.reach[i] = moves ? Math.max(1, -lo, hi) : 0;
    moving += Number(moves);
  }
  if (system.precondition() !== moving) return false;
  return Array.from({ length: moving }).every((_, k) => system.solveFor(k) && system.coupling < 0.5);
}

/**
 * With constraints, tries to prove that a box around the optimizer holds exactly one local minimizer: because it holds
 * exactly one feasible point, or because no constraint binds there and the proof for bounds alone goes through.
 */
export function proveUniqueFeasible(context: SearchContext, heuristics: Heuristics, optimizer: Optimizer): Optimizer {
  const {
    memory,
    n,
    spare: [node],
    settings,
    domain,
  } = context;
  const { feasibility, sqp } = heuristics;
  const rows = context.rows as Rows;
  if (optimizer.box.length < n || !optimizer.narrowed) return optimizer;

  if (!rows.hasEquation && domain.integers === undefined) {
    node.isInterior = true;
    const proved = proveUnique(context, optimizer);
    memory.set(proved.box.flat(), node.box);
    linearize(context, rows, node);
    const isInterior = rows.list.every(
      (_, r) => r === 0 || rows.holdsAround(r, rows.lanes[0].output + rows.offsets[r]),
    );
    return isInterior ? proved : optimizer;
  }

  feasibility.prepare(optimizer.box.map(([lo, hi]) => midpoint(lo, hi)));
  sqp.project(SQP.projections, SQP.feasible);
  if (!feasibility.prove(sqp.x)) return optimizer;
  const box = hullOf([optimizer.box, readBox(memory, feasibility.node.box, n)]);
  memory.set(box.flat(), node.box);
  const isProved = widest(box) <= settings.xTolerance && hasOneSolutionAtMost(context, rows);
  return isProved ? { box, unique: true, narrowed: true } : optimizer;
}
