/** How a function takes its variables: as scalars and vectors, or as one record; and its run-time parameters among them. */
import type * as acorn from "acorn";
import { fail, type Place, quote } from "../../diagnostic.js";
import type { Context } from "../evaluate/context.js";
import type { Value } from "../evaluate/values.js";
import type { Shape } from "../source/shapes.js";
import type { FunctionSyntax } from "../source/syntax.js";
import type { Bounds } from "./bounds.js";
import type { RunTimeParameters } from "./parameters.js";
import { elementNames, impliedLength, type Layers, presentLayers, stemOf } from "./variables.js";

export interface Signature {
  readonly names: readonly string[];
  /** The arguments of the call, from the variables. */
  pack(variables: Value[]): Value[];
}

export interface Hints {
  /** What a parameter's type says, with aliases resolved. */
  shapeOf(parameter: Place): Shape | undefined;
  /** A lone parameter that could be either has been tried as a scalar, and is used as an array. */
  readonly prefersVector: boolean;
}

const SHAPES = "Take the variables as numbers, `(x, y)`, or as arrays, `(x: number[])`.";

export const withoutDefault = (pattern: acorn.Pattern): acorn.Pattern =>
  pattern.type === "AssignmentPattern" ? pattern.left : pattern;

/** The fields that a parameter takes apart, if it is a record. */
const fieldsOf = (pattern: acorn.Pattern): (string | undefined)[] =>
  pattern.type === "ObjectPattern"
    ? pattern.properties.map((each) => (each.type === "Property" && !each.computed ? nameIn(each.key) : undefined))
    : [];

/** The names under which a function's parameter can take run-time parameters: its own, or those of its fields. */
export function takenNames(parameter: acorn.Pattern): string[] {
  const pattern = withoutDefault(parameter);
  return [nameIn(pattern), ...fieldsOf(pattern)].filter((name) => name !== undefined);
}

export function signatureOf(
  c: Context,
  syntax: FunctionSyntax,
  layers: Layers,
  parameters: RunTimeParameters,
  hints: Hints,
): Signature {
  /** The argument, for a parameter of the function that holds no variable. */
  const supplierOf = (parameter: acorn.Pattern): (() => Value) | undefined => {
    const [name, fields] = [nameIn(parameter), fieldsOf(withoutDefault(parameter))];
    if (parameters.has(name)) return () => parameters.valueOf(name);
    const isGiven = fields.length > 0 && fields.every((field) => parameters.has(field));
    return isGiven ? () => recordOf(c, fields as string[], [], parameters) : undefined;
  };
  const suppliers = syntax.params.map(supplierOf);
  const rest = syntax.params.filter((_, i) => suppliers[i] === undefined);
  const { names, pack } = variablesIn(c, { ...syntax, params: rest }, layers, parameters, hints);
  return {
    names,
    pack(variables) {
      const packed = pack(variables);
      let next = 0;
      const args = suppliers.map((supply) => (supply ? supply() : packed[next++]));
      // A rest parameter takes as many as there are, and a parameter that is given nothing is not counted as an argument.
      return suppliers.some(Boolean) ? [...args, ...packed.slice(next)] : packed;
    },
  };
}

/** A record whose fields are run-time parameters, or else these variables in turn. */
function recordOf(
  c: Context,
  fields: readonly string[],
  variables: readonly Value[],
  parameters: RunTimeParameters,
): Value {
  const struct = c.struct();
  let next = 0;
  for (const field of fields) struct.set(field, parameters.has(field) ? parameters.valueOf(field) : variables[next++]);
  return struct;
}

/** For a function that takes run-time parameters, if at all, only as fields beside variables. */
function variablesIn(
  c: Context,
  syntax: FunctionSyntax,
  layers: Layers,
  parameters: RunTimeParameters,
  hints: Hints,
): Signature {
  const { params } = syntax;
  const bounds = presentLayers(layers);
  const listLength = bounds.find(({ list }) => list)?.list?.length;
  const keys = [...new Set(bounds.toReversed().flatMap(({ named }) => [...named.keys()]))];
  const isOptional = (parameter: acorn.Pattern): boolean =>
    parameter.type === "AssignmentPattern" || c.types.get(syntax.sourceFile)?.optional.has(parameter.start) === true;
  const required = params.findLastIndex((parameter) => !isOptional(parameter)) + 1;

  if (params.length > 0 && required <= 1) {
    const whole = wholeSignature(c, withoutDefault(params[0]), params.length, layers, keys, parameters, hints);
    if (whole) return whole;
  }
  // A parameter with a default is a variable only if the bounds reach it.
  const patterns = params.map(withoutDefault);
  const stems = new Set(keys.map(stemOf));
  const isVariable = (parameter: acorn.Pattern, i: number): boolean =>
    i < (listLength ?? 0) || i < required || (parameter.type === "Identifier" && stems.has(parameter.name));
  const chosen = patterns.some(isVariable) ? patterns.filter(isVariable) : patterns;
  const groups = new Map(chosen.map((parameter) => [parameter, groupOf(parameter, bounds, hints)]));
  return {
    names: [...groups.values()].flat(),
    pack(variables) {
      let next = 0;
      return patterns.map((parameter) => {
        const group = groups.get(parameter);
        if (typeof group === "string") return variables[next++];
        return group && c.list(group.map(() => variables[next++]));
      });
    },
  };
}

/** The variable that one of several parameters is, or those that it holds. A vector's bounds go by name here. */
function groupOf(parameter: acorn.Pattern, bounds: readonly Bounds[], hints: Hints): string | string[] {
  const shape = hints.shapeOf(parameter);
  if (parameter.type === "Identifier" && shape?.kind !== "record") {
    const { name } = parameter;
    const lengths = bounds.map(({ place, named }) => impliedLength(name, { place, named }));
    const length =
      (shape?.kind === "vector" ? shape.length : undefined) ?? lengths.findLast((each) => each !== undefined);
    if (shape?.kind === "scalar" || (shape === undefined && length === undefined)) return name;
    if (length !== undefined) return elementNames(name, length, parameter);
  }
  return fail(
    parameter,
    `The parameter ${quote(parameter)} is not a number, and is not the only one.`,
    "If it is an array of variables, bound it by name: `{ x: [[0, 1], [0, 1]] }`. If it is data, keep that in a constant, or name it in `export const parameters`.",
  );
}

/** For a first parameter that holds all the variables. `keys` are the names that have bounds. */
function wholeSignature(
  c: Context,
  parameter: acorn.Pattern,
  arity: number,
  layers: Layers,
  keys: readonly string[],
  parameters: RunTimeParameters,
  hints: Hints,
): Signature | undefined {
  const inner = parameter.type === "RestElement" ? parameter.argument : parameter;
  const shape = hints.shapeOf(inner);
  const name = inner.type === "Identifier" ? inner.name : "x";
  const { given, declared } = layers;
  const bounded = given?.list?.length ?? impliedLength(name, declared) ?? impliedLength(name, given);
  const length = (shape?.kind === "vector" ? shape.length : undefined) ?? bounded;
  const vector = (names: readonly string[]): Signature => ({
    names,
    pack: (variables) => (parameter === inner ? [c.list(variables)] : variables),
  });
  const record = (fields: readonly string[]): Signature => ({
    names: fields.filter((field) => !parameters.has(field)),
    pack: (variables) => [recordOf(c, fields, variables, parameters)],
  });

  if (inner.type === "ArrayPattern") {
    const { elements } = inner;
    const rest = elements.at(-1)?.type === "RestElement" ? (elements.at(-1) as acorn.RestElement) : undefined;
    const fixed = elements.length - Number(rest !== undefined);
    const names = elementNames(
      name,
      rest ? length : Math.max(fixed, shape?.kind === "vector" ? (length ?? 0) : 0),
      inner,
    );
    return vector(names.map((fallback, i) => nameIn(elements[i]) ?? fallback));
  }
  if (inner.type === "ObjectPattern") {
    const isVariable = (each: acorn.ObjectPattern["properties"][number], field: string): boolean =>
      each.type === "RestElement" ||
      each.value.type !== "AssignmentPattern" ||
      keys.includes(field) ||
      parameters.has(field);
    return record(
      inner.properties.flatMap((each) => {
        const field = each.type === "Property" && !each.computed ? nameIn(each.key) : undefined;
        if (field === undefined) fail(each, `${quote(each)} does not name a variable.`, SHAPES);
        return isVariable(each, field) ? [field] : [];
      }),
    );
  }
  if (shape?.kind === "scalar") return undefined;
  if (shape?.kind === "record") return record(shape.fields);
  const namesOthers = keys.length > 0 && keys.every((key) => stemOf(key) !== name) && !given?.list && !declared?.list;
  const isVector = shape?.kind === "vector" || parameter !== inner;
  // With `{ a: …, b: … }` for bounds, a vector holds them in that order and any other parameter by name.
  if (namesOthers && isVector && (length ?? keys.length) === keys.length) return vector(keys);
  if (namesOthers && !isVector && hints.prefersVector) return record(keys);
  if (namesOthers && !isVector && keys.length > 1 && arity === 1) return record(keys);
  const isIndexed = keys.some((key) => key !== name && stemOf(key) === name);
  return isVector || isIndexed || hints.prefersVector || (length ?? 0) > arity
    ? vector(elementNames(name, length, inner))
    : undefined;
}

function nameIn(node: acorn.Pattern | acorn.Expression | null | undefined): string | undefined {
  if (node?.type === "AssignmentPattern") return nameIn(node.left);
  return node?.type === "Identifier" ? node.name : undefined;
}
