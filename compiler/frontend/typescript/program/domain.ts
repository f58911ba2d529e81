/** Warnings of the places where the objective may be undefined within its bounds. */
import { Grade } from "../../../../runtime/module/problem.js";
import { ownGrade } from "../../../graph/grades.js";
import { type Node, reachable } from "../../../graph/node.js";
import { possibly, select } from "../../../graph/ops/logic.js";
import { type Place, quote } from "../../diagnostic.js";
import type { Context } from "../evaluate/context.js";

const MOST_WARNINGS = 3;

const FIX = "Such points are left out of the problem. If that is not meant, narrow the bounds or add a guard.";

export function warnOfUndefined(c: Context, root: Node, whole: Place): void {
  const { g } = c;
  const most = c.warnings.size + MOST_WARNINGS;
  if (root === g.nowhere) {
    c.at = whole;
    c.warn("The objective is defined nowhere: every path throws, or gives NaN or Infinity.", "Return a real number.");
  }
  for (const node of reachable([root], (other) => other.op === possibly || g.isTotal(other))) {
    if (c.warnings.size >= most) return;
    c.at = c.places[node.id] ?? whole;
    if (node.args.includes(g.nowhere)) {
      const cause = node.op === select ? "leads to a throw, NaN or Infinity" : "is given NaN";
      c.warn(
        `The objective may be undefined within its bounds: ${quote(c.at).startsWith("`throw") ? "it can throw here" : `${quote(c.at)} ${cause}`}.`,
        FIX,
      );
    } else if (node !== g.nowhere && ownGrade(g, node).range.lo < Grade.DEFINED) {
      const verdict = ownGrade(g, node).range.hi < Grade.DEFINED ? "is undefined" : "may be undefined";
      const { needs } = node.op;
      c.warn(`${quote(c.at)} ${verdict} within the bounds${needs ? `: it needs ${needs}` : ""}.`, FIX);
    }
  }
}
