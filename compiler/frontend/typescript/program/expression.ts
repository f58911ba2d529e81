/** A bare expression: its free names are the variables, and `Math.` may be left off. */
import type * as acorn from "acorn";
import { fail, type Place } from "../../diagnostic.js";
import { ARRAY_METHODS } from "../builtins/arrays.js";
import { Globals } from "../builtins/globals.js";
import { SPECIAL_FUNCTIONS } from "../builtins/math.js";
import type { Context } from "../evaluate/context.js";
import { evaluate } from "../evaluate/expressions.js";
import { CARET } from "../evaluate/operators.js";
import { Scope } from "../evaluate/scope.js";
import type { Value } from "../evaluate/values.js";
import { findBinding, type Syntax, walkScopes } from "../source/syntax.js";
import { type Bounds, type BoundsOption, boundsFromOption } from "./bounds.js";
import { finish, type Reading, variableValue } from "./objective.js";
import { elementNames, impliedLength, makeVariables, stemOf } from "./variables.js";

/** The globals, and the members of `Math` and `igoc/math` under their bare names. */
export function mathScope(c: Context, globals: Globals): Scope {
  const scope = new Scope(c.heap.epoch, globals);
  for (const [name, value] of [...globals.math, ...SPECIAL_FUNCTIONS]) scope.declare(name, value, true);
  return scope;
}

interface Use {
  readonly place: Place;
  isVector: boolean;
  /** One more than its largest literal index. */
  length: number | undefined;
}

/** `values.map`, which calls its argument. */
const isMap = (callee: Syntax): boolean =>
  callee.type === "MemberExpression" && !callee.computed && (callee.property as acorn.Identifier).name === "map";

/** The names that an expression neither binds nor calls, in order of first appearance. */
function freeNames(tree: acorn.Expression): Map<string, Use> {
  const uses = new Map<string, Use>();
  const parents = new Map<Syntax, Syntax>();
  walkScopes(tree, (node, bindings) => {
    if (node.type === "BinaryExpression" && node.operator === "^") fail(node, ...CARET);
    if (node.type === "CallExpression") parents.set(node.callee, node);
    if (node.type === "CallExpression" && isMap(node.callee)) parents.set(node.arguments[0], node);
    if (node.type === "MemberExpression") parents.set(node.object, node);
    if (node.type === "SpreadElement") parents.set(node.argument, node);
    if (node.type !== "Identifier" || findBinding(bindings, node.name)) return;
    const parent = parents.get(node);
    const property =
      parent?.type === "MemberExpression" && !parent.computed ? (parent.property as acorn.Identifier).name : undefined;
    const isNamespace = property !== undefined && property !== "length" && !Object.hasOwn(ARRAY_METHODS, property);
    if (parent?.type === "CallExpression" || isNamespace) return;
    const use = uses.get(node.name) ?? { place: node, isVector: false, length: undefined };
    uses.set(node.name, use);
    use.isVector ||= parent !== undefined;
    const index =
      parent?.type === "MemberExpression" && parent.property.type === "Literal" ? parent.property.value : null;
    if (Number.isInteger(index)) use.length = Math.max(use.length ?? 0, (index as number) + 1);
  });
  return uses;
}

/** The variables, grouped under the names that the expression knows them by. */
function groupsOf(tree: acorn.Expression, scope: Scope, bounds: Bounds | undefined): Map<string, string[]> {
  const uses = freeNames(tree);
  const bounded = [...(bounds?.named.keys() ?? [])];
  for (const [name, { place }] of bounds?.named ?? []) {
    if (!/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(stemOf(name))) {
      fail(place, `\`${name}\` cannot be the name of a variable.`, "Use a name such as `x`, `x1` or `x[1]`.");
    }
  }
  // Once the bounds name the variables, any other name is more likely a slip than a free variable.
  const isClosed = bounded.length > 0 && !bounds?.all && !bounds?.list;
  // A name of `igoc/math` that is not called is a variable, so a new function never takes one from an expression.
  const isFree = (name: string): boolean => !scope.find(name) || SPECIAL_FUNCTIONS.has(name);
  const unbounded = isClosed ? [] : [...uses.keys()].filter(isFree);
  const stems = new Set([...bounded.map(stemOf), ...unbounded]);
  const indexed = new Set(bounded.filter((name) => name !== stemOf(name)).map(stemOf));
  const groupOf = (stem: string): string[] => {
    const use = uses.get(stem);
    if (!use?.isVector && !indexed.has(stem)) return [stem];
    const implied = bounds?.list && stems.size > 1 ? undefined : impliedLength(stem, bounds);
    const isExact = implied !== undefined && (bounds?.list || (isClosed && !bounds?.named.has(stem)));
    return elementNames(
      stem,
      isExact ? implied : Math.max(implied ?? 0, use?.length ?? 0) || undefined,
      use?.place ?? tree,
    );
  };
  return new Map([...stems].map((stem) => [stem, groupOf(stem)]));
}

export function readTree(c: Context, tree: acorn.Expression, option: BoundsOption | undefined): Reading {
  const outer = mathScope(c, new Globals(c, "If it is a variable, give it bounds too."));
  const given = boundsFromOption(c, option, outer);
  const groups = groupsOf(tree, outer, given);
  const variables = makeVariables(c, [...groups.values()].flat(), { given }, tree);
  const values = new Map<string, Value>(variables.map((variable) => [variable.name, variableValue(variable)]));
  const scope = new Scope(c.heap.epoch, outer);
  for (const [stem, names] of groups)
    scope.declare(stem, values.get(stem) ?? c.list(names.map((name) => values.get(name))), true);
  for (const name of ["pi", "e"].filter((each) => groups.has(each) && !given?.named.has(each))) {
    c.at = freeNames(tree).get(name)?.place ?? tree;
    c.warn(`\`${name}\` is taken as a variable.`, `Write \`${name.toUpperCase()}\` for the constant.`);
  }
  return finish(c, "f", variables, tree, () => evaluate(c, tree, scope));
}
