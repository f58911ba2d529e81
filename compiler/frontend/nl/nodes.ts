/** The file's expressions as nodes of the graph. */
import type { Graph } from "../../graph/graph.js";
import type { Node } from "../../graph/node.js";
import { power } from "../../graph/ops/library.js";
import { sumOf } from "../../graph/sums.js";
import { Comparisons } from "./comparisons.js";
import type { Step } from "./expression.js";
import type { Integers } from "./integers.js";
import type { Builder } from "./operators.js";
import type { Scanner } from "./scanner.js";
import type { Segments, Term } from "./segments.js";

/** The variables that an expression and its linear part use. `at` stands in for the places of the terms. */
function* usesOf(
  steps: readonly Step[],
  terms: readonly Term[],
  at: number,
): Generator<{ variable: number; at: number }> {
  for (const step of steps) if ("variable" in step) yield step;
  for (const [variable] of terms) yield { variable, at };
}

export class Nodes implements Builder {
  readonly compare: Comparisons;
  private readonly defined = new Map<number, Node>();
  /** The place of the operator under way. */
  private at = 0;

  constructor(
    readonly g: Graph,
    private readonly variables: readonly Node[],
    private readonly integers: Integers,
    private readonly segments: Segments,
    private readonly scanner: Scanner,
  ) {
    this.compare = new Comparisons(g, (node) => integers.isWhole(node));
  }

  readonly fail = (message: string, fix?: string): never => this.scanner.fail(message, fix, this.at);

  /** An exponent that is made of integer and fixed variables takes any base, wherever it is whole. */
  power(base: Node, exponent: Node): Node {
    return power(this.g, base, base.range.lo > 0 ? exponent : this.integers.shownIn(exponent));
  }

  /** An expression plus its linear part. */
  of(steps: readonly Step[], terms: readonly Term[] = []): Node {
    this.define(steps);
    return this.build(steps, terms);
  }

  private variable(index: number): Node {
    return this.variables[index] ?? this.defined.get(index);
  }

  private build(steps: readonly Step[], terms: readonly Term[]): Node {
    const { g } = this;
    const stack: Node[] = [];
    for (const step of steps) {
      if ("constant" in step) stack.push(g.number(step.constant));
      else if ("variable" in step) stack.push(this.variable(step.variable));
      else {
        this.at = step.at;
        stack.push(step.operator.build(this, stack.splice(-step.arity)));
      }
    }
    // A coefficient of 0 only marks a variable of the nonlinear part.
    const linear = terms.flatMap(([i, a]) => (a === 0 ? [] : g.mul(g.number(a), this.variable(i))));
    return sumOf(g, [stack[0], ...linear]);
  }

  /** Builds the defined variables that the steps need, each after those that it needs in turn. */
  private define(steps: readonly Step[]): void {
    const { expressions, linear } = this.segments;
    const begun = new Set<number>();
    const pending = [{ index: -1, steps, terms: [] as readonly Term[], uses: usesOf(steps, [], 0) }];
    for (let top = pending.at(-1); top; top = pending.at(-1)) {
      const use = top.uses.next();
      if (use.done) {
        pending.pop();
        if (top.index >= 0) this.defined.set(top.index, this.build(top.steps, top.terms));
      } else if (this.variable(use.value.variable) === undefined) {
        const { variable: index, at } = use.value;
        this.at = at;
        if (begun.has(index)) this.fail(`The variable v${index} is defined in terms of itself.`);
        begun.add(index);
        const own = expressions.V.get(index) ?? this.fail(`No segment defines v${index}.`);
        const terms = linear.V.get(index) ?? [];
        pending.push({ index, steps: own, terms, uses: usesOf(own, terms, at) });
      }
    }
  }
}
