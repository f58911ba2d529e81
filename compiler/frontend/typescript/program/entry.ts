/** Finds the objective and its bounds among a file's exports. */

import { fail, listed, type Place, placeIn } from "../../diagnostic.js";
import { Globals } from "../builtins/globals.js";
import type { Context } from "../evaluate/context.js";
import { keysOf } from "../evaluate/members.js";
import { mayBeObject, Unknown } from "../evaluate/unknown.js";
import { Closure, describe, isCallable, known, Refusal, Struct } from "../evaluate/values.js";
import { declarationsOf, type FunctionSyntax, type Syntax, walk } from "../source/syntax.js";
import type { Allowances } from "./allowance.js";
import { boundsFromOption, boundsFromValue } from "./bounds.js";
import { type Functions, readClosures } from "./closure.js";
import { mathScope } from "./expression.js";
import { deferring, type Exports, findExport, type Loader, Modules, readExport, type Unit } from "./modules.js";
import type { Reading, ReadOptions } from "./objective.js";
import { type Declarations, declarationsFromOption, declarationsFromValue, RunTimeParameters } from "./parameters.js";
import { Setup } from "./setup.js";
import { type Hints, takenNames } from "./signature.js";
import { parseSubject } from "./subject.js";
import type { Layers } from "./variables.js";

const CONSTRAINTS = "constraints";
const PARAMETERS = "parameters";

/** For a system, it is that of the constraints. */
function objectiveName(exports: Exports, start: Place): string {
  if (exports.has("default")) return "default";
  const values = [...exports]
    .filter(([name]) => name !== CONSTRAINTS)
    .map(([name, each]) => ({ name, value: deferring(() => readExport(each)) }));
  // An export that has only run out of steps may yet be a function.
  for (const { value } of values)
    if (value instanceof Unknown && value.cause.unfinished && mayBeObject(value)) known(value);
  const functions = values.filter(({ value }) => value instanceof Closure).map(({ name }) => name);
  if (functions.length === 1) return functions[0];
  if (functions.length > 1) {
    const fix = "Choose one with `--export`, or make it the default export.";
    fail(exports.get(functions[1])?.place ?? start, `The file exports several functions: ${listed(functions)}.`, fix);
  }
  for (const { value } of values) if (value instanceof Refusal) throw value.reason();
  if (exports.has(CONSTRAINTS)) return CONSTRAINTS;
  return fail(start, "The file exports no function.", "Write `export default` before the objective.");
}

/** What a file exports for igoc, once its top-level code has run. */
export interface Entry {
  readonly title: string;
  readonly functions: Functions;
  readonly layers: Layers;
  readonly hints: Hints;
  readonly exports: Exports;
}

/** `fallbackName` is for an objective that has none. */
export function openUnit(
  c: Context,
  unit: Unit,
  load: Loader,
  allowances: Allowances,
  options: ReadOptions,
  fallbackName: string,
  prefersVector: boolean,
): Entry {
  const start = placeIn(unit.source);
  const globals = new Globals(c, "Declare it, import it, or make it a parameter of the objective.");
  const modules = new Modules(c, globals, load);
  const entry = modules.link(unit);
  new Setup(c, globals, modules, entry, allowances).run();
  const exports = modules.exportsOf(entry);

  const name = options.export ?? objectiveName(exports, start);
  const objective = name === CONSTRAINTS ? undefined : closureIn(c, exports, name, start);
  const constraints = objective && !exports.has(CONSTRAINTS) ? undefined : closureIn(c, exports, CONSTRAINTS, start);
  const exported = exports.get("bounds");
  const declared = exported && boundsFromValue(c, readExport(exported), exported.place);
  const given = boundsFromOption(c, options.bounds, mathScope(c, globals));
  if (!declared && !given) warnOfHidden(c, unit, "bounds", "the variables are unbounded");
  if (!constraints) warnOfHidden(c, unit, CONSTRAINTS, "it constrains nothing");
  const hints = { shapeOf: (parameter: Place) => modules.shapeOf(parameter), prefersVector };
  const title = name === "default" || !objective ? (objective?.syntax.id?.name ?? fallbackName) : name;
  return { title, functions: { objective, constraints } as Functions, layers: { declared, given }, hints, exports };
}

export function readEntry(
  c: Context,
  { title, functions, layers, hints, exports }: Entry,
  options: ReadOptions,
): Reading {
  const own = declaredParameters(c, exports, (functions.objective ?? functions.constraints).syntax);
  const parameters = new RunTimeParameters(c, new Map([...own, ...declarationsFromOption(c, options.parameters)]));
  return readClosures(c, title, functions, parseSubject(options), layers, parameters, hints);
}

/** An export `parameters` that names nothing that the function takes is some other thing of that name. */
function declaredParameters(c: Context, exports: Exports, { params }: FunctionSyntax): Declarations {
  const exported = exports.get(PARAMETERS);
  if (exported === undefined) return new Map();
  const value = known(readExport(exported));
  const taken = params.flatMap(takenNames);
  c.at = exported.place;
  if (value instanceof Struct && keysOf(c, value).some((key) => taken.includes(key)))
    return declarationsFromValue(c, value, exported.place);
  c.warn(
    "`parameters` names none of the function's parameters, so there are no run-time parameters.",
    "Write `{ name: [lower, upper] }` for each, or rename this export.",
  );
  return new Map();
}

function closureIn(c: Context, exports: Exports, name: string, start: Place): Closure {
  const chosen = findExport(exports, name, start);
  c.at = chosen.place;
  const value = known(readExport(chosen));
  if (value instanceof Closure) return value;
  const [subject, fix] =
    name === CONSTRAINTS
      ? ["`constraints`", "Export one that takes the objective's parameters, such as `(x, y) => [x + y <= 1]`."]
      : ["The objective", "Export one such as `(x) => model(x)`, or name another export with `--export`."];
  const found = isCallable(value) ? "built in or bound" : describe(value);
  return fail(chosen.place, `${subject} must be a function written in the source, but this export is ${found}.`, fix);
}

/** A forgotten `export`. An objective that calls its own `constraints`, as a guard or a penalty, has forgotten none. */
function warnOfHidden(c: Context, { tree }: Unit, wanted: string, consequence: string): void {
  const statements = tree.type === "Program" ? tree.body : [];
  const hidden = statements.find((statement) => declarationsOf(statement).some(({ name }) => name === wanted));
  if (hidden === undefined || (wanted === CONSTRAINTS && mentionsIn(tree, wanted) > 1)) return;
  c.at = hidden;
  c.warn(`\`${wanted}\` is not exported, so ${consequence}.`, "Write `export` before it.");
}

function mentionsIn(tree: Syntax, name: string): number {
  let mentions = 0;
  walk(tree, true, (node) => {
    mentions += Number(node.type === "Identifier" && node.name === name);
    return true;
  });
  return mentions;
}
