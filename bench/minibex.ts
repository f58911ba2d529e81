/** An objective in Minibex, the input language of IBEX, written from the graph so that both solvers get the same formula. */

import { countUses, type Node, NodeTable, reachable } from "../compiler/graph/node.js";
import type { Objective } from "../compiler/graph/objective.js";
import { Grade } from "../runtime/module/problem.js";

const INFIX: Record<string, string | undefined> = { add: "+", sub: "-", mul: "*", div: "/", pow: "^" };
const SAME_NAME = "abs min max sqrt exp sin cos tan asin acos atan atan2 sinh cosh tanh".split(" ");

/** IBEX reads a decimal as one double, so a fraction is written as the quotient that it is. */
function formula({ op, exact, parameter }: Node, args: readonly string[]): string | undefined {
  const [a, b] = args;
  if (exact) return `(${exact})`;
  if (INFIX[op.name]) return `(${a} ${INFIX[op.name]} ${b})`;
  if (SAME_NAME.includes(op.name)) return `${op.name}(${args.join(", ")})`;
  const others: Record<string, string | undefined> = {
    variable: `x${parameter}`,
    pi: "pi",
    neg: `(-${a})`,
    powi: `(${a}^${parameter})`,
    log: `ln(${a})`,
  };
  return others[op.name];
}

/** Undefined for an objective with a branch or a partial domain, which IBEX would read otherwise. */
export function minibex({ graph, root, variables }: Objective): string | undefined {
  if (graph.grade(root).range.lo < Grade.CONTINUOUS) return undefined;
  const nodes = reachable([root]);
  const uses = countUses(nodes);
  const texts = new NodeTable<string>();
  const temporaries: string[] = [];
  for (const node of nodes) {
    const text = formula(node, node.args.map(texts.of));
    if (text === undefined) return undefined;
    const isShared = !node.isConstant && node.args.length > 0 && (uses.get(node) ?? 0) > 1;
    if (isShared) temporaries.push(`  t${node.id} = ${text};`);
    texts.set(node, isShared ? `t${node.id}` : text);
  }
  const end = (x: number): string => `${x}`.replace("Infinity", "oo");
  const list = (prefix: string): string => variables.map((_, i) => `${prefix}${i}`).join(", ");
  return [
    "variables",
    ...variables.map(({ node: { range } }, i) => `  v${i} in [${end(range.lo)}, ${end(range.hi)}];`),
    `function f(${list("x")})`,
    ...temporaries,
    `  return ${texts.of(root)};`,
    "end",
    `minimize f(${list("v")});`,
    "",
  ].join("\n");
}
