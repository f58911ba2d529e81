/**
 * The structure of an objective, and the kernels by which `auto` uses it. See `Structure` and `Model` in the runtime.
 */

import { linkRole, modelKernelName, type Role } from "../../runtime/module/kernels.js";
import type { Model, Structure } from "../../runtime/module/problem.js";
import { densePartials, gradient, sparsePartials } from "../graph/derivatives.js";
import { digestOf } from "../graph/fingerprint.js";
import type { Graph } from "../graph/graph.js";
import { countUses, isExactly, type Node, reachable } from "../graph/node.js";
import { powi, sqrt } from "../graph/ops/arithmetic.js";
import { type KernelGraph, schedule } from "../graph/schedule.js";
import { linearForm } from "../graph/sums.js";
import { variablesOf } from "../graph/support.js";
import { MODELS } from "../tuning.js";
import { tightEnclosure } from "./enclosure.js";
import { asEntropy } from "./identities.js";
import type { Linker } from "./linker.js";
import { propagate } from "./propagate.js";
import { regrouped } from "./quantities.js";
import { acrossKinks } from "./relax.js";
import { peel, separate } from "./separate.js";
import { asTree } from "./tree.js";
import { UnivariateRanges } from "./univariate.js";

type Outputs = Partial<Record<Role, readonly Node[]>>;

function secondPartials(g: Graph, partials: readonly Node[]): Map<number[], Node> | undefined {
  const limit = g.size + MODELS.hessianNodes + MODELS.hessianGrowth * schedule(partials).length;
  const entries = new Map<number[], Node>();
  let work = 0;
  for (const [row, partial] of partials.entries()) {
    const columns = sparsePartials(g, partial);
    for (const [column, entry] of columns) if (column <= row) entries.set([row, column], entry);
    const band = row + 1 - [...columns.keys()].reduce((a, b) => Math.min(a, b), row);
    work += (band * band) / 2;
    if (g.size > limit || work > MODELS.factorization) return undefined;
  }
  return entries;
}

/** Writes f as a constant plus a sum of squares, where it is one. */
function asSquares(g: Graph, f: Node): { offset: Node; residuals: Node[] } | undefined {
  const terms = linearForm(g, f);
  const offset = terms.get(g.one) ?? g.zero;
  terms.delete(g.one);
  const residuals: Node[] = [];
  for (const [{ op, args, parameter }, weight] of terms) {
    if (op !== powi || parameter % 2 === 1 || !(weight.range.lo > 0)) return undefined;
    residuals.push(g.mul(g.apply(sqrt, [weight]), g.powi(args[0], parameter / 2)));
  }
  return residuals.length > 1 ? { offset, residuals } : undefined;
}

/**
 * The same function of variables numbered from 0. One that repeats another is then the same node, and shares its code.
 */
function renumbered(g: Graph, f: Node, variables: readonly Node[]): [Node, Node[]] {
  const local = new Map(variables.map((x, i) => [x, g.variable(i, x.range.lo, x.range.hi)]));
  return [g.rewrite([f], (node) => local.get(node))[0], [...local.values()]];
}

/** The variables, with those that meet very many others last. There they do not fill in the Hessian's factor. */
function hubsLast(f: Node): Node[] {
  const variables = variablesOf(f);
  if (variables.length < MODELS.reordered) return variables;
  const uses = countUses(reachable([f]));
  const counts = variables.map((x) => uses.get(x) ?? 0);
  const usual = counts.toSorted((a, b) => a - b)[counts.length >> 1];
  return [false, true].flatMap((isHub) => variables.filter((_, i) => counts[i] > MODELS.hubUses * usual === isHub));
}

/** Adds a kernel for each different term of a tree. */
function planLinks(
  g: Graph,
  f: Node,
  variables: readonly Node[],
  ranges: UnivariateRanges,
  outputs: Outputs,
): Model["links"] {
  const kernels = new Map<Node, number>();
  return asTree(g, f, variables.length)?.map(({ parent, child, term }) => {
    const [local] = renumbered(g, term, [variables[parent], variables[child]]);
    if (!kernels.has(local)) {
      outputs[linkRole(kernels.size)] = [
        tightEnclosure(g, local, variables.length, ranges),
        g.grade(local),
        ...gradient(g, local, 2),
      ];
      kernels.set(local, kernels.size);
    }
    return [parent, child, kernels.get(local) as number];
  });
}

function planModel(g: Graph, f: Node, variables: readonly Node[], ranges: UnivariateRanges): [Model, Outputs] {
  const n = variables.length;
  const input = (index: number): Node => g.variable(n + index, -Infinity, Infinity);
  const tight = tightEnclosure(g, f, n, ranges);
  const value = [tight, g.grade(f)];
  const partials = gradient(g, f, n);
  // Unlike `partials`, these ignore jumps: the kernels made from them are used only where f is smooth.
  const smooth = densePartials(g, f, n);
  const size = schedule(smooth).length;
  const hessian = n > 0 && size <= MODELS.hessian ? secondPartials(g, smooth) : undefined;
  const squares = n > 1 && n <= MODELS.fitted ? asSquares(g, f) : undefined;
  const jacobian = squares?.residuals.flatMap((residual) => densePartials(g, residual, n, MODELS.fitted));
  const goals = smooth.map((partial, i) => [partial, input(i)] as const).filter(([partial]) => !isExactly(partial, 0));

  const outputs: Outputs = {
    gradient: [acrossKinks(g, f, variables, tight), g.grade(f), ...partials],
    value,
    hessian: hessian && [...hessian.values()],
    residuals: squares?.residuals,
    jacobian,
    narrow: size <= MODELS.narrow ? propagate(g, [[tight, input(0)]], variables) : undefined,
    stationary: size <= MODELS.stationary ? propagate(g, goals, variables) : undefined,
  };
  const costs = Object.entries(outputs).flatMap(([role, nodes]) => (nodes ? [[role, costOf(nodes)]] : []));
  const model: Model = {
    digest: digestOf(f),
    costs: Object.fromEntries(costs),
    hessian: hessian && [...hessian.keys()].flat(),
    squares: squares && { count: squares.residuals.length, offset: [squares.offset.range.lo, squares.offset.range.hi] },
    links: planLinks(g, f, variables, ranges, outputs),
  };
  return [model, outputs];
}

/** In plain operations. */
const costOf = (outputs: readonly Node[]): number =>
  schedule(outputs).reduce((total, { op }) => total + (op.routine ? MODELS.routineCost : 1), outputs.length);

export function planStructure(g: Graph, root: Node, link: Linker): { structure: Structure; kernels: KernelGraph[] } {
  const { inner, outer } = peel(g, g.rewrite([root], (node, args) => asEntropy(g, node, args))[0]);
  const kernels: KernelGraph[] = outer ? [{ name: "outer", outputs: [outer] }] : [];
  const ranges = new UnivariateRanges(g, link);
  const models: Model[] = [];
  const indices = new Map<Node, number>();

  const parts = separate(g, inner).map((part) => {
    const own = hubsLast(part);
    const [f, variables] = renumbered(g, regrouped(g, part), own);
    if (!indices.has(f)) {
      const [model, outputs] = planModel(g, f, variables, ranges);
      for (const [role, nodes] of Object.entries(outputs)) {
        if (nodes) kernels.push({ name: modelKernelName(role as Role, models.length), outputs: nodes });
      }
      indices.set(f, models.push(model) - 1);
    }
    return { model: indices.get(f) as number, variables: own.map((x) => x.parameter) };
  });
  return { structure: { models, parts }, kernels };
}
