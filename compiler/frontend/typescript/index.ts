/** From text to an `Objective`. Nothing here needs Node; files are read by `file.ts`. */

import { fail, type Place, placeIn } from "../diagnostic.js";
import { Globals } from "./builtins/globals.js";
import { evaluate } from "./evaluate/expressions.js";
import { type Closure, Native } from "./evaluate/values.js";
import { boundsFromOption } from "./program/bounds.js";
import { mathScope, readTree } from "./program/expression.js";
import { type Reading, type ReadOptions, readClosure, reading, signed } from "./program/objective.js";
import { parseExpression } from "./source/parse.js";
import { type FunctionSyntax, isFunction } from "./source/syntax.js";

export type { BoundsOption } from "./program/bounds.js";
export type { Reading, ReadOptions };

const whole = (file: string, text: string): Place => placeIn({ file, text }, 0, text.length);

/** An expression such as `x ** 2 + sin(y)`. */
export function readExpression(text: string, options: ReadOptions = {}): Reading {
  const place = whole("<expression>", text);
  const tree = parseExpression(place);
  const result = isFunction(tree)
    ? readFunctionTree(tree, options, true)
    : reading(place, (c) => readTree(c, tree, options.bounds));
  return signed(result, [text], options);
}

/** What `toString` gives for a function that uses nothing from around it. */
export function readFunction(source: string, options: ReadOptions = {}): Reading {
  const place = whole("<function>", source);
  if (/\{\s*\[native code\]\s*\}\s*$/.test(source)) {
    fail(place, "A built-in or bound function has no source to read.", "Wrap it, as in `(x) => Math.sin(x)`.");
  }
  const tree = parseFunction(place);
  return tree
    ? signed(readFunctionTree(tree, options, false), [source], options)
    : fail(place, "This is not a function.", "Pass one that returns a number.");
}

function parseFunction(place: Place): FunctionSyntax | undefined {
  const { file, text } = place.sourceFile;
  const isMethod = /^(?!(?:function|async)\b)(?:[\p{ID_Continue}$#]+|"[^"]*"|'[^']*')\s*\(.*\}\s*$/su.test(text);
  const tree = parseExpression(isMethod ? whole(file, `{${text}}`) : place);
  const [method] = isMethod && tree.type === "ObjectExpression" ? tree.properties : [];
  const found = method?.type === "Property" ? method.value : tree;
  return isFunction(found) ? found : undefined;
}

function readFunctionTree(tree: FunctionSyntax, options: ReadOptions, isHandWritten: boolean): Reading {
  return reading(tree, (c, prefersVector) => {
    const globals = new Globals(c, "The function is read from its own text alone: declare it inside the function.");
    const withMath = mathScope(c, globals);
    if (!isHandWritten) {
      // What bundlers and minifiers leave in a function's text.
      c.isMinified = true;
      globals.declare("__name", new Native("__name", { call: (_, [value]) => value }));
      globals.declare("__pow", globals.math.get("pow"));
    }
    const closure = evaluate(c, tree, isHandWritten ? withMath : globals) as Closure;
    const given = boundsFromOption(c, options.bounds, withMath);
    return readClosure(c, tree.id?.name ?? "f", closure, { given }, { shapeOf: () => undefined, prefersVector });
  });
}
