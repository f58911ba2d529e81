/** Nodes without operands. The graph gives each its range, so their interval rules are never used. */
import { Grade } from "../../../runtime/module/problem.js";
import { ENTIRE } from "../../interval/rounding.js";
import type { Operation, Trait } from "./operation.js";

const leaf = (name: string, ...traits: Trait[]): Operation => ({ name, traits, enclose: () => ENTIRE });

export const variable: Operation = leaf("variable", "function");

/** A run-time parameter: a constant of which only a range is known. */
export const given: Operation = leaf("parameter", "function", "parametric");

export const rational: Operation = leaf("rational", "function");
export const pi: Operation = leaf("pi", "function");

/** A constant set of numbers, as an operand of the operations in `sets.ts`. */
export const interval: Operation = leaf("interval");

/**
 * NaN, a thrown error, or any other value that is not a real number. Having no values, it may stand for a condition.
 */
export const nowhere: Operation = { ...leaf("NaN", "function", "condition"), grade: (g) => g.number(Grade.UNDEFINED) };
