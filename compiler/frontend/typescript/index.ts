/** From text to an `Objective`. Nothing here needs Node; files are read by `file.ts`. */

import type { Variable } from "../../graph/objective.js";
import { type Place, placeIn } from "../diagnostic.js";
import { Globals } from "./builtins/globals.js";
import { type BoundsOption, boundsFromOption } from "./program/bounds.js";
import { readClosures } from "./program/closure.js";
import { closureOf, freeNames, mathScope, readTree } from "./program/expression.js";
import { type Reading, type ReadOptions, reading, signed } from "./program/objective.js";
import { declarationsFromOption, RunTimeParameters } from "./program/parameters.js";
import { type Side, sidesIn } from "./program/places.js";
import { conditionsIn, parseSubject, type SubjectOptions } from "./program/subject.js";
import { makeVariables } from "./program/variables.js";
import { parseExpression, parseFunction } from "./source/parse.js";
import { type FunctionSyntax, isFunction } from "./source/syntax.js";

export type { BoundsOption } from "./program/bounds.js";
export type { Reading, ReadOptions };

const whole = (file: string, text: string): Place => placeIn({ file, text }, 0, text.length);

/** An expression such as `x ** 2 + sin(y)`. With `0` for it, the constraints in the options are a system. */
export function readExpression(text: string, options: ReadOptions = {}): Reading {
  const place = whole("<expression>", text);
  const tree = parseExpression(place);
  if (isFunction(tree)) return signed(readFunctionTree(tree, options, true), [text], options);
  const subject = parseSubject(options);
  const result = reading(place, (c, prefersVector) => readTree(c, tree, subject, options, prefersVector));
  return signed(result, [text], options);
}

/** The names that such an expression and its constraints leave open. */
export function freeNamesIn(text: string, options: SubjectOptions): string[] {
  return [...freeNames([parseExpression(whole("<expression>", text)), ...conditionsIn(parseSubject(options))]).keys()];
}

/** What `toString` gives for a function that uses nothing from around it. */
export function readFunction(source: string, options: ReadOptions = {}): Reading {
  return signed(readFunctionTree(parseFunction(whole("<function>", source)), options, false), [source], options);
}

/** Variables with these names, and with `bounds` laid over their own as it is over a source file's. */
export function readBounds(names: readonly string[], bounds: BoundsOption, own?: BoundsOption): Variable[] {
  const place = whole("--bounds", typeof bounds === "string" ? bounds : "");
  return reading(place, (c) => {
    const scope = mathScope(c, new Globals(c, "A bound must be a constant."));
    const [declared, given] = [own, bounds].map((option) => boundsFromOption(c, option, scope));
    return makeVariables(c, names, { declared, given }, place);
  });
}

function readFunctionTree(tree: FunctionSyntax, options: ReadOptions, isHandWritten: boolean): Reading {
  const subject = parseSubject(options);
  return reading(tree, (c, prefersVector) => {
    c.isMinified = !isHandWritten;
    const [objective, withMath] = closureOf(c, tree, isHandWritten);
    const given = boundsFromOption(c, options.bounds, withMath);
    const hints = { shapeOf: () => undefined, prefersVector };
    const parameters = new RunTimeParameters(c, declarationsFromOption(c, options.parameters));
    return readClosures(c, tree.id?.name ?? "f", { objective }, subject, { given }, parameters, hints);
  });
}

/** What the text of a flag such as `--at` gives to each of these variables. */
export function readSides(flag: string, names: readonly string[], text: string): (Side | undefined)[] {
  const place = whole(flag, text);
  return reading(place, (c) => sidesIn(c, place, names, mathScope(c, new Globals(c, "A value must be a constant."))));
}
