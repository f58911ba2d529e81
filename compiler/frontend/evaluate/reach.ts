import type { Node } from "../../graph/node.js";
import type { Context } from "./context.js";

/** False only if no point within the bounds gets to the code now running with `condition` true. */
export function isReachable(_: Context, condition: Node): boolean {
  return condition.range.hi > 0;
}
