/** The declarations of a module that has run-time parameters. */
import type { ParameterRange, ParameterRanges } from "../../runtime/module/parameters.js";
import { isScalar } from "../../runtime/parameters/values.js";

function typeOf(range: ParameterRange): string {
  if (isScalar(range)) return "number | string";
  const elements = [...new Set(range.map(typeOf))].join(" | ") || "never";
  return `readonly (${elements})[]${range.every(isScalar) ? " | Float64Array" : ""}`;
}

const summaryOf = (range: ParameterRange): string =>
  isScalar(range) ? `From ${range[0]} to ${range[1]}.` : `Its length is ${range.length}.`;

/** `plain` is runtime/module/exports.ts. Each of its functions gains a last argument. Names are identifiers. */
export function withParameters(plain: string, ranges: ParameterRanges): string {
  const fields = Object.entries(ranges).flatMap(([name, range]) => [
    `  /** ${summaryOf(range)} */`,
    `  readonly ${name}: ${typeOf(range)};`,
  ]);
  const names = Object.keys(ranges).map((name) => JSON.stringify(name));
  const batch = (...more: string[]): string =>
    `export declare function evaluateBatch(${["boxes: Float64Array", "values: Float64Array", ...more].join(", ")}, parameters: ParameterValues): void;`;
  const functions = plain
    .replaceAll("(box: Box)", "(box: Box, parameters: ParameterValues)")
    .replace(
      /^export declare function evaluateBatch.*$/m,
      `${batch()}\n${batch("gradients: Float64Array | undefined")}`,
    );
  return `${functions}
/** Values for the run-time parameters. A number is the double that it is, and text such as "0.1" or "1/3" is exact. */
export type ParameterValues = {
${fields.join("\n")}
};

/** [lo, hi] for a number, and for a vector the ranges of its elements. */
export type Range = readonly number[] | readonly Range[];

/** The declared ranges, rounded outward. */
export declare const parameters: Readonly<Record<${names.join(" | ")}, Range>>;
`;
}
