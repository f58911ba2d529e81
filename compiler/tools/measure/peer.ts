/** The npm package `interval-arithmetic` as an engine. It is a baseline for speed alone: its bounds can be wrong. */

import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { Output } from "../../../runtime/module/layout.js";
import type { Value as Given } from "../../../runtime/module/parameters.js";
import { Grade } from "../../../runtime/module/problem.js";
import { fractionOf } from "../../../runtime/parameters/values.js";
import { gradient } from "../../graph/derivatives.js";
import { type Node, reachable } from "../../graph/node.js";
import type { Objective } from "../../graph/objective.js";
import { given, variable } from "../../graph/ops/leaves.js";
import { type Engine, kernelOutputSize } from "./engine.js";

export const PEER = "interval-arithmetic";

interface Value {
  readonly lo: number;
  readonly hi: number;
}
type Call = (a: Value, b?: Value | number) => Value;
type Library = { Interval: new (lo: number, hi: number) => Value } & Record<string, Call>;

const SAME_NAME = "add sub mul div sqrt abs min max exp log log2 log10 sin cos tan asin acos atan sinh cosh tanh";

/** Its function for each of our operations that it has. */
const FUNCTIONS = new Map([
  ...SAME_NAME.split(" ").map((name) => [name, name] as const),
  ["neg", "negative"],
  ["powi", "pow"],
  ["cuspProduct", "mul"],
  ["gated", "mul"],
  ["within", "positive"],
  ["apart", "positive"],
  ["above", "max"],
  ["below", "min"],
]);

/** Looks from each of the folders, then from igoc's own. */
function findLibrary(folders: readonly string[]): Library | undefined {
  for (const from of [...folders.map((folder) => join(resolve(folder), "/")), import.meta.url]) {
    try {
      return createRequire(from)(PEER);
    } catch {
      // Not installed there.
    }
  }
  return undefined;
}

/** The nodes to compute. Constants are given their enclosures beforehand, as they are in our kernels. */
const steps = (roots: readonly Node[]): Node[] => reachable(roots, (node) => node.isConstant || node.op === variable);

function engineOf(library: Library, { variables, root }: Objective, partials: readonly Node[]): Engine {
  const n = variables.length;
  return (kernel, boxes, total) => {
    const roots = kernel === "value" ? [root] : [root, ...partials];
    const nodes = reachable([...roots, ...variables.map(({ node }) => node)]);
    const slots = new Map(nodes.map((node, k) => [node, k]));
    const slotOf = (node: Node): number => slots.get(node) as number;
    const values = nodes.map(({ range }) => new library.Interval(range.lo, range.hi));
    const program = steps(roots).map((node) => {
      const [a, b = -1] = node.args.map(slotOf);
      return { call: library[FUNCTIONS.get(node.op.name) as string], to: slotOf(node), a, b, power: node.parameter };
    });
    const [inputs, results] = [variables.map(({ node }) => slotOf(node)), roots.map(slotOf)];
    const size = kernelOutputSize(kernel, n);
    // The library has no grades, so it is taken to claim that f is defined.
    const outputs = new Float64Array(total * size).fill(Grade.DEFINED);
    const run = (count: number): void => {
      for (let k = 0; k < count; k++) {
        for (let i = 0, at = 2 * n * k; i < n; i++, at += 2) {
          values[inputs[i]] = new library.Interval(boxes[at], boxes[at + 1]);
        }
        for (const { call, to, a, b, power } of program) values[to] = call(values[a], b < 0 ? power : values[b]);
        for (let j = 0; j < results.length; j++) {
          const at = k * size + (j === 0 ? Output.VALUE : Output.PARTIALS + 2 * (j - 1));
          outputs[at] = values[results[j]].lo;
          outputs[at + 1] = values[results[j]].hi;
        }
      }
    };
    return { run, outputs };
  };
}

/** The engine, evaluating the same graph as ours do, with the parameters' `values` written in; or the reason why there is none. */
export function peerEngine(
  objective: Objective,
  folders: readonly string[],
  values: readonly Given[] = [],
): Engine | string {
  const library = findLibrary(folders);
  if (library === undefined) return "it is not installed";
  const { graph, variables } = objective;
  const [root] = graph.rewrite([objective.root], ({ op, parameter }) =>
    op === given ? graph.constant(fractionOf(values[parameter])) : undefined,
  );
  const partials = gradient(graph, root, variables.length);
  const lacking = steps([root, ...partials]).find(({ op }) => !FUNCTIONS.has(op.name));
  return lacking ? `it lacks the operation ${lacking.op.name}` : engineOf(library, { ...objective, root }, partials);
}
