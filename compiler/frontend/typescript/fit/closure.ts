/** A model as a function. Its parameters go by name: those that are columns are data, and the others are fitted. */
import type * as acorn from "acorn";
import type { Variable } from "../../../graph/objective.js";
import type { Column, Table } from "../../data/table.js";
import { fail, listed, type Place, quote } from "../../diagnostic.js";
import { call } from "../evaluate/calls.js";
import type { Context } from "../evaluate/context.js";
import type { Scope } from "../evaluate/scope.js";
import { Closure, type Value } from "../evaluate/values.js";
import { closureOf, freeNames, outerScope } from "../program/expression.js";
import { type Hints, withoutDefault } from "../program/signature.js";
import { parseSubject, type Subject } from "../program/subject.js";
import { elementNames, impliedLength, type Layers, makeVariables } from "../program/variables.js";
import { type FunctionSyntax, isFunction, type Syntax, walk } from "../source/syntax.js";
import type { FitReadOptions, OpenTable } from "./formula.js";
import { type FitReading, readSquares, type Term } from "./squares.js";
import { columnTerm, hasStrings, sigmaTerm, termOf, textAt, wordsIn } from "./terms.js";
import { boundedNames, columnsAmong, valuesByName } from "./variables.js";

interface Parameter {
  readonly place: Place;
  /** It has a default. */
  readonly isOptional: boolean;
}

/** The names that one parameter takes: its own, or the keys of `{ t, "Time (s)": time }`. */
function namesOf(parameter: acorn.Pattern): [string, Parameter][] {
  const pattern = withoutDefault(parameter);
  if (pattern.type === "Identifier") return [[pattern.name, { place: pattern, isOptional: pattern !== parameter }]];
  const refuse = (place: Place): never =>
    fail(place, `${quote(place)} names no column and no variable.`, "Take each by name, as in `(t, a, k) => …`.");
  if (pattern.type !== "ObjectPattern") return refuse(pattern);
  return pattern.properties.map((each) => {
    if (each.type !== "Property" || each.computed) return refuse(each);
    const name = each.key.type === "Identifier" ? each.key.name : String((each.key as acorn.Literal).value);
    return [name, { place: each.key, isOptional: each.value.type === "AssignmentPattern" }];
  });
}

const parametersOf = ({ params }: FunctionSyntax): Map<string, Parameter> => new Map(params.flatMap(namesOf));

function mentions(tree: Syntax, name: string): boolean {
  let found = false;
  walk(tree, true, (node) => {
    found ||= node.type === "Identifier" && (node.name === name || node.name === "arguments");
    return true;
  });
  return found;
}

function callTerm(
  c: Context,
  closure: Closure,
  text: string,
  columns: ReadonlyMap<string, Column>,
  variables: readonly Variable[],
): Term {
  const { params, body } = closure.syntax;
  const values = valuesByName(c, variables);
  const names = params.map((parameter) => namesOf(parameter).map(([name]) => name));
  const isRecord = params.map((parameter) => withoutDefault(parameter).type === "ObjectPattern");
  // A column that is taken and never used costs no row its place.
  const used = names.flatMap((each, i) => each.filter((name) => isRecord[i] || mentions(body, name)));
  return {
    place: closure.syntax,
    text,
    columns: [...new Set(used.flatMap((name) => columns.get(name) ?? []))],
    at(cells) {
      const argument = (name: string): Value =>
        columns.has(name) ? cells.get(columns.get(name) as Column) : values.get(name);
      const args = names.map((each, i) => {
        if (!isRecord[i]) return argument(each[0]);
        const record = c.struct();
        for (const name of each) record.set(name, argument(name));
        return record;
      });
      return call(c, closure, args);
    },
  };
}

/** Constraints may name columns that the model does not. */
function withColumns(
  known: ReadonlyMap<string, Column>,
  names: Iterable<string>,
  table: Table,
  variables: readonly Variable[],
  outer?: Scope,
): Map<string, Column> {
  const columns = new Map(known);
  for (const name of names) {
    if (known.has(name) || variables.some((each) => each.name.split("[")[0] === name)) continue;
    const column = table.find(name, !outer?.find(name));
    if (column) columns.set(name, column);
  }
  return columns;
}

function constraintsTerm(
  c: Context,
  closure: Closure,
  table: Table,
  known: ReadonlyMap<string, Column>,
  variables: readonly Variable[],
): Term {
  const parameters = parametersOf(closure.syntax);
  const columns = withColumns(known, parameters.keys(), table, variables);
  const values = valuesByName(c, variables);
  for (const [name, { place, isOptional }] of parameters) {
    if (isOptional || columns.has(name) || values.has(name)) continue;
    const fix = `In a fit, parameters go by name. The variables are ${listed([...values.keys()])}.`;
    fail(place, `The constraints take \`${name}\`, which is neither a variable nor a column.`, fix);
  }
  return callTerm(c, closure, "constraints", columns, variables);
}

/** The constraints that come as options. */
export function conditionTerms(
  c: Context,
  { statements }: Subject,
  table: Table,
  columns: ReadonlyMap<string, Column>,
  variables: readonly Variable[],
  outer: Scope,
): Term[] {
  return statements.map(({ tree, isHandWritten }) =>
    isFunction(tree)
      ? constraintsTerm(c, closureOf(c, tree, isHandWritten)[0], table, columns, variables)
      : termOf(c, tree, withColumns(columns, freeNames([tree]).keys(), table, variables, outer), variables, outer),
  );
}

/** If a function ends by returning `left === right`: one function for each side. */
function sidesOf({
  syntax,
  scope,
}: Closure): [left: Closure, right: Closure, equation: acorn.BinaryExpression] | undefined {
  const { body } = syntax;
  const last = body.type === "BlockStatement" ? body.body.at(-1) : undefined;
  const result = last?.type === "ReturnStatement" ? last.argument : body;
  if (result?.type !== "BinaryExpression" || !/^===?$/.test(result.operator)) return undefined;
  const [left, right] = [result.left, result.right].map((side) => {
    const block = body.type === "BlockStatement" && {
      ...body,
      body: [...body.body.slice(0, -1), { ...last, argument: side }],
    };
    return new Closure({ ...syntax, body: block || side } as FunctionSyntax, scope);
  });
  return [left, right, result];
}

/** The column that a function's value is for: the one of its name, or `y`, or else the only one that is left. */
function predictedColumn(name: string, place: Place, table: Table, taken: ReadonlySet<Column | undefined>): Column {
  const free = table.columns.filter((column) => column.isNumeric && !taken.has(column));
  const y = table.find("y", true);
  const only = free.length === 1 && !(y && taken.has(y)) ? free[0] : undefined;
  const found = [table.find(name, true), y, only].find((column) => column && !taken.has(column));
  const fix = `Name the function after that column, or return an equation such as \`y === a * t\`. ${table.describeColumns()}`;
  return found ?? fail(place, "Nothing says which column the model is to be compared with.", fix);
}

export function readModel(
  c: Context,
  name: string,
  { model, constraints }: { readonly model: Closure; readonly constraints?: Closure },
  open: OpenTable,
  options: FitReadOptions,
  layers: Layers,
  shapeOf: Hints["shapeOf"],
): FitReading {
  const parameters = parametersOf(model.syntax);
  const table = open([name, "y", ...parameters.keys(), ...wordsIn(options.sigma ?? "")]);
  const outer = outerScope(c);
  const sigma = options.sigma === undefined ? undefined : sigmaTerm(c, options.sigma, table, outer);
  const bounded = boundedNames([layers.declared, layers.given]);
  const wanted = [...parameters].filter(
    ([each, { isOptional }]) => !isOptional || bounded.has(each) || table.find(each),
  );
  const places = new Map(wanted.map(([each, { place }]) => [each, place]));
  const measured = sigma?.columns ?? [];
  const columns = columnsAmong(c, places, (each) => table.find(each), { table, measured, bounded });

  const names = [...places].flatMap(([each, place]) => {
    if (columns.has(each)) return [];
    const shape = shapeOf(place);
    const length = [layers.given, layers.declared]
      .map((bounds) => (bounds?.list && shape?.kind !== "vector" ? undefined : impliedLength(each, bounds)))
      .find(Boolean);
    if (shape?.kind !== "vector" && length === undefined) return [each];
    return elementNames(each, (shape?.kind === "vector" ? shape.length : undefined) ?? length, place);
  });
  if (names.length === 0)
    fail(
      model.syntax,
      "The model has nothing to fit: each of its parameters is a column.",
      "Add a parameter for each value to fit.",
    );
  const variables = makeVariables(c, names, layers, model.syntax);

  const sides = sidesOf(model);
  const written = `${name}(${[...places.keys()].join(", ")})`;
  const right = callTerm(c, sides?.[1] ?? model, sides ? textAt(sides[2].right) : written, columns, variables);
  const left = sides
    ? { ...callTerm(c, sides[0], textAt(sides[2].left), columns, variables), place: sides[2].left }
    : columnTerm(predictedColumn(name, model.syntax, table, new Set([...measured, ...columns.values()])), model.syntax);
  const subject = parseSubject(options);
  const conditions = [
    ...(constraints ? [constraintsTerm(c, constraints, table, columns, variables)] : []),
    ...conditionTerms(c, subject, table, columns, variables, outer),
  ];
  const readsText = hasStrings(model.syntax);
  return readSquares(c, table, { variables, left, right, sigma, conditions, subject, readsText });
}
