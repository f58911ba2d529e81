/** Ties a module whose sums were rolled into formulas over rows to f as it was written, term by term. */
import type { Graph } from "../../graph/graph.js";
import type { Node } from "../../graph/node.js";
import { balanced } from "../../graph/sums.js";
import { checkGradient } from "./contracts.js";
import { ensure, GRADE, isDefined, isUndefined, VALUE } from "./outputs.js";
import { type Intervals, overlap, type Probe, thin } from "./probe.js";
import type { Trial } from "./samples.js";

/** The outputs of a kernel like `value`. */
export const unrolledOutputs = (g: Graph, root: Node): Node[] => [balanced(g, root)].flatMap((f) => [f, g.grade(f)]);

/** The kernel `reference` has the domain and the values of `unrolled`, and partials that account for them. */
export function checkRolling(probe: Probe, reference: string, written: Probe, trial: Trial): void {
  const agree = (ours: Intervals, theirs: Intervals): boolean =>
    !(isDefined(ours) && isUndefined(theirs)) &&
    !(isUndefined(ours) && isDefined(theirs)) &&
    (!isDefined(theirs) || overlap(ours, VALUE, theirs));
  const ours = checkGradient(probe, reference, trial).ends;
  const theirs = written.call("unrolled", GRADE + 1, thin(trial.p), thin(trial.q));
  ensure(agree(ours[0], theirs[0]) && agree(ours[1], theirs[1]), reference, "add up the terms of f");
}
