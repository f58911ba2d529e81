/** Finds that f is a constant plus a sum of squares. */
import { densePartials } from "../graph/derivatives.js";
import type { Graph } from "../graph/graph.js";
import type { Node } from "../graph/node.js";
import { mul, powi, sqrt } from "../graph/ops/arithmetic.js";
import { variable } from "../graph/ops/leaves.js";
import { isLiteral } from "../graph/properties.js";
import { isOverRows, listed, opened, type RowFormula } from "../graph/rows/operations.js";
import { linearForm } from "../graph/sums.js";
import { DERIVATIVES, MODELS } from "../tuning.js";

export interface Squares {
  readonly offset: Node;
  /** The residuals that stand alone, and the formulas that give one for each row of a table. */
  readonly single: readonly Node[];
  readonly overRows: readonly RowFormula[];
  readonly count: number;
}

/** The r for which weight·term is r². In a formula over rows, a column may be a second weight. */
function rootOf(g: Graph, { op, args, parameter }: Node, weight: Node, n: number): Node | undefined {
  const column = op === mul ? args.findIndex((arg) => arg.op === variable && arg.parameter >= n) : -1;
  if (column >= 0) return rootOf(g, args[1 - column], g.mul(weight, args[column]), n);
  const isWeight = weight.range.lo > 0 || (weight.range.lo === 0 && !isLiteral(weight));
  if (op !== powi || parameter % 2 === 1 || !isWeight) return undefined;
  return g.mul(g.apply(sqrt, [weight]), g.powi(args[0], parameter / 2));
}

/** f has n variables. */
export function asSquares(g: Graph, f: Node, n: number): Squares | undefined {
  let offset = g.zero;
  const single: Node[] = [];
  const overRows: RowFormula[] = [];
  for (const [term, weight] of linearForm(g, f)) {
    const { rows, formula } = isOverRows(term) ? opened(g, term, n) : { rows: undefined, formula: undefined };
    for (const [part, share] of formula ? linearForm(g, formula) : [[term, g.one]]) {
      const whole = g.mul(weight, share);
      if (part === g.one) {
        offset = g.add(offset, rows ? g.mul(g.number(rows.count), whole) : whole);
        continue;
      }
      const residual = rootOf(g, part, whole, n);
      if (residual === undefined) return undefined;
      if (rows) overRows.push({ rows, formula: residual });
      else single.push(residual);
    }
  }
  const count = overRows.reduce((total, { rows }) => total + rows.count, single.length);
  return count > 1 ? { offset, single, overRows, count } : undefined;
}

/** The outputs of the kernels `residuals` and `jacobian`. */
export function residualKernels(
  g: Graph,
  { single, overRows }: Squares,
  variables: readonly Node[],
): Record<"residuals" | "jacobian", Node[]> {
  const n = variables.length;
  const inRows = (outputs: (formula: Node) => Node[]): Node[] =>
    overRows.map(({ rows, formula }) => listed(g, rows, outputs(formula), variables));
  return {
    residuals: [...single, ...inRows((formula) => [formula])],
    jacobian: [
      ...single.flatMap((residual) => densePartials(g, residual, n, MODELS.fitted)),
      ...inRows((formula) => densePartials(g, formula, n, DERIVATIVES.forwardAlone)),
    ],
  };
}
