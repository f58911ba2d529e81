/** The ten lines that start an .nl file. No count here is trusted for an allocation. */
import { count } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import type { TextScanner } from "./scanner.js";

/** Variables, from the first to before the end. */
export type Stretch = readonly [first: number, end: number];

export interface Header {
  /** Undefined for the text form. */
  readonly byteOrder: "little" | "big" | undefined;
  /** A solution repeats these. */
  readonly options: readonly number[];
  readonly boundTolerance: number | undefined;
  readonly variables: number;
  readonly constraints: number;
  readonly objectives: number;
  readonly logicalConstraints: number;
  readonly definedVariables: number;
  /** The terms of all the segments J, and of all the segments G. */
  readonly terms: { readonly J: number; readonly G: number };
  readonly integers: readonly Stretch[];
  /** Those of the integers that are stated to be 0 or 1. */
  readonly binaries: Stretch;
}

const MOST_OPTIONS = 9;
/** With this as the second option, a tolerance follows the options. */
const HAS_TOLERANCE = 3;
const BYTE_ORDERS = ["little", "little", "big"] as const;

export function readHeader(scanner: TextScanner): Header {
  const form = scanner.hasMore() ? scanner.key() : scanner.fail("The file is empty.");
  if (form !== "g" && form !== "b")
    scanner.fail("This is not an .nl file, which starts with g or b.", "Have Pyomo, JuMP or AMPL write the model.");
  const stated = scanner.hasItem() ? scanner.integer() : 0;
  if (stated < 0 || stated > MOST_OPTIONS) scanner.fail(`There cannot be ${stated} options.`);
  const options = Array.from({ length: stated }, () => scanner.integer());
  const boundTolerance = options[1] === HAS_TOLERANCE ? scanner.finite() : undefined;
  scanner.end();

  let lineStart = 0;
  const counts = (least: number): number[] => {
    const found: number[] = [];
    lineStart = scanner.offset;
    while (found.length < least || (found.length < 10 && scanner.hasItem())) {
      const each = scanner.integer();
      found.push(each >= 0 ? each : scanner.fail("A count cannot be negative."));
    }
    scanner.end();
    return found;
  };
  const refuse = (message: string, fix?: string): never => scanner.fail(message, fix, lineStart);

  const [variables, constraints, objectives, , , logicalConstraints = 0] = counts(3);
  if (variables === 0) refuse("The model has no variables.", "Give it one.");
  if (Math.max(variables, constraints + logicalConstraints, objectives) > LIMITS.variables)
    refuse(
      `The model is past the limit of ${count(LIMITS.variables, "variable")}, and as many constraints.`,
      "Use fewer.",
    );
  // Nonlinear rows, and rows of a network.
  counts(2);
  counts(2);
  // Each of these is an end. The variables of both kinds come first, then those of constraints alone.
  const [inConstraints, inObjectives, inBoth = 0] = counts(2);
  const nonlinear = Math.max(inConstraints, inObjectives);
  if (nonlinear > variables || inBoth > Math.min(inConstraints, inObjectives))
    refuse("These counts of nonlinear variables do not fit the model.");
  const [, , arithmetic = 0] = counts(2);
  const byteOrder =
    form === "b" ? (BYTE_ORDERS[arithmetic] ?? refuse("The file's numbers are not IEEE doubles.")) : undefined;
  const [binary, whole, ofBoth = 0, ofConstraints = 0, ofObjectives = 0] = counts(2);
  const stretch = (length: number, start: number, end: number): Stretch =>
    length === 0 || end - length >= start
      ? [end - length, end]
      : refuse("These counts of integers do not fit the model.");
  const integers = [
    stretch(ofBoth, 0, inBoth),
    stretch(ofConstraints, inBoth, inConstraints),
    stretch(ofObjectives, inConstraints, inObjectives),
    stretch(binary + whole, nonlinear, variables),
  ];
  const [J, G] = counts(2);
  // The lengths of names.
  counts(2);
  const definedVariables = counts(5).reduce((a, b) => a + b);
  return {
    byteOrder,
    options,
    boundTolerance,
    variables,
    constraints,
    objectives,
    logicalConstraints,
    definedVariables,
    terms: { J, G },
    integers,
    binaries: [variables - whole - binary, variables - whole],
  };
}
