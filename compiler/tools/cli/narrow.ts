import { checkedSide } from "../../../runtime/module/boxes.js";
import type { Problem } from "../../../runtime/module/problem.js";
import { Rational } from "../../../runtime/numeric/rational.js";
import { readBounds } from "../../frontend/typescript/index.js";
import type { Variable } from "../../graph/objective.js";

/** One end of a variable as a fraction: the tighter of the module's and the new one, or "" if that is not known. */
function exactEnd({ exactBounds, innerBounds }: Problem, i: number, end: number, { exact, node }: Variable): string {
  const [old, given] = [exactBounds?.[i][end], exact?.[end]];
  if (given === undefined) return "";
  if (old) return given.compare(Rational.fromFraction(old)) > 0 === (end === 0) ? given.toString() : old;
  const isWithin = end === 0 ? node.range.lo >= innerBounds[i][0] : node.range.hi <= innerBounds[i][1];
  return isWithin ? given.toString() : "";
}

/**
 * The problem on a part of its box. The runtime's option `bounds` would not do: it takes doubles, and 0.1 here is one
 * tenth. The new outer box lies in the old one, where the kernels are valid. The new inner box lies in both inner
 * boxes, so its points are in the true bounds.
 */
export function narrow(problem: Problem, text: string): Problem {
  const variables = readBounds(problem.variables, text, problem.bounds);
  const bounds = variables.map(({ node: { range } }, i) => checkedSide(problem, i, [range.lo, range.hi]));
  const innerBounds = variables.map(({ inner: [lo, hi] }, i) => {
    const [least, most] = problem.innerBounds[i];
    return [Math.max(lo, least), Math.min(hi, most)];
  });
  const exactBounds = problem.exactBounds && variables.map((x, i) => [0, 1].map((end) => exactEnd(problem, i, end, x)));
  // A checkpoint is tied to these digests, and holds for these bounds alone.
  const marked = (digest: string): string =>
    `${digest} ${bounds} ${innerBounds}${exactBounds ? ` ${exactBounds}` : ""}`;
  const { fingerprint, sourceDigest } = problem;
  return {
    ...problem,
    bounds,
    innerBounds,
    ...(exactBounds && { exactBounds }),
    fingerprint: marked(fingerprint),
    sourceDigest: sourceDigest && marked(sourceDigest),
  };
}
