/**
 * Bounds across a kink. Near a minimizer on a slanted kink, no box's gradient is small, so the mean-value form is only
 * of first order and boxes pile up along the kink. But for any multiplier t in the given range,
 *
 *   |u| ≥ t·u  for -1 ≤ t ≤ 1,    max(a, b) ≥ t·a + (1 - t)·b  for 0 ≤ t ≤ 1,
 *
 * and with the right t the function on the right is smooth and has a small gradient. The kernel picks the multipliers
 * for each box by least squares, and takes the mean-value form of that function. A poor pick is still a bound.
 */

import { gradient } from "../graph/derivatives.js";
import type { Graph } from "../graph/graph.js";
import type { Node } from "../graph/node.js";
import { mayExceed } from "../graph/ops/logic.js";
import { abs, max, min } from "../graph/ops/piecewise.js";
import { above, below, endsOf } from "../graph/ops/sets.js";
import { has, type Property } from "../graph/properties.js";
import { unrolledSize } from "../graph/rows/operations.js";
import { schedule } from "../graph/schedule.js";
import { withoutGuards } from "../graph/seams.js";
import { linearForm, sumOf } from "../graph/sums.js";
import { RELAXATION } from "../tuning.js";

/** Of a relaxation. Its mean-value form looks at points of the box where f is not defined. */
const NEEDS: readonly Property[] = ["continuous", "unguarded"];

interface Multiplier {
  /** A variable that stands for it while the relaxation is differentiated. */
  readonly symbol: Node;
  /** Encloses the values worth trying on a box: only one, if the kink lies outside. Its ends are valid ones. */
  readonly choices: Node;
}

/** A function below f (for side 1) or above it (for side -1) wherever f is defined, and its multipliers. */
function relaxation(g: Graph, f: Node, n: number, side: number): [Node, Multiplier[]] {
  const multipliers: Multiplier[] = [];
  const multiplier = (u: Node, v: Node, low: number, high: number): Node => {
    const symbol = g.variable(n + multipliers.length, low, high);
    multipliers.push({ symbol, choices: g.decide(g.apply(mayExceed, [u, v]), g.number(high), g.number(low)) });
    return symbol;
  };
  const relaxTerm = (term: Node, sign: number): Node => {
    const [a, b] = term.args;
    if (multipliers.length > RELAXATION.multipliers || term.isConstant) return term;
    if (term.op === abs && sign > 0) return g.mul(multiplier(a, g.zero, -1, 1), a);
    if (term.op === (sign > 0 ? max : min)) {
      const t = sign > 0 ? multiplier(a, b, 0, 1) : multiplier(b, a, 0, 1);
      return g.add(g.mul(t, relax(a, sign)), g.mul(g.sub(g.one, t), relax(b, sign)));
    }
    return term;
  };
  const relax = (node: Node, sign: number): Node => {
    const terms = [...linearForm(g, node)].map(([term, weight]) => {
      const { lo, hi } = weight.range;
      return g.mul(weight, lo > 0 || hi < 0 ? relaxTerm(term, lo > 0 ? sign : -sign) : term);
    });
    return sumOf(g, terms);
  };
  return [relax(f, side), multipliers];
}

/** A point of x's enclosure, brought within the enclosure of `limits`. */
function pointWithin(g: Graph, x: Node, limits: Node): Node {
  const [least, most] = endsOf(g, limits);
  return g.apply(min, [g.apply(max, [endsOf(g, x)[0], least]), most]);
}

function meanValueForm(g: Graph, relaxed: Node, variables: readonly Node[], multipliers: readonly Multiplier[]): Node {
  const put = (nodes: readonly Node[], values: ReadonlyMap<Node, Node>): Node[] =>
    g.rewrite(nodes, (node) => values.get(node));
  const ends = variables.map((x) => endsOf(g, x));
  const centre = new Map(
    variables.map((x, i) => [x, pointWithin(g, g.mul(g.number(0.5), g.add(ends[i][0], ends[i][1])), x)]),
  );
  const partials = gradient(g, relaxed, variables.length);
  const [value, ...partialsAtCentre] = put([relaxed, ...partials], centre);
  const scaled = partialsAtCentre.map((partial, i) => g.mul(partial, g.sub(ends[i][1], ends[i][0])));
  const dot = (u: readonly Node[], v: readonly Node[]): Node =>
    sumOf(
      g,
      u.map((entry, i) => g.mul(entry, v[i])),
    );

  // The gradient is affine in each multiplier, so each in turn can be set to make it least.
  const chosen = new Map(multipliers.map(({ symbol, choices }) => [symbol, pointWithin(g, g.number(0.5), choices)]));
  for (const { symbol, choices } of multipliers.length > 1 ? [...multipliers, ...multipliers] : multipliers) {
    const [atZero, atOne] = [g.zero, g.one].map((t) => put(scaled, new Map([...chosen, [symbol, t]])));
    const fall = atZero.map((entry, i) => g.sub(entry, atOne[i]));
    chosen.set(symbol, pointWithin(g, g.div(dot(atZero, fall), dot(fall, fall)), choices));
  }
  const steps = variables.map((x) => g.sub(x, centre.get(x) as Node));
  return g.add(put([value], chosen)[0], dot(put(partials, chosen), steps));
}

/** `enclosure`, which encloses f, narrowed by the bounds from f's relaxations where it has any. */
export function acrossKinks(g: Graph, f: Node, variables: readonly Node[], enclosure: Node): Node {
  const isBounded = variables.every(({ range }) => range.hi - range.lo < RELAXATION.width);
  if (
    variables.length < 2 ||
    !isBounded ||
    has(g, f, ["smooth"]) ||
    unrolledSize(schedule([f])) > RELAXATION.operations
  )
    return enclosure;
  return [1, -1].reduce((narrowed, side) => {
    const [relaxed, multipliers] = relaxation(g, withoutGuards(g, f), variables.length, side);
    const applies = multipliers.length > 0 && multipliers.length <= RELAXATION.multipliers;
    if (!applies || !has(g, relaxed, NEEDS)) return narrowed;
    return g.apply(side > 0 ? above : below, [narrowed, meanValueForm(g, relaxed, variables, multipliers)]);
  }, enclosure);
}
