/** A problem whose objective is a function, or whose only part is a function of constraints. */
import type * as acorn from "acorn";
import { didYouMean, fail, quote } from "../../diagnostic.js";
import { call } from "../evaluate/calls.js";
import type { Context } from "../evaluate/context.js";
import type { Closure, Value } from "../evaluate/values.js";
import { type FunctionSyntax, isFunction, namesIn } from "../source/syntax.js";
import type { Bounds } from "./bounds.js";
import { callOf, codeOf, freeNames, furtherNames } from "./expression.js";
import { type Code, finish, type Reading, variableValue } from "./objective.js";
import type { RunTimeParameters } from "./parameters.js";
import { type Hints, signatureOf, takenNames } from "./signature.js";
import { conditionsIn, type Subject } from "./subject.js";
import { checkUnbounded, type Layers, makeVariables, stemOf } from "./variables.js";

export type Functions =
  | { readonly objective: Closure; readonly constraints?: Closure }
  | { readonly objective?: undefined; readonly constraints: Closure };

export function readClosures(
  c: Context,
  name: string,
  { objective, constraints }: Functions,
  subject: Subject,
  layers: Layers,
  parameters: RunTimeParameters,
  hints: Hints,
): Reading {
  const { syntax } = objective ?? constraints;
  const conditions = conditionsIn(subject);
  const given = withoutFurther(layers, new Set(freeNames(conditions).keys()), syntax);
  checkUses(parameters, syntax, conditions, layers);
  const { names, pack } = signatureOf(c, syntax, { ...layers, given }, parameters, hints);
  const variables = makeVariables(c, names, layers, syntax, furtherNames(c, conditions, names, layers, parameters));
  const args = (): Value[] => pack(variables.slice(0, names.length).map(variableValue));

  const called = (closure: Closure): Code => ({ place: closure.syntax, compute: () => call(c, closure, args()) });
  if (objective && constraints) checkParameters(c, constraints.syntax, syntax);
  const added = subject.statements.map(({ tree, isHandWritten }) => {
    if (!isFunction(tree)) return codeOf(c, tree, variables, parameters);
    checkParameters(c, tree, syntax);
    return callOf(c, tree, isHandWritten, args);
  });
  const [value, own] = [objective, constraints].map((closure) => closure && called(closure));
  return finish(c, { name, variables, parameters, value, own, added, subject });
}

/** Each run-time parameter must be one that the function takes, or that a condition names. */
function checkUses(
  parameters: RunTimeParameters,
  { params }: FunctionSyntax,
  conditions: readonly acorn.Expression[],
  layers: Layers,
): void {
  const names = params.flatMap(takenNames);
  const used = new Set([...names, ...freeNames(conditions).keys()]);
  for (const [name, { place }] of parameters.declarations) {
    if (used.has(name)) continue;
    const fix = didYouMean(name, names) ?? "Add it to the function's parameters, under that name.";
    fail(place, `\`${name}\` is declared a run-time parameter, but the function does not take it.`, fix);
  }
  checkUnbounded(parameters, layers);
}

/** The given bounds, but for names that only the conditions know. A vector or a record must not take those in. */
function withoutFurther(
  { given, declared }: Layers,
  used: Set<string>,
  { params }: FunctionSyntax,
): Bounds | undefined {
  if (!given || !declared) return given;
  const own = new Set([...params.flatMap(namesIn), ...[...declared.named.keys()].map(stemOf)]);
  const named = [...given.named].filter(([name]) => own.has(stemOf(name)) || !used.has(stemOf(name)));
  return { ...given, named: new Map(named) };
}

/** Constraints are called with the objective's arguments, so their parameters go by position. */
function checkParameters(c: Context, { params }: FunctionSyntax, objective: FunctionSyntax): void {
  const theirs = objective.params.map((each) => (each.type === "AssignmentPattern" ? each.left : each));
  const places = new Map(theirs.map((each, i) => [each.type === "Identifier" && each.name, i]));
  for (const [i, parameter] of params.entries()) {
    if (parameter.type === "RestElement" || parameter.type === "AssignmentPattern") continue;
    if (i >= theirs.length && theirs.at(-1)?.type !== "RestElement") {
      const message = `The constraints take the objective's parameters, and it has none for ${quote(parameter)}.`;
      fail(parameter, message, "Give both the same parameters. The objective need not use them all.");
    }
    if (parameter.type !== "Identifier" || (places.get(parameter.name) ?? i) === i || i >= theirs.length) continue;
    c.at = parameter;
    c.warn(
      `${quote(parameter)} is here the objective's ${quote(theirs[i])}, since parameters go by position.`,
      "List them in the objective's order.",
    );
    return;
  }
}
