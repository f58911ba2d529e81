/** Matches a signature with its bounds, to give the variables. */
import type { Variable } from "../../../graph/objective.js";
import { count, didYouMean, fail, listed, type Place } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import type { Context } from "../evaluate/context.js";
import { type Bounds, makeVariable, type Span } from "./bounds.js";
import type { RunTimeParameters } from "./parameters.js";

/** The bounds that the file exports, and those that override them. */
export interface Layers {
  readonly declared?: Bounds;
  readonly given?: Bounds;
}

export const presentLayers = ({ given, declared }: Layers): Bounds[] =>
  [given, declared].filter((each) => each !== undefined);

/** `x` of `x[2]`. */
export const stemOf = (name: string): string => name.replace(/\[\d+\]$/, "");

/** The length that one set of bounds implies for a vector, where they imply one. */
export function impliedLength(name: string, bounds: Bounds | undefined): number | undefined {
  if (bounds?.list) return bounds.list.length;
  const indexed = [...(bounds?.named.keys() ?? [])].filter((key) => key !== name && stemOf(key) === name);
  return indexed.reduce<number | undefined>(
    (most, key) => Math.max(most ?? 0, Number(key.slice(name.length + 1, -1)) + 1),
    undefined,
  );
}

export function elementNames(name: string, length: number | undefined, place: Place): string[] {
  if (length === undefined) {
    const fix = `Give bounds for each element, as in \`export const bounds = [[0, 1], [0, 1]]\` or \`${name}[0]=0..1,${name}[1]=0..1\`, or use a tuple type.`;
    fail(place, `Nothing says how many elements \`${name}\` has.`, fix);
  }
  if (length > LIMITS.variables)
    fail(place, `\`${name}\` is past the limit of ${count(LIMITS.variables, "variable")}.`, "Use fewer.");
  return Array.from({ length }, (_, i) => `${name}[${i}]`);
}

function checkFit(bounds: Bounds, names: readonly string[]): void {
  if (bounds.list && bounds.list.length !== names.length) {
    const message = `There are bounds for ${count(bounds.list.length, "variable")}, but the objective has ${names.length}: ${listed(names)}.`;
    fail(bounds.place, message, "Give one pair of bounds for each variable.");
  }
  const valid = new Set(names.flatMap((name) => [name, stemOf(name)]));
  for (const [name, { place }] of bounds.named) {
    if (valid.has(name)) continue;
    const guess = name === stemOf(name) ? didYouMean(name, valid) : undefined;
    fail(
      place,
      `There are bounds for \`${name}\`, which is not a variable.`,
      guess ?? `The variables are ${listed(names)}.`,
    );
  }
}

/** A name is a variable or a run-time parameter, and never both. */
export function checkUnbounded(parameters: RunTimeParameters, layers: Layers): void {
  for (const [name, { place }] of presentLayers(layers).flatMap(({ named }) => [...named])) {
    if (!parameters.has(stemOf(name))) continue;
    fail(
      place,
      `There are bounds for \`${name}\`, which is a run-time parameter.`,
      "Give it bounds or a value, not both.",
    );
  }
}

/** The `further` names are those that only constraints given as options have. A file's bounds do not reach them. */
export function makeVariables(
  c: Context,
  own: readonly string[],
  layers: Layers,
  place: Place,
  further: readonly string[] = [],
): Variable[] {
  const names = [...own, ...further];
  const { given, declared } = layers;
  if (names.length === 0)
    fail(place, "The objective has no variables.", "Give it a parameter, or name a variable in the bounds.");
  if (given) checkFit(given, names);
  if (declared && !given?.list) checkFit(declared, own);
  return names.map((name, index) => {
    const spanIn = (bounds: Bounds | undefined): Span | undefined =>
      bounds && (bounds.named.get(name) ?? bounds.named.get(stemOf(name)) ?? bounds.list?.[index] ?? bounds.all);
    const span = spanIn(given) ?? (index < own.length ? spanIn(declared) : undefined);
    if (declared && !span)
      fail(declared.place, `The bounds leave out \`${name}\`.`, "Add it, with `[-Infinity, Infinity]` if it is free.");
    const variable = makeVariable(c, name, index, span);
    c.g.names.set(variable.node, name);
    return variable;
  });
}
