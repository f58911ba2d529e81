/**
 * Dynamic programming over cells, for a sum of terms with a narrow tree decomposition. Its work grows with the number of
 * terms, where that of bisection grows exponentially.
 *
 * Each variable has a *bag*: itself, and the variables that it meets when it is eliminated. The bag's *rows* are boxes in
 * those. A round sweeps up the tree of bags and down again, which bounds all of f on each row. Then it drops the rows
 * that are above the incumbent, and divides those that hold the lower bound back.
 *
 * Take a point where f is defined and no higher than the incumbent. Where it lies on a cut, take it to lie in the lower
 * half. Every bag has a row that holds it: at first the root, and from then on because
 *
 * 1. a term's function on a cell is below the term (term.ts);
 * 2. so, bag after bag, each function of a message is below its sum of terms at that point (bag.ts, message.ts);
 * 3. so that row's floor is at most f there, and the row is kept or divided (rows.ts).
 *
 * With other threads, each takes a *segment* of the bags through the same rounds (segment.ts).
 */
import type { Decomposition } from "../../module/kernels.js";
import { TREE } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import { LocalSearch } from "../local/local-search.js";
import type { Findings, Task } from "./findings.js";
import { Limit } from "./grid.js";
import { Team } from "./team.js";

const segmentsFor = ({ crew, n }: SearchContext): number =>
  Math.max(1, Math.min(1 + (crew?.size ?? 0), Math.floor(n / TREE.leastBags)));

/** It ends when the gap is down to rounding. */
export function* treeProgramming(context: SearchContext, decomposition: Decomposition, findings: Findings): Task {
  if (!context.domain.outer.every((end) => Math.abs(end) < Limit.HIGHEST)) return;
  context.hasRounds = true;
  try {
    while (yield* rounds(context, new Team(context, decomposition, segmentsFor(context), findings), findings));
  } finally {
    context.hasRounds = false;
    context.crew?.dismiss();
  }
}

/**
 * The rounds from the first. Returns true to start again with another team: when a thread is lost, or when there could be
 * twice as many while the rows still multiply, so that most of the work is yet to come.
 */
function* rounds(context: SearchContext, team: Team, findings: Findings): Generator<number, boolean> {
  const { n } = context;
  const localSearch = new LocalSearch(context);
  const cutOff = (): number => Math.min(Math.max(context.incumbent.value, Limit.LOWEST), Limit.OCCUPIED);
  let leastError = 0;
  let lastRows = 0;
  for (let round = 1; round <= TREE.rounds; round++) {
    const reports = yield* team.perform({ kind: "order", round, cutOff: cutOff(), leastError });
    if (reports === undefined) return true;
    let [worstError, rows] = [0, 0];
    for (const report of reports) {
      context.floor = Math.max(context.floor, report.floor);
      worstError = Math.max(worstError, report.error);
      rows += report.rows;
      for (const { variable, x, cells } of report.sides)
        [localSearch.x[variable], findings.cells[variable]] = [x, cells];
    }
    localSearch.run();
    yield TREE.blockCost * n;

    const gap = cutOff() - context.floor;
    if (!(gap > TREE.leastGap * Math.abs(cutOff()))) return false;
    if (segmentsFor(context) >= 2 * team.size && rows > TREE.multiplying * lastRows) return true;
    leastError = TREE.leastErrorShare * Math.min(gap / n, worstError);
    lastRows = rows;
  }
  return false;
}
