/** Reading what kernels return, and saying that one is wrong. */
import { Output } from "../../../runtime/module/layout.js";
import { Grade } from "../../../runtime/module/problem.js";
import { type Intervals, Sum } from "./probe.js";

/** The outputs of a `gradient` kernel, by number. */
export const VALUE = Output.VALUE / 2;
export const GRADE = Output.GRADE / 2;
export const PARTIALS = Output.PARTIALS / 2;

export const gradeOf = (outputs: Intervals): number => outputs[2 * GRADE];
export const isDefined = (outputs: Intervals): boolean => gradeOf(outputs) >= Grade.DEFINED;
export const isUndefined = (outputs: Intervals): boolean => outputs[2 * GRADE + 1] === Grade.UNDEFINED;

/** A kernel has broken its promise. */
export class Mismatch extends Error {
  constructor(kernel: string, claim: string) {
    super(`the kernel ${kernel} does not ${claim}`);
  }
}

export function ensure(holds: boolean, kernel: string, claim: string): void {
  if (!holds) throw new Mismatch(kernel, claim);
}

/** Output k at p, less that at q. By the mean-value theorem, adding derivative × (q - p) for each variable gives 0. */
export const fall = ([atP, atQ]: readonly Intervals[], k: number): Sum => new Sum().add(atP, k).add(atQ, k, -1);
