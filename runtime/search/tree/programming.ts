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
 */
import type { Decomposition } from "../../module/kernels.js";
import { MOST_SIDES } from "../../module/problem.js";
import { TREE } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import { LocalSearch } from "../local/local-search.js";
import { Bag } from "./bag.js";
import type { Cells, Findings, Task } from "./findings.js";
import { Cell, type Grid, Limit } from "./grid.js";
import { Term } from "./term.js";

/** In the order of elimination. A grid goes to the bag of its last axis, which is the first to be eliminated. */
export function bagsOf(context: SearchContext, { order, terms }: Decomposition): Bag[] {
  const { outer } = context.domain;
  const axes = order.map((_, i) => ({
    variable: i,
    lo: outer[2 * i],
    hi: outer[2 * i + 1],
    delay: 0,
    rank: 0,
    bags: 0,
    terms: 0,
  }));
  const inputs = axes.map((): Grid[] => []);
  const send = (grid: Grid): unknown => inputs[grid.axes[grid.axes.length - 1]?.variable]?.push(grid);
  const sums = new Float64Array(TREE.block << MOST_SIDES);
  for (const [rank, i] of order.entries()) axes[i].rank = rank;
  for (const term of terms) {
    const own = term.variables.map((i) => axes[i]);
    for (const axis of own) axis.terms++;
    send(new Term(own, term, context));
  }
  const bags = [...order].reverse().map((i) => {
    const own = [...new Set(inputs[i].flatMap((grid) => grid.axes))] as typeof axes;
    const bag = new Bag(
      own.sort((a, b) => a.rank - b.rank),
      inputs[i],
      sums,
    );
    for (const axis of own) axis.bags++;
    send(bag.message);
    return bag;
  });
  // Halving a variable doubles the rows of its bags, and takes its terms' errors to a quarter. So one that is carried
  // through many bags, as the first of a ring is, stays coarser than the rest.
  for (const axis of axes)
    axis.delay = axis.lo < axis.hi ? Math.floor(Math.log2(axis.bags / axis.terms) / 2) : Infinity;
  return bags;
}

function cellsOf({ data, width, bound }: Grid, cutOff: number): Cells {
  const [ends, floors]: number[][] = [[], []];
  const visit = (cell: number, above: number): void => {
    const floor = Math.min(above, data[cell + bound]);
    for (let child = data[cell + Cell.CHILDREN]; child < data[cell + Cell.END]; child += width) visit(child, floor);
    if (data[cell + Cell.END] || floor > cutOff) return;
    ends.push(data[cell + Cell.BOX], data[cell + Cell.BOX + 1]);
    floors.push(believed(floor));
  };
  visit(0, Infinity);
  return { ends, floors };
}

/** A sum as a lower bound. See `Limit`. */
const believed = (sum: number): number => (sum > Limit.LOWEST ? sum : -Infinity);

/** It ends when the gap is down to rounding. */
export function* treeProgramming(context: SearchContext, decomposition: Decomposition, findings: Findings): Task {
  if (!context.domain.outer.every((end) => Math.abs(end) < Limit.HIGHEST)) return;
  const bags = bagsOf(context, decomposition);
  const grids = new Set(bags.flatMap((bag) => bag.grids));
  const localSearch = new LocalSearch(context);
  const point = new Float64Array(context.n);
  const cutOff = (): number => Math.min(Math.max(context.incumbent.value, Limit.LOWEST), Limit.OCCUPIED);
  for (let round = 1; round <= TREE.rounds; round++) {
    let worstError = 0;
    for (const bag of bags) yield* bag.sweepUp();
    for (const bag of [...bags].reverse()) {
      yield* bag.sweepDown(cutOff(), point);
      context.floor = Math.max(context.floor, believed(bag.lowest));
      worstError = Math.max(worstError, bag.lowestError);
    }
    localSearch.x.set(point);
    localSearch.run();
    for (const { side } of bags) findings.cells[side.axes[0].variable] = cellsOf(side, cutOff());
    yield TREE.blockCost * bags.length;

    const gap = cutOff() - context.floor;
    if (!(gap > TREE.leastGap * Math.abs(cutOff()))) return;
    const leastError = TREE.leastErrorShare * Math.min(gap / bags.length, worstError);
    for (const bag of bags) yield* bag.refine(cutOff(), leastError, round, findings);
    for (const grid of grids) grid.collect(round);
  }
}
