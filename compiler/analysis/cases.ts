import type { Graph } from "../graph/graph.js";
import { type Node, reachable } from "../graph/node.js";
import { possibly, select } from "../graph/ops/logic.js";
import { abs } from "../graph/ops/piecewise.js";
import { endsOf, hull, meet, wholeNumbers } from "../graph/ops/sets.js";
import { declares, has, type Property } from "../graph/properties.js";
import { unrolledSize } from "../graph/rows/operations.js";
import { linearForm } from "../graph/sums.js";
import { CASES_OPERATIONS } from "../tuning.js";

/** Of a step: it has one value at each point, and that is an integer. */
const NEEDS: readonly Property[] = ["function", "whole"];

/**
 * `enclosure`, which encloses f, narrowed by taking the two sides of each step apart. Across a jump of round(x), the
 * enclosure of (round(x) - 2.3)² holds 0 however narrow the box, though round(x) is only ever 2 or 3.
 */
export function byCases(g: Graph, f: Node, enclosure: Node): Node {
  const values = reachable([f], (node) => node.isConstant || node.op === possibly);
  // A branch that is a term of f is already enclosed side by side. Any other's condition is a step from 0 to 1.
  const terms = linearForm(g, f);
  const conditions = values.flatMap((node) =>
    node.op === select && !terms.has(node) && node.args[0].op.jumps ? [node.args[0]] : [],
  );
  const candidates = new Set([...conditions, ...values.filter(({ op }) => declares(op, "whole"))]);
  const steps = [...candidates].filter((step) => !step.isConstant && has(g, step, NEEDS));
  if (steps.length === 0) return enclosure;
  if (2 * steps.length * unrolledSize(reachable([f], (node) => node.isConstant)) > CASES_OPERATIONS) return enclosure;
  return steps.reduce((narrowed, step) => {
    const ends = endsOf(g, g.apply(wholeNumbers, [step]));
    const sides = ends.map((end) => g.rewrite([f], (node) => (node === step ? end : undefined))[0]);
    // The ends are whole numbers, so if they differ by 1 there is none between them. An infinite end is no number.
    const mayBeMore = g.less(g.number(1.5), g.sub(ends[1], ends[0]));
    const isHuge = g.less(g.number(1e15), g.apply(abs, [step]));
    const cases = g.decide(isHuge, narrowed, g.decide(mayBeMore, narrowed, g.apply(hull, sides)));
    return g.apply(meet, [narrowed, cases]);
  }, enclosure);
}
