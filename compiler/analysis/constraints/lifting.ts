/**
 * Lifting, as in McCormick's factorable programming: each product or function gets a column of its own, after which
 * every row is linear. The search relaxes each such *atom* by a few inequalities that depend on the box.
 */
import type { Atom, Form } from "../../../runtime/module/constraints.js";
import { gradient, sparsePartials } from "../../graph/derivatives.js";
import type { Graph } from "../../graph/graph.js";
import { isExactly, type Node, reachable } from "../../graph/node.js";
import { div, mul, powi } from "../../graph/ops/arithmetic.js";
import { select } from "../../graph/ops/logic.js";
import { abs, max, min } from "../../graph/ops/piecewise.js";
import { has } from "../../graph/properties.js";
import { linearForm } from "../../graph/sums.js";
import { variablesOf } from "../../graph/support.js";
import { LIFTING } from "../../tuning.js";
import { isOpenable } from "./normal-form.js";

/** A weight for each node that has a column. The constant is the weight of the node 1. */
export type Terms = Map<Node, Node>;

export class Lifting {
  /** The node of each column. */
  readonly columns: Node[];
  readonly atoms: Atom[] = [];
  /** The nodes that are operands, with their terms. `Atom.operands` counts from the first of these. */
  readonly operands: Node[] = [];
  readonly operandTerms: Terms[] = [];
  /** The outputs of the kernel `atoms`. */
  readonly functions: Node[] = [];

  private readonly columnOf: Map<Node, number>;
  private readonly operandOf = new Map<Node, number>();
  private readonly lifted = new Map<Node, Terms>();
  private inputs = 0;
  private depth = 0;

  constructor(
    private readonly g: Graph,
    variables: readonly Node[],
    private readonly switches: ReadonlyMap<Node, Node>,
  ) {
    this.columns = [...variables];
    this.columnOf = new Map(variables.map((x, i) => [x, i]));
  }

  has(node: Node): boolean {
    return this.columnOf.has(node);
  }

  /** Whether a row would add few enough atoms. One that would not should be lifted `whole`. */
  fits(row: Node): boolean {
    const fresh = reachable([row], (node) => node.isConstant || this.has(node));
    const atoms = fresh.length / LIFTING.nodesPerAtom;
    return (
      this.atoms.length + atoms <= LIFTING.atoms && atoms <= LIFTING.atomsPerVariable * (variablesOf(row).length + 1)
    );
  }

  /** Gives a column to each term of the node. */
  lift(node: Node): Terms {
    const { g } = this;
    const known = this.lifted.get(node);
    if (known !== undefined) return known;
    const terms: Terms = new Map();
    const give = (term: Node, weight: Node): void => void terms.set(term, g.add(terms.get(term) ?? g.zero, weight));
    this.depth++;
    for (const [term, weight] of linearForm(g, node)) {
      if ((term.op === max || term.op === min) && this.opens(term)) {
        // Twice the larger of a and b is a + b + |a - b|.
        const [a, b] = term.args;
        const twice = (term.op === max ? g.add : g.sub).call(g, g.add(a, b), g.apply(abs, [g.sub(a, b)]));
        for (const [inner, share] of this.lift(twice)) give(inner, g.mul(g.mul(g.number(0.5), weight), share));
        continue;
      }
      if (term !== g.one && !this.has(term)) this.addAtom(term, this.opens(term));
      give(term, weight);
    }
    this.depth--;
    this.lifted.set(node, terms);
    return terms;
  }

  /** Gives one column to all that is not linear in the node. */
  whole(node: Node): Terms {
    const terms = linearForm(this.g, node);
    if ([...terms.keys()].every((term) => term === this.g.one || this.has(term))) return terms;
    this.addAtom(node, false);
    return new Map([[node, this.g.one]]);
  }

  /** Gives the node a column of which only the bounds are known. Unlike `whole`, that needs no copy of its code. */
  opaque(node: Node): Terms {
    const { g } = this;
    if (node.isConstant || this.has(node)) return this.lift(node);
    const operands = variablesOf(node);
    const anything = g.interval(-Infinity, Infinity);
    const derivatives = Array<Node>(operands.length === 1 ? 2 : operands.length).fill(anything);
    this.addColumn(node, this.functionOf(operands, [anything, g.interval(0, 1), ...derivatives]));
    return new Map([[node, g.one]]);
  }

  /** The form, and the node of each of its coefficients. */
  toForm(terms: Terms): [Form, Node[]] {
    const { g } = this;
    const entries = [...terms].filter(([term, weight]) => term !== g.one && !isExactly(weight, 0));
    const weights = [...entries.map(([, weight]) => weight), terms.get(g.one) ?? g.zero];
    const form = {
      columns: entries.map(([term]) => this.columnOf.get(term) as number),
      coefficients: weights.flatMap(({ range }) => [range.lo, range.hi]),
      fractions: weights.map(({ exact }) => exact?.toString() ?? ""),
    };
    return [form, weights];
  }

  private opens(node: Node): boolean {
    return this.depth <= LIFTING.depth && isOpenable(this.g, node, this.switches);
  }

  private operand(node: Node): number {
    if (!this.operandOf.has(node)) {
      this.operandTerms.push(this.lift(node));
      this.operandOf.set(node, this.operands.push(node) - 1);
    }
    return this.operandOf.get(node) as number;
  }

  /** An atom that is not opened is a function of its variables. */
  private addAtom(node: Node, isOpened: boolean): void {
    const { op, args } = node;
    const of = (kind: Atom["kind"], operands: readonly Node[]): Atom => ({
      kind,
      operands: operands.map((operand) => this.operand(operand)),
    });
    let atom: Atom;
    if (!isOpened) atom = this.asFunction(node, variablesOf(node));
    else if (op === mul) atom = of("product", args);
    else if (op === div && !args[0].isConstant) atom = of("quotient", args);
    else if (op === select) atom = of("choice", [this.switches.get(args[0]) as Node, args[1], args[2]]);
    else {
      const operands = [...new Set(args.filter((arg) => !arg.isConstant))];
      const curvature = operands.length === 1 ? op.curvature?.(node) : undefined;
      const exact = op === abs ? "abs" : op === powi ? node.parameter : undefined;
      atom = { ...this.asFunction(node, operands), curvature, exact };
    }
    this.addColumn(node, atom);
  }

  private addColumn(node: Node, atom: Atom): void {
    this.atoms.push(atom);
    this.columnOf.set(node, this.columns.push(node) - 1);
  }

  private asFunction(node: Node, operands: readonly Node[]): Atom {
    const { g } = this;
    // The operands' own functions come first among the kernel's inputs and outputs.
    for (const operand of operands) this.operand(operand);
    const over = (first: number): Map<Node, Node> =>
      new Map(operands.map((operand, k) => [operand, g.variable(first + k, operand.range.lo, operand.range.hi)]));
    const put = (nodes: readonly Node[], inputs: ReadonlyMap<Node, Node>): Node[] => {
      const isBelow = new Set(reachable(nodes, (other) => other.isConstant || inputs.has(other)));
      const isLeft = (other: Node): boolean => !isBelow.has(other) && !inputs.has(other);
      return g.rewrite(nodes, (other) => inputs.get(other), isLeft);
    };

    // It is differentiated as a function of the inputs from 0 on, which atoms that are alike share.
    const local = over(0);
    const [f] = put([node], local);
    const partials = gradient(g, f, operands.length);
    const second = operands.length === 1 ? [sparsePartials(g, partials[0]).get(0) ?? g.zero] : [];
    const grade = has(g, f, ["function"]) ? g.grade(f) : g.interval(0, 1);
    const own = [...over(this.inputs).values()];
    const inputs = new Map([...local.values()].map((x, k) => [x, own[k]]));
    return this.functionOf(operands, put([f, grade, ...partials, ...second], inputs));
  }

  private functionOf(operands: readonly Node[], outputs: readonly Node[]): Atom {
    const indices = operands.map((operand) => this.operand(operand));
    for (const output of outputs) this.functions.push(output);
    this.inputs += operands.length;
    return { kind: "function", operands: indices, ranges: operands.flatMap(({ range }) => [range.lo, range.hi]) };
  }
}
