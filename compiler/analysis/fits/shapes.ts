/** Finds the few formulas that the many residuals of a fit were unrolled from. */
import type { Graph } from "../../graph/graph.js";
import type { Node } from "../../graph/node.js";
import { has } from "../../graph/properties.js";
import { listed } from "../../graph/rows/operations.js";
import { Patterns } from "../../graph/rows/roll.js";
import { SEPARABLE } from "../../tuning.js";
import type { Squares } from "../squares.js";

/** Residuals that differ only in their constants. */
export interface Shape {
  /** Its variables from number n on stand for a row's data. */
  readonly formula: Node;
  readonly rows: number;
  readonly width: number;
  /** Outputs of a kernel that give the data, row after row. */
  readonly data: readonly Node[];
  /** The residuals, unless they are a formula over rows already. */
  readonly single: readonly Node[];
}

/** Undefined if they are too many, or too long. Run-time parameters are data like any other. */
export function shapesOf(
  g: Graph,
  { single, overRows, count }: Squares,
  variables: readonly Node[],
): Shape[] | undefined {
  const n = variables.length;
  const patterns = new Patterns(g, (node) => node.isConstant && has(g, node, ["total"]));
  const groups = patterns.groupsOf(single);
  if (groups.length + overRows.length > Math.min(SEPARABLE.shapes, count / SEPARABLE.rowsPerShape)) return undefined;
  const shapes: Shape[] = [];
  for (const alike of groups) {
    const pattern = patterns.unify(alike, n);
    if (pattern === undefined) return undefined;
    const { formula, columns } = pattern;
    const data = alike.flatMap((_, k) => columns.map((column) => column[k]));
    shapes.push({ formula, rows: alike.length, width: columns.length, data, single: alike });
  }
  for (const { rows, formula } of overRows) {
    const data = [listed(g, rows, rows.variables(g, n), variables)];
    shapes.push({ formula, rows: rows.count, width: rows.columns.length, data, single: [] });
  }
  return shapes;
}
