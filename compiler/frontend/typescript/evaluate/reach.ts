import { narrowGuards } from "../../../graph/guards.js";
import type { Node } from "../../../graph/node.js";
import type { Context } from "./context.js";

/** How many of the latest branches and exits are taken into account. */
const RECENT = 16;

/** And how many of the earliest exits, which are the guards before a long search. */
const EARLIEST = 4;

/** False only if no point within the bounds gets to the code now running with `condition` true. */
export function isReachable(c: Context, condition: Node): boolean {
  const { g } = c;
  const exits = new Set([...c.exits.slice(0, EARLIEST), ...c.exits.slice(-RECENT)]);
  const given = [...[...exits].map(({ when }) => g.not(when)), ...c.assumed.slice(-RECENT)];
  const together = given.reduceRight((rest, each) => g.select(each, rest, g.zero), condition);
  return narrowGuards(g, together, () => c.spend(20)).range.hi > 0;
}
