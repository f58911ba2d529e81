/** Which functions get a linear underestimator. It adds a quarter to the time of a short run, and only long ones gain. */
import type { Graph } from "../../graph/graph.js";
import { type Node, reachable } from "../../graph/node.js";
import { meet } from "../../graph/ops/sets.js";
import { unrolledSize } from "../../graph/rows/operations.js";
import { schedule } from "../../graph/schedule.js";
import { isLinear } from "../../graph/sums.js";
import { variablesOf } from "../../graph/support.js";
import { UNDERESTIMATOR } from "../../tuning.js";
import type { LinearForm, Step } from "./steps.js";

/**
 * Whether the terms of f's sums join at least as many different sets of variables as there are variables. A chain, a
 * tree, a fit and a few terms in all the variables do not. A term that `tight` encloses by a formula of its own, with a
 * `meet`, does not count: planes for its parts would seldom do better.
 */
export function isTangled(g: Graph, f: Node, tight: Node, n: number): boolean {
  if (n < UNDERESTIMATOR.variables || unrolledSize(schedule([f])) > UNDERESTIMATOR.operations) return false;
  const isSkipped = (node: Node): boolean => node.isConstant || (node.op === meet && node !== tight);
  const sets = reachable([tight], isSkipped)
    .flatMap((node) => (isLinear(g, node) ? node.args : []))
    .filter((term) => !isSkipped(term) && !isLinear(g, term))
    .map((term) => variablesOf(term).map((x) => x.parameter));
  return new Set(sets.filter((set) => set.length > 1).map(String)).size >= n;
}

/** Sets of signs, as bits. */
const POSITIVE = 1;
const NEGATIVE = 2;

/** The signs that a product can have, of a number with these signs and a factor. */
function signsTimes(signs: number, { range }: Node): number {
  const opposite = (signs & POSITIVE ? NEGATIVE : 0) | (signs & NEGATIVE ? POSITIVE : 0);
  return (range.hi > 0 ? signs : 0) | (range.lo < 0 ? opposite : 0);
}

/** Whether the sum can rise with a term in one place, and fall with it in another. If not, the natural bound is as good. */
export function hasOpposedUses(sum: LinearForm, steps: readonly Step[]): boolean {
  const slopes = new Map<Node, number>();
  let isOpposed = false;
  const use = (form: LinearForm, signs: number): void => {
    for (const [term, weight] of form) {
      const [before, own] = [slopes.get(term) ?? 0, signsTimes(signs, weight)];
      isOpposed ||= !term.isConstant && before !== 0 && own !== 0 && (before | own) === (POSITIVE | NEGATIVE);
      slopes.set(term, before | own);
    }
  };
  use(sum, POSITIVE);
  for (const { node, forms, partials } of steps) {
    for (const [k, form] of forms.entries()) use(form, signsTimes(slopes.get(node) ?? 0, partials[k]));
  }
  return isOpposed;
}
