/** Multiples of rows, which say nothing new of a point, but whose relaxations are tighter than those of the rows. */
import type { Graph } from "../../graph/graph.js";
import type { Node } from "../../graph/node.js";
import { variable } from "../../graph/ops/leaves.js";
import { sumOf } from "../../graph/sums.js";
import { LIFTING } from "../../tuning.js";
import type { Lifting, Terms } from "./lifting.js";
import type { NormalForms } from "./normal-form.js";
import type { Program } from "./program.js";

/** Wherever its row is defined, `product` is that row times `multiplier`. That is positive, unless the row is an equation. */
export interface Implied {
  readonly row: number;
  readonly product: Node;
  readonly multiplier: Node;
  readonly terms: Terms;
}

/** Rows with their denominators cleared. `normals` has the normal form of each row that has one, objective first. */
export function clearedRows(
  program: Program,
  normals: readonly (Node | undefined)[],
  forms: NormalForms,
  lifting: Lifting,
): Implied[] {
  return program.rows.flatMap(({ body, relation }, index) => {
    const cleared = normals[index + 1] && relation !== "!=" ? forms.cleared(body) : undefined;
    return cleared && lifting.fits(cleared.product)
      ? [{ row: index + 1, ...cleared, terms: lifting.lift(cleared.product) }]
      : [];
  });
}

/**
 * The products of Sherali and Adams: a linear equation times a variable is linear in the lifted columns. One is added if
 * enough of its products have columns already.
 */
export function linearProducts(g: Graph, program: Program, rows: readonly Terms[], lifting: Lifting): Implied[] {
  const implied: Implied[] = [];
  const most = lifting.atoms.length + LIFTING.impliedAtoms;
  const factors = new Set(lifting.columns.flatMap(({ args }) => args.filter(({ op }) => op === variable)));
  for (const [index, { relation }] of program.rows.entries()) {
    const terms = [...rows[index + 1]];
    const variables = terms.map(([term]) => term).filter((term) => term !== g.one);
    if (relation !== "=" || variables.length > LIFTING.impliedTerms || variables.some(({ op }) => op !== variable))
      continue;
    for (const x of factors) {
      const missing = variables.filter((y) => !lifting.has(g.mul(x, y))).length;
      if (missing > LIFTING.impliedShare * variables.length || lifting.atoms.length + missing > most) continue;
      const product = sumOf(
        g,
        terms.map(([term, weight]) => g.mul(weight, g.mul(x, term))),
      );
      implied.push({ row: index + 1, product, multiplier: x, terms: lifting.lift(product) });
    }
  }
  return implied;
}
