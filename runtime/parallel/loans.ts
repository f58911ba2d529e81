/** Lending boxes to another thread. They stay on the agenda, as `loans`, until they are settled or recalled. */

import type { Solver } from "../search/branch-and-bound.js";
import { LOWER } from "../search/queue.js";
import { adopt, type Unit, unitOf } from "../search/unit.js";

/** Boxes are lent from the stack only once it is this long: they have less work in them than those that wait. */
const LONG_STACK = 2048;

/** Lends the leading boxes that need work: up to `most`, and up to a `share` of their list. */
export function lend(solver: Solver, most: number, share: number): Unit | undefined {
  const { agenda, level, landscape } = solver;
  const { waiting, stack, width } = agenda;
  const list = stack.length < LONG_STACK && waiting.leastKey < level ? waiting : stack;
  const count = Math.floor(Math.min(most, share * list.length));
  if (count === 0 || solver.givesUp()) return undefined;
  const room = new Float64Array(width * count);
  let [end, lower] = [0, Infinity];
  for (; end < room.length && (list === stack || waiting.leastKey < level); end += width) {
    agenda.take(room, end, list);
    lower = Math.min(lower, room[end + 2 * landscape.n + LOWER]);
  }
  const records = end < room.length ? room.slice(0, end) : room;
  agenda.loans.set(records, lower);
  return unitOf(solver, records);
}

/** Replaces a loan by what is left of it. If it has been recalled, only the best point is news. */
export function settle(solver: Solver, loan: Unit, left: Unit): void {
  adopt(solver, left);
  if (solver.agenda.loans.delete(loan.records)) solver.placeAll(left.records);
}
