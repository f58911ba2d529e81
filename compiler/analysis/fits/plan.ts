/** The kernels for variable projection. See `Separable` in the runtime. */
import type { Role } from "../../../runtime/module/kernels.js";
import { type Separable, shapeRole } from "../../../runtime/module/separable.js";
import { sparsePartials } from "../../graph/derivatives.js";
import type { Graph } from "../../graph/graph.js";
import { isExactly, type Node, reachable } from "../../graph/node.js";
import { declares, has } from "../../graph/properties.js";
import { schedule } from "../../graph/schedule.js";
import { DERIVATIVES, SEPARABLE } from "../../tuning.js";
import type { Squares } from "../squares.js";
import { splitFormulas } from "./columns.js";
import { shapesOf } from "./shapes.js";

/** One derivative of a column, in each shape. */
interface Term {
  readonly by: readonly number[];
  readonly nodes: readonly Node[];
}

/**
 * Whether differentiating the nodes gives their true derivatives where the column is smooth. An operation with no rule
 * is taken for piecewise constant, which one that only encloses a derivative is not. A sum over rows always has a rule,
 * which is as true as that of its formula.
 */
function canDifferentiate(nodes: readonly Node[]): boolean {
  return reachable(nodes, (node) => node.isConstant || declares(node.op, "condition")).every(
    ({ op }) => (op.derivative || op.choice || declares(op, "function")) && canDifferentiate(op.formulas ?? []),
  );
}

/**
 * The terms of the next order. Each comes from the one without its last variable. One that can be had from a missing
 * term is 0 too, whether or not its formula shows it.
 */
function nextTerms(g: Graph, terms: readonly Term[], n: number): Term[] {
  const present = new Set(terms.map(({ by }) => String(by)));
  const vanishes = ({ by, nodes }: Term): boolean =>
    nodes.every((node) => isExactly(node, 0)) || by.some((_, e) => !present.has(String(by.toSpliced(e, 1))));
  return terms.flatMap(({ by, nodes }) => {
    const partials = nodes.map((node) => sparsePartials(g, node, DERIVATIVES.forwardAlone));
    const next: Term[] = [];
    for (let i = by.at(-1) ?? 0; i < n; i++) {
      next.push({ by: [...by, i], nodes: partials.map((each) => each.get(i) ?? g.zero) });
    }
    return next.filter((term) => !vanishes(term));
  });
}

/** The terms of each column, to the highest order that is affordable. `columns` has the nodes of each, by shape. */
function expand(g: Graph, columns: readonly Node[][], n: number): Term[][] | undefined {
  let terms = columns.map((nodes): Term[] => [{ by: [], nodes }]);
  let order = 0;
  for (; order < SEPARABLE.order; order++) {
    const highest = terms.map((column) => column.filter(({ by }) => by.length === order));
    if (!canDifferentiate(highest.flat().flatMap(({ nodes }) => nodes))) break;
    const more = terms.map((column, j) => [...column, ...nextTerms(g, highest[j], n)]);
    const operations = schedule(more.flat().flatMap(({ nodes }) => nodes)).length;
    if (operations > SEPARABLE.operations || (order > 0 && more.flat().length > SEPARABLE.terms)) break;
    terms = more;
  }
  return order > 0 ? terms : undefined;
}

export interface PlannedFit {
  readonly separable: Separable;
  readonly outputs: Partial<Record<Role, readonly Node[]>>;
  /** The same squares, in the order of the shapes. */
  readonly squares: Squares;
}

/** Undefined for a sum of squares that is no fit, or is linear. */
export function planSeparable(g: Graph, squares: Squares, variables: readonly Node[]): PlannedFit | undefined {
  const n = variables.length;
  const shapes = squares.count > n ? shapesOf(g, squares, variables) : undefined;
  if (!shapes?.every(({ formula }) => has(g, formula, ["function"]))) return undefined;
  const formulas = shapes.map(({ formula }) => formula);
  if (schedule(formulas).length > SEPARABLE.operations / 2) return undefined;
  const { linear, columns } = splitFormulas(g, formulas, n);
  if (linear.length === n) return undefined;
  const terms = expand(g, columns, n);
  if (terms === undefined) return undefined;

  const data = shapes.flatMap((shape) => shape.data);
  const outputs: PlannedFit["outputs"] = { data: data.length > 0 ? data : undefined };
  for (const s of shapes.keys()) {
    outputs[shapeRole(s)] = terms.flatMap((column, j) => [
      g.grade(columns[j][s]),
      ...column.map(({ nodes }) => nodes[s]),
    ]);
  }
  const widest = Math.max(...shapes.map(({ width }) => width));
  const entries = shapes.reduce((sum, { rows, width }) => sum + rows * width, 0);
  const separable: Separable = {
    linear,
    terms: terms.map((column) => column.map(({ by }) => by)),
    shapes: shapes.map(({ rows, width }) => [rows, width]),
    room: Math.max(entries, n + widest + terms.length + terms.flat().length),
  };
  return { separable, outputs, squares: { ...squares, single: shapes.flatMap(({ single }) => single) } };
}
