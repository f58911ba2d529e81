/**
 * Eliminating the variables that linear equations define, from the operands of atoms. On x + y + z = 1 the sum
 * 2x + 7y + 2z is 2 + 5y, whose enclosure is far narrower, and an atom's relaxation is only as good as that enclosure.
 *
 * The rows themselves keep all their variables. Substituting there would lose the bounds of the variable that goes, which
 * are often what keeps a logarithm from its pole, and would be wrong once equations have a tolerance.
 */
import type { Graph } from "../../graph/graph.js";
import type { Node } from "../../graph/node.js";
import { variable } from "../../graph/ops/leaves.js";
import { append, sumOf } from "../../graph/sums.js";
import { LIFTING } from "../../tuning.js";
import type { Terms } from "./lifting.js";

/** A row's terms, and a node that encloses its value. */
export interface Equation {
  readonly terms: Terms;
  readonly target: Node;
}

/** For each operand, other enclosures of it. For any λ, it is (operand - λ·row) + λ·target. */
export function eliminated(g: Graph, operands: readonly Terms[], rows: readonly Equation[]): Node[][] {
  const equations = new Map<Node, Equation[]>();
  for (const row of rows) {
    const variables = [...row.terms.keys()].filter((term) => term !== g.one);
    if (variables.every(({ op }) => op === variable)) for (const x of variables) append(equations, x, row);
  }
  let budget = LIFTING.eliminatedTerms;
  return operands.map((operand) =>
    [...new Set([...operand.keys()].flatMap((term) => equations.get(term) ?? []))].flatMap(({ terms, target }) => {
      const shared = [...terms].filter(
        ([term, { range }]) => term !== g.one && operand.has(term) && (range.lo > 0 || range.hi < 0),
      );
      // It helps only if the equation brings in fewer new variables than the two share.
      if (shared.length < 2 || 2 * shared.length <= terms.size - Number(terms.has(g.one))) return [];
      const ratios = new Set(shared.map(([term, weight]) => g.div(operand.get(term) as Node, weight)));
      const all = [...new Set([...operand.keys(), ...terms.keys()])];
      budget -= ratios.size * all.length;
      if (budget < 0) return [];
      return [...ratios].map((ratio) => {
        const weightOf = (term: Node): Node =>
          g.sub(operand.get(term) ?? g.zero, g.mul(ratio, terms.get(term) ?? g.zero));
        return sumOf(g, [...all.map((term) => g.mul(weightOf(term), term)), g.mul(ratio, target)]);
      });
    }),
  );
}
