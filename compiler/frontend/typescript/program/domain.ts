/** Narrows guards, and warns of the places where the problem may still be undefined within its bounds. */

import { Grade } from "../../../../runtime/module/problem.js";
import { ownGrade } from "../../../graph/grades.js";
import { narrowGuards } from "../../../graph/guards.js";
import { type Node, reachable } from "../../../graph/node.js";
import { possibly, select } from "../../../graph/ops/logic.js";
import { isLiteral } from "../../../graph/properties.js";
import { type Diagnostic, type Place, quote } from "../../diagnostic.js";
import type { Context } from "../evaluate/context.js";

const MOST_WARNINGS = 3;

const FIX = "Such points are left out of the problem. If that is not meant, narrow the bounds or add a guard.";

export const isOfDomain = ({ fix }: Diagnostic): boolean => fix === FIX;

export const narrowed = (c: Context, written: Node): Node =>
  narrowGuards(c.g, written, (original) => c.attribute(c.places[original.id]));

/**
 * The branches that the source itself leads to a throw, NaN or Infinity. Each states a constraint. Reading past the end
 * of an array makes the same nodes, so where that may happen none is known to be meant.
 */
function deliberateGuards(c: Context, written: Node): Set<Place> {
  const isGuard = ({ op, args }: Node): boolean => op === select && args.includes(c.g.nowhere) && !isLiteral(args[0]);
  const guards = c.mayMissElement ? [] : reachable([written], (node) => c.g.isTotal(node)).filter(isGuard);
  return new Set(guards.map(({ id }) => c.places[id]));
}

/** `root` is `written`, narrowed. */
export function warnOfUndefined(c: Context, written: Node, root: Node, whole: Place, subject = "The objective"): void {
  const { g } = c;
  const most = c.warnings.size + MOST_WARNINGS;
  const deliberate = deliberateGuards(c, written);
  if (root === g.nowhere) {
    c.at = whole;
    c.warn(`${subject} is defined nowhere: every path throws, or gives NaN or Infinity.`, "Return a real number.");
  }
  for (const node of reachable([root], (other) => other.op === possibly || g.isTotal(other))) {
    if (c.warnings.size >= most) return;
    c.at = c.places[node.id] ?? whole;
    if (node.args.includes(g.nowhere)) {
      if (node.op === select && deliberate.has(c.at)) continue;
      const cause = node.op === select ? "leads to a throw, NaN or Infinity" : "is given NaN";
      c.warn(
        `${subject} may be undefined within its bounds: ${quote(c.at).startsWith("`throw") ? "it can throw here" : `${quote(c.at)} ${cause}`}.`,
        FIX,
      );
    } else if (node !== g.nowhere && ownGrade(g, node).range.lo < Grade.DEFINED) {
      const verdict = ownGrade(g, node).range.hi < Grade.DEFINED ? "is undefined" : "may be undefined";
      const { needs } = node.op;
      c.warn(`${quote(c.at)} ${verdict} within the bounds${needs ? `: it needs ${needs}` : ""}.`, FIX);
    }
  }
}
