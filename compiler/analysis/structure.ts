/** The structure of an objective, and the kernels by which `auto` uses it. See `Structure` and `Model` in the runtime. */
import type { Model, Structure } from "../../runtime/problem.js";
import { densePartials, gradient, sparsePartials } from "../graph/derivatives.js";
import { digestOf } from "../graph/fingerprint.js";
import type { Graph } from "../graph/graph.js";
import { countUses, isExactly, type Node, reachable } from "../graph/node.js";
import { linearForm } from "../graph/sums.js";
import { variablesOf } from "../graph/support.js";
import { type KernelGraph, schedule } from "../lower/schedule.js";
import { powi, sqrt } from "../ops/arithmetic.js";
import { asChain } from "./chains.js";
import { asEntropy } from "./identities.js";
import { propagate } from "./propagate.js";
import { regrouped } from "./quantities.js";
import { acrossKinks } from "./relax.js";
import { peel, separate } from "./separate.js";
import { Sharpener } from "./sharpen.js";
import type { Linker } from "./turns.js";

/** A Hessian may add this many nodes to the graph, and so many more for each operation of the gradient. */
const HESSIAN_NODES = 60000;
const HESSIAN_GROWTH = 4;

/** The multiplications that factoring a Hessian may take, which a full one reaches at about 230 variables. */
const MOST_FACTOR_WORK = 2e6;

/** With a larger gradient than these, a kernel costs more to compile and to run than it saves. */
const LARGEST_STATIONARY = 600;
const LARGEST_NARROWED = 40000;
const LARGEST_DIFFERENTIATED = 200000;

/** The Jacobian of the residuals is dense, which suits only a few variables. */
const MOST_FITTED = 16;

type Outputs = Record<string, readonly Node[] | undefined>;

function secondPartials(g: Graph, partials: readonly Node[]): Map<number[], Node> | undefined {
  const limit = g.size + HESSIAN_NODES + HESSIAN_GROWTH * schedule(partials).length;
  const entries = new Map<number[], Node>();
  let work = 0;
  for (const [row, partial] of partials.entries()) {
    const columns = sparsePartials(g, partial);
    for (const [column, entry] of columns) if (column <= row) entries.set([row, column], entry);
    const band = row + 1 - [...columns.keys()].reduce((a, b) => Math.min(a, b), row);
    work += (band * band) / 2;
    if (g.size > limit || work > MOST_FACTOR_WORK) return undefined;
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

/** The same function of variables numbered from 0. One that repeats another is then the same node, and shares its code. */
function renumbered(g: Graph, f: Node, variables: readonly Node[]): [Node, Node[]] {
  const local = new Map(variables.map((x, i) => [x, g.variable(i, x.range.lo, x.range.hi)]));
  return [g.rewrite([f], (node) => local.get(node))[0], [...local.values()]];
}

/** The variables, with those that meet very many others last. There they do not fill in the Hessian's factor. */
function hubsLast(f: Node): Node[] {
  const variables = variablesOf(f);
  if (variables.length <= MOST_FITTED) return variables;
  const uses = countUses(reachable([f]));
  const counts = variables.map((x) => uses.get(x) ?? 0);
  const usual = counts.toSorted((a, b) => a - b)[counts.length >> 1];
  return [false, true].flatMap((isHub) => variables.filter((_, i) => counts[i] > 8 * usual === isHub));
}

/** Adds a kernel for each different term of a chain. */
function planLinks(
  g: Graph,
  f: Node,
  variables: readonly Node[],
  sharpener: Sharpener,
  outputs: Outputs,
): Model["links"] {
  const kernels = new Map<Node, number>();
  return asChain(g, f, variables.length)?.map(({ parent, child, term }) => {
    const [local] = renumbered(g, term, [variables[parent], variables[child]]);
    if (!kernels.has(local)) {
      outputs[`link${kernels.size}of`] = [
        sharpener.sharpen(local, variables.length),
        g.grade(local),
        ...gradient(g, local, 2),
      ];
      kernels.set(local, kernels.size);
    }
    return [parent, child, kernels.get(local) as number];
  });
}

function planModel(g: Graph, f: Node, variables: readonly Node[], sharpener: Sharpener): [Model, Outputs] {
  const n = variables.length;
  const input = (index: number): Node => g.variable(n + index, -Infinity, Infinity);
  const sharp = sharpener.sharpen(f, n);
  const value = [sharp, g.grade(f)];
  const partials = gradient(g, f, n);
  const slopes = densePartials(g, f, n);
  const size = schedule(slopes).length;
  const hessian = n > 0 && size <= LARGEST_DIFFERENTIATED ? secondPartials(g, slopes) : undefined;
  const squares = n > 1 && n <= MOST_FITTED ? asSquares(g, f) : undefined;
  const jacobian = squares?.residuals.flatMap((residual) => densePartials(g, residual, n, MOST_FITTED));
  const goals = slopes.map((slope, i) => [slope, input(i)] as const).filter(([slope]) => !isExactly(slope, 0));

  const outputs: Outputs = {
    gradient: [acrossKinks(g, f, variables, sharp), g.grade(f), ...partials],
    value,
    hessian: hessian && [...hessian.values()],
    residuals: squares?.residuals,
    jacobian,
    narrow: size <= LARGEST_NARROWED ? propagate(g, [[sharp, input(0)]], variables) : undefined,
    stationary: size <= LARGEST_STATIONARY ? propagate(g, goals, variables) : undefined,
  };
  const costs = Object.entries(outputs).flatMap(([role, nodes]) => (nodes ? [[role, costOf(nodes)]] : []));
  const model: Model = {
    digest: digestOf(f),
    costs: Object.fromEntries(costs),
    hessian: hessian && [...hessian.keys()].flat(),
    squares: squares && { count: squares.residuals.length, offset: [squares.offset.range.lo, squares.offset.range.hi] },
    links: planLinks(g, f, variables, sharpener, outputs),
  };
  return [model, outputs];
}

/** In plain operations. A routine takes about as long as a dozen. */
const costOf = (outputs: readonly Node[]): number =>
  schedule(outputs).reduce((total, { op }) => total + (op.routine ? 12 : 1), outputs.length);

export function planStructure(g: Graph, root: Node, link: Linker): { structure: Structure; kernels: KernelGraph[] } {
  const { inner, outer } = peel(g, g.rewrite([root], (node, args) => asEntropy(g, node, args))[0]);
  const kernels: KernelGraph[] = outer ? [{ name: "outer", outputs: [outer] }] : [];
  const sharpener = new Sharpener(g, link);
  const models: Model[] = [];
  const indices = new Map<Node, number>();

  const parts = separate(g, inner).map((part) => {
    const own = hubsLast(part);
    const [f, variables] = renumbered(g, regrouped(g, part), own);
    if (!indices.has(f)) {
      const [model, outputs] = planModel(g, f, variables, sharpener);
      for (const [role, nodes] of Object.entries(outputs)) {
        if (nodes) kernels.push({ name: `${role}${models.length}`, outputs: nodes });
      }
      indices.set(f, models.push(model) - 1);
    }
    return { model: indices.get(f) as number, variables: own.map((x) => x.parameter) };
  });
  return { structure: { models, parts }, kernels };
}
