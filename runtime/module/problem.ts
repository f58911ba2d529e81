/** The interface between a generated module and the runtime. */

import type { Comparisons } from "./comparisons.js";
import type { Constraints } from "./constraints.js";
import type { Box } from "./exports.js";
import type { ParameterRanges, ParameterValues, Preparation, Value } from "./parameters.js";
import type { Separable } from "./separable.js";

export type { Box, Interval } from "./exports.js";

/** How f behaves at a point. Each grade includes those below it, from `DEFINED` up. */
export enum Grade {
  UNDEFINED = 0,
  /** Defined, but it may jump here. */
  DEFINED = 1,
  /** Continuous within its domain, which may end here. */
  CONTINUOUS = 2,
  /** Defined and continuous at all points around, within the bounds. There may be a kink or a cusp. */
  OPEN = 3,
  /** Twice continuously differentiable at all points around. */
  SMOOTH = 4,
}

/**
 * Straight-line code that evaluates two boxes at once. The arguments are indices into the machine's memory, where
 * intervals lie side by side as lo, hi. For one box, give the same pair twice. Outputs must not overlap inputs.
 *
 *   kernel        inputs    outputs
 *   value         box       f, grade
 *   gradient      box       f, grade, each partial
 *   partial0, …   box       that partial
 *   grade         box       the grade alone; absent if f is defined everywhere
 *   written       box       as `gradient`, but taking every branch for a jump; absent if that changes nothing
 *   constraints   box       each constraint as it was written: its truth, from 0 to 1, and its grade
 *   margins       box       each constraint's margin, and the grade of that; `UNDEFINED` if it has none
 *   comparisons   box       see `Comparisons`
 *
 * The lower end of the grade holds on the whole box. If its upper end is `UNDEFINED`, f is defined nowhere on the
 * box and the other outputs mean nothing. Only `value` and `gradient` are always there.
 */
export type Kernel = (inputA: number, outputA: number, inputB: number, outputB: number) => void;

/** A problem's kernels, with the memory that they work in. */
export interface Machine {
  readonly memory: Float64Array;
  /** With WebAssembly, what `memory` is a part of. */
  readonly whole?: WebAssembly.Memory;
  readonly kernels: Readonly<Record<string, Kernel | undefined>>;
}

export type Code =
  /** A WebAssembly binary, or its base 64. It keeps the first `reserved` bytes of its memory for itself. */
  | { readonly wasm: string | Uint8Array; readonly reserved: number }
  /** Returns the kernels for a memory. It refers to nothing outside itself, so its text can go to a worker. */
  | { readonly link: (memory: Float64Array) => Machine["kernels"] };

/**
 * A function that `auto` minimizes as a whole. The kernels of model k have the names below, followed by k.
 *
 *   kernel        inputs                           outputs
 *   value         box                              as above, perhaps by a sharper formula
 *   gradient      box                              likewise
 *   narrow        box, an interval                 the part of the box where f can lie in that interval
 *   stationary    box, an interval per variable    the part of the box where the partials can lie in those
 *   underestimate box, a sign σ, an interval       a box that holds each point where σ·f is at most the interval's
 *                                                  upper end; then an interval whose lower end is a bound of σ·f
 *   minorant      box, a point c of it, σ          k, a grade, each gᵢ, the Mᵢⱼ in `hessian`: if the grade is `SMOOTH`,
 *                                                  σ·f ≥ k + gᵀs + ½·sᵀMs on the box, where s = x - c
 *   hessian       box                              the second partials in `hessian`; valid where f is smooth
 *   residuals     box                              each r of `squares`
 *   jacobian      box                              each r's partials, r after r
 *   data, shape0of, …                              see `Separable`
 *   link0of, …    a side for each of its variables a term of `links` or `decomposition`, its grade and its partials
 *   curvature0of, … the same                       that term's second partials, row by row up to the diagonal; optional
 *
 * A box that `narrow` or `stationary` returns may have crossed ends, and is then empty; an end that is NaN says nothing.
 */
export interface Model {
  /** A digest of the function, by which a checkpoint knows that its values still apply. */
  readonly digest?: string;
  /** The number of interval operations in each kernel that the model has. */
  readonly costs: Readonly<Record<string, number | undefined>>;
  /** Row, column of each second partial that is not identically 0, with column ≤ row. */
  readonly hessian?: readonly number[];
  /** f is `offset` plus the sum of r² over `count` residuals r. */
  readonly squares?: { readonly count: number; readonly offset: readonly number[]; readonly separable?: Separable };
  /** f is a sum of terms that join its variables into a tree. Each is [parent, child, kernel], from variable 0 outward. */
  readonly links?: readonly (readonly number[])[];
  /**
   * f is a sum of terms that are no tree. Each is [...variables, kernel], with its variables as they come in `order`.
   * Eliminating the variables, from the last in that order to the first, never joins more than `MOST_SIDES`.
   */
  readonly decomposition?: { readonly order: readonly number[]; readonly terms: readonly (readonly number[])[] };
  /** f is smooth throughout the bounds, except on some whole faces of them, where it is undefined. */
  readonly hasPolesOnBounds?: true;
  /** With these the kernels above are of the hidden variables too, and f no longer has its guards. */
  readonly constraints?: Constraints;
  /** If all those constraints come from f itself: the number of a model of f as it was written, which no part has. */
  readonly smooth?: number;
}

/** See `decomposition`. */
export const MOST_SIDES = 5;

export interface Part {
  readonly model: number;
  readonly variables: readonly number[];
  /** For each row of the model, the problem's constraints that it comes from, by their index. -1 stands for f's guards. */
  readonly sources?: readonly (readonly number[])[];
}

/**
 * What the compiler found in f: it is the sum of parts that share no variable or constraint, each a model applied to its own
 * variables. If there is a kernel `outer`, f is that strictly increasing function of the sum.
 */
export interface Structure {
  readonly models: readonly Model[];
  readonly parts: readonly Part[];
}

/** The default export of a generated module. */
export interface Problem {
  readonly format: number;
  readonly name: string;
  /** A digest of the objective and its bounds, the same for both targets. */
  readonly fingerprint: string;
  /** A digest of the text that it was compiled from. Unlike the fingerprint, it is the same under every release. */
  readonly sourceDigest?: string;
  readonly variables: readonly string[];
  /** The declared bounds, rounded outward: the box that the kernels accept. */
  readonly bounds: Box;
  /** The declared bounds, rounded inward. The ends cross for a variable fixed at a number that is no double. */
  readonly innerBounds: Box;
  /** The declared bounds as fractions, or "" for one that is none. Present if a model has constraints. */
  readonly exactBounds?: readonly (readonly string[])[];
  /** The name of each constraint, if the source states any. */
  readonly constraints?: readonly string[];
  /** The source has constraints and no objective, so f is 0. */
  readonly isSystem?: boolean;
  /** The integer variables that decide an index, by number. The kernels are true of the source only where these are whole. */
  readonly indices?: readonly number[];
  /** The source asks for the maximum. The command goes by this; in a program, call `maximize`. */
  readonly maximize?: boolean;
  /** The source's own starting point, for the first local search. */
  readonly start?: readonly number[];
  /** With the kernel `comparisons`. Present if a model has constraints, and they are more than branches and roundings. */
  readonly comparisons?: Comparisons;
  readonly structure?: Structure;
  /** The declared ranges of the run-time parameters, rounded outward, if there are any. */
  readonly parameters?: ParameterRanges;
  readonly preparation?: Preparation;
  /** Present until the parameters have values. Returns the problem with these, which has the next two fields instead. */
  bind?(parameters?: ParameterValues): Problem;
  readonly values?: readonly Value[];
  /** The inputs of the kernel `prepare`. */
  readonly given?: readonly number[];
  readonly code: Code;
}

/** A module has the lowest format that can hold it. An older runtime then refuses just what it would misread. */
export enum Format {
  BOUNDS = 1,
  /** Or parameters. */
  CONSTRAINTS = 2,
}

/** The latest format. The runtime runs this one and every earlier one. */
export const FORMAT = Format.CONSTRAINTS;
