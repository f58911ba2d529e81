/**
 * The kernels by which `auto` searches one function. See `Model` in the runtime.
 */

import { curvatureRole, linkRole, type Role } from "../../runtime/module/kernels.js";
import type { Model } from "../../runtime/module/problem.js";
import { densePartials, gradient, sparsePartials } from "../graph/derivatives.js";
import { digestOf } from "../graph/fingerprint.js";
import type { Graph } from "../graph/graph.js";
import { isExactly, type Node } from "../graph/node.js";
import { unrolledSize, withRows } from "../graph/rows/operations.js";
import { isStored, schedule } from "../graph/schedule.js";
import { MODELS } from "../tuning.js";
import { tightEnclosure } from "./enclosure.js";
import { hasPolesOnBoundsOnly } from "./ends/faces.js";
import { planSeparable } from "./fits/plan.js";
import { planMinorant } from "./minorant.js";
import { propagate } from "./propagate.js";
import { acrossKinks } from "./relax.js";
import { asSquares, residualKernels } from "./squares.js";
import { decompose } from "./tree.js";
import { planUnderestimator } from "./underestimator/kernel.js";
import type { UnivariateRanges } from "./univariate.js";

export type Outputs = Partial<Record<Role, readonly Node[]>>;

function secondPartials(g: Graph, partials: readonly Node[]): Map<number[], Node> | undefined {
  const limit = g.size + MODELS.hessianNodes + MODELS.hessianGrowth * schedule(partials).length;
  const entries = new Map<number[], Node>();
  // The matrix is symmetric, so an early row already shows how wide the bands of later ones will be.
  const bands = partials.map(() => 0);
  let work = 0;
  const widen = (row: number, column: number): void => {
    const band = Math.max(bands[row], row + 1 - column);
    work += (band * band - bands[row] * bands[row]) / 2;
    bands[row] = band;
  };
  for (const [row, partial] of partials.entries()) {
    const columns = sparsePartials(g, partial);
    for (const [column, entry] of columns) if (column <= row) entries.set([row, column], entry);
    for (const column of [row, ...columns.keys()]) widen(Math.max(row, column), Math.min(row, column));
    if (g.size > limit || work > MODELS.factorization) return undefined;
  }
  return entries;
}

/**
 * The same functions of variables numbered from 0. One that repeats another is then the same node, and shares its code.
 */
export function renumbered(g: Graph, roots: readonly Node[], variables: readonly Node[]): [Node[], Node[]] {
  const local = new Map(variables.map((x, i) => [x, g.variable(i, x.range.lo, x.range.hi)]));
  return [g.rewrite(roots, (node) => local.get(node)), [...local.values()]];
}

/** Adds the kernels of each different term of a tree decomposition. */
function planTerms(
  g: Graph,
  f: Node,
  variables: readonly Node[],
  ranges: UnivariateRanges,
  outputs: Outputs,
): Pick<Model, "links" | "decomposition"> | undefined {
  const found = decompose(g, f, variables.length);
  if (found === undefined) return undefined;
  const kernels = new Map<string, { readonly index: number; readonly term: Node; readonly size: number }>();
  const terms = found.terms.map(({ variables: own, term }) => {
    const [[local]] = renumbered(
      g,
      [term],
      own.map((i) => variables[i]),
    );
    // A variable may have cancelled out of a term, which then equals a shorter one but needs more partials.
    const key = `${local.id} ${own.length}`;
    if (!kernels.has(key)) {
      outputs[linkRole(kernels.size)] = [
        tightEnclosure(g, local, variables.length, ranges),
        g.grade(local),
        ...gradient(g, local, own.length),
      ];
      kernels.set(key, { index: kernels.size, term: local, size: own.length });
    }
    return [...own, kernels.get(key)?.index as number];
  });
  // These come last, and only where the Hessian of f was not too large: a term can do without.
  for (const { index, term, size } of outputs.hessian && kernels.size <= MODELS.curvedTerms ? kernels.values() : []) {
    const rows = densePartials(g, term, size).map((partial) => densePartials(g, partial, size));
    outputs[curvatureRole(index)] = rows.flatMap((row, i) => row.slice(0, i + 1));
  }
  return found.sides === 2 ? { links: terms } : { decomposition: { order: found.order, terms } };
}

/** Without `ranges` there are no rewrites. With constraints, f is propagated together with them, and is no tree of its own. */
export function planModel(
  g: Graph,
  f: Node,
  variables: readonly Node[],
  ranges: UnivariateRanges | undefined,
  isBoundsOnly: boolean,
): [Model, Outputs] {
  const n = variables.length;
  if (ranges === undefined) {
    const plain = { value: [f, g.grade(f)], gradient: [f, g.grade(f), ...gradient(g, f, n)] };
    return [{ digest: digestOf(f), costs: costsOf(plain) }, plain];
  }
  const input = (index: number): Node => g.variable(n + index, -Infinity, Infinity);
  const tight = tightEnclosure(g, f, n, ranges);
  const value = [tight, g.grade(f)];
  const partials = gradient(g, f, n);
  // Unlike `partials`, these ignore jumps: the kernels made from them are used only where f is smooth.
  const smooth = densePartials(g, f, n);
  const size = unrolledSize(schedule(smooth));
  const hessian = n > 0 && schedule(smooth).length <= MODELS.hessian ? secondPartials(g, smooth) : undefined;
  const squares = n > 1 && n <= MODELS.fitted ? asSquares(g, f, n) : undefined;
  const fit = squares && planSeparable(g, squares, variables);
  const residuals = squares && residualKernels(g, fit?.squares ?? squares, variables);
  const goals = smooth.map((partial, i) => [partial, input(i)] as const).filter(([partial]) => !isExactly(partial, 0));

  const outputs: Outputs = {
    gradient: [acrossKinks(g, f, variables, tight), g.grade(f), ...partials],
    value,
    hessian: hessian && [...hessian.values()],
    ...residuals,
    ...fit?.outputs,
    offset: squares && isStored(squares.offset) ? [squares.offset] : undefined,
    narrow: isBoundsOnly && size <= MODELS.narrow ? propagate(g, [[tight, input(0)]], variables) : undefined,
    stationary: size <= MODELS.stationary ? propagate(g, goals, variables) : undefined,
    underestimate: isBoundsOnly ? planUnderestimator(g, f, tight, variables) : undefined,
    minorant:
      isBoundsOnly && hessian && !squares ? planMinorant(g, f, variables, [...hessian.keys()], ranges) : undefined,
  };
  const model: Model = {
    digest: digestOf(f),
    costs: costsOf(outputs),
    hessian: hessian && [...hessian.keys()].flat(),
    squares: squares && {
      count: squares.count,
      offset: [squares.offset.range.lo, squares.offset.range.hi],
      separable: fit?.separable,
    },
    hasPolesOnBounds: (isBoundsOnly && outputs.stationary && hasPolesOnBoundsOnly(g, f)) || undefined,
    ...(isBoundsOnly && planTerms(g, f, variables, ranges, outputs)),
  };
  return [model, outputs];
}

/** In plain operations. */
const costOf = (outputs: readonly Node[]): number =>
  outputs.length +
  withRows(schedule(outputs), (nodes) =>
    nodes.reduce((total, { op }) => total + (op.routine ? MODELS.routineCost : 1), 0),
  );

export const costsOf = (outputs: Outputs): Model["costs"] =>
  Object.fromEntries(Object.entries(outputs).flatMap(([role, nodes]) => (nodes ? [[role, costOf(nodes)]] : [])));

/** A model with only what `unique` is proved from. */
export function planSmooth(g: Graph, f: Node, n: number): [Model, Outputs] {
  const partials = densePartials(g, f, n);
  const hessian = schedule(partials).length <= MODELS.hessian ? secondPartials(g, partials) : undefined;
  const value = [f, g.grade(f)];
  const outputs = { value, gradient: [...value, ...gradient(g, f, n)], hessian: hessian && [...hessian.values()] };
  return [{ costs: costsOf(outputs), hessian: hessian && [...hessian.keys()].flat() }, outputs];
}
