/** From a table and a model to the sum of squares that a fit minimizes. Nothing here needs Node. */
import { fail, placeIn } from "../../diagnostic.js";
import type { Context } from "../evaluate/context.js";
import { boundsFromOption } from "../program/bounds.js";
import type { Entry } from "../program/entry.js";
import { closureOf } from "../program/expression.js";
import { reading, signed } from "../program/objective.js";
import { parseFunction } from "../source/parse.js";
import { readModel } from "./closure.js";
import { type FitReadOptions, type OpenTable, readFormula } from "./formula.js";
import type { FitReading } from "./squares.js";

export type { FitReading, FitReadOptions, OpenTable };

/** A checkpoint is tied to the data as well as to the model. */
export function signedFit(result: FitReading, texts: readonly string[], options: FitReadOptions): FitReading {
  const { table } = result;
  const all = [...texts, table.source.text, table.decimal ?? "", options.sigma ?? ""];
  return { ...result, objective: signed(result, all, options).objective };
}

export function readFitFormula(text: string, open: OpenTable, options: FitReadOptions): FitReading {
  const whole = placeIn({ file: "<formula>", text }, 0, text.length);
  const result = reading(whole, (c) => readFormula(c, whole, open, options));
  return signedFit(result, [text], options);
}

/** `text` is what `toString` gives for a function that uses nothing from around it. */
export function readFitFunction(text: string, name: string, open: OpenTable, options: FitReadOptions): FitReading {
  const tree = parseFunction(placeIn({ file: "<function>", text }, 0, text.length));
  const result = reading(tree, (c) => {
    c.isMinified = true;
    const [model, withMath] = closureOf(c, tree, false);
    const given = boundsFromOption(c, options.bounds, withMath);
    return readModel(c, name || "model", { model }, open, options, { given }, () => undefined);
  });
  return signedFit(result, [text], options);
}

/** A file's exports, as `readExports` hands them on. */
export function readFitEntry(c: Context, entry: Entry, open: OpenTable, options: FitReadOptions): FitReading {
  const { title, functions, layers, hints } = entry;
  const { objective, constraints } = functions;
  const model =
    objective ?? fail(constraints.syntax, "The file exports no model.", "Write `export default` before it.");
  return readModel(c, title, { model, constraints }, open, options, layers, hints.shapeOf);
}
