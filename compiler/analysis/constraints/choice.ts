/** Whether an objective with no constraints of its own is searched as a program. Either way is right; this is for speed. */
import { sparsePartials } from "../../graph/derivatives.js";
import type { Graph } from "../../graph/graph.js";
import { countUses, type Node, reachable } from "../../graph/node.js";
import { equal, select } from "../../graph/ops/logic.js";
import { abs } from "../../graph/ops/piecewise.js";
import { has } from "../../graph/properties.js";
import { variablesOf } from "../../graph/support.js";
import { PROGRAMS, RELAXATION } from "../../tuning.js";
import { decompose } from "../tree.js";
import { type Kink, kinkOf } from "./kinks.js";
import { offsetsOf, type Program, type Row } from "./program.js";

/** A quick test, which most objectives fail. */
export function mayBeProgram(g: Graph, f: Node): boolean {
  const isRough = ({ op, isConstant }: Node): boolean =>
    !isConstant && (op.jumps || op.choice !== undefined || op === abs);
  return !has(g, f, ["smooth"]) && reachable([f]).some(isRough);
}

/**
 * Whether f is better left to tree dynamic programming, which a program has to do without. A program is quick where its
 * pieces are convex, and otherwise its cost grows exponentially. So this asks for a long sum with a term that may bend down.
 *
 * The tree needs finite bounds. And a penalty that joins variables tends to have the minimizer on its edge, where the
 * tree's error is of first order, or on an equation, which no corner of a cell meets.
 */
export function isRuggedChain(g: Graph, f: Node, variables: readonly Node[]): boolean {
  const n = variables.length;
  if (n < PROGRAMS.longChain || variables.some(({ range }) => range.hi - range.lo === Infinity)) return false;
  const isPenalty = (node: Node): boolean => {
    const [edge, pieces] = node.op === select ? [node.args[0], node.args.slice(1)] : [node, kinkOf(g, node)?.pieces];
    return (pieces?.some((piece) => piece.isConstant) ?? false) && variablesOf(edge).length > 1;
  };
  const terms = decompose(g, f, n)?.terms;
  if (terms === undefined || reachable([f]).some(isPenalty)) return false;
  const mayBendDown = (term: Node): boolean =>
    [...sparsePartials(g, term)].some(([i, partial]) => (sparsePartials(g, partial).get(i)?.range.lo ?? 0) < 0);
  return terms.some(({ term }) => mayBendDown(term));
}

/**
 * Without a program, boxes pile up along a guard, a jump or a penalty's kink, since none there has a useful derivative.
 * They never meet an equation, and learn nothing of a variable that is only ever rounded. But each costs far less.
 */
export function isWorthwhile(g: Graph, f: Node, { rows, meanings, variables, integers, given }: Program): boolean {
  const uses = countUses(reachable([f]));
  const isOnlyUse = ({ args: [operand] }: Node): boolean =>
    variablesOf(operand).length === 1 &&
    reachable([operand], (node) => node.isConstant).every((node) => uses.get(node) === 1);
  const isRounded =
    meanings.filter(offsetsOf).some(isOnlyUse) || variables.slice(0, given).some((x) => integers.has(x));

  // A model with many conditions on one variable, as for a change point among data, is no case of penalties.
  const switches = meanings.filter((meaning) => !has(g, meaning, ["quantity"])).length;
  const leastVariables = given > 1 && switches <= PROGRAMS.switchesPerVariable * given ? 1 : 2;
  const isHard = ({ body, relation, when, sense }: Row): boolean => {
    const own = variablesOf(body);
    const count = own.filter((x) => x.parameter < given).length;
    if (sense !== undefined || relation === "!=") return false;
    return relation === "=" ? when.length === 0 : count >= (count < own.length ? 2 : leastVariables);
  };

  // An equation with a constant on its other side is a penalty. With more there, it only fills a gap such as 0 / 0.
  const chargesForEquation = ({ op, args: [condition, , otherwise] }: Node): boolean =>
    op === select && condition.op === equal && otherwise.isConstant && variablesOf(condition).length > 1;

  const kinks = meanings.flatMap((meaning) => (variablesOf(meaning).length > 1 && kinkOf(g, meaning)) || []);
  // A running maximum over data may start from a constant too.
  const isHinge = ({ pieces }: Kink): boolean =>
    pieces.length <= PROGRAMS.piecesPerVariable * given && pieces.some((piece) => piece.isConstant);
  const isPenalty = kinks.some(isHinge) || reachable([f]).some(chargesForEquation);
  const multipliers = kinks.reduce((count, { pieces }) => count + pieces.length - 1, 0);
  // With many kinks for each variable, as in a fit by absolute values, a minimizer is a corner, where boxes do well.
  const isBeyondKernel = multipliers > RELAXATION.multipliers && multipliers <= PROGRAMS.switchesPerVariable * given;
  return isRounded || rows.some(isHard) || isPenalty || isBeyondKernel;
}
