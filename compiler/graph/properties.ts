/**
 * What a pass may assume of a node. A rewrite lists the properties that its argument needs, and `has` answers from the
 * traits that the operations declare. An operation that declares nothing has none, so every rewrite leaves it alone.
 */
import { Grade } from "../../runtime/module/problem.js";
import type { Rational } from "../../runtime/numeric/rational.js";
import type { Graph } from "./graph.js";
import type { Node } from "./node.js";
import { possibly, seam, select } from "./ops/logic.js";
import type { Operation, Trait } from "./ops/operation.js";

/** The properties that follow from a node's form, as the bits of `Node.form`. */
const FUNCTION = 1;
const UNGUARDED = 2;
const WHOLE = 4;
const CONDITION = 8;
const WITHOUT_PARAMETERS = 16;

const formHas = (node: Node, bits: number): boolean => (node.form & bits) === bits;

/** An integer wherever it is defined, by construction: the declared bounds play no part. */
export const isWholeNumber = (node: Node): boolean => formHas(node, WHOLE);

/** Depends on a run-time parameter. */
export const isParametric = (node: Node): boolean => !formHas(node, WITHOUT_PARAMETERS);

/** A constant that the source alone decides, so that its range is as narrow as any kernel could make it. */
export const isLiteral = (node: Node): boolean => node.isConstant && !isParametric(node);

const isAtLeast = (g: Graph, node: Node, grade: Grade): boolean =>
  formHas(node, FUNCTION) && g.grade(node).range.lo >= grade;

const PROPERTIES = {
  /** A real function of the variables, of which its grade and its derivatives tell the truth. */
  function: (_, node) => formHas(node, FUNCTION),
  /** It relies on no guard, so it may be evaluated at any point within the bounds, and not only where it is used. */
  unguarded: (_, node) => formHas(node, UNGUARDED),
  /** A real quantity, and not a condition. */
  quantity: (_, node) => !formHas(node, CONDITION),
  whole: (_, node) => isWholeNumber(node),
  /** These three are of a function, and hold throughout the bounds. */
  total: (g, node) => isAtLeast(g, node, Grade.DEFINED),
  continuous: (g, node) => isAtLeast(g, node, Grade.CONTINUOUS),
  smooth: (g, node) => isAtLeast(g, node, Grade.SMOOTH),
} satisfies Record<string, (g: Graph, node: Node) => boolean>;

export type Property = keyof typeof PROPERTIES;

export const has = (g: Graph, node: Node, needs: readonly Property[]): boolean =>
  needs.every((property) => PROPERTIES[property](g, node));

export const declares = (op: Operation, trait: Trait): boolean => op.traits?.includes(trait) === true;

/** A `select` is a function if a condition steers it. Two operations that are no functions can stand in for one. */
function isChoiceAFunction([condition, a, b]: readonly Node[]): boolean {
  // As a function it is its first side. The second only encloses that more narrowly, on some boxes.
  if (condition.op === possibly) return formHas(a, FUNCTION);
  // A seam's grade is true of the branch, whose sides meet, though not of its own leap from 0 to 1.
  const needed = condition.op === seam ? condition.args : [condition];
  return (condition.op === seam || formHas(condition, CONDITION)) && [...needed, a, b].every(isFunction);
}

const isFunction = (node: Node): boolean => formHas(node, FUNCTION);

/** The `form` of a new node. */
export function formOf(op: Operation, args: readonly Node[], exact?: Rational): number {
  let shared = FUNCTION | UNGUARDED | WHOLE | WITHOUT_PARAMETERS;
  for (const arg of args) shared &= arg.form;
  if (op.formulas?.some((formula) => !formHas(formula, UNGUARDED))) shared &= ~UNGUARDED;

  let form = declares(op, "guard") ? 0 : shared & UNGUARDED;
  if (!declares(op, "parametric")) form |= shared & WITHOUT_PARAMETERS;
  if (declares(op, "function") && (op === select ? isChoiceAFunction(args) : shared & FUNCTION)) form |= FUNCTION;
  if (declares(op, "whole") || (declares(op, "keepsWhole") && shared & WHOLE) || exact?.isInteger) form |= WHOLE;
  const isBit = exact?.isInteger && (exact.numerator === 0n || exact.numerator === 1n);
  if (declares(op, "condition") || isBit) form |= WHOLE | CONDITION;
  return op.passes ? form | op.passes.reduce((bits, k) => bits & args[k].form, WHOLE | CONDITION) : form;
}
