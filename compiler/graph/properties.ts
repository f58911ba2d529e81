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

/** What an operation's traits make of its operands' bits: those that it keeps if all have them, and those that it sets. */
interface Rule {
  readonly keeps: number;
  readonly sets: number;
}

const rules = new WeakMap<Operation, Rule>();

function ruleOf(op: Operation): Rule {
  const known = rules.get(op);
  if (known) return known;
  const bit = (holds: boolean, bits: number): number => (holds ? bits : 0);
  const isGuarded = declares(op, "guard") || op.formulas?.some((formula) => !formHas(formula, UNGUARDED));
  const keeps =
    bit(!isGuarded, UNGUARDED) |
    bit(!declares(op, "parametric"), WITHOUT_PARAMETERS) |
    bit(declares(op, "function"), FUNCTION) |
    bit(declares(op, "keepsWhole"), WHOLE);
  const rule = { keeps, sets: bit(declares(op, "whole"), WHOLE) | bit(declares(op, "condition"), WHOLE | CONDITION) };
  rules.set(op, rule);
  return rule;
}

/** The `form` of a new node. */
export function formOf(op: Operation, args: readonly Node[], exact?: Rational): number {
  const { keeps, sets } = ruleOf(op);
  let form = keeps;
  for (let i = 0; i < args.length; i++) form &= args[i].form;
  if (op === select) form = isChoiceAFunction(args) ? form | FUNCTION : form & ~FUNCTION;
  form |= sets;
  if (exact?.isInteger) form |= exact.numerator === 0n || exact.numerator === 1n ? WHOLE | CONDITION : WHOLE;
  return op.passes ? form | op.passes.reduce((bits, k) => bits & args[k].form, WHOLE | CONDITION) : form;
}
