/** Nodes as formulas, for people to read. */

import type { Rational } from "../../runtime/numeric/rational.js";
import { kernelFunction } from "../analysis/kernels.js";
import { gradient } from "../graph/derivatives.js";
import { countUses, isExactly, type Node, reachable } from "../graph/node.js";
import type { Objective } from "../graph/objective.js";
import { given, variable } from "../graph/ops/leaves.js";
import { equal, less, select } from "../graph/ops/logic.js";
import { isWhole } from "../graph/ops/steps.js";
import { has } from "../graph/properties.js";
import { carrier } from "../graph/schedule.js";
import { asComment, Names } from "./names.js";

/** Text, and how tightly it binds. */
export type Formula = readonly [text: string, precedence: number];

enum Precedence {
  Choice,
  Or,
  And,
  Comparison,
  Sum,
  Product,
  Power,
  Atom,
}

const INFIX: Record<string, readonly [string, number] | undefined> = {
  add: ["+", Precedence.Sum],
  sub: ["-", Precedence.Sum],
  mul: ["*", Precedence.Product],
  cuspProduct: ["*", Precedence.Product],
  gated: ["*", Precedence.Product],
  div: ["/", Precedence.Product],
  less: ["<", Precedence.Comparison],
  seam: ["<", Precedence.Comparison],
  mayExceed: [">", Precedence.Comparison],
  equal: ["===", Precedence.Comparison],
};

/** A subexpression longer than this gets a line of its own. */
const LONGEST = 90;

export const atom = (text: string): Formula => [text, Precedence.Atom];
const atLeast = ([text, precedence]: Formula, needed: number): string => (precedence < needed ? `(${text})` : text);

function fraction(value: Rational): Formula {
  const { numerator, denominator } = value.abs();
  const places = Array.from({ length: 20 }, (_, k) => k).find((k) => 10n ** BigInt(k) % denominator === 0n);
  const sign = value.sign < 0 ? "-" : "";
  if (places === undefined) return [`${sign}${numerator} / ${denominator}`, Precedence.Product];
  const digits = `${(numerator * 10n ** BigInt(places)) / denominator}`.padStart(places + 1, "0");
  return [
    sign + (places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`),
    sign ? Precedence.Product : Precedence.Atom,
  ];
}

export const fractionText = (value: Rational): string => fraction(value)[0];

/** One operation, given the formulas of its operands. */
export function formulaOf({ op, parameter, exact, range }: Node, args: readonly Formula[]): Formula {
  if (exact) return fraction(exact);
  const [a, b, c] = args;
  const infix = INFIX[op.name];
  if (infix) return [`${atLeast(a, infix[1])} ${infix[0]} ${atLeast(b, infix[1] + 1)}`, infix[1]];
  switch (op.name) {
    case "pi":
      return atom("PI");
    case "interval":
      return atom(`[${range.lo}, ${range.hi}]`);
    case "neg":
      return [`-${atLeast(a, Precedence.Atom)}`, Precedence.Product];
    case "powi":
      return [`${atLeast(a, Precedence.Atom)} ** ${parameter}`, Precedence.Power];
    case "select":
      return [
        `${atLeast(a, Precedence.Comparison)} ? ${atLeast(b, Precedence.Comparison)} : ${c[0]}`,
        Precedence.Choice,
      ];
    default:
      return atom(args.length === 0 ? op.name : `${op.name}(${args.map(([text]) => text).join(", ")})`);
  }
}

/** The graph has all logic as branches. This gives a condition back its operator, if it has one. */
function logicOf({ graph }: Objective, node: Node, of: (node: Node) => Formula): Formula | undefined {
  const [test, a, b] = node.args;
  const joined = (left: Formula, symbol: string, right: Formula, precedence: number, needed = precedence): Formula => [
    `${atLeast(left, needed)} ${symbol} ${atLeast(right, needed)}`,
    precedence,
  ];
  const negated = (): Formula => {
    const [x, y] = test.args;
    if (test.op === less) return joined(of(y), "<=", of(x), Precedence.Comparison, Precedence.Sum);
    if (test.op === equal) return joined(of(x), "!==", of(y), Precedence.Comparison, Precedence.Sum);
    return atom(`!${atLeast(of(test), Precedence.Atom)}`);
  };
  if (node.op === isWhole) return atom(`Number.isInteger(${of(test)[0]})`);
  if (node.op !== select || has(graph, node, ["quantity"])) return undefined;
  if (isExactly(a, 0)) return isExactly(b, 1) ? negated() : joined(negated(), "&&", of(b), Precedence.And);
  if (isExactly(a, 1)) return joined(of(test), "||", of(b), Precedence.Or);
  if (isExactly(b, 1)) return joined(negated(), "||", of(a), Precedence.Or);
  return isExactly(b, 0) ? joined(of(test), "&&", of(a), Precedence.And) : undefined;
}

/** Lines that define each labelled node, after lines for the subexpressions that they share. A label ends in its sign. */
export function listing(objective: Objective, labelled: readonly (readonly [string, Node])[]): string[] {
  const nodes = reachable(labelled.map(([, node]) => node));
  const uses = countUses(nodes);
  const names = new Names(objective);
  const known = new Map<Node, Formula>();
  const of = (node: Node): Formula => known.get(node) as Formula;
  const lines: string[] = [];
  for (const node of nodes) {
    if (node.op === variable) known.set(node, atom(asComment(objective.variables[node.parameter].name)));
    else if (node.op === given) known.set(node, atom(asComment(objective.graph.names.get(node) ?? "")));
    else if (carrier(node) !== node) known.set(node, of(carrier(node)));
    else {
      const formula = logicOf(objective, node, of) ?? formulaOf(node, node.args.map(of));
      const isNamed = formula[0].length > ((uses.get(node) ?? 0) > 1 ? 16 : LONGEST) && uses.has(node);
      if (isNamed) lines.push(`${names.of(node)} = ${formula[0]}`);
      known.set(node, isNamed ? atom(names.of(node)) : formula);
    }
  }
  return [...lines, ...labelled.map(([label, node]) => `${label} ${of(node)[0]}`)];
}

/** f, its partials and the constraints. */
export function formulaLines(objective: Objective): string[] {
  const { graph, variables, constraints = [], isSystem } = objective;
  const root = kernelFunction(objective);
  const partials = gradient(graph, root, variables.length);
  const labelled = partials.map((partial, i) => [`df/d${asComment(variables[i].name)} =`, partial] as const);
  const conditions = constraints.map(({ name, holds }) => [`subject to {${asComment(name)}}:`, holds] as const);
  return listing(objective, isSystem ? conditions : [["f =", root], ...labelled, ...conditions]);
}

export function formulas(objective: Objective): string {
  return `${formulaLines(objective).join("\n")}\n`;
}
