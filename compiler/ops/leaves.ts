/** Nodes without operands. The graph gives each its range, so their interval rules are never used. */
import { Grade } from "../../runtime/problem.js";
import { ENTIRE } from "../lower/rounding.js";
import type { Operation } from "./operation.js";

const leaf = (name: string): Operation => ({ name, enclose: () => ENTIRE });

export const variable: Operation = leaf("variable");
export const rational: Operation = leaf("rational");
export const pi: Operation = leaf("pi");

/** A constant set of numbers, as an operand of the operations in `sets.ts`. */
export const interval: Operation = leaf("interval");

/** NaN, a thrown error, or any other value that is not a real number. */
export const nowhere: Operation = { ...leaf("NaN"), grade: (g) => g.number(Grade.UNDEFINED) };
