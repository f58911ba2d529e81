/** What the operations declare, and what follows for nodes. */
import { expect, test } from "vitest";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { densePartials } from "../../compiler/graph/derivatives.js";
import { Graph } from "../../compiler/graph/graph.js";
import { sqrt } from "../../compiler/graph/ops/arithmetic.js";
import { MATH_FUNCTIONS } from "../../compiler/graph/ops/library.js";
import { seam } from "../../compiler/graph/ops/logic.js";
import { has } from "../../compiler/graph/properties.js";
import { withSeams } from "../../compiler/graph/seams.js";
import { Grade } from "../../runtime/module/problem.js";

const ALL = ["function", "unguarded", "quantity", "whole", "total", "continuous", "smooth"] as const;
const propertiesOf = (g, node) => ALL.filter((property) => has(g, node, [property])).join(" ");

test.each([
  ["sin(x) * y", "function unguarded quantity total continuous smooth"],
  ["abs(x)", "function unguarded quantity total continuous"],
  ["log(x)", "function unguarded quantity"],
  ["floor(x) * 3 - sign(y)", "function unguarded quantity whole total"],
  ["floor(x) / 2", "function unguarded quantity total"],
  ["x < y ? 3 : 5", "function unguarded quantity whole total"],
  ["x < y ? 1 : 0", "function unguarded whole total"],
  ["x > 0 ? log(x) : 0", "function quantity total"],
])("%s is: %s", (text, expected) => {
  const { graph, root } = readExpression(text, { bounds: "-2..3" }).objective;
  expect(propertiesOf(graph, root)).toBe(expected);
});

test("every function that users can call declares itself one", () => {
  const g = new Graph();
  const args = [g.variable(0, -2, 3), g.variable(1, -2, 3)];
  const others = [...MATH_FUNCTIONS].filter(
    ([, { arity, build }]) => !has(g, build(g, args.slice(0, arity)), ["function"]),
  );
  expect(others).toEqual([]);
});

test("an operation that declares nothing is no function, and nor is what uses it", () => {
  const g = new Graph();
  const unknown = g.apply({ name: "unknown", enclose: ([x]) => x }, [g.variable(0, 1, 3)]);
  for (const node of [unknown, g.apply(sqrt, [unknown])]) expect(propertiesOf(g, node)).toBe("unguarded quantity");
});

test("a seam is no function, though the branch that it steers is; and only a condition can steer one", () => {
  const g = new Graph();
  const x = g.variable(0, -1, 1);
  const condition = g.apply(seam, [x, g.zero]);
  expect(has(g, condition, ["function"])).toBe(false);
  expect(has(g, g.select(condition, x, g.zero), ["continuous"])).toBe(true);
  expect(has(g, g.select(g.variable(0, 0, 1), x, g.zero), ["function"])).toBe(false);
});

const SUM = Array.from({ length: 20 }, (_, i) => `x${i}`).join(" + ");

// The last has too many variables for forward mode.
test.each(["x < 1 ? 3 * x : x + 2", "abs(x) < 1 ? x * x : 1", `${SUM} < 1 ? 3 * (${SUM}) - 2 : ${SUM}`])(
  "a branch whose sides meet is continuous, and its derivative is not: %s",
  (text) => {
    const { graph: g, root } = readExpression(text, { bounds: "-2..3" }).objective;
    const f = withSeams(g, root);
    const [derivative] = densePartials(g, f, 1);
    expect([f, derivative].map((node) => has(g, node, ["continuous"]))).toEqual([true, false]);
    expect([f, derivative].map((node) => g.grade(node).range.lo)).toEqual([Grade.OPEN, Grade.DEFINED]);
  },
);
