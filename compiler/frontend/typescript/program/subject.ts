/** The constraints that come as options, `subjectTo` and `integer`, and not from a file. */
import type * as acorn from "acorn";
import type { Node } from "../../../graph/node.js";
import type { Variable } from "../../../graph/objective.js";
import { didYouMean, fail, listed, type Place, placeIn } from "../../diagnostic.js";
import { parseCondition, parseFunction } from "../source/parse.js";
import { type FunctionSyntax, isFunction } from "../source/syntax.js";
import { stemOf } from "./variables.js";

type Statement = string | ((...args: never[]) => unknown);

export interface SubjectOptions {
  /** Constraints: text in the variables' names, or a function, which is read from its own text and never called. */
  readonly subjectTo?: Statement | readonly Statement[];
  /** The variables, or whole vectors, that are integers. A string may hold several, with commas between. */
  readonly integer?: string | readonly string[];
}

export interface Subject {
  /** Conditions, and functions that give them. */
  readonly statements: readonly { readonly tree: acorn.Expression | FunctionSyntax; readonly isHandWritten: boolean }[];
  readonly integers: readonly { readonly name: string; readonly place: Place }[];
}

const listOf = <T>(option: T | readonly T[] | undefined): readonly T[] => [option ?? []].flat() as T[];

const textOf = (statement: Statement): string =>
  typeof statement === "string" ? statement : Function.prototype.toString.call(statement);

/** The options as plain data, which is empty if they state nothing. */
export function subjectTexts({ subjectTo, integer }: SubjectOptions): (readonly string[])[] {
  const texts = [listOf(subjectTo).map(textOf), listOf(integer)];
  return texts.some(({ length }) => length > 0) ? texts : [];
}

export function parseSubject({ subjectTo, integer }: SubjectOptions): Subject {
  const statements = listOf(subjectTo).flatMap((statement): Subject["statements"] => {
    const text = textOf(statement);
    const isHandWritten = typeof statement === "string";
    const place = placeIn({ file: isHandWritten ? "--subject-to" : "<subjectTo>", text }, 0, text.length);
    const tree = isHandWritten ? parseCondition(place) : parseFunction(place);
    if (isHandWritten && /^\s*[\p{ID_Continue}$]+\s*=>\s*[-+]?[\d.]+\s*$/u.test(text))
      fail(tree, "`=>` makes a function, and is no comparison.", "Write `>=`.");
    // JavaScript would drop all before the last comma.
    return (tree.type === "SequenceExpression" ? tree.expressions : [tree]).map((tree) => ({ tree, isHandWritten }));
  });
  const integers = listOf(integer).flatMap((text) => {
    const source = { file: "--integer", text };
    return [...text.matchAll(/(?<=^|,)(\s*)([^,]*)/g)].map(({ 1: space, 2: written, index }) => ({
      name: written.trim().replace(/\s*([[\]])\s*/g, "$1"),
      place: placeIn(source, index + space.length, index + space.length + written.trimEnd().length),
    }));
  });
  return { statements, integers };
}

/** The statements that use the variables by name. */
export const conditionsIn = ({ statements }: Subject): acorn.Expression[] =>
  statements.flatMap(({ tree }) => (isFunction(tree) ? [] : [tree]));

export function integerNodes({ integers }: Subject, variables: readonly Variable[]): Node[] {
  const byName = new Map<string, Node[]>();
  for (const { name, node } of integers.length > 0 ? variables : []) {
    for (const key of new Set([name, stemOf(name)])) (byName.get(key) ?? byName.set(key, []).get(key))?.push(node);
  }
  const nodes = integers.flatMap(({ name, place }) => {
    const found = byName.get(name);
    if (found) return found;
    if (name === "") fail(place, "A name is missing here.", "Write the names with commas between, as in `n,k`.");
    const guess = name === stemOf(name) ? didYouMean(name, byName.keys()) : undefined;
    const fix = guess ?? `The variables are ${listed(variables.map((each) => each.name))}.`;
    return fail(place, `\`${name}\` is to be an integer, but is not a variable.`, fix);
  });
  return [...new Set(nodes)];
}
