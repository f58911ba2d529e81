/** How a function takes its variables: as scalars, or as one vector or record. */
import type * as acorn from "acorn";
import { fail, type Place, quote } from "../../diagnostic.js";
import type { Context } from "../evaluate/context.js";
import type { Value } from "../evaluate/values.js";
import type { Shape } from "../source/shapes.js";
import type { FunctionSyntax } from "../source/syntax.js";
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

const SHAPES = "Take the variables as numbers, `(x, y)`, or as one array, `(x: number[])`.";

const withoutDefault = (pattern: acorn.Pattern): acorn.Pattern =>
  pattern.type === "AssignmentPattern" ? pattern.left : pattern;

export function signatureOf(c: Context, syntax: FunctionSyntax, layers: Layers, hints: Hints): Signature {
  const { params } = syntax;
  const bounds = presentLayers(layers);
  const listLength = bounds.find(({ list }) => list)?.list?.length;
  const keys = [...new Set(bounds.toReversed().flatMap(({ named }) => [...named.keys()]))];
  const isOptional = (parameter: acorn.Pattern): boolean =>
    parameter.type === "AssignmentPattern" || c.types.get(syntax.sourceFile)?.optional.has(parameter.start) === true;
  const required = params.findLastIndex((parameter) => !isOptional(parameter)) + 1;

  if (params.length > 0 && required <= 1) {
    const whole = wholeSignature(c, withoutDefault(params[0]), params.length, layers, keys, hints);
    if (whole) return whole;
  }
  // A parameter with a default is a variable only if the bounds reach it.
  const scalars = params.map(withoutDefault);
  const isVariable = (parameter: acorn.Pattern, i: number): boolean =>
    i < (listLength ?? 0) || i < required || (parameter.type === "Identifier" && keys.includes(parameter.name));
  const chosen = scalars.some(isVariable) ? scalars.filter(isVariable) : scalars;
  const names = chosen.map((parameter) => {
    if (parameter.type === "Identifier" && (hints.shapeOf(parameter)?.kind ?? "scalar") === "scalar")
      return parameter.name;
    return fail(
      parameter,
      `The parameter ${quote(parameter)} is not a number, and is not the only one.`,
      `${SHAPES} Keep data in constants.`,
    );
  });
  return { names, pack: (variables) => scalars.map((parameter) => variables[chosen.indexOf(parameter)]) };
}

/** For a first parameter that holds all the variables. `keys` are the names that have bounds. */
function wholeSignature(
  c: Context,
  parameter: acorn.Pattern,
  arity: number,
  layers: Layers,
  keys: readonly string[],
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
  const record = (names: readonly string[]): Signature => ({
    names,
    pack(variables) {
      const struct = c.struct();
      for (const [i, field] of names.entries()) struct.set(field, variables[i]);
      return [struct];
    },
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
      each.type === "RestElement" || each.value.type !== "AssignmentPattern" || keys.includes(field);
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
