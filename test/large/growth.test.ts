/** The passes that once did work in the square of a model, judged by their results and by what they make. */
import { expect, test } from "vitest";
import { quantities } from "../../compiler/analysis/quantities.js";
import { build } from "../../compiler/driver/build.js";
import { Graph } from "../../compiler/graph/graph.js";
import { reachable } from "../../compiler/graph/node.js";
import { sin } from "../../compiler/graph/ops/trigonometric.js";
import { readSource } from "../frontend/support.js";
import { Random } from "../functions/doubles.js";

/** Long chains, which now and then fork, join or take in another variable. */
function randomGraph(random: Random) {
  const g = new Graph();
  const nodes = [g.variable(0, -1, 1)];
  while (nodes.length < 150) {
    const last = nodes[nodes.length - 1 - (random.below(10) ? 0 : random.below(nodes.length))];
    const other = random.below(20) ? random.pick(nodes) : g.variable(1, -1, 1);
    nodes.push(g.apply(sin, [random.below(6) ? last : g.add(last, other)]));
  }
  return nodes.slice(-30).reduce((a, b) => g.add(a, b));
}

/** All that a node depends on, by a plain search that does not pass `wall`. */
function below(root, wall?) {
  const found = new Set([root]);
  for (const node of found) for (const arg of node.args) if (arg !== wall) found.add(arg);
  return [...found].sort((a, b) => a.id - b.id);
}

test("a walk gives each node once and in order, also within another walk", () => {
  for (let seed = 0; seed < 10; seed++) {
    const root = randomGraph(new Random(seed));
    const ids = (nodes) => nodes.map(({ id }) => id).join();
    const isWrong = (node) => ids(reachable([node])) !== ids(below(node));
    expect(ids(reachable([root], isWrong))).toBe(ids(below(root)));
  }
});

test("a node's quantity is the latest node that cuts it off from the variables", () => {
  for (let seed = 0; seed < 5; seed++) {
    const root = randomGraph(new Random(seed));
    const through = quantities(root);
    for (const node of below(root).filter(({ isConstant }) => !isConstant)) {
      const cuts = (wall) => wall !== node && below(node, wall).every(({ op }) => op.name !== "variable");
      expect(through.get(node)?.id).toBe(below(node).findLast(cuts)?.id);
    }
  }
});

const modelOf = async (source) => {
  const { objective } = await readSource(source);
  const written = objective.graph.size;
  const { models, parts } = build(objective, { method: "auto", trials: 0 }).problem.structure;
  const model = models[parts[0].model];
  return { model, growth: objective.graph.size / written };
};

test("a Hessian that is too dense to factor is given up at once", async () => {
  const { model, growth } = await modelOf(`export const bounds = Array.from({ length: 400 }, () => [-5, 5]);
    export default (x) => Math.cos(x.reduce((sum, y) => sum + y * y, 0));`);
  expect(model.hessian).toBeUndefined();
  expect(growth).toBeLessThan(15);
});

test.each([
  [8, true],
  [120, false],
])("a running maximum of %i terms from 0 gets a row for each: %s", async (n, hasRows) => {
  const { model } = await modelOf(`export const bounds = { a: [-2, 2], b: [-2, 2] };
    export default (a, b) =>
      Array.from({ length: ${n} }, (_, i) => (a + b * i / ${n} - Math.sin(i)) ** 2 - 0.1).reduce((m, y) => Math.max(m, y), 0);`);
  expect(model.constraints !== undefined).toBe(hasRows);
});
