/** A bare expression: its free names are the variables, and `Math.` may be left off. */
import type * as acorn from "acorn";
import type { Variable } from "../../../graph/objective.js";
import { didYouMean, fail, listed, type Place } from "../../diagnostic.js";
import { ARRAY_METHODS } from "../builtins/arrays.js";
import { Globals } from "../builtins/globals.js";
import { SPECIAL_FUNCTIONS } from "../builtins/math.js";
import { call } from "../evaluate/calls.js";
import type { Context } from "../evaluate/context.js";
import { evaluate } from "../evaluate/expressions.js";
import { CARET } from "../evaluate/operators.js";
import { Scope } from "../evaluate/scope.js";
import { type Closure, Native, type Value } from "../evaluate/values.js";
import type { Shape } from "../source/shapes.js";
import { type FunctionSyntax, findBinding, isFunction, type Syntax, walkScopes } from "../source/syntax.js";
import { type Bounds, boundsFromOption } from "./bounds.js";
import { type Code, finish, type Reading, type ReadOptions, variableValue } from "./objective.js";
import { declarationsFromOption, RunTimeParameters } from "./parameters.js";
import { type Signature, signatureOf, takenNames } from "./signature.js";
import { conditionsIn, type Subject } from "./subject.js";
import { checkUnbounded, elementNames, impliedLength, type Layers, makeVariables, stemOf } from "./variables.js";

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

/** The names that the expressions neither bind nor call, in order of first appearance. */
export function freeNames(trees: readonly acorn.Expression[]): Map<string, Use> {
  const uses = new Map<string, Use>();
  const parents = new Map<Syntax, Syntax>();
  const visit: Parameters<typeof walkScopes>[1] = (node, bindings) => {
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
  };
  for (const tree of trees) walkScopes(tree, visit);
  return uses;
}

/** Once the bounds name the variables, any other name is more likely a slip than a free variable. */
const namesAll = (bounds: Bounds | undefined): boolean =>
  bounds !== undefined && bounds.named.size > 0 && !bounds.all && !bounds.list;

/** The variables, grouped under the names that the expressions know them by. */
export function groupsOf(
  uses: ReadonlyMap<string, Use>,
  scope: Scope,
  bounds: Bounds | undefined,
  isClosed: boolean,
  whole: Place,
): Map<string, string[]> {
  const bounded = [...(bounds?.named.keys() ?? [])];
  for (const [name, { place }] of bounds?.named ?? []) {
    if (!/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(stemOf(name))) {
      fail(place, `\`${name}\` cannot be the name of a variable.`, "Use a name such as `x`, `x1` or `x[1]`.");
    }
  }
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
      use?.place ?? whole,
    );
  };
  return new Map([...stems].map((stem) => [stem, groupOf(stem)]));
}

export const outerScope = (c: Context): Scope =>
  mathScope(c, new Globals(c, "If it is a variable, give it bounds too."));

function warnOfConstants(c: Context, names: readonly string[], uses: ReadonlyMap<string, Use>, given?: Bounds): void {
  for (const [name, { place }] of uses) {
    if ((name !== "pi" && name !== "e") || !names.includes(name) || given?.named.has(name)) continue;
    c.at = place;
    c.warn(`\`${name}\` is taken as a variable.`, `Write \`${name.toUpperCase()}\` for the constant.`);
  }
}

/** The variables that conditions add to a function's `own`. */
export function furtherNames(
  c: Context,
  conditions: readonly acorn.Expression[],
  own: readonly string[],
  { given, declared }: Layers,
  parameters: RunTimeParameters,
): string[] {
  if (conditions.length === 0) return [];
  const stems = new Set([...own.map(stemOf), ...parameters.declarations.keys()]);
  const uses = new Map([...freeNames(conditions)].filter(([name]) => !stems.has(name)));
  const bounds = given && { ...given, named: new Map([...given.named].filter(([name]) => uses.has(stemOf(name)))) };
  const isClosed = declared !== undefined || namesAll(given);
  const names = [...groupsOf(uses, outerScope(c), bounds, isClosed, conditions[0]).values()].flat();
  warnOfConstants(c, names, uses, given);
  return names;
}

/** An expression that knows the variables and the parameters by name. */
export function codeOf(
  c: Context,
  tree: acorn.Expression,
  variables: readonly Variable[],
  parameters: RunTimeParameters,
  outer?: Scope,
): Code {
  const compute = (): Value => {
    const scope = new Scope(c.heap.epoch, outer ?? outerScope(c));
    const vectors = new Map<string, Value[]>();
    for (const variable of variables) {
      const { name } = variable;
      const stem = stemOf(name);
      if (name === stem) scope.declare(name, variableValue(variable), true);
      else {
        const elements = vectors.get(stem) ?? [];
        elements[Number(name.slice(stem.length + 1, -1))] = variableValue(variable);
        vectors.set(stem, elements);
      }
    }
    for (const [stem, elements] of vectors)
      if (!scope.slots.has(stem)) scope.declare(stem, c.list([...elements]), true);
    for (const name of parameters.declarations.keys()) scope.declare(name, parameters.valueOf(name), true);
    return evaluate(c, tree, scope);
  };
  return { place: tree, compute };
}

/** A function that is read from its own text, and the scope of `Math` around it. */
export function closureOf(c: Context, tree: FunctionSyntax, isHandWritten: boolean): [Closure, Scope] {
  const globals = new Globals(c, "The function is read from its own text alone: declare it inside the function.");
  const withMath = mathScope(c, globals);
  if (!isHandWritten) {
    // What bundlers and minifiers leave in a function's text.
    globals.declare("__name", new Native("__name", { call: (_, [value]) => value }));
    globals.declare("__pow", globals.math.get("pow"));
  }
  return [evaluate(c, tree, isHandWritten ? withMath : globals) as Closure, withMath];
}

/** A call of such a function. */
export function callOf(c: Context, tree: FunctionSyntax, isHandWritten: boolean, args: () => Value[]): Code {
  const compute = (): Value => {
    c.isMinified = !isHandWritten;
    return call(c, closureOf(c, tree, isHandWritten)[0], args());
  };
  return { place: tree, compute };
}

/** The variables of a function of constraints. An expression has no parameters to follow, so they go by name. */
function signatureBeside(
  c: Context,
  tree: FunctionSyntax,
  groups: Map<string, string[]>,
  given: Bounds | undefined,
  parameters: RunTimeParameters,
  prefersVector: boolean,
): Signature {
  const shapeOf = (parameter: Place): Shape | undefined => {
    const { name } = parameter as acorn.Identifier;
    const group = groups.get(name);
    return group && (group[0] === name ? { kind: "scalar" } : { kind: "vector", length: group.length });
  };
  const signature = signatureOf(c, tree, { given }, parameters, { shapeOf, prefersVector });
  const known = new Set([...groups.values()].flat());
  const stems = new Set(groups.keys());
  for (const name of signature.names.filter((each) => !known.has(each))) {
    const stem = stemOf(name);
    if (namesAll(given) || stems.has(stem)) {
      const fix = `Beside an expression, parameters go by name. The variables are ${listed([...known])}.`;
      fail(tree, `The constraints take \`${name}\`, which is not a variable.`, fix);
    }
    (groups.get(stem) ?? groups.set(stem, []).get(stem))?.push(name);
  }
  return signature;
}

export function readTree(
  c: Context,
  tree: acorn.Expression,
  subject: Subject,
  options: ReadOptions,
  prefersVector: boolean,
): Reading {
  const outer = outerScope(c);
  const given = boundsFromOption(c, options.bounds, outer);
  const parameters = new RunTimeParameters(c, declarationsFromOption(c, options.parameters));
  checkUnbounded(parameters, { given });
  const uses = freeNames([tree, ...conditionsIn(subject)]);
  const taken = subject.statements.flatMap(({ tree }) => (isFunction(tree) ? tree.params.flatMap(takenNames) : []));
  for (const name of parameters.declarations.keys()) {
    if (uses.delete(name) || taken.includes(name)) continue;
    const fix = didYouMean(name, uses.keys()) ?? "Use it, or leave it out.";
    fail(tree, `\`${name}\` is to be a run-time parameter, but the expression does not use it.`, fix);
  }
  const groups = groupsOf(uses, outer, given, namesAll(given), tree);
  const signatures = subject.statements.map(({ tree }) =>
    isFunction(tree) ? signatureBeside(c, tree, groups, given, parameters, prefersVector) : undefined,
  );
  const isSystem = tree.type === "Literal" && tree.raw === "0" && subject.statements.length > 0;
  const names = [...groups.values()].flat();
  if (isSystem && names.length === 0)
    fail(subject.statements[0].tree, "The constraints have no variables.", "Write a condition such as `x * x === 2`.");
  const variables = makeVariables(c, names, { given }, tree);
  warnOfConstants(c, names, uses, given);

  const byName = new Map(variables.map((variable) => [variable.name, variableValue(variable)]));
  const added = subject.statements.map(({ tree, isHandWritten }, k) => {
    if (!isFunction(tree)) return codeOf(c, tree, variables, parameters, outer);
    const { names, pack } = signatures[k] as Signature;
    return callOf(c, tree, isHandWritten, () => pack(names.map((name) => byName.get(name))));
  });
  const value = isSystem ? undefined : codeOf(c, tree, variables, parameters, outer);
  return finish(c, { name: "f", variables, parameters, value, added, subject });
}
