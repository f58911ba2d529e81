/** Finds the objective and its bounds among a file's exports. */

import { fail, listed, type Place, placeIn } from "../../diagnostic.js";
import { Globals } from "../builtins/globals.js";
import type { Context } from "../evaluate/context.js";
import { mayBeObject, Unknown } from "../evaluate/unknown.js";
import { Closure, describe, isCallable, known, Refusal } from "../evaluate/values.js";
import { declarationsOf } from "../source/syntax.js";
import type { Allowances } from "./allowance.js";
import { boundsFromOption, boundsFromValue } from "./bounds.js";
import { mathScope } from "./expression.js";
import { deferring, type Exports, findExport, type Loader, Modules, readExport, type Unit } from "./modules.js";
import { type Reading, type ReadOptions, readClosure } from "./objective.js";
import { Setup } from "./setup.js";

const RESERVED = ["parameters"];

function objectiveName(exports: Exports, start: Place): string {
  if (exports.has("default")) return "default";
  const values = [...exports]
    .filter(([name]) => name !== "constraints")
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
  if (exports.has("constraints")) return "constraints";
  return fail(start, "The file exports no function.", "Write `export default` before the objective.");
}

/** `fallbackName` is for an objective that has none. */
export function readUnit(
  c: Context,
  unit: Unit,
  load: Loader,
  allowances: Allowances,
  options: ReadOptions,
  fallbackName: string,
  prefersVector: boolean,
): Reading {
  const start = placeIn(unit.source);
  const globals = new Globals(c, "Declare it, import it, or make it a parameter of the objective.");
  const modules = new Modules(c, globals, load);
  const entry = modules.link(unit);
  new Setup(c, globals, modules, entry, allowances).run();
  const exports = modules.exportsOf(entry);
  for (const name of RESERVED) {
    const fix = "Rename it or stop exporting it, and write what it means into the objective or its bounds.";
    if (exports.has(name))
      fail(findExport(exports, name, start).place, `The export \`${name}\` is reserved, and not supported yet.`, fix);
  }

  const name = options.export ?? objectiveName(exports, start);
  const chosen = findExport(exports, name, start);
  const { place } = chosen;
  c.at = place;
  const closure = known(readExport(chosen));
  if (!(closure instanceof Closure)) {
    const message = `The objective must be a function written in the source, but this export is ${isCallable(closure) ? "built in or bound" : describe(closure)}.`;
    fail(place, message, "Export one such as `(x) => model(x)`, or name another export with `--export`.");
  }
  const stated = exports.get("constraints");
  const own = stated && known(readExport(stated));
  if (stated && !(own instanceof Closure))
    fail(stated.place, "`constraints` must be a function.", "Export one such as `(x, y) => [x + y <= 1]`.");
  const exported = exports.get("bounds");
  const declared = exported && boundsFromValue(c, readExport(exported), exported.place);
  const given = boundsFromOption(c, options.bounds, mathScope(c, globals));
  if (!declared && !given) warnOfHiddenBounds(c, unit);
  const hints = { shapeOf: (parameter: Place) => modules.shapeOf(parameter), prefersVector };
  return readClosure(
    c,
    name === "default" ? (closure.syntax.id?.name ?? fallbackName) : name,
    closure,
    { declared, given },
    hints,
    own as Closure | undefined,
  );
}

function warnOfHiddenBounds(c: Context, { tree }: Unit): void {
  const statements = tree.type === "Program" ? tree.body : [];
  const hidden = statements.find((statement) => declarationsOf(statement).some(({ name }) => name === "bounds"));
  if (hidden === undefined) return;
  c.at = hidden;
  c.warn("`bounds` is not exported, so the variables are unbounded.", "Write `export` before it.");
}
