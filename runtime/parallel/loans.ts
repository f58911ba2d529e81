/** Lending nodes to another thread. They stay in the queue, as `loans`, until they are answered or recalled. */

import type { BranchAndBound } from "../search/branch-and-bound.js";
import { adopt, type Unit, unitOf } from "../search/unit.js";
import { POOL } from "../tuning.js";

/** Lends the leading nodes that need work: up to `most`, and up to a `share` of their heap. */
export function lend(solver: BranchAndBound, most: number, share: number): Unit | undefined {
  const { queue, threshold } = solver;
  const { waiting, stack, width } = queue;
  const heap = stack.length < POOL.longStack && waiting.leastKey < threshold ? waiting : stack;
  const count = Math.floor(Math.min(most, share * heap.length));
  if (count === 0 || solver.givesUp()) return undefined;
  const room = new Float64Array(width * count);
  let [end, lower] = [0, Infinity];
  for (; end < room.length && (heap === stack || waiting.leastKey < threshold); end += width) {
    queue.take(room, end, heap);
    lower = Math.min(lower, queue.lowerOf(room, end));
  }
  const records = end < room.length ? room.slice(0, end) : room;
  queue.loans.set(records, lower);
  queue.lent += end / width;
  return unitOf(solver, records);
}

/** Replaces a loan by what is left of it. If it has been recalled, only the incumbent is taken. */
export function completeLoan(solver: BranchAndBound, loan: Unit, left: Unit): void {
  const { queue } = solver;
  const { dives } = queue;
  adopt(solver, left);
  if (!queue.loans.delete(loan.records)) return;
  queue.lent -= loan.records.length / queue.width;
  // These are no part of this thread's dive, and wait their turn.
  queue.dives = false;
  solver.enqueueAll(left.records);
  queue.dives = dives;
}
