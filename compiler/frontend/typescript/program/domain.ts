/** Warnings of the places where the objective may be undefined within its bounds. */
import { Grade } from "../../../../runtime/module/problem.js";
import { ownGrade } from "../../../graph/grades.js";
import { type Node, reachable } from "../../../graph/node.js";
import { possibly, select } from "../../../graph/ops/logic.js";
import { type Place, quote } from "../../diagnostic.js";
import type { Context } from "../evaluate/context.js";

const MOST_WARNINGS = 3;

const FIX = "Such points are left out of the problem. If that is not meant, narrow the bounds or add a guard.";

/** What each partial operation needs. */
const NEEDS: Readonly<Record<string, string | undefined>> = {
  div: "a divisor other than 0",
  rem: "a divisor other than 0",
  sqrt: "an argument of 0 or more",
  log: "an argument above 0",
  log2: "an argument above 0",
  log10: "an argument above 0",
  log1p: "an argument above -1",
  asin: "an argument from -1 to 1",
  acos: "an argument from -1 to 1",
  acosh: "an argument of 1 or more",
  atanh: "an argument strictly between -1 and 1",
  atan2: "a point other than (0, 0)",
  tan: "an argument that is not an odd multiple of π/2",
  pow: "a positive base, since its exponent is not a constant integer",
};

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
      const need = NEEDS[node.op.name];
      c.warn(`${quote(c.at)} ${verdict} within the bounds${need ? `: it needs ${need}` : ""}.`, FIX);
    }
  }
}
