import { narrowGuards } from "../../graph/guards.js";
import type { Node } from "../../graph/node.js";
import type { Context } from "./context.js";

/** How many of the latest branches and exits are taken into account. */
const RECENT = 16;

/** False only if no point within the bounds gets to the code now running with `condition` true. */
export function isReachable(c: Context, condition: Node): boolean {
  const { g } = c;
  const given = [...c.exits.slice(-RECENT).map(({ when }) => g.not(when)), ...c.assumed.slice(-RECENT)];
  const together = given.reduceRight((rest, each) => g.select(each, rest, g.zero), condition);
  return narrowGuards(g, together, () => c.spend(20)).range.hi > 0;
}
