import { readBox } from "../../module/boxes.js";
import { Output } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import { IntervalSystem } from "../../numeric/interval-system.js";
import { midpoint } from "../../numeric/rounding.js";
import type { Optimizer } from "../../result.js";
import { SQP } from "../../tuning.js";
import { addEquation, linearize } from "../constraints/linearization.js";
import { Applies, type Rows } from "../constraints/rows.js";
import type { SearchContext } from "../context.js";
import { hullOf, widest } from "../cover.js";
import type { Heuristics } from "../local/heuristics.js";
import { proveUnique } from "./uniqueness.js";

/**
 * Whether the equations have at most one solution in the node's box, its integers being fixed. Between two solutions,
 * A·(x - y) = 0 for some A in the Jacobian's enclosure. But if a combination of the equations is strictly diagonally
 * dominant in all the variables that can differ, then no such A has a null vector. With `isolates`, a variable counts
 * as one that can differ even if its side is a point, so that no other solution lies beside the box either.
 */
function hasOneSolutionAtMost(context: SearchContext, rows: Rows, isolates: boolean): boolean {
  const {
    memory,
    n,
    domain,
    spare: [node],
  } = context;
  linearize(context, rows, node);
  const equations = [...rows.list.keys()].filter((r) => {
    const isContinuous = memory[rows.lanes[0].output + rows.offsets[r] + Output.GRADE] >= Grade.CONTINUOUS;
    return isContinuous && rows.isEquation(r) && rows.unfixed(r, node.box) === Applies.ALWAYS;
  });
  const system = new IntervalSystem(n, equations.length);
  for (const r of equations) addEquation(system, memory, rows, r, [0, 0]);
  let moving = 0;
  for (const [i, [lo, hi]] of readBox(memory, node.box, n).entries()) {
    const moves = (lo < hi || (isolates && !domain.integers?.[i])) && !domain.isFixed(i);
    if (lo < hi && domain.integers?.[i]) return false;
    // Any positive weights will do.
    system.weights[i] = system.reach[i] = moves ? Math.max(1, -lo, hi) : 0;
    moving += Number(moves);
  }
  if (system.precondition() !== moving) return false;
  return Array.from({ length: moving }).every((_, k) => system.solveFor(k) && system.coupling < 0.5);
}

/**
 * With constraints, tries to prove that a box around the optimizer holds exactly one local minimizer: because it holds
 * exactly one feasible point, or because no constraint binds there and the proof for bounds alone goes through. That
 * one point is a minimizer if f is constant, if the search has left no other box (`isAlone`), or if it is isolated.
 */
export function proveUniqueFeasible(
  context: SearchContext,
  heuristics: Heuristics,
  optimizer: Optimizer,
  isAlone: boolean,
): Optimizer {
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
  const found = readBox(memory, feasibility.node.box, n);
  // A solution beside the box is another optimizer's, and would be counted twice.
  if (found.some(([lo, hi], i) => hi < optimizer.box[i][0] || lo > optimizer.box[i][1])) return optimizer;
  const box = hullOf([optimizer.box, found]);
  memory.set(box.flat(), node.box);
  const isolates = !isAlone && rows.list[0].variables.length > 0;
  const isProved = widest(box) <= settings.xTolerance && hasOneSolutionAtMost(context, rows, isolates);
  return isProved ? { box, unique: true, narrowed: true } : optimizer;
}
