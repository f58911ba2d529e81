/** The operations of f that the linear underestimator looks into, and the order in which it meets them. */
import { gradient } from "../../graph/derivatives.js";
import type { Graph } from "../../graph/graph.js";
import { type Node, reachable } from "../../graph/node.js";
import { select } from "../../graph/ops/logic.js";
import { has, type Property } from "../../graph/properties.js";
import { linearForm } from "../../graph/sums.js";

/** Constant weights by term. The constant itself is the weight of the term 1. */
export type LinearForm = ReadonlyMap<Node, Node>;

/** An operation that is not linear, as a function of its operands. */
export interface Step {
  readonly node: Node;
  /** Those that are not constant, and each as a sum of other steps, of variables and of opaque nodes. */
  readonly operands: readonly Node[];
  readonly forms: readonly LinearForm[];
  /** The operation on variables of its own, which have the operands' ranges, and its partials by those. */
  readonly inputs: readonly Node[];
  readonly local: Node;
  readonly partials: readonly Node[];
}

/** Of an operation alone. Its grade and its derivatives are used all over its operands' enclosures. */
const NEEDS: readonly Property[] = ["function", "unguarded"];

export const termsOf = (form: LinearForm): Node[] => [...form.keys()].filter((term) => !term.isConstant);

/** The term of which a step is a function, if there is only one. */
export function soleTerm({ forms }: Step): Node | undefined {
  const terms = forms.flatMap(termsOf);
  return terms.length === 1 ? terms[0] : undefined;
}

/** A `select` is opaque, and every other operation needs all its operands. So where f is defined, each step is. */
function stepOf(g: Graph, node: Node): Step | undefined {
  const { op, args, parameter } = node;
  if (op === select || !(op.derivative || op.choice)) return undefined;
  const operands = [...new Set(args.filter((arg) => !arg.isConstant))];
  const inputs = operands.map(({ range }, k) => g.variable(k, range.lo, range.hi));
  const onInputs = args.map((arg) => (arg.isConstant ? arg : inputs[operands.indexOf(arg)]));
  const local = g.apply(op, onInputs, parameter);
  if (!has(g, local, NEEDS)) return undefined;
  const forms = operands.map((operand) => linearForm(g, operand));
  return { node, operands, forms, inputs, local, partials: gradient(g, local, inputs.length) };
}

/**
 * The steps below a sum, each before those that it uses. A function of one term comes as late as it can, just before
 * that term, so that it knows the other slopes that it could cancel.
 */
export function stepsOf(g: Graph, sum: LinearForm): Step[] {
  const reached = new Set(termsOf(sum));
  const steps: Step[] = [];
  for (const node of reachable(reached, (other) => other.isConstant).reverse()) {
    const step = reached.has(node) ? stepOf(g, node) : undefined;
    if (step === undefined) continue;
    steps.push(step);
    for (const term of step.forms.flatMap(termsOf)) reached.add(term);
  }
  const places = new Map<Node, number>();
  const placeOf = (node: Node): number => places.get(node) ?? node.id;
  for (const step of steps.toReversed()) places.set(step.node, placeOf(soleTerm(step) ?? step.node));
  return steps.sort((a, b) => placeOf(b.node) - placeOf(a.node));
}
