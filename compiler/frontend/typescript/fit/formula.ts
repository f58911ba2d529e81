/** A model as an equation: `y = a * exp(-k * t) + c`. */
import type * as acorn from "acorn";
import type { Table } from "../../data/table.js";
import { didYouMean, fail, listed, type Place, placeIn } from "../../diagnostic.js";
import { SPECIAL_FUNCTIONS } from "../builtins/math.js";
import type { Context } from "../evaluate/context.js";
import { Scope } from "../evaluate/scope.js";
import type { Value } from "../evaluate/values.js";
import { boundsFromOption } from "../program/bounds.js";
import { freeNames, groupsOf, outerScope } from "../program/expression.js";
import type { ReadOptions } from "../program/objective.js";
import { conditionsIn, parseSubject } from "../program/subject.js";
import { makeVariables, stemOf } from "../program/variables.js";
import { parseExpression } from "../source/parse.js";
import { type Syntax, walk } from "../source/syntax.js";
import { conditionTerms } from "./closure.js";
import { type FitReading, readSquares } from "./squares.js";
import { hasStrings, measuredTerm, Spelling, sigmaTerm, termOf, textAt, wordsIn } from "./terms.js";
import { boundedNames, columnsAmong } from "./variables.js";

export interface FitReadOptions extends ReadOptions {
  /** The standard deviation of each row's left side: a column, or an expression of the columns. */
  readonly sigma?: string;
}

/** Reads the table, given the names that will be asked of it. */
export type OpenTable = (names: readonly string[]) => Table;

const SYNONYMS = { ln: "log", arcsin: "asin", arccos: "acos", arctan: "atan" };

const EXAMPLE = "Write the measured column, `=`, and the model, as in `y = a * exp(-k * t) + c`.";

/** The sides of the first `=` outside all brackets. `==`, `===` and R's `~` will do for it. */
function sidesOf(whole: Place, code: string): [acorn.Expression, acorn.Expression] {
  let depth = 0;
  for (const { 0: token, index } of code.matchAll(/[([{}\])]|[<>!]=+|=>|=+|~/g)) {
    depth += Number("([{".includes(token)) - Number(")]}".includes(token));
    if (depth > 0 || !/^(=+|~)$/.test(token)) continue;
    const sides = [placeIn(whole.sourceFile, 0, index), placeIn(whole.sourceFile, index + token.length, whole.end)];
    if (sides.some((side) => textAt(side) === "")) break;
    const [left, right] = sides.map((side) => parseExpression(side, code));
    if (right.type === "AssignmentExpression") fail(right, "The formula has a second `=`.", EXAMPLE);
    if (right.type !== "SequenceExpression") return [left, right];
    return fail(right, "A comma splits this side in two.", "In a formula, write decimals with a point: `0.5`.");
  }
  return fail(whole, "The formula is not an equation.", EXAMPLE);
}

/** `E` is more often an energy than Euler's number, and `e` a coefficient, unless all that they do is take a power. */
function isEuler(name: string, tree: Syntax): boolean {
  let others = 0;
  const isIt = (node: Syntax): boolean => node.type === "Identifier" && node.name === name;
  walk(tree, true, (node) => {
    others +=
      Number(isIt(node)) - Number(node.type === "BinaryExpression" && node.operator === "**" && isIt(node.left));
    return true;
  });
  return others === 0;
}

export function readFormula(c: Context, whole: Place, open: OpenTable, options: FitReadOptions): FitReading {
  const { text } = whole.sourceFile;
  const table = open(wordsIn(`${text} ${options.sigma ?? ""}`));
  const spelling = new Spelling(text, table);
  let [leftTree, rightTree] = sidesOf(whole, spelling.code);
  // `y(t) = …`
  if (leftTree.type === "CallExpression" && leftTree.callee.type === "Identifier" && table.find(leftTree.callee.name))
    leftTree = leftTree.callee;

  const math = outerScope(c);
  for (const [usual, name] of Object.entries(SYNONYMS)) math.declare(usual, math.get(name), true);
  const outer = new Scope(c.heap.epoch, math);
  const given = boundsFromOption(c, options.bounds, math);
  const bounded = boundedNames([given]);
  const subject = parseSubject(options);
  const left = measuredTerm(c, leftTree, table, spelling, math);
  if (left.columns.length === 0 && leftTree.type !== "Literal")
    fail(leftTree, "The left side uses no column.", table.describeColumns());
  const sigma = options.sigma === undefined ? undefined : sigmaTerm(c, options.sigma, table, math);

  const uses = freeNames([rightTree]);
  for (const [name, { place }] of uses) {
    if (bounded.has(name) || spelling.find(name, place)) continue;
    const constant = name === "pi" || name === "π" ? "PI" : /^e$/i.test(name) && isEuler(name, rightTree) && "E";
    if (constant) outer.declare(name, math.get(constant) as Value, true);
    if (constant || (name !== "E" && !SPECIAL_FUNCTIONS.has(name) && math.find(name))) uses.delete(name);
  }
  const measured = [...left.columns, ...(sigma?.columns ?? [])];
  const places = new Map([...uses].map(([name, { place }]) => [name, place]));
  const columns = columnsAmong(c, places, (name, at) => spelling.find(name, at), { table, measured, bounded });
  for (const name of columns.keys()) uses.delete(name);
  for (const [name, { place }] of freeNames(conditionsIn(subject)))
    if (!uses.has(name) && !columns.has(name) && !outer.find(name) && !table.find(name, true)) {
      const fix = didYouMean(name, uses.keys()) ?? `The variables are ${listed([...uses.keys()])}.`;
      fail(place, `\`${name}\` is neither a variable of the formula nor a column.`, fix);
    }
  if (uses.size === 0) fail(rightTree, "The model has nothing to fit: each of its names is a column.", EXAMPLE);

  const own = given && { ...given, named: new Map([...given.named].filter(([name]) => uses.has(stemOf(name)))) };
  const names = [...groupsOf(uses, new Scope(c.heap.epoch, undefined), own, false, rightTree).values()].flat();
  const variables = makeVariables(c, names, { given }, rightTree);
  const right = termOf(c, rightTree, columns, variables, outer);
  const conditions = conditionTerms(c, subject, table, columns, variables, outer);
  const readsText = [leftTree, rightTree].some(hasStrings);
  return readSquares(c, table, { variables, left, right, sigma, conditions, subject, readsText });
}
