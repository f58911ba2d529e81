/** A problem in Minibex, the input language of IBEX, written from the graph so that both solvers get the same formulas. */

import { countUses, isExactly, type Node, NodeTable, reachable } from "../compiler/graph/node.js";
import type { Constraint, Objective } from "../compiler/graph/objective.js";

const INFIX: Record<string, string | undefined> = { add: "+", sub: "-", mul: "*", div: "/", pow: "^" };
const SAME_NAME = "abs min max sqrt exp sin cos tan asin acos atan atan2 sinh cosh tanh".split(" ");

/** IBEX reads a decimal as one double, so a fraction is written as the quotient that it is. */
function formula({ op, exact, parameter }: Node, args: readonly string[], prefix: string): string | undefined {
  const [a, b] = args;
  if (exact) return `(${exact})`;
  if (INFIX[op.name]) return `(${a} ${INFIX[op.name]} ${b})`;
  if (SAME_NAME.includes(op.name)) return `${op.name}(${args.join(", ")})`;
  const others: Record<string, string | undefined> = {
    variable: `${prefix}${parameter}`,
    pi: "pi",
    neg: `(-${a})`,
    powi: `(${a}^${parameter})`,
    log: `ln(${a})`,
  };
  return others[op.name];
}

interface Block {
  /** Assignments of the subexpressions that are used more than once. */
  readonly temporaries: readonly string[];
  readonly textOf: (node: Node) => string;
}

/** The formulas of `roots`, in variables named by `prefix`. Undefined if Minibex lacks one of their operations. */
function block(roots: readonly Node[], prefix: string): Block | undefined {
  const nodes = reachable(roots);
  const uses = countUses(nodes);
  const texts = new NodeTable<string>();
  const temporaries: string[] = [];
  for (const node of nodes) {
    const text = formula(node, node.args.map(texts.of), prefix);
    if (text === undefined) return undefined;
    const isShared = !node.isConstant && node.args.length > 0 && (uses.get(node) ?? 0) > 1;
    if (isShared) temporaries.push(`  t${node.id} = ${text};`);
    texts.set(node, isShared ? `t${node.id}` : text);
  }
  return { temporaries, textOf: texts.of };
}

interface Relation {
  readonly sides: readonly Node[];
  readonly write: (sides: readonly string[]) => string;
}

/** Undefined for a condition that is no single comparison or integer test. */
function relation({ op, args }: Node): Relation | undefined {
  if (op.name === "isWhole") return { sides: args, write: ([x]) => `integer(${x})` };
  if (op.name === "equal") return { sides: args, write: ([a, b]) => `${a} = ${b}` };
  if (op.name === "less") return { sides: args, write: ([a, b]) => `${a} < ${b}` };
  const isNegation = op.name === "select" && isExactly(args[1], 0) && isExactly(args[2], 1);
  if (isNegation && args[0].op.name === "less") return { sides: args[0].args, write: ([a, b]) => `${a} >= ${b}` };
  return undefined;
}

/** The lines of the `constraints` section. A constraint that the bounds already imply is left out. */
function section(constraints: readonly Constraint[]): string[] | undefined {
  const relations = constraints.filter(({ holds }) => !isExactly(holds, 1)).map(({ holds }) => relation(holds));
  if (!relations.every((one) => one !== undefined)) return undefined;
  if (relations.length === 0) return [];
  const formulas = block(
    relations.flatMap(({ sides }) => sides),
    "v",
  );
  if (formulas === undefined) return undefined;
  const lines = relations.map(({ sides, write }) => `  ${write(sides.map(formulas.textOf))};`);
  return ["constraints", ...formulas.temporaries, ...lines, "end"];
}

/** Undefined for a problem with a branch, a disjunction or an operation that Minibex lacks. */
export function minibex({ root, variables, constraints = [] }: Objective): string | undefined {
  const [goal, subjectTo] = [block([root], "x"), section(constraints)];
  if (goal === undefined || subjectTo === undefined) return undefined;
  const end = (x: number): string => `${x}`.replace("Infinity", "oo");
  const list = (prefix: string): string => variables.map((_, i) => `${prefix}${i}`).join(", ");
  return [
    "variables",
    ...variables.map(({ node: { range } }, i) => `  v${i} in [${end(range.lo)}, ${end(range.hi)}];`),
    `function f(${list("x")})`,
    ...goal.temporaries,
    `  return ${goal.textOf(root)};`,
    "end",
    `minimize f(${list("v")});`,
    ...subjectTo,
    "",
  ].join("\n");
}
