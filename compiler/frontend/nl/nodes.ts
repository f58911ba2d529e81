/** The file's expressions as nodes of the graph. */
import type { Graph } from "../../graph/graph.js";
import { type Node, NodeTable, reachable } from "../../graph/node.js";
import { variable } from "../../graph/ops/leaves.js";
import { power } from "../../graph/ops/library.js";
import { isWhole, round } from "../../graph/ops/steps.js";
import { declares, isWholeNumber } from "../../graph/properties.js";
import { inPairs, sumOf } from "../../graph/sums.js";
import { count } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import type { Step } from "./expression.js";
import { type Builder, both } from "./operators.js";
import type { Scanner } from "./scanner.js";
import type { Segments, Term } from "./segments.js";

export class Nodes implements Builder {
  private readonly defined = new Map<number, Node>();
  /** For a node that is whole wherever the integers are: the condition that those in it are. Otherwise 0. */
  private readonly wholeWhen = new NodeTable<Node>();
  /** The operator under way. */
  private at = 0;

  constructor(
    readonly g: Graph,
    private readonly variables: readonly Node[],
    private readonly isInteger: readonly boolean[],
    private readonly segments: Segments,
    private readonly scanner: Scanner,
  ) {}

  readonly fail = (message: string, fix?: string): never => this.scanner.fail(message, fix, this.at);

  /** An exponent that is made of integer variables takes any base. Between the integers it is a real exponent. */
  power(base: Node, exponent: Node): Node {
    const { g, wholeWhen } = this;
    const plain = power(g, base, exponent);
    if (base.range.lo > 0 || exponent.isConstant || isWholeNumber(exponent)) return plain;
    const when = (node: Node): Node => (isWholeNumber(node) ? g.one : wholeWhen.of(node));
    const rule = (node: Node): Node => {
      const { op, args, parameter } = node;
      if (op === variable) return this.isInteger[parameter] ? g.apply(isWhole, [node]) : g.zero;
      const needs = (op.passes?.map((k) => args[k]) ?? (declares(op, "keepsWhole") ? args : [])).map(when);
      return needs.length === 0 || needs.includes(g.zero) ? g.zero : inPairs(needs, (a, b) => both(g, a, b));
    };
    for (const node of reachable([exponent], (other) => isWholeNumber(other) || wholeWhen.has(other)))
      wholeWhen.set(node, rule(node));
    return when(exponent) === g.zero
      ? plain
      : g.select(when(exponent), power(g, base, g.apply(round, [exponent])), plain);
  }

  /** An expression plus its linear part. */
  of(steps: readonly Step[], terms: readonly Term[] = []): Node {
    this.define(steps);
    return this.build(steps, terms);
  }

  private build(steps: readonly Step[], terms: readonly Term[]): Node {
    const { g, variables } = this;
    const stack: Node[] = [];
    for (const step of steps) {
      if ("constant" in step) stack.push(g.number(step.constant));
      else if ("variable" in step) stack.push(variables[step.variable] ?? this.defined.get(step.variable));
      else {
        this.at = step.at;
        stack.push(step.operator.build(this, stack.splice(-step.arity)));
        if (g.size > LIMITS.graphNodes)
          this.fail(`The model is past the limit of ${count(LIMITS.graphNodes, "operation")}.`, "Use fewer.");
      }
    }
    // A coefficient of 0 only marks a variable of the nonlinear part.
    const linear = terms.flatMap(([i, a]) => (a === 0 ? [] : g.mul(g.number(a), variables[i])));
    return sumOf(g, [stack[0], ...linear]);
  }

  /** Builds the defined variables that the steps need, each after those that it needs in turn. */
  private define(steps: readonly Step[]): void {
    const { expressions, linear } = this.segments;
    const begun = new Set<number>();
    const pending = [{ index: -1, steps, next: 0 }];
    for (let top = pending.at(-1); top; top = pending.at(-1)) {
      const step = top.steps[top.next++];
      if (step === undefined) {
        pending.pop();
        if (top.index >= 0) this.defined.set(top.index, this.build(top.steps, linear.V.get(top.index) ?? []));
      } else if ("variable" in step && step.variable >= this.variables.length && !this.defined.has(step.variable)) {
        const index = step.variable;
        this.at = step.at;
        if (begun.has(index)) this.fail(`The variable v${index} is defined in terms of itself.`);
        begun.add(index);
        pending.push({ index, steps: expressions.V.get(index) ?? this.fail(`No segment defines v${index}.`), next: 0 });
      }
    }
  }
}
