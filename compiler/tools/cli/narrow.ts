import { checkedSide } from "../../../runtime/module/boxes.js";
import type { Problem } from "../../../runtime/module/problem.js";
import { placeIn } from "../../frontend/diagnostic.js";
import { Globals } from "../../frontend/typescript/builtins/globals.js";
import { boundsFromOption } from "../../frontend/typescript/program/bounds.js";
import { mathScope } from "../../frontend/typescript/program/expression.js";
import { reading } from "../../frontend/typescript/program/objective.js";
import { makeVariables } from "../../frontend/typescript/program/variables.js";
import type { Variable } from "../../graph/objective.js";

/** The problem's variables, with `--bounds` laid over their own bounds as it is over a source file's. */
function readVariables({ variables, bounds }: Problem, text: string): readonly Variable[] {
  const place = placeIn({ file: "--bounds", text }, 0, text.length);
  return reading(place, (c) => {
    const scope = mathScope(c, new Globals(c, "A bound must be a constant."));
    const [declared, given] = [bounds, text].map((option) => boundsFromOption(c, option, scope));
    return makeVariables(c, variables, { declared, given }, place);
  });
}

/**
 * The problem on a part of its box. The runtime's option `bounds` would not do: it takes doubles, and 0.1 here is one
 * tenth. The new outer box lies in the old one, where the kernels are valid. The new inner box lies in both inner
 * boxes, so its points are in the true bounds.
 */
export function narrow(problem: Problem, text: string): Problem {
  const variables = readVariables(problem, text);
  const bounds = variables.map(({ node: { range } }, i) => checkedSide(problem, i, [range.lo, range.hi]));
  const innerBounds = variables.map(({ inner: [lo, hi] }, i) => {
    const [least, most] = problem.innerBounds[i];
    return [Math.max(lo, least), Math.min(hi, most)];
  });
  // A checkpoint is tied to these digests, and holds for these bounds alone.
  const marked = (digest: string): string => `${digest} ${bounds} ${innerBounds}`;
  const { fingerprint, sourceDigest } = problem;
  return {
    ...problem,
    bounds,
    innerBounds,
    fingerprint: marked(fingerprint),
    sourceDigest: sourceDigest && marked(sourceDigest),
  };
}
