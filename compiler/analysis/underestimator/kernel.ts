/**
 * A linear underestimator of f on a box, from one backward pass over its graph. The natural enclosure takes each use of
 * a variable at its own worst end. Here the uses' slopes are added up first, so those that are opposed cancel.
 *
 * Throughout the pass, ±f is at least a constant plus a sum of multiplier × node, at each point of the box where it is
 * defined. At first the only node is f. Each step in turn is replaced by a plane (see planes.ts), which hands its
 * multiplier on to its operands. At the end, the nodes that are not variables are replaced by their enclosures.
 */
import type { Graph } from "../../graph/graph.js";
import type { Node } from "../../graph/node.js";
import { div } from "../../graph/ops/arithmetic.js";
import { withinGap } from "../../graph/ops/choices.js";
import { endsOf, heldWithin, hull } from "../../graph/ops/sets.js";
import { has } from "../../graph/properties.js";
import { linearForm, sumOf } from "../../graph/sums.js";
import { HUGE } from "../../interval/rounding.js";
import { hasOpposedUses, isTangled } from "./choice.js";
import { planeAt } from "./planes.js";
import { type LinearForm, type Step, soleTerm, stepsOf, termsOf } from "./steps.js";

/** The same function, with a / b as a·(1 / b). A product and a reciprocal have better planes than a quotient. */
function withReciprocals(g: Graph, f: Node): Node {
  return g.rewrite([f], ({ op }, [a, b]) =>
    op === div && !a.isConstant && !b.isConstant ? g.mul(a, g.div(g.one, b)) : undefined,
  )[0];
}

/** An enclosure of a node, which passes neither its own range nor the node's. */
function held(g: Graph, enclosure: Node, { range }: Node): Node {
  const within = (end: number): number => Math.min(Math.max(end, range.lo), range.hi);
  return g.apply(heldWithin, [enclosure, g.interval(within(enclosure.range.lo), within(enclosure.range.hi))]);
}

/** The forward pass: an enclosure of each of the nodes, in which every step is applied to operands that are held. */
function enclosures(g: Graph, nodes: readonly Node[], steps: readonly Step[]): (node: Node) => Node {
  const opened = new Set(steps.map(({ node }) => node));
  const images = g.rewrite(nodes, (node, args) => {
    if (!opened.has(node)) return undefined;
    const operands = node.args.map((arg, k) => (arg.isConstant ? arg : held(g, args[k], arg)));
    return g.apply(node.op, operands, node.parameter);
  });
  const imageOf = new Map(nodes.map((node, k) => [node, images[k]]));
  return (node) => imageOf.get(node) as Node;
}

/** The backward pass. It returns what is left: the multiplier of each variable, and the sum of all else. */
function underestimate(
  g: Graph,
  sum: LinearForm,
  steps: readonly Step[],
  sign: Node,
  variables: readonly Node[],
): { readonly slopes: Node[]; readonly rest: Node } {
  const forms = [sum, ...steps.flatMap((step) => step.forms)];
  const needed = [g.one, ...forms.flatMap(termsOf), ...steps.flatMap((step) => step.operands)];
  const enclosureOf = enclosures(g, needed, steps);
  const lastUser = new Map(steps.flatMap((step) => step.forms.flatMap(termsOf).map((term) => [term, step])));

  const multipliers = new Map<Node, Node>();
  const multiplierOf = (node: Node): Node => multipliers.get(node) ?? g.zero;
  const take = (node: Node): Node => {
    const multiplier = multiplierOf(node);
    multipliers.delete(node);
    return multiplier;
  };
  const give = (form: LinearForm, multiplier: Node): void => {
    for (const [term, weight] of form) multipliers.set(term, g.add(multiplierOf(term), g.mul(weight, multiplier)));
  };

  const offsets: Node[] = [];
  give(sum, sign);
  for (const step of steps) {
    const [multiplier, term] = [take(step.node), soleTerm(step)];
    const { slopes, offset } = planeAt(g, {
      ...step,
      multiplier,
      box: step.operands.map((operand) => held(g, enclosureOf(operand), operand)),
      value: enclosureOf(step.node),
      otherSlope: term ? g.div(multiplierOf(term), step.forms[0].get(term) as Node) : g.zero,
      isLast: term !== undefined && variables.includes(term) && lastUser.get(term) === step,
    });
    offsets.push(g.mul(multiplier, offset));
    for (const [k, form] of step.forms.entries()) give(form, g.mul(multiplier, slopes[k]));
  }
  const slopes = variables.map(take);
  const opaque = [...multipliers].map(([node, multiplier]) => g.mul(multiplier, enclosureOf(node)));
  return { slopes, rest: sumOf(g, [...offsets, ...opaque]) };
}

/** The outputs of the kernel `underestimate` (see `Model` in the runtime), if f is to have one. `tight` encloses f. */
export function planUnderestimator(g: Graph, f: Node, tight: Node, variables: readonly Node[]): Node[] | undefined {
  const n = variables.length;
  if (!isTangled(g, f, tight, n) || !has(g, f, ["function"])) return undefined;
  const sum = linearForm(g, withReciprocals(g, f));
  const steps = stepsOf(g, sum);
  if (!hasOpposedUses(sum, steps)) return undefined;

  const [sign] = endsOf(g, g.variable(n, -1, 1));
  const { slopes, rest } = underestimate(g, sum, steps, sign, variables);
  const total = sumOf(g, [rest, ...variables.map((x, i) => g.mul(slopes[i], x))]);
  // Only the lower end says anything of f. With the other one constant, half of the sum needs no code.
  const bound = g.apply(hull, [total, g.interval(HUGE, Infinity)]);
  // The bound also holds with x moved to any e in its side, and all else as it is. So ±f ≥ bound + slope·(x - e).
  const gap = g.sub(g.variable(n + 1, -Infinity, Infinity), bound);
  return [...variables.map((x, i) => g.apply(withinGap, [x, slopes[i], gap])), bound];
}
