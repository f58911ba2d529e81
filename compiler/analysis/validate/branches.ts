/** Finds points that take the sides of branches which random points miss, by a search on the branch distance. */

import type { Graph } from "../../graph/graph.js";
import { isExactly, type Node, reachable } from "../../graph/node.js";
import { equal, less, possibly, select, within } from "../../graph/ops/logic.js";
import { abs, max, min } from "../../graph/ops/piecewise.js";
import type { KernelGraph } from "../../graph/schedule.js";
import { VALIDATION } from "../../tuning.js";
import { type Probe, thin } from "./probe.js";
import type { Sampler } from "./samples.js";

/** A node that is positive where the condition holds and negative where it does not, and nearer 0 near the border. */
function marginOf(g: Graph, condition: Node, depth = 0): Node {
  const [a, b, c] = condition.args;
  const inner = (node: Node): Node => marginOf(g, node, depth + 1);
  if (condition.exact) return g.number(isExactly(condition, 0) ? -1e30 : 1e30);
  if (condition.op === less) return g.sub(b, a);
  if (condition.op === equal) return g.neg(g.apply(abs, [g.sub(a, b)]));
  if (depth < VALIDATION.depth && condition.op === within) return inner(a);
  if (depth === VALIDATION.depth || condition.op !== select) return g.sub(condition, g.number(0.5));
  return g.apply(max, [g.apply(min, [inner(a), inner(b)]), g.apply(min, [g.neg(inner(a)), inner(c)])]);
}

/** For each side of each branch, a node that is not negative where it is taken: the least margin on one path to it. */
function goalsOf(g: Graph, root: Node): Node[] {
  const goals = new Set<Node>();
  const paths = new Map<Node, Node | undefined>([[root, undefined]]);
  for (const [node, path] of paths) {
    if (node.isConstant || node.op === possibly) continue;
    const isBranch = node.op === select && node.args[0].op !== possibly;
    for (const [k, arg] of node.args.entries()) {
      let goal = path;
      if (isBranch && k > 0) {
        const margin = k === 1 ? marginOf(g, node.args[0]) : g.neg(marginOf(g, node.args[0]));
        goal = path ? g.apply(min, [path, margin]) : margin;
        goals.add(goal);
      }
      if (!paths.has(arg)) paths.set(arg, goal);
    }
    if (goals.size >= 2 * VALIDATION.branches) break;
  }
  return [...goals];
}

/**
 * A few points that between them take each side of each branch, as far as a short search from `points` can find any.
 */
export function reachBranches(
  g: Graph,
  root: Node,
  points: readonly (readonly number[])[],
  sampler: Sampler,
  probeOf: (kernel: KernelGraph) => Probe,
): (readonly number[])[] {
  if (!reachable([root], (node) => node.isConstant).some(({ op }) => op === select)) return [];
  const goals = goalsOf(g, root);
  const probe = probeOf({ name: "goals", outputs: goals });
  const scored = (point: readonly number[]): { point: readonly number[]; scores: number[] } => {
    const [ends] = probe.call("goals", goals.length, thin(point));
    return { point, scores: goals.map((_, k) => ends[2 * k]) };
  };

  const known = points.map(scored);
  const chosen: typeof known = [];
  let left: number = VALIDATION.evaluations;
  for (const k of goals.keys()) {
    if (chosen.some(({ scores }) => scores[k] >= 0)) continue;
    let best = [...known, ...chosen].reduce((a, b) => (b.scores[k] > a.scores[k] ? b : a));
    // Compass search: each variable in turn takes a step up or down, if that helps.
    for (let halvings = 0; halvings < VALIDATION.halvings && best.scores[k] < 0; halvings++) {
      for (const [i, [lo, hi]] of sampler.windows.entries()) {
        const step = (hi - lo) / (1 << halvings);
        for (const x of [best.point[i] - step, best.point[i] + step]) {
          if (best.scores[k] >= 0 || left-- <= 0) break;
          const next = scored(best.point.with(i, sampler.clamp(i, x)));
          if (next.scores[k] > best.scores[k]) best = next;
        }
      }
    }
    if (best.scores[k] >= 0) chosen.push(best);
  }
  return chosen.map(({ point }) => point);
}
